//! Coverage-guided fuzzing and shrinking for dmd-cosim.
