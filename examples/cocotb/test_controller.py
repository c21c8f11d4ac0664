"""A cocotb test of our controller. `run.py` builds the RTL and starts it."""

import os
from pathlib import Path

import cocotb
import numpy as np
from cocotb.handle import HierarchyObject
from cocotbext.dmd import DmdBus, DmdHost, DmdMonitor, HostBus, Mirror

DEVICE = Path(__file__).with_name("small.toml")


@cocotb.test()
async def shows_a_picture(dut: HierarchyObject) -> None:
    monitor = DmdMonitor(DmdBus.from_entity(dut), device=DEVICE, board=os.environ.get("DMD_BOARD"))
    host = DmdHost(HostBus.from_entity(dut), monitor)

    picture = np.random.default_rng(1).random(monitor.device.shape) < 0.5
    await host.load_image(picture, reset="none")
    assert (monitor.mirrors == Mirror.PARKED).all()
    await host.reset("global")
    assert (monitor.mirrors == picture).all()

    # In our SCP encoding, 0x80 reads register 0, which holds 0xd1.
    assert await host.scp_transfer(b"\x80\x00") == b"\xa5\xd1"
