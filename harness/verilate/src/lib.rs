//! Finds Verilator and builds RTL into a cache for dmd-cosim.
