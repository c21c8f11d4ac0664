//! Tests that run Verilated RTL.

mod dut;
