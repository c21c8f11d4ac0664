//! The parts of a test bench that need no simulator: the host, and what it expects.

mod expectation;
mod history;
mod patience;
mod row_host;
mod scoreboard;
mod scp_host;

pub use history::{Entry, History};
pub use patience::{MEMORY_GRACE, SCP_BYTE_PATIENCE, patience};
pub use row_host::{RowHost, Taken};
pub use scoreboard::Scoreboard;
pub use scp_host::ScpHost;
