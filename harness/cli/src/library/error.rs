//! The library's one error.

use std::fmt::{self, Debug, Display};

/// No verdict: bad input, a missing tool, or nothing to check. A broken rule is not an error, but
/// a [`Report`](crate::Report) that has failed.
#[derive(Clone, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

impl Error {
    pub(crate) fn new(cause: impl Display) -> Self {
        Self(cause.to_string())
    }
}

/// As `Display`, since this is what `unwrap` and a test's `?` print.
impl Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
