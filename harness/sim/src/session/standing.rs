//! Questions about where a run stands.

use super::bench::Bench;
use dmd_cosim_model::ports;
use dmd_cosim_model::{Expectation, Picoseconds, Pin, Rule};

impl Bench {
    #[inline]
    pub fn has_resets(&self) -> bool {
        (self.present & (Pin::RESET_STROBE.mask() | Pin::DRC_STROBE.mask())).any()
    }

    pub fn has_enables_on(&self) -> bool {
        self.outputs.pins[2] & Pin::EN_VCC.vector(4).word(2) != 0
    }

    /// When a wait that starts now becomes a hang.
    #[inline]
    pub fn hang_time(&self) -> Picoseconds {
        self.clocks.now.max(self.busy_until) + self.patience
    }

    /// What the controller has yet to do, if anything.
    pub fn outstanding(&self) -> Option<String> {
        let now = self.clocks.now;
        let still = now - self.last_stir > self.clocks.tick_period
            && self.scheduled.is_empty()
            && !self.monitor.is_busy();
        let task = if self.is_down() {
            (self.has_enables_on() || !still).then_some("power down")?
        } else if !self.running {
            "initialise"
        } else if self.pwr_float {
            "stop for pwr_float"
        } else if !self.row_host.is_idle() {
            "take a command"
        } else if !self.scp_host.is_done() {
            "finish an SCP frame"
        } else if let Some(block) = self.scoreboard.block_owed() {
            return Some(format!("reset block {block}"));
        } else if self.status(ports::RST_ACTIVE) || now < self.monitor.settled_at() {
            "finish a mirror reset"
        } else {
            (!still).then_some("let its pins rest")?
        };
        Some(task.into())
    }

    /// Memory that nothing was written to proves nothing, and is not counted as a check.
    pub fn judge_memory(&mut self, fault: Option<String>) {
        if self.scoreboard.has_written() {
            self.require(Rule::LockstepMirrors, "memory", fault);
        }
    }

    /// What an expectation is about, and how it is not met.
    pub fn disappointment(&self, expectation: &Expectation) -> (&'static str, Option<String>) {
        expectation.unmet(&self.profile, &self.monitor, self.status(ports::FAULT), self.running)
    }
}
