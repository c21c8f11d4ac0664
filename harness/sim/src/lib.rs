//! Runs Verilated RTL in lockstep with the DMD model.
