//! The parts of a test bench that need no simulator: the host, and what it expects.

mod expectation;
mod history;
mod host;
mod patience;
mod row_host;
mod scoreboard;
mod scp_host;

pub use history::{Entry, History};
pub use host::{Goal, Host, Wait};
pub use row_host::{RowHost, Taken};
pub use scoreboard::Scoreboard;
pub use scp_host::ScpHost;
