//! The way down: `power.park` and `power.down_order`.

use super::judge::Judge;
use super::ledger::Subject;
use crate::dmd::blocks::Posture;
use crate::{Millivolts, Picoseconds, Rule};

/// A mirror rail is taken away; `event` says how: "vbias left its range".
pub fn judge_park(subject: Subject, event: &str, posture: Posture, judge: &mut Judge) {
    match posture {
        Posture::Unknown => {}
        Posture::Parked(Some(since)) => {
            judge.interval(Rule::PowerPark, (subject, None), since, |_, wait| {
                format!("{event} {wait} after the mirrors were parked")
            });
        }
        _ => judge.require(Rule::PowerPark, subject, posture != Posture::Landed, |_| {
            format!("{event} while mirrors were still landed; they must be parked first")
        }),
    }
}

/// A logic rail has left its range. That is a power-down if it keeps falling, and a matter for
/// `rail.range` if it does not, so the verdict can wait.
#[derive(Clone, Copy, Debug)]
pub struct LogicDrop {
    pub time: Picoseconds,
    pub logic: usize,
    /// The mirror rail that was furthest from discharged, and its voltage.
    pub mirror: (usize, Millivolts),
}

impl LogicDrop {
    pub fn judge(self, judge: &mut Judge) {
        let (index, volts) = self.mirror;
        let (logic, mirror) = (&judge.profile.rails[self.logic], &judge.profile.rails[index]);
        judge.volts(
            (Rule::PowerDownOrder, self.logic, self.time),
            volts,
            mirror.off_band(),
            |_| format!("{} left its range while {} was still at {volts}", logic.name, mirror.name),
        );
    }
}
