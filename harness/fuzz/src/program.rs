//! An input as steps, and as the text that a corpus holds.

use dmd_cosim_input::{InitialState, Step};
use serde::{Deserialize, Serialize};

/// The longest input.
pub const MAX_BYTES: usize = 1 << 15;
/// An input picks one of this many pairs of a board and an initial state. The first has the nominal
/// board.
pub const BENCHES: u8 = 16;
const INITIAL_STATES: [InitialState; 4] =
    [InitialState::Zeros, InitialState::Random, InitialState::Ones, InitialState::Random];

/// What one input asks of a design.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Program {
    pub bench: u8,
    /// That of a run from power-on. A run from a snapshot has its bench's.
    pub seed: u32,
    /// Whether a row host first shows a frame of noise. Much that can go wrong with blocks does not
    /// show while their memory is unknown.
    #[serde(default)]
    pub preloaded: bool,
    pub steps: Vec<Step>,
}

impl Program {
    /// `None` unless the bytes are a program's JSON.
    pub fn parse(input: &[u8]) -> Option<Self> {
        let program: Self = serde_json::from_slice(input).ok()?;
        Some(Self { bench: program.bench % BENCHES, ..program })
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        // Only an image's path could fail to be written, and a program has none.
        serde_json::to_vec(self).unwrap_or_default()
    }

    pub fn initial_state(&self) -> InitialState {
        INITIAL_STATES[usize::from(self.bench) % INITIAL_STATES.len()]
    }

    /// Whether the host sends no garbage.
    pub fn is_polite(&self) -> bool {
        self.steps.first() == Some(&Step::Garbage(false))
            && !Step::leaves(&self.steps).contains(&&Step::Garbage(true))
    }

    /// Whether this does all that `other` does, and then perhaps more.
    pub fn extends(&self, other: &Self) -> bool {
        let start = |it: &Self| (it.bench, it.seed, it.preloaded);
        start(self) == start(other) && self.steps.starts_with(&other.steps)
    }
}

/// [`Step::leaves`], to be changed.
pub fn leaves_mut(steps: &mut [Step]) -> Vec<&mut Step> {
    let mut found = Vec::new();
    for step in steps {
        match step {
            Step::Repeat { steps, .. } => found.extend(leaves_mut(steps)),
            _ => found.push(step),
        }
    }
    found
}
