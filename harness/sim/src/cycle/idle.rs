//! Proves that cycles would change nothing.
//!
//! If the whole state of the design and of the reference, inputs included, is the same after a
//! turn of every clock, it will stay the same until an input changes.

use super::dut::{Dut, State};
use super::testbench::Testbench;
use dmd_cosim_controller::Registers;
use dmd_cosim_core::Picoseconds;
use dmd_cosim_host::ports::Outputs;

/// A few failures are the ripples of a tick; so many are a counter that never stops.
const RIPPLES: u32 = 8;
/// A design that never rests is looked at no more often than this.
const LONGEST_PAUSE: u32 = 64;

/// What a design does while its outputs are still.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rest {
    /// It goes on changing inside.
    Restless,
    /// Nothing changes before the next tick.
    UntilTick,
    /// Ticks change nothing either.
    ThroughTicks,
}

/// The state at the end of some cycle.
struct Mark {
    time: Picoseconds,
    host_edges: u64,
    sac_high: bool,
    next_tick: Picoseconds,
    reference: Option<Registers>,
    /// Whether the state has been seen to stand, in which case it is kept over the next tick.
    proven: bool,
}

#[derive(Default)]
pub struct IdleProver {
    state: State,
    mark: Option<Mark>,
    /// The clock pins that have moved since the mark was made.
    running: [u32; 3],
    failures: u32,
    pause: u32,
}

impl IdleProver {
    /// The design is no longer known to be idle.
    #[inline]
    pub fn forget(&mut self) {
        (self.mark, self.failures, self.pause) = (None, 0, 0);
    }

    /// The clock pins that ran during the last verdict.
    pub fn running(&self) -> [u32; 3] {
        self.running
    }

    /// Follows a cycle in which only the clocks `changed`.
    #[inline]
    pub fn follow(&mut self, changed: &Outputs) {
        (0..3).for_each(|word| self.running[word] |= changed.pins[word]);
        self.pause = self.pause.saturating_sub(1);
    }

    /// Looks at the state after such a cycle, in which no input is about to change. `None` while it
    /// is too soon to tell.
    #[inline(never)]
    pub fn judge(&mut self, bench: &Testbench, dut: &Dut) -> Option<Rest> {
        if self.pause > 0 {
            return None;
        }
        let clocks = &bench.clocks;
        let reference = bench.comparator.as_ref().and_then(|it| it.registers());
        if let Some(mark) = &mut self.mark {
            let has_sac = clocks.next_sac_edge != Picoseconds::NEVER;
            let sac_turned = !has_sac
                || clocks.now - mark.time >= clocks.sac_period && clocks.sac_high == mark.sac_high;
            if clocks.host_edges == mark.host_edges || !sac_turned {
                return None;
            }
            if dut.same_as(&self.state) && reference == mark.reference.as_ref() {
                let ignores_ticks = mark.proven && clocks.next_tick > mark.next_tick;
                (mark.proven, self.failures) = (true, 0);
                return Some(if ignores_ticks { Rest::ThroughTicks } else { Rest::UntilTick });
            }
            self.failures += 1;
        }
        if self.failures >= RIPPLES && self.mark.take().is_some() {
            self.pause = self.failures.min(LONGEST_PAUSE);
            return Some(Rest::Restless);
        }
        dut.save(&mut self.state);
        self.running = [0; 3];
        self.mark = Some(Mark {
            time: clocks.now,
            host_edges: clocks.host_edges,
            sac_high: clocks.sac_high,
            next_tick: clocks.next_tick,
            reference: reference.copied(),
            proven: false,
        });
        None
    }
}
