//! Finds Verilator and builds RTL into a cache, behind one C++ interface.
//!
//! An internal crate of `dmd-cosim`, whose library is the stable interface.

mod binding;
mod cache;
mod error;
mod file_list;
mod generated;
mod interfaces;
mod manifest;
mod process;
mod recipe;
mod rtl;
mod shim;
mod toolchain;
mod translate;
mod verilator;
mod wheel;

pub use cache::Cache;
pub use error::BuildError;
pub use rtl::Rtl;
pub use toolchain::{MODEL_HEADER, Toolchain, Verilated};
pub use verilator::Verilator;
pub use wheel::OFFLINE;
