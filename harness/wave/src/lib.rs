//! Reads, judges and writes waveforms for dmd-cosim.
//!
//! An internal crate of `dmd-cosim`, whose library is the stable interface.

mod stamp;
mod write;

pub use write::{Contents, Extra, Shape, Writer, Written};
