//! Tests that run Verilated RTL.

mod dut;
mod lockstep;
mod encoding;
mod manifest;
mod probe;
