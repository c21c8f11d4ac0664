//! What the rules concluded. The serialised form is the JSON that users' scripts read.

use crate::{Millivolts, Picoseconds, Rule};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// The first violation of one rule on one pin.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Finding {
    /// The rule that was broken.
    pub rule: Rule,
    /// The pin or rail, such as `d_a[3]`; empty when the finding concerns none.
    pub pin: String,
    /// When the violation became certain: the end of the measured interval.
    pub time_ps: Picoseconds,
    /// Violations of this rule on this pin, this one included.
    pub count: u64,
    /// The interval that was measured. It ends at `time_ps`; a skew has a sign.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub measured_ps: Option<Picoseconds>,
    /// The limit that it missed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub limit_ps: Option<Picoseconds>,
    /// The voltage that was measured.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub measured_mv: Option<Millivolts>,
    /// The limit that it missed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub limit_mv: Option<Millivolts>,
    /// The other pin of the measurement, usually the clock.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub against: Option<String>,
    /// Whose limit it is: `DLP6500 §6.7`, or words that say it is ours.
    pub source: String,
    /// The whole story in one sentence.
    pub message: String,
}

/// How much exercise one rule had.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tally {
    /// Measurements made.
    pub evaluated: u64,
    /// Measurements that missed the limit.
    pub violations: u64,
    /// The least room to a time limit; negative past it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub worst_margin_ps: Option<Picoseconds>,
    /// The least room to a voltage limit; negative past it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub worst_margin_mv: Option<Millivolts>,
}

/// A rule of the device that nothing tested.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Unchecked {
    /// The rule.
    pub rule: Rule,
    /// Why not, such as `no signal for vbias`.
    pub reason: String,
}

impl Unchecked {
    /// The reason for a rule that could have been judged, had the trace given it cause.
    #[doc(hidden)]
    pub const NOT_EXERCISED: &str = "nothing in the trace exercises it";
}

/// One low period of `scp_enz`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ScpFrame {
    /// When `scp_enz` fell.
    pub time_ps: Picoseconds,
    /// The whole bytes into the DMD, in hex.
    pub di: String,
    /// The whole bytes out of it.
    #[serde(rename = "do")]
    pub r#do: String,
}

/// The three outcomes; they are also the exit statuses 0, 1 and 2.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// Something was checked and all of it held.
    Pass,
    /// The design or the waveform is wrong.
    Fail,
    /// No verdict: bad input, a missing tool, or nothing to check.
    Error,
}

/// Everything that the rules have to say about one trace.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Judgement {
    /// The first violation of each rule and pin, earliest first.
    pub findings: Vec<Finding>,
    /// Misses smaller than the capture's resolution. They do not fail.
    #[serde(default)]
    pub warnings: Vec<Finding>,
    /// Each rule that was evaluated.
    pub rules: BTreeMap<Rule, Tally>,
    /// Each rule of the device that was not.
    pub unchecked: Vec<Unchecked>,
    /// The SCP traffic.
    pub scp: Vec<ScpFrame>,
    /// Caveats on the verdict.
    #[serde(default)]
    pub notes: Vec<String>,
}

impl Judgement {
    /// A trace that no rule could measure does not pass.
    pub fn verdict(&self) -> Verdict {
        if !self.findings.is_empty() {
            Verdict::Fail
        } else if self.rules.values().any(|tally| tally.evaluated > 0) {
            Verdict::Pass
        } else {
            Verdict::Error
        }
    }
}
