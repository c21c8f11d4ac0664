//! What a mutation run found, as JSON and as text.

use dmd_cosim_core::Verdict;
use dmd_cosim_report::{SCHEMA, shell_word};
use serde::Serialize;
use std::fmt::{self, Display};
use std::path::PathBuf;

/// What the vectors made of one mutant.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "outcome", rename_all = "snake_case")]
pub enum Fate {
    /// A test failed.
    Killed { test: String, rule: String },
    /// Every test passed.
    Survived,
    /// Every test passed, and it is proved that any would. It is left out of the score.
    Equivalent,
    /// No test failed, but one could not be run to its end. That is no kill.
    NoVerdict { reason: String },
}

#[derive(Debug, Serialize)]
pub struct Entry {
    /// From 1. The same options give the same numbers.
    pub number: usize,
    /// Those that share the netlist, and whose vectors were run.
    pub devices: Vec<String>,
    pub file: PathBuf,
    pub line: usize,
    pub code: String,
    pub change: String,
    #[serde(flatten)]
    pub fate: Fate,
    /// It is still a survivor of the vectors that were scored.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fuzzer: Option<Kill>,
}

/// How the fuzzer killed a survivor.
#[derive(Debug, Serialize)]
pub struct Kill {
    /// A scenario that the mutant fails, and the design passes.
    pub vector: PathBuf,
    pub rule: String,
}

/// The result of a run, as JSON and as text.
#[derive(Debug, Serialize)]
pub struct Score {
    schema: u32,
    /// Whether enough mutants were killed.
    pub verdict: Verdict,
    seed: u64,
    mutants: usize,
    killed: usize,
    percent: f64,
    required_percent: f64,
    /// Those with no verdict too.
    survivors: Vec<Entry>,
    kills: Vec<Entry>,
    /// Not among `mutants`.
    equivalent: Vec<Entry>,
}

impl Score {
    pub(super) fn new(entries: Vec<Entry>, seed: u64, required_percent: f64) -> Self {
        let (equivalent, entries): (Vec<_>, Vec<_>) =
            entries.into_iter().partition(|entry| entry.fate == Fate::Equivalent);
        let mutants = entries.len();
        let is_kill = |entry: &Entry| matches!(entry.fate, Fate::Killed { .. });
        let (kills, survivors): (Vec<_>, _) = entries.into_iter().partition(is_kill);
        let killed = kills.len();
        let percent = 100.0 * killed as f64 / mutants as f64;
        let verdict = if percent >= required_percent { Verdict::Pass } else { Verdict::Fail };
        Self {
            schema: SCHEMA,
            verdict,
            seed,
            mutants,
            killed,
            percent,
            required_percent,
            survivors,
            kills,
            equivalent,
        }
    }
}

impl Display for Score {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for Entry { number, devices, file, line, code, change, fate, fuzzer } in &self.survivors {
            let word = if *fate == Fate::Survived { "SURVIVED" } else { "NO VERDICT" };
            writeln!(
                f,
                "{word} {}:{line}  mutant {number}, on {}",
                file.display(),
                devices.join(", ")
            )?;
            writeln!(f, "    {code}\n    {change}")?;
            if let Fate::NoVerdict { reason } = fate {
                writeln!(f, "    {reason}")?;
            }
            if let Some(Kill { vector, rule }) = fuzzer {
                writeln!(f, "    the fuzzer killed it by {rule}, with {}", shell_word(vector))?;
            }
        }
        let Self { killed, mutants, percent, seed, required_percent, .. } = self;
        write!(
            f,
            "the vectors killed {killed} of {mutants} mutants, {percent:.1}%, with seed {seed}"
        )?;
        if !self.equivalent.is_empty() {
            write!(f, "; {} more were proved equivalent", self.equivalent.len())?;
        }
        let found = self.survivors.iter().filter(|entry| entry.fuzzer.is_some()).count();
        if found > 0 {
            write!(f, "\nthe fuzzer killed {found} of the survivors; add its vectors to yours")?;
        }
        if self.verdict == Verdict::Fail {
            write!(f, "\nFAIL that is under the required {required_percent}%")?;
        }
        Ok(())
    }
}
