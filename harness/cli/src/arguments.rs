//! Arguments that several commands share. Take one with `#[command(flatten)]`.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint};
use dmd_cosim_input::load_device;
use dmd_cosim_model::Profile;
use dmd_cosim_report::OutputFolder;
use dmd_cosim_run::Controller;
use dmd_cosim_sim::Bug;
use miette::{IntoDiagnostic, Result};
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;

/// `--device`, where it is required.
#[derive(Clone, Debug, Args)]
pub struct DeviceArg {
    /// dlp650ne, dlp6500, dlp650lnir, dlp781ne, dlp4500, or the path of a profile
    #[arg(long, value_name = "DEVICE")]
    pub device: String,
}

impl DeviceArg {
    pub fn load(&self) -> Result<Arc<Profile>> {
        Ok(load_device(&self.device)?)
    }
}

pub const DEFAULT_OUT: &str = "out";

/// `--out`.
#[derive(Clone, Debug, Args)]
pub struct OutArg {
    /// Where to write files. Only files that dmd-cosim wrote there are ever replaced or removed
    #[arg(long, value_name = "DIR", default_value = DEFAULT_OUT, value_hint = ValueHint::DirPath)]
    pub out: PathBuf,
}

impl OutArg {
    pub fn is_default(&self) -> bool {
        self.out.as_os_str() == DEFAULT_OUT
    }

    pub fn open(&self) -> Result<OutputFolder> {
        Ok(OutputFolder::open(&self.out)?)
    }
}

/// `--board`.
#[derive(Clone, Debug, Args)]
pub struct BoardArg {
    /// A board file: clock period, jitter, duty, and each pin's delay or length
    #[arg(long, value_name = "FILE")]
    pub board: Option<PathBuf>,
}

/// `--seed`.
#[derive(Clone, Debug, Args)]
pub struct SeedArg {
    /// The seed of everything random; the same seed gives the same run
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
}

/// `--rtl` and `--inject`.
#[derive(Clone, Debug, Args)]
pub struct DesignArgs {
    /// The manifest of a controller to test in place of ours
    #[arg(long, value_name = "MANIFEST")]
    pub rtl: Option<PathBuf>,
    /// Put one of the bugs that `dmd-cosim bugs` lists into the controller
    #[arg(long, value_name = "BUG")]
    pub inject: Option<String>,
}

impl DesignArgs {
    /// Build it with `Design::build(&controller.rtl(), …)`.
    pub fn controller(&self) -> Result<Controller> {
        let bug = self.inject.as_deref().map(Bug::named).transpose().into_diagnostic()?;
        Ok(Controller { manifest: self.rtl.clone(), bug })
    }
}

/// Parses one of `words`, which `--help` and the completions then list.
pub fn one_of<T>(words: &'static [&'static str]) -> impl TypedValueParser<Value = T>
where
    T: FromStr<Err = String> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(words).try_map(|word| word.parse())
}
