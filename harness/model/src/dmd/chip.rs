//! The parts of the DMD that its buses and its control pins share.

use super::Array;
use super::control::Control;
use crate::Picoseconds;
use crate::rules::ledger::Ledger;
use crate::rules::skew::Skew;

#[derive(Clone, Debug)]
pub struct Chip {
    pub ledger: Ledger,
    pub control: Control,
    /// Present when decoding.
    pub array: Option<Array>,
    /// Present when the trace has two bus clocks.
    pub skew: Option<Skew>,
    /// Whether the clocked rules apply.
    pub awake: bool,
    /// The time of a first failure, and the line that was coming in then.
    pub failing_line: Option<(Picoseconds, usize)>,
}
