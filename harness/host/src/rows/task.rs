//! The parts that an action is broken into, and what each waits for.

use dmd_cosim_core::{Command, Disturbance, Expectation, Line, Pause, Picoseconds};
use std::sync::Arc;

/// One part of an action.
#[derive(Clone, Debug)]
pub enum Task {
    Await(Goal),
    Sleep(Picoseconds),
    /// Waits until nothing more is owed or moving.
    Drain,
    Send(Command, Option<Line>),
    Exchange {
        send: Vec<u8>,
        expect: Vec<u8>,
    },
    Throttle(u8),
    Pause(Pause),
    Garbage(bool),
    Label(Arc<str>),
    /// Schedules a disturbance for this long from now.
    Schedule(Disturbance, Picoseconds),
    Float,
    Unfloat,
    JudgePowerUp,
    Expect(Expectation),
}

/// Something that the controller has to do.
#[derive(Clone, Copy, Debug)]
pub enum Goal {
    /// Start taking commands, or give up.
    Initialised,
    /// Leave room for one more command.
    Room,
    /// Take every command.
    RowsTaken,
    /// Be initialised, with no SCP frame going out.
    ScpReady,
    /// End the SCP frame.
    ScpFree,
}

/// When [`crate::RowHost::advance`] has more to do.
#[derive(Clone, Copy, Debug)]
pub enum Wait {
    /// Once it [`crate::RowHost::has_reached`] the goal, or at this time, when that is a hang.
    For(Goal, Picoseconds),
    /// At this time.
    Until(Picoseconds),
    /// At the first tick from this time on.
    Tick(Picoseconds),
    /// At the next tick. Until this time, that is so only if an output has moved.
    Move(Picoseconds),
}

impl Goal {
    pub(super) fn in_words(self) -> &'static str {
        match self {
            Self::Initialised => "initialise",
            Self::Room | Self::RowsTaken => "take a command",
            Self::ScpReady | Self::ScpFree => "finish an SCP frame",
        }
    }
}
