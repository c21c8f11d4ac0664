//! Cycles in which only clocks have moved, and which the DMD has yet to be given.
//!
//! The monitor counts any number of them at one price, so they are held back for as long as they last.

use super::clocks::Clocks;
use super::outputs::CLOCK_BITS;
use dmd_cosim_core::{Picoseconds, Pins};
use dmd_cosim_devices::Monitor;
use dmd_cosim_devices::dmd::{CONTROL_WORD, IdleCycles};

pub struct Backlog {
    /// The rising edge of `clk` at which it began, and the pins just before.
    since: Picoseconds,
    pins: [u32; 3],
    first_sac_edge: Picoseconds,
    /// The clock pins that are running.
    running: [u32; 3],
    half_cycles: u64,
    sac_edges: u64,
}

impl Backlog {
    /// `None` unless the monitor would only count more cycles in which the `running` clocks move.
    pub fn begin(
        monitor: &mut Monitor,
        clocks: &Clocks,
        pins: [u32; 3],
        running: [u32; 3],
    ) -> Option<Self> {
        monitor.can_skip(clocks.now, Pins::from_words(running)).then_some(Self {
            since: clocks.now,
            pins,
            first_sac_edge: clocks.next_sac_edge,
            running,
            half_cycles: 0,
            sac_edges: 0,
        })
    }

    /// Takes a half-cycle, if nothing moved with `clk`, and only the buses' clocks with `clk90`.
    #[inline(always)]
    pub fn takes_half_cycle(&mut self, before: &[u32; 3], [early, late]: [&[u32; 3]; 2]) -> bool {
        let expected = self.after_half_cycle(*before);
        let differences =
            |any, word: usize| any | early[word] ^ before[word] | late[word] ^ expected[word];
        let is_quiet = (0..3).fold(0, differences) == 0;
        self.half_cycles += u64::from(is_quiet);
        is_quiet
    }

    /// Takes an edge of the SAC reference clock, if of the control pins only SAC_CLK has `moved`.
    #[inline(always)]
    pub fn takes_sac_edge(&mut self, moved: u32) -> bool {
        let is_quiet = moved == self.running[CONTROL_WORD] & CLOCK_BITS[CONTROL_WORD];
        self.sac_edges += u64::from(is_quiet);
        is_quiet
    }

    /// Takes whole periods of the two clocks that were not simulated.
    pub fn take_skipped(&mut self, cycles: u64, sac_cycles: u64) {
        self.half_cycles += 2 * cycles;
        self.sac_edges += 2 * sac_cycles;
    }

    /// Gives the monitor the whole periods to count, and then the edges that are left over.
    #[inline(never)]
    pub fn hand_over(self, monitor: &mut Monitor, clocks: &Clocks) {
        let (dclk, sac) = (self.half_cycles / 2, self.sac_edges / 2);
        monitor.skip(IdleCycles { running: Pins::from_words(self.running), dclk, sac });
        if self.half_cycles % 2 == 1 {
            let time = self.since + clocks.period * dclk as i64;
            monitor.half_cycle(time, true, &self.pins, &self.after_half_cycle(self.pins));
        }
        if self.sac_edges % 2 == 1 {
            let time = self.first_sac_edge + clocks.sac_period * sac as i64;
            monitor.control_pins(time, self.pins[CONTROL_WORD] ^ self.running[CONTROL_WORD]);
        }
    }

    #[inline(always)]
    fn after_half_cycle(&self, [a, b, control]: [u32; 3]) -> [u32; 3] {
        [a ^ self.running[0], b ^ self.running[1], control]
    }
}
