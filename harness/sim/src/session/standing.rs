//! Questions about where a run stands.

use super::bench::Bench;
use dmd_cosim_model::ports;
use dmd_cosim_model::{Expectation, Mirror, Picoseconds, Pin, Rule};

/// How long a controller may make no progress, beyond the device's own waits.
const PATIENCE: Picoseconds = Picoseconds::us(2000);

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

    /// The device's waits are those of a stop, and of a full queue of resets on a slow clock.
    pub fn patience(profile: &dmd_cosim_model::Profile, period: Picoseconds) -> Picoseconds {
        let waits = profile.min_time(Rule::PowerPark) + profile.min_time(Rule::PwrdnzRecovery);
        PATIENCE + waits * 4 + profile.min_time(Rule::ResetSettle) * 32 + period * 50_000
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
        let level = |name, is: bool, should: bool| {
            (
                name,
                (is != should).then(|| {
                    format!("{name} is {}, and should be {}", u8::from(is), u8::from(should))
                }),
            )
        };
        let picture = match expectation {
            Expectation::Fault(should) => {
                return level(ports::FAULT.name, self.status(ports::FAULT), *should);
            }
            Expectation::Running(should) => {
                return level(ports::INIT_ACTIVE.name, !self.running, !should);
            }
            Expectation::Mirrors(picture) => Some(picture),
            Expectation::Parked => None,
        };
        let Some(array) = self.monitor.array() else { return ("mirrors", None) };
        let Some(picture) = picture else {
            let landed = (0..self.profile.blocks).find(|&block| array.mirrors(block).is_some());
            return (
                "mirrors",
                landed.map(|block| format!("block {block} is landed, and should be parked")),
            );
        };
        let mirrors = array.picture();
        // As in the scoreboard: unknown mirrors are the doing of the rule that has already failed.
        let excused = self.monitor.ledger().failed();
        let wrong_word = |y: usize, index: usize| {
            let [on, unknown, parked, asked] =
                [&mirrors.on, &mirrors.unknown, &mirrors.parked, picture]
                    .map(|it| it.row(y)[index]);
            (on ^ asked) & !unknown | parked | if excused { 0 } else { unknown }
        };
        let stride = self.profile.columns.div_ceil(64);
        let words = (0..self.profile.rows).flat_map(|y| (0..stride).map(move |index| (y, index)));
        let mut wrong = words
            .map(|(y, index)| (y, index, wrong_word(y, index)))
            .filter(|it| it.2 != 0)
            .peekable();
        let fault = wrong.peek().copied().map(|(y, index, word)| {
            let count: u32 = wrong.map(|it| it.2.count_ones()).sum();
            let x = index * 64 + word.trailing_zeros() as usize;
            let is = match mirrors.get(x, y) {
                Mirror::On => "on",
                Mirror::Off => "off",
                Mirror::Parked => "parked",
                Mirror::Unknown => "unknown",
            };
            format!("{count} of the mirrors are not as expected; the first, at row {y}, column {x}, is {is}")
        });
        ("mirrors", fault)
    }
}
