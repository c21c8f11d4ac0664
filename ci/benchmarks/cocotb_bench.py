"""Measures an ordinary cocotb test bench on our controller under Verilator."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
VENV = ROOT / "target" / "python" / "venv"
TOP = "dmd_controller"
ROUNDS = 5


def cocotb_cycles_per_second(scratch: Path) -> float:
    """DCLK cycles a second over a DLP6500 frame of random data, without the build or the power-up.

    It installs cocotb and Verilator under `target/` if need be, so the caller needs neither.
    """
    python, scratch = VENV / "bin" / "python", Path(scratch).resolve() / "cocotb"
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", VENV], check=True)
    pins = ROOT / "ci" / "requirements-python.txt"
    for command in (
        [python, "-m", "pip", "install", "-c", pins, "cocotb"],
        [ROOT / "ci" / "with-verilator", python, __file__, scratch],
    ):
        done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
        if done.returncode:
            raise RuntimeError(f"the cocotb benchmark failed:\n{done.stdout}{done.stderr}")
    # The best round, as for lockstep.
    return max(float(path.read_text()) for path in _rate_files(scratch))


def _rate_files(folder: Path) -> list[Path]:
    return [folder / f"rate-{index}" for index in range(ROUNDS)]


def _simulate(folder: Path) -> None:
    """Runs inside the virtual environment."""
    from cocotb_tools.check_results import get_results
    from cocotb_tools.runner import get_runner

    os.environ["MAKEFLAGS"] = os.environ.get("MAKEFLAGS", "") + " OPT_FAST=-O2 OPT_GLOBAL=-O2"
    runner = get_runner("verilator")
    runner.build(
        sources=[ROOT / "rtl" / name for name in (ROOT / "rtl" / f"{TOP}.f").read_text().split()],
        hdl_toplevel=TOP,
        build_args=["-O3"],
        build_dir=folder,
        timescale=("1ns", "1ps"),
    )
    for path in _rate_files(folder):
        results = runner.test("cocotb_rows", TOP, extra_env={"RATE_FILE": str(path)})
        if get_results(results) != (1, 0):
            sys.exit("the test bench failed")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        _simulate(Path(sys.argv[1]))
    else:
        with tempfile.TemporaryDirectory() as temporary:
            print(f"{cocotb_cycles_per_second(Path(temporary)):,.0f} DCLK cycles a second")
