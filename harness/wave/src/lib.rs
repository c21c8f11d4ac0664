//! Reads, judges and writes waveforms for dmd-cosim.
