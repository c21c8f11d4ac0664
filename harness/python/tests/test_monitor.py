"""Runs `monitor_cases` under Icarus, which has X and Z, at each kind of precision."""

import pytest
from cocotb_tools.runner import get_runner
from support import TESTS, simulate

FINE = r"\.(?!coarse_steps|no_timescale)"


@pytest.mark.parametrize(
    ("timescale", "only"),
    [
        (("1ns", "1ps"), FINE),
        (("1ps", "1fs"), FINE),
        (("1ns", "1ns"), "coarse_steps"),
        (None, "no_timescale"),
    ],
    ids=["1ps", "1fs", "1ns", "none"],
)
def test_monitor(timescale, only, tmp_path):
    runner = get_runner("icarus")
    runner.build(
        sources=[TESTS / "pins.sv"], hdl_toplevel="pins", build_dir=tmp_path, timescale=timescale
    )
    simulate(runner, "monitor_cases", tmp_path, only=only)
