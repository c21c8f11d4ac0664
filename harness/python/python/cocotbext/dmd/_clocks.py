"""The clocks that a host gives its controller. They run in C, and cost Python nothing."""

from collections.abc import Mapping

from cocotb.clock import Clock

from ._native import InputError
from ._time import Timebase
from .bus import Signal


class Clocks:
    """``clk``, ``clk90``, ``host_clk`` and ``sac_ref_clk``, where the design has them."""

    def __init__(self, ports: Mapping[str, Signal], time: Timebase) -> None:
        self._ports = ports
        self._time = time
        self._running: dict[str, Clock] = {}
        self._period_ps = 0
        self._host_percent = 100

    def check(self, period_ps: int) -> None:
        """Refuses a period that the simulator would make as another one."""
        if not self._time.is_exact(period_ps) or self._time.steps(period_ps) < 4:
            raise InputError(
                f"the simulator's precision is too coarse for a DCLK of {period_ps} ps and its "
                'quarters; give the runner timescale=("1ns", "1ps")'
            )

    async def start(self, period_ps: int, sac_period_ps: int) -> None:
        """Starts each clock again, from a rising edge."""
        self._period_ps, self._host_percent = period_ps, 100
        self._run("clk", period_ps)
        self._run("host_clk", period_ps)
        self._run("sac_ref_clk", sac_period_ps)
        await self._time.timer(period_ps // 4)
        self._run("clk90", period_ps)

    def set_host_percent(self, percent: int) -> None:
        """Runs ``host_clk`` at this percentage of DCLK's frequency."""
        if percent != self._host_percent:
            self._host_percent = percent
            self._run("host_clk", self._period_ps * 100 // percent, keep_level=True)

    def _run(self, name: str, period_ps: int, *, keep_level: bool = False) -> None:
        if name in self._running:
            self._running.pop(name).stop()
        if name in self._ports:
            signal, steps = self._ports[name], self._time.steps(period_ps)
            clock = Clock(signal, steps, "step", impl="gpi", period_high=steps // 2)
            clock.start(start_high=not keep_level or str(signal.value) == "1")
            self._running[name] = clock
