"""The model's picoseconds, and the simulator's steps."""

import cocotb.simtime
from cocotb.triggers import Timer

from ._native import InputError

_PICOSECOND = -12
_COARSEST = -6


class Timebase:
    """Converts at the running simulator's precision."""

    def __init__(self) -> None:
        precision = cocotb.simtime.time_precision
        if precision > _COARSEST:
            raise InputError(
                f"the simulator's precision is 1e{precision} s, so the design has no timescale; "
                'give the runner timescale=("1ns", "1ps")'
            )
        self._ps_per_step: int = 10 ** max(precision - _PICOSECOND, 0)
        self._steps_per_ps: int = 10 ** max(_PICOSECOND - precision, 0)

    def now(self) -> int:
        """The time in whole picoseconds."""
        return int(cocotb.simtime.get_sim_time()) * self._ps_per_step // self._steps_per_ps

    def steps(self, picoseconds: int) -> int:
        """The fewest steps that last as long, and at least one."""
        return max(-(-picoseconds * self._steps_per_ps // self._ps_per_step), 1)

    def timer(self, picoseconds: int) -> Timer:
        """Fires after that long, or at the next step that the simulator has."""
        return Timer(self.steps(picoseconds), "step")

    def is_exact(self, picoseconds: int) -> bool:
        """Whether that is a whole number of steps."""
        return picoseconds % self._ps_per_step == 0
