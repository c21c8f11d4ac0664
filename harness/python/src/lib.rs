//! `cocotbext.dmd._native`: the model and its rules, for the Python package.
//!
//! Structured values cross as JSON. `_native.pyi` gives the signatures.

mod bench;
mod dmd;
mod error;
mod files;
mod host;
mod wiring;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::bench::Bench;
    #[pymodule_export]
    use crate::error::InputError;
    #[pymodule_export]
    use crate::files::{check, device, device_names};
    #[pymodule_export]
    use crate::host::host_ports;
}
