//! The DMD, which sees only pins.

pub mod array;
pub(crate) mod blocks;
pub mod control;
mod driver;
mod scp_port;
mod setup;

pub use array::Array;
pub use setup::Setup;
