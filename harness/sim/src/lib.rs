//! Runs Verilated RTL in lockstep with the DMD model.

mod bugs;

pub use bugs::{Bug, UnknownBug};
mod bridge;
mod design;
mod dut;

pub use design::{BuildOptions, CoverageKind, CoveragePoint, Design, toolchain};
pub use dmd_cosim_verilate::{BuildError, Rtl};
pub use dut::{Dut, InitialState, State};
