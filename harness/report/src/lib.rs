//! Text, JSON, JUnit and HTML reports for dmd-cosim.
//!
//! An internal crate of `dmd-cosim`, whose library is the stable interface.

mod files;
mod pictures;
mod report;
mod text;
mod words;

pub use files::{WriteError, write_file};
pub use pictures::{write_mirrors, write_pictures};
pub use report::{Artifacts, HostCommand, Report, SCHEMA, Stats};
pub use words::{counted, shell_word, thousands};

mod folder;
pub use folder::OutputFolder;
