//! The DMD, which sees only pins.

pub mod array;
pub(crate) mod blocks;
pub(crate) mod bus;
pub(crate) mod chip;
pub(crate) mod control;
mod driver;
mod layout;
mod lines;
mod monitor;
pub(crate) mod recorder;
mod scp_port;
mod setup;

pub use array::Array;
pub use monitor::{IdleCycles, Monitor};
pub use recorder::Recorded;
pub use setup::Setup;
