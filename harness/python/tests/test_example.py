"""The tutorial, as a user runs it."""

import os
import re
import shlex

import pytest
from support import EXAMPLE, ROOT, dmd_cosim, run_example

MANUAL = (ROOT / "docs" / "cocotb.md").read_text()
COMMANDS = [shlex.split(it) for it in re.findall(r"^\$ .*examples/cocotb/run.py(.*)", MANUAL, re.M)]
# The runner behaves differently when it sees that it is under pytest.
AS_A_USER = {name: value for name, value in os.environ.items() if name != "PYTEST_CURRENT_TEST"}


def test_the_manual_shows_the_example_as_it_is():
    source = (EXAMPLE / "test_controller.py").read_text()
    assert source[source.index("@cocotb.test()") :] in MANUAL
    assert len(COMMANDS) == 3


@pytest.mark.parametrize("arguments", [it for it in COMMANDS if "--board" not in it], ids=" ".join)
def test_the_example_passes(arguments, out, verilated):
    done = run_example(*arguments, "--out", out, env=AS_A_USER)
    assert done.returncode == 0, done.stdout
    assert re.search(r"PASS small  \d+ rules held", done.stdout)


@pytest.mark.parametrize("simulator", ["icarus", "verilator"])
def test_a_late_lane_fails_as_under_run(simulator, out, verilated, tmp_path):
    scenario = tmp_path / "noise.toml"
    scenario.write_text('version = 1\nsteps = [{ pattern = "noise" }]')
    board = EXAMPLE / "late-lane.toml"
    report = dmd_cosim("run", scenario, "--device", "dlp6500", "--board", board, cwd=tmp_path)
    finding = report["findings"][0]
    assert (finding["rule"], finding["measured_ps"]) == ("data.setup", 99)

    (arguments,) = (it for it in COMMANDS if "--board" in it)
    done = run_example(*arguments, "--sim", simulator, "--out", out, env=AS_A_USER)
    assert done.returncode == 1
    line = f"FAIL {finding['rule']}  {finding['pin']} changed {finding['measured_ps']} ps before"
    assert line in done.stdout
    assert line in MANUAL
