"""How much faster the default regression is with two jobs than with one."""

import json
import subprocess
import time
from pathlib import Path

VECTORS = Path(__file__).resolve().parents[2] / "vectors"


def _timed(binary: Path, out: Path, jobs: int) -> tuple[float, int]:
    """The wall time of one passing regression, and its number of tests."""
    command = [str(binary), "regress", str(VECTORS), f"--jobs={jobs}", f"--out={out}", "--json"]
    started = time.perf_counter()
    finished = subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - started, json.loads(finished.stdout)["counts"]["passed"]


def jobs_speedup(binary: Path, scratch: Path) -> dict[str, float]:
    """The best of three alternating runs each way. It needs two idle cores."""
    runs = [_timed(binary, scratch / f"regress-{jobs}", jobs) for jobs in (1, 2) * 3]
    (one, tests), (two, _) = min(runs[::2]), min(runs[1::2])
    return {
        "regress_tests": tests,
        "regress_seconds_one_job": round(one, 2),
        "regress_seconds_two_jobs": round(two, 2),
        "regress_two_jobs_vs_one": round(one / two, 2),
    }
