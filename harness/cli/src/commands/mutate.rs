//! `mutate`: the share of machine-made mutants of the RTL that the vectors catch.

use crate::arguments::{OutArg, one_of};
use crate::console::Console;
use crate::progress::TerminalProgress;
use dmd_cosim_core::Verdict;
use dmd_cosim_flows::mutate::{self, Hunt, Options};
use dmd_cosim_fuzz::MutantFuzzer;
use dmd_cosim_input::Lockstep;
use miette::{IntoDiagnostic, Result};
use std::num::NonZero;
use std::path::PathBuf;
use std::time::Duration;

/// Put small faults into the RTL, and count how many the scenarios catch
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  dmd-cosim mutate --count 20 --device dlp6500")]
pub struct Args {
    /// The folder of scenarios [default: ./vectors if it exists, or else the built-in scenarios]
    #[arg(value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    vectors: Option<PathBuf>,
    /// How many faulty copies of the RTL (mutants) to try, over all the devices
    #[arg(long, value_name = "N", default_value_t = 200, value_parser = clap::value_parser!(u16).range(1..=5000))]
    count: u16,
    /// The random seed that chooses the mutants
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// The manifest of your design [default: our controller]
    #[arg(long, value_name = "MANIFEST")]
    rtl: Option<PathBuf>,
    /// Only this device; repeat it for more
    #[arg(long, value_name = "DEVICE")]
    device: Vec<String>,
    /// `cycle` also compares every pin with our controller's timing; `transaction` compares only
    /// the pictures and SCP bytes [default: cycle]
    #[arg(long, value_name = "MODE", value_parser = one_of::<Lockstep>(Lockstep::WORDS))]
    lockstep: Option<Lockstep>,
    /// Exit with status 1 if fewer than this percentage of the mutants are caught
    #[arg(long, value_name = "PERCENT", default_value_t = 0, value_parser = clap::value_parser!(u8).range(..=100))]
    require: u8,
    /// Fuzz each survivor for this long, and write a scenario into OUT/vectors for each that is caught
    #[arg(long, value_name = "SECONDS", value_parser = clap::value_parser!(u32).range(1..))]
    fuzz: Option<u32>,
    /// Mutants to run at once [default: one for each core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZero<usize>>,
    #[command(flatten)]
    out: OutArg,
}

pub fn execute(args: Args, console: &Console) -> Result<Verdict> {
    let Args { vectors, count, seed, rtl, device, lockstep, require, fuzz, jobs, out } = args;
    let out = out.open()?;
    let options = Options { vectors, count, seed, rtl, device, lockstep, require, jobs };
    let fuzzer = fuzz.map(|seconds| MutantFuzzer(Duration::from_secs(seconds.into())));
    let hunt = fuzzer.as_ref().map(|hunter| Hunt { hunter, folder: out.subfolder("vectors") });
    let score = mutate::run(&options, hunt.as_ref(), &TerminalProgress::new(console))?;
    out.write("mutants.json", serde_json::to_string_pretty(&score).into_diagnostic()?)?;
    console.result(&score, &score)?;
    Ok(score.verdict)
}
