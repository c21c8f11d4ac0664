//! Turns bad input and panics into ordinary Python exceptions.

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

pyo3::create_exception!(
    cocotbext.dmd,
    InputError,
    PyValueError,
    "Bad input, or nothing to check: what the command line gives status 2 for."
);

pub fn bad_input(message: impl Display) -> PyErr {
    InputError::new_err(message.to_string())
}

/// Runs the body of a function that Python calls. Left to itself, pyo3 would raise a panic as a
/// `BaseException`, which `except Exception` misses.
pub fn guarded<T>(body: impl FnOnce() -> PyResult<T>) -> PyResult<T> {
    catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Err(PyRuntimeError::new_err(format!("a fault in cocotbext-dmd itself: {text}")))
    })
}

/// Reads a value that the Python half has encoded. A place in that text would mean nothing.
pub fn from_json<T: serde::de::DeserializeOwned>(text: &str) -> PyResult<T> {
    serde_json::from_str(text).and_then(serde_json::from_value).map_err(bad_input)
}
