//! Tests that run Verilated RTL.

mod dut;
mod manifest;
mod probe;
mod lockstep;
