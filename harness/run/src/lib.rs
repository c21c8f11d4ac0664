//! Runs one scenario on one device, and writes its artifacts.
//!
//! An internal crate of `dmd-cosim`, whose library is the stable interface.

mod controller;
mod vectors;

pub use controller::Controller;
pub use vectors::Vector;
