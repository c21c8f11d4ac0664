"""Builds that several tests share."""

import os

import pytest
from cocotbext.dmd import device
from run import build
from support import SMALL


@pytest.fixture(scope="session")
def out(tmp_path_factory):
    """The example's output folder, so that Verilator's build of it is made only once."""
    os.environ.setdefault("MAKEFLAGS", "OPT_FAST=-O1 OPT_GLOBAL=-O0")
    return tmp_path_factory.mktemp("out")


@pytest.fixture(scope="session")
def verilated(out):
    return build("verilator", device(SMALL), out / "verilator")
