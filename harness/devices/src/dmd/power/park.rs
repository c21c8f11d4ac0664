//! `power.park`: the mirrors are flat before a mirror rail is taken away.

use crate::dmd::judge::Judge;
use crate::dmd::reset::blocks::MirrorState;
use dmd_cosim_core::{FindingKind, Picoseconds, Rule, Subject};

/// What the parking time is measured from. TI's times run from the request, and include the parking.
#[derive(Clone, Copy, Debug)]
pub struct Parking {
    pub mirrors: MirrorState,
    /// When the controller was asked to shut down, if that is known. No pin of the DMD shows it.
    pub requested: Option<Picoseconds>,
}

impl Parking {
    /// A mirror rail is taken away. `event` says how: "vbias left its range".
    pub fn judge(self, subject: Subject, event: &str, judge: &mut Judge) {
        let parked = match self.mirrors {
            MirrorState::Unknown => return,
            MirrorState::Parked(Some(time)) | MirrorState::Dropped(time) => time,
            state => {
                return judge.require(
                    Rule::PowerPark,
                    subject,
                    state != MirrorState::Landed,
                    |_| {
                        format!(
                            "{event} while mirrors were still landed; they must be parked first"
                        )
                    },
                );
            }
        };
        // TI's time allows for a parking waveform after the request. Here there was none.
        let was_dropped = matches!(self.mirrors, MirrorState::Dropped(_));
        let requested = self.requested.filter(|&time| time < parked && !was_dropped);
        let Some(it) = judge.since(Rule::PowerPark, (subject, None), requested.unwrap_or(parked))
        else {
            return;
        };
        let start = match requested {
            Some(_) => "the request to park",
            None if was_dropped => "the reset driver was switched off under landed mirrors",
            None => "the mirrors were parked",
        };
        let story = |_: &_| format!("{event} {} after {start}", it.value);
        if self.requested.is_some() || it.value >= it.bounds.min {
            judge.ledger.measure(it, story);
        } else {
            judge.ledger.held(Rule::PowerPark, 1);
            let remark =
                ", but that time runs from the request to park, which the trace does not show";
            judge.ledger.record_miss(it, FindingKind::Warning, story, remark);
        }
    }
}
