//! The DMD, which sees only pins.

pub mod array;
pub(crate) mod blocks;
pub mod control;
mod driver;
mod scp_port;
pub(crate) mod bus;
pub(crate) mod chip;
mod lines;
mod monitor;
pub(crate) mod recorder;
mod setup;

pub use array::Array;
pub use monitor::{IdleCycles, Monitor};
pub use recorder::Recorded;
pub use setup::Setup;
