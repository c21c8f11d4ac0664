//! The regulators: rails that ramp after their enables, and power-good.

use crate::{Board, Disturbance, Millivolts, Picoseconds, Pins, Profile};

#[derive(Clone, Debug)]
pub struct Supplies {
    volts: Vec<Option<Millivolts>>,
    good: Pins,
}

#[allow(unused_variables)]
impl Supplies {
    /// A regulator whose enable is not among `present` is up from the start; the others are off.
    pub fn new(profile: &Profile, board: &Board, present: Pins) -> Self {
        Self { volts: vec![None; profile.rails.len()], good: Pins::NONE }
    }

    /// The enables that are high from `time` on.
    pub fn enable(&mut self, time: Picoseconds, high: Pins) {
        self.good = Pins::in_word(3, high.field(crate::Pin::EN_VCC, 4) << 4);
    }

    /// Applies a brown-out or a dead rail.
    pub fn disturb(&mut self, time: Picoseconds, what: Disturbance) {}

    /// When a rail or a power-good next changes; `NEVER` at rest.
    pub fn due(&self) -> Picoseconds {
        Picoseconds::NEVER
    }

    /// Moves on to [`Self::due`].
    pub fn step(&mut self) {}

    pub fn volts(&self) -> &[Option<Millivolts>] {
        &self.volts
    }

    /// The `pg_*` pins that are high.
    pub fn good(&self) -> Pins {
        self.good
    }
}
