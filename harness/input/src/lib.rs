//! Reads scenarios, images, boards and profiles for dmd-cosim.
