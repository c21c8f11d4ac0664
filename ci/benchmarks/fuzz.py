"""How many inputs a second the fuzzer runs on one core, on the clean controller."""

import json
import subprocess
from pathlib import Path

DEVICES = ("dlp6500", "dlp4500")
RUNS = 10_000


def executions_per_second(binary: Path, scratch: Path) -> dict[str, float]:
    """One seeded campaign for each family, from an empty corpus, by the worker's CPU time."""
    rates: dict[str, float] = {}
    for device in DEVICES:
        command = [str(binary), "fuzz", f"--device={device}", f"--runs={RUNS}", "--time=600"]
        command += ["--seed=1", f"--out={scratch / f'fuzz-{device}'}", "--json"]
        stats = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)["stats"]
        rates[f"fuzz_{device}_per_second"] = round(stats["executions"] / stats["cpu_seconds"])
    return rates
