//! The DMD, which sees only pins.

pub mod array;
pub mod control;
mod setup;

pub use array::Array;
pub use setup::Setup;
