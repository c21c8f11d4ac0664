//! Tests that run Verilated RTL.

mod dut;
mod encoding;
mod lockstep;
mod manifest;
mod probe;
