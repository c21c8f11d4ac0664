"""An ordinary cocotb test bench for our controller, with none of our Rust. `cocotb_bench` runs it.

Python drives random rows, samples both buses on each edge of DCLK, and checks the data. It makes
its clocks in C and checks no timing, so it flatters cocotb rather than lockstep.
"""

import os
import random
import time
from pathlib import Path
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.simtime import get_sim_time
from cocotb.triggers import ClockCycles, Timer

PERIOD_PS = 2500
ROWS = 1080
WORDS_PER_ROW = 30
BEATS_PER_ROW = 64
RAILS = ["vcc", "offset", "bias", "reset"]
INPUTS = (
    "rst_ni tick_i dvalid_i din_i row_md_i row_ad_i blk_md_i blk_ad_i rst2blkz_i ns_flip_i "
    "comp_data_i load4_i pwr_float_i restart_i scp_valid_i scp_do_i"
)
NEXT_ROW, FIRST_ROW = 1, 3


async def power_up(dut: Any) -> None:
    for name in INPUTS.split():
        dut[name].value = 0
    dut.reset_irqz_i.value = 1
    Clock(dut.clk_i, PERIOD_PS, "ps", impl="gpi").start()
    Clock(dut.host_clk_i, PERIOD_PS, "ps", impl="gpi").start()
    await Timer(PERIOD_PS // 4, "ps")
    Clock(dut.clk90_i, PERIOD_PS, "ps", impl="gpi").start()
    await ClockCycles(dut.clk_i, 16)
    dut.rst_ni.value = 1
    # Nothing here checks the power-up, so the ticks may come fast.
    while dut.init_active_o.value or not dut.ready_o.value:
        for rail in RAILS:
            dut[f"pg_{rail}_i"].value = dut[f"en_{rail}_o"].value
        for level in (1, 0):
            dut.tick_i.value = level
            await dut.clk_i.rising_edge


async def drive(dut: Any, rows: list[list[int]]) -> None:
    edge, din, ready = dut.host_clk_i.rising_edge, dut.din_i, dut.ready_o
    await edge
    dut.dvalid_i.value = 1
    for index, row in enumerate(rows):
        dut.row_md_i.value = NEXT_ROW if index else FIRST_ROW
        for word in row:
            din.value = word
            await edge
            while not ready.value:
                await edge
    dut.dvalid_i.value = 0


async def receive(dut: Any) -> list[int]:
    """One row off the buses, in our encoding: SCTRL's first 1 marks its first beat."""
    edge, sctrl, bus_a, bus_b = dut.dclk_a_o.value_change, dut.sctrl_a_o, dut.d_a_o, dut.d_b_o
    beats: list[int] = []
    while len(beats) < BEATS_PER_ROW:
        await edge
        if beats or sctrl.value:
            beats.append(int(bus_a.value) | int(bus_b.value) << 16)
    return [beats[2 * word] | beats[2 * word + 1] << 32 for word in range(WORDS_PER_ROW)]


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def one_frame(dut: Any) -> None:
    await power_up(dut)
    bits = random.Random(1).getrandbits
    rows = [[bits(64) for _ in range(WORDS_PER_ROW)] for _ in range(ROWS)]

    began, began_ps = time.perf_counter(), get_sim_time("ps")
    cocotb.start_soon(drive(dut, rows))
    for row in rows:
        assert await receive(dut) == row
    cycles = (get_sim_time("ps") - began_ps) / PERIOD_PS
    Path(os.environ["RATE_FILE"]).write_text(str(cycles / (time.perf_counter() - began)))
