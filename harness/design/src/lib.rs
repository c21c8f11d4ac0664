//! Finds Verilator and builds RTL into a cache, behind one C++ interface.
//!
//! An internal crate of `dmd-cosim`, whose library is the stable interface.

mod binding;
mod cache;
mod counters;
mod crossings;
mod draft;
mod error;
mod eviction;
mod fetch;
mod file_list;
mod generated;
mod ghdl;
mod manifest;
mod mutation;
mod primitives;
mod probes;
mod process;
mod recipe;
mod refusal;
mod rtl;
mod shim;
mod toolchain;
mod top_ports;
mod translate;
mod verilator;

pub use binding::{HostChoice, Oscillator, PinWire, PortRoles, PortWire, ResetWire, TimedWiring};
pub use cache::Cache;
pub use crossings::{CROSSING_COMPLAINT, Crossings, check_crossings};
pub use draft::Draft;
pub use error::BuildError;
pub use fetch::OFFLINE;
pub use mutation::{Mutant, Netlist, Yosys};
pub use probes::{Constant, Probe, ProbeKind, Probes};
pub use rtl::Rtl;
pub use toolchain::{MODEL_HEADER, Toolchain, Verilated};
pub use translate::Instruments;
pub use verilator::Verilator;
