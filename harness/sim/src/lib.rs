//! Runs Verilated RTL in lockstep with the DMD model.

mod bugs;

pub use bugs::{Bug, UnknownBug};
