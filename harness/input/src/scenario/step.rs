//! The steps of a scenario. `docs/scenarios.md` shows how each is written.

use super::syntax::Written;
use crate::words::{quantity, serde_as_text, word_enum};
use crate::{ImageFile, Loading, Pattern};
use dmd_cosim_core::{Command, Millivolts, Picoseconds};
use serde::Serialize;
use std::fmt;

/// One line of a scenario.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(into = "Written")]
pub enum Step {
    /// Loads a whole picture, plane after plane, and resets the mirrors to each.
    Show {
        /// What to show.
        picture: Picture,
        /// How to send it.
        loading: Loading,
        /// The time from each plane's reset to the next one's, where loading is quick enough.
        hold: Picoseconds,
        /// Whether `hold` is that of the least significant plane, and doubles with each.
        weighted: bool,
    },
    /// A host command, or a run of rows.
    Command {
        /// In a run, the first row is this command's, the others follow it by `RowOp::Next`, and
        /// the block operation rides on the last.
        command: Command,
        /// How many commands; at least 1.
        count: u32,
        /// Each row carries the line of this pattern that it is bound for.
        data: Pattern,
        /// Allows a row or a block that the device lacks, which is otherwise refused as a slip.
        illegal: bool,
    },
    /// Random legal commands.
    Random {
        /// How many.
        count: u32,
        /// Their own seed, in place of one drawn from the run's.
        seed: Option<u64>,
    },
    /// One SCP frame.
    Scp {
        /// The bytes into the DMD; at least one.
        send: Vec<u8>,
        /// The last bytes that must come back.
        reply: Vec<u8>,
        /// Whether the next step starts while the frame is still going out.
        background: bool,
    },
    /// Does nothing for this long.
    Wait(Picoseconds),
    /// Waits until all that was asked for has reached the mirrors, and they have settled.
    Drain,
    /// From now on the host pauses on this share of its clocks, 0 to 90 percent.
    Throttle(u8),
    /// Places long pauses among the beats that follow, in place of any that were placed before.
    Pause {
        /// The length of each, in the host's clocks. With 0 there are none.
        clocks: u32,
        /// The beats before the first; at least 1.
        beat: u32,
        /// The beats between two. With 0 there is only one.
        every: u32,
    },
    /// Whether the host drives random bits on the fields that do not matter. It does at first.
    Garbage(bool),
    /// From now on the host's clock runs at this percentage of DCLK's frequency, 10 to 200.
    HostClock(u8),
    /// Powers up or down, and waits for it.
    Power(Power),
    /// Schedules a fault, and goes on at once.
    Fault {
        /// What happens.
        what: Fault,
        /// How long from now.
        after: Picoseconds,
    },
    /// Drains, then checks the controller's state.
    Expect(State),
    /// Drains, then checks that the mirrors show this picture's last plane.
    ExpectPicture(Picture),
    /// Names the steps that follow, in a failure's report.
    Label(String),
    /// Does steps again and again.
    Repeat {
        /// How often.
        times: u32,
        /// The steps.
        steps: Vec<Step>,
    },
}

impl Step {
    /// Shows a picture with no hold.
    pub fn show(picture: Picture, loading: Loading) -> Self {
        Self::Show { picture, loading, hold: Picoseconds::ZERO, weighted: false }
    }

    /// The steps as they are written, with those of each repeat in its place.
    pub fn leaves(steps: &[Self]) -> Vec<&Self> {
        let mut found = Vec::new();
        for step in steps {
            match step {
                Self::Repeat { steps, .. } => found.extend(Self::leaves(steps)),
                _ => found.push(step),
            }
        }
        found
    }
}

/// Where a picture comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Picture {
    /// A file.
    Image(ImageFile),
    /// A generator.
    Pattern(Pattern),
}

word_enum! {
    /// A way to move `PWR_FLOAT`.
    pub enum Power: "power step" {
        /// Lowers it, which also clears a fault.
        Up = "up",
        /// Drains, then raises it.
        Down = "down",
    }
}

word_enum! {
    /// What a scenario can expect.
    pub enum State: "expectation" {
        /// The mirrors show the last picture, as its flags should leave it.
        Picture = "picture",
        /// Every mirror is flat.
        Parked = "parked",
        /// The controller's `fault` output is high.
        Fault = "fault",
        /// It is low.
        NoFault = "no-fault",
        /// The controller takes commands.
        Running = "running",
        /// It does not.
        Stopped = "stopped",
    }
}

word_enum! {
    /// What gives a design its work.
    #[derive(Default)]
    pub enum HostKind: "kind of host" {
        /// Row and block commands, and SCP frames, on the ports that our controller has.
        #[default]
        Rows = "rows",
        /// AXI4-Stream video.
        Axis = "axis",
        /// Nothing: the design has pictures of its own.
        None = "none",
    }
}

/// Something that happens to the controller from outside. A rail is named as in the profile
/// (`vcc2`), or by its regulator (`vcc`, `offset`, `bias`, `reset`) to suit several devices.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault {
    /// `PWR_FLOAT` rises.
    PowerFloat,
    /// `PWR_FLOAT` falls, whatever the controller is doing.
    PowerReturn,
    /// The design is reset. All that is under way is lost, and the DMD is as at power-on.
    Reset,
    /// A pulse on `restart`.
    Restart,
    /// The reset driver pulls `reset_irqz` low.
    Driver,
    /// A rail sags and recovers.
    BrownOut {
        /// Which.
        rail: String,
        /// How far.
        to: Level,
        /// For how long.
        duration: Picoseconds,
    },
    /// A rail stays at 0 V when it is next enabled, or works again.
    DeadRail {
        /// Which.
        rail: String,
        /// Whether it is dead from now on.
        dead: bool,
    },
    /// A rail's power-good falls, and the rail is dead from then on.
    LostRail {
        /// Which.
        rail: String,
    },
    /// A rail starts to rise late, the next time that it is enabled.
    LateRail {
        /// Which.
        rail: String,
        /// How late.
        by: Picoseconds,
    },
}

/// The voltage that a rail sags to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    /// `7.5 V`.
    Volts(Millivolts),
    /// `80%` of its nominal voltage.
    Percent(u8),
}

impl Level {
    pub(crate) fn of(self, nominal: Millivolts) -> Millivolts {
        match self {
            Self::Volts(volts) => volts,
            Self::Percent(percent) => Millivolts(nominal.0 * i32::from(percent) / 100),
        }
    }
}

const A_LEVEL: &str = "a voltage such as \"7.5 V\", or a whole percentage up to \"100%\"";

impl std::str::FromStr for Level {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match quantity(text) {
            Some((volts, "V" | "v")) => Ok(Self::Volts(Millivolts::from_volts(volts))),
            Some((millivolts, "mV")) => Ok(Self::Volts(Millivolts::from_volts(millivolts / 1e3))),
            Some((share @ 0.0..=100.0, "%")) if share.fract() == 0.0 => {
                Ok(Self::Percent(share as u8))
            }
            _ => Err(format!("`{text}` is not {A_LEVEL}")),
        }
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Volts(volts) => volts.fmt(f),
            Self::Percent(percent) => write!(f, "{percent}%"),
        }
    }
}

serde_as_text!(Level, A_LEVEL);
