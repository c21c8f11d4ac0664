//! Verilates our controller.

fn main() {}
