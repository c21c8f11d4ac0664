"""Paths, and the ways to run cocotb tests and the command line."""

import json
import subprocess
import sys
from pathlib import Path

from cocotb_tools.check_results import get_results

TESTS = Path(__file__).resolve().parent
ROOT = TESTS.parents[2]
EXAMPLE = ROOT / "examples" / "cocotb"
SMALL = EXAMPLE / "small.toml"


def simulate(runner, module, folder, *, only=None, **environment):
    """Runs a module's cocotb tests, all of which must pass, and gives their number."""
    results = runner.test(
        test_module=module,
        hdl_toplevel=runner.hdl_toplevel,
        test_filter=only,
        test_dir=folder,
        extra_env={name: str(value) for name, value in environment.items()},
    )
    tests, failures = get_results(results)
    assert tests > 0
    assert failures == 0
    return tests


def dmd_cosim(*arguments, cwd):
    """The command line's JSON."""
    command = ["dmd-cosim", *map(str, arguments), "--json"]
    return json.loads(subprocess.run(command, cwd=cwd, stdout=subprocess.PIPE).stdout)


def run_example(*arguments, python=sys.executable, root=ROOT, **options):
    command = [python, "examples/cocotb/run.py", *map(str, arguments)]
    return subprocess.run(
        command, cwd=root, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options
    )
