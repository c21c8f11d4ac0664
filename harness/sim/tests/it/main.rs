//! Tests that run Verilated RTL.

mod dut;
mod lockstep;
mod manifest;
mod probe;
