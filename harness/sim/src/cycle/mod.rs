//! The cycle engine: our clocks, our row host, no delays, and four evaluations to a cycle.

mod backlog;
mod burst;
mod clocks;
mod coast;
mod comparator;
mod dut;
mod engine;
mod idle;
mod mismatch;
mod outputs;
mod testbench;

pub use dut::{Dut, State};
pub use engine::CycleEngine;
