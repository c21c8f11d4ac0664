//! `scp_di` around the falling clock: `scp.setup` and `scp.hold`.

use super::judge::{Edges, Judge, same_time_hint};
use crate::{Picoseconds, Pin, Rule};

const PINS: (Pin, Option<Pin>) = (Pin::SCP_DI, Some(Pin::SCP_CLK));

#[derive(Clone, Debug, Default)]
pub struct DataRules {
    /// The last change, until it is sampled.
    changed: Option<Picoseconds>,
    /// The last sample, until the next change.
    sampled: Option<Picoseconds>,
}

impl DataRules {
    /// `samples` is set when the clock falls within a frame. A change at that very time launches
    /// the next bit, so it is a hold time of zero.
    pub fn change(&mut self, edges: Edges, samples: bool, judge: &mut Judge) {
        if samples {
            self.sampled = Some(judge.time);
            if let Some(changed) = self.changed.take() {
                judge.interval(Rule::ScpSetup, PINS, changed, |_, setup| {
                    format!("scp_di changed {setup} before scp_clk fell")
                });
            }
            if edges.present.has(Pin::SCP_DI) {
                let known = !edges.before.unknown.has(Pin::SCP_DI);
                judge.known(Pin::SCP_DI, known, "when scp_clk fell");
            }
        }
        if edges.changed().has(Pin::SCP_DI) {
            self.changed = Some(judge.time);
            if let Some(sampled) = self.sampled.take() {
                judge.interval(Rule::ScpHold, PINS, sampled, |_, hold| {
                    format!("scp_di changed {hold} after scp_clk fell{}", same_time_hint(hold))
                });
            }
        }
    }

    /// The port is in reset, and holds nothing.
    pub fn reset(&mut self) {
        self.sampled = None;
    }
}
