//! Why a campaign has no verdict.

use std::io;
use std::path::{Path, PathBuf};

/// Something other than the design went wrong.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "each message says it")]
pub enum Error {
    #[error("cannot {action} {}: {cause}", .path.display())]
    Io { action: &'static str, path: PathBuf, cause: io::Error },
    #[error(
        "the corpus {} is of version {found}, and this dmd-cosim reads up to version {supported}; \
         upgrade dmd-cosim, or give --corpus another folder",
        .folder.display()
    )]
    NewerCorpus { folder: PathBuf, found: u32, supported: u32 },
    #[error(
        "{} holds other folders, so it is no corpus; name a corpus, or a new or empty folder",
        .folder.display()
    )]
    NotACorpus { folder: PathBuf },
    #[error("cannot start or reach a fuzzing worker: {0}")]
    Link(#[from] io::Error),
    #[error("a fuzzing worker stopped early ({status}); its last words:\n{log}")]
    WorkerDied { status: std::process::ExitStatus, log: String },
}

impl Error {
    pub(crate) fn io(action: &'static str, path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Io { action, path: path.into(), cause }
    }
}
