//! The parts of a test bench that need no simulator: the host, and what it expects.

mod history;
mod row_host;
mod scoreboard;
mod scp_host;

pub use history::{Entry, History};
pub use row_host::{RowHost, Taken};
pub use scoreboard::Scoreboard;
pub use scp_host::ScpHost;
