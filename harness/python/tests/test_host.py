"""Runs `host_cases` on our controller."""

import json
import os

import pytest
from cocotbext.dmd import device
from host_cases import SLOW
from run import build
from support import ROOT, SMALL, dmd_cosim, simulate


def play(runner, folder, paths, board, dmd=SMALL):
    """Gives the report of each scenario."""
    environment = {"SCENARIOS": os.pathsep.join(map(str, paths)), "BOARD": json.dumps(board)}
    simulate(runner, "host_cases", folder, only="plays_scenarios", DEVICE=dmd, **environment)
    return [json.loads((folder / f"{path.stem}.json").read_text()) for path in paths]


def test_the_methods(verilated, tmp_path):
    simulate(verilated, "host_cases", tmp_path, only=r"\.api_")


def test_vectors_with_faults_play(verilated, tmp_path):
    names = ["faults/brown-out", "faults/driver", "faults/restart-scp", "commands/random"]
    paths = [ROOT / "vectors" / f"{name}.toml" for name in names]
    for report in play(verilated, tmp_path, paths, SLOW):
        assert report["rules"]["lockstep.mirrors"]["evaluated"] > 0


def test_a_vector_breaks_its_rules_by_the_margins_that_run_finds(verilated, tmp_path):
    path = ROOT / "vectors" / "boards" / "dlp6500-past-limits.toml"
    (ours,) = play(verilated, tmp_path, [path], board=None)
    theirs = dmd_cosim("run", path, "--device", "dlp6500", cwd=tmp_path)
    for rule in ["data.setup", "data.hold", "sctrl.setup", "sctrl.hold", "bus.skew"]:
        assert ours["rules"][rule]["worst_margin_ps"] == -1
        assert theirs["rules"][rule]["worst_margin_ps"] == -1


def test_a_replay_fails_as_its_run_did(verilated, tmp_path):
    scenario = tmp_path / "early.toml"
    scenario.write_text(
        'version = 1\nsteps = [{ host_clock = 37 }, { throttle = 20 }, { pattern = "noise" }]\n'
        '[board.delay_ps]\n"d_a[3]" = -226'
    )
    report = dmd_cosim("run", scenario, "--device", "dlp6500", cwd=tmp_path)
    replay = tmp_path / report["artifacts"]["replay"]
    simulate(verilated, "host_cases", tmp_path, only="fails_a_replay", SCENARIOS=replay)


@pytest.mark.parametrize("name", ["dlp650lnir", "dlp781ne", "dlp4500"])
def test_each_kind_of_bus(name, tmp_path):
    scenario = tmp_path / "rows.toml"
    scenario.write_text(
        'version = 1\nsteps = [{ row = 2, count = 4, data = "noise", reset = "global" }]\n'
        "[board]\nrise_mv_per_us = 5000"
    )
    runner = build("icarus", device(name), tmp_path)
    (report,) = play(runner, tmp_path, [scenario], board=None, dmd=name)
    assert report["rules"]["data.hold"]["evaluated"] > 100
    assert report["rules"]["lockstep.mirrors"]["evaluated"] > 0
