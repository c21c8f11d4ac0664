//! Everything off the data buses: the SCP, the reset driver and the supplies.

use super::{Array, Setup};
use crate::rules::ledger::Ledger;
use crate::{Levels, Millivolts, Picoseconds, Pin, ScpFrame};

/// The pins and rails at one timestamp, as they reach the DMD.
pub struct Moment<'a> {
    pub time: Picoseconds,
    /// Only the control and return quarters are kept up.
    pub before: &'a Levels,
    pub now: &'a Levels,
    /// By place in the profile; `None` where absent or unknown.
    pub rails: &'a [Option<Millivolts>],
    pub rails_changed: bool,
    /// The latest edge of each bus's DCLK.
    pub last_dclk: [Option<Picoseconds>; 2],
    pub ledger: &'a mut Ledger,
    /// Present when decoding.
    pub array: Option<&'a mut Array>,
}

/// A level that the live DMD will drive; `None` floats.
#[derive(Clone, Copy, Debug)]
pub struct Answer {
    pub time: Picoseconds,
    pub pin: Pin,
    pub level: Option<bool>,
}

#[derive(Clone, Debug)]
pub struct Control {
    asleep: bool,
    /// Emptied by the monitor, which plays each back through [`Self::change`] at its time.
    pub answers: Vec<Answer>,
}

#[allow(unused_variables)]
impl Control {
    pub fn new(setup: &Setup, ledger: &mut Ledger) -> Self {
        Self { asleep: false, answers: Vec::new() }
    }

    /// Initial values, at the start or after a gap. They are not edges.
    pub fn start(&mut self, moment: &mut Moment) {
        self.change(moment);
    }

    /// Some pin off the data buses, or some rail, changed. SAC_CLK's edges come here too.
    pub fn change(&mut self, moment: &mut Moment) {
        self.asleep = moment.now.get(Pin::PWRDNZ) == Some(false);
    }

    /// Whether the bus, SAC and DRC timing rules apply.
    pub fn awake(&self) -> bool {
        !self.asleep
    }

    /// Whether [`Self::data_moved`] should be told of the next change of a data or SCTRL lane.
    pub fn watches_data(&self) -> bool {
        false
    }

    /// The first change of a lane since [`Self::watches_data`] was last asked, after `change`.
    pub fn data_moved(&mut self, time: Picoseconds, pin: Pin, ledger: &mut Ledger) {}

    /// A write or clear of `blocks`, framed by `sctrl`, began at `began` and has just ended.
    pub fn loaded(&mut self, began: Picoseconds, blocks: u16, sctrl: Pin, ledger: &mut Ledger) {}

    /// When the last block to be reset will have settled.
    pub fn settled_at(&self) -> Picoseconds {
        Picoseconds::ZERO
    }

    /// A scenario makes the live driver pull `reset_irqz` low.
    pub fn fail_driver(&mut self, time: Picoseconds) {}

    /// The frames that have ended.
    pub fn scp_frames(&self) -> &[ScpFrame] {
        &[]
    }

    /// The trace ends, or a gap begins.
    pub fn finish(&mut self, moment: &mut Moment) {}
}
