//! Reads scenarios, images, boards and profiles.
//!
//! An internal crate of `dmd-cosim`, whose library is the stable interface.

mod device;
mod error;
mod source;
mod text;

pub use device::load_device;
pub use error::{Error, Result};
pub use source::{Key, Source, parse_toml};
pub use text::read_text;
