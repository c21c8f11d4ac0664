//! Turns the marks of the probes, and the functional bins, into features that have levels.
//!
//! An input is worth keeping if it takes a feature to a level that no other has.

use dmd_cosim_host::FunctionalCoverage;
use dmd_cosim_sim::{ProbeKind, Probes};
use std::ops::Range;

/// The bins are the first features.
pub const BINS: usize = FunctionalCoverage::COUNTERS;
/// The level of a comparison whose operands have been equal, with no other term in its way.
const EQUAL: u8 = 195;
/// A counter with no more values than this runs through them in some input anyway.
const VALUES_BY_CHANCE: usize = 8;
pub const FIRST_STEPS: u8 = 3;

/// What a feature's level says. It is 0 where its probe has not run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    /// 1 if a functional bin was hit.
    Bin,
    /// 1 more than the most terms of a condition that have held at once.
    Terms,
    /// 2 if a condition has failed.
    Failed,
    /// 1 if this term of a condition has decided it alone.
    Blocker(u8),
    /// How near two operands have come, with how few other terms in their way.
    Closeness,
    /// 1 if a small register has had a certain value.
    Value,
    /// The logarithm of how far a counter has run.
    Span,
    /// The same, as far as [`FIRST_STEPS`]. It follows its counter's span, and its holder is the
    /// cheapest way to move that counter.
    FirstSteps,
    /// How many values a small register has had. It may be a counter too.
    Breadth,
}

impl Measure {
    /// Whether a longer input may raise it.
    pub fn counts(self) -> bool {
        matches!(self, Self::Span | Self::Breadth)
    }
}

/// One thing to raise.
#[derive(Clone, Debug)]
pub struct Feature {
    pub measure: Measure,
    /// The probe that it comes from.
    pub probe: usize,
    counters: Range<usize>,
    /// The level at which it has been achieved.
    pub top: u8,
}

/// The operands of a comparison, at a moment when they differed.
#[derive(Clone, Copy, Debug)]
pub struct Operands {
    pub probe: usize,
    pub values: [u64; 2],
}

/// All the features of a design.
pub fn features(probes: &Probes) -> Vec<Feature> {
    let mut all = vec![Feature { measure: Measure::Bin, probe: 0, counters: 0..0, top: 1 }; BINS];
    for (index, probe) in probes.probes.iter().enumerate() {
        let mut add = |measure, counters, top| {
            all.push(Feature { measure, probe: index, counters, top });
        };
        let counters = probe.counters.clone();
        match probe.kind {
            ProbeKind::Condition(terms) => {
                let counts = counters.start..counters.start + terms + 1;
                add(Measure::Terms, counts.clone(), counts.len().min(255) as u8);
                add(Measure::Failed, counts.clone(), 2);
                for term in (0..terms.min(32) as u8).filter(|_| terms > 1) {
                    add(Measure::Blocker(term), counts.end..counters.end, 1);
                }
            }
            ProbeKind::Comparison => add(Measure::Closeness, counters, EQUAL),
            ProbeKind::Values => {
                counters.clone().for_each(|at| add(Measure::Value, at..at + 1, 1));
                if counters.len() > VALUES_BY_CHANCE {
                    add(Measure::Breadth, counters.clone(), counters.len() as u8);
                }
            }
            ProbeKind::Span(bits) => {
                add(Measure::Span, counters.clone(), 1 + coarse(u32::MAX >> (32 - bits)));
                add(Measure::FirstSteps, counters, 1 + FIRST_STEPS);
            }
        }
    }
    all
}

/// The level of each feature after a run.
pub fn levels(features: &[Feature], bins: &FunctionalCoverage, marks: &[u32]) -> Vec<u8> {
    let bins = bins.counters().iter().map(|&hits| u8::from(hits > 0));
    bins.chain(features[BINS..].iter().map(|it| it.level(&marks[it.counters.clone()]))).collect()
}

/// What each comparison saw at its nearest, and just after its last match.
pub fn operands(features: &[Feature], marks: &[u32]) -> Vec<Operands> {
    let comparisons = features.iter().filter(|it| it.measure == Measure::Closeness);
    let both = |feature: &Feature| {
        let marks = &marks[feature.counters.clone()];
        let operand = |at: usize| u64::from(marks[at]) | u64::from(marks[at + 1]) << 32;
        [1, 5].map(|at| Operands { probe: feature.probe, values: [operand(at), operand(at + 2)] })
    };
    comparisons.flat_map(both).filter(|it| it.values[0] != it.values[1]).collect()
}

impl Feature {
    /// Whether it is one of the two outcomes of a condition, which reports call an RTL point.
    pub fn is_point(&self) -> bool {
        matches!(self.measure, Measure::Terms | Measure::Failed)
    }

    fn level(&self, marks: &[u32]) -> u8 {
        match self.measure {
            Measure::Bin | Measure::Value | Measure::Closeness => marks[0] as u8,
            Measure::Blocker(term) => (marks[0] >> term & 1) as u8,
            Measure::Terms => marks
                .iter()
                .rposition(|&mark| mark != 0)
                .map_or(0, |most| (most + 1).min(255) as u8),
            Measure::Failed => match marks.iter().position(|&mark| mark != 0) {
                None => 0,
                Some(fewest) => 1 + u8::from(fewest + 1 < marks.len()),
            },
            Measure::Breadth => marks.iter().sum::<u32>() as u8,
            Measure::Span | Measure::FirstSteps => {
                marks[0].checked_sub(!marks[1]).map_or(0, |span| self.top.min(1 + coarse(span)))
            }
        }
    }
}

/// Exact up to 16, and then in eight steps to each doubling.
fn coarse(number: u32) -> u8 {
    let dropped = number.max(8).ilog2() - 3;
    (8 * dropped + (number >> dropped)) as u8
}

/// The least span that has this level.
pub fn span_of(level: u8) -> u64 {
    let coarse = u64::from(level.saturating_sub(1));
    if coarse < 16 { coarse } else { (8 + coarse % 8) << (coarse / 8 - 1) }
}

/// Raises `best` to `levels`, and says whether any was higher.
pub fn raise(best: &mut Vec<u8>, levels: &[u8]) -> bool {
    best.resize(levels.len(), 0);
    let higher = best.iter_mut().zip(levels).filter(|(best, level)| **level > **best);
    higher.map(|(best, &level)| *best = level).count() > 0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_span_rises_with_every_step_at_first_and_with_every_eighth_part_later() {
        assert_eq!([0, 1, 15, 16, 17, 18, 32].map(coarse), [0, 1, 15, 16, 16, 17, 24]);
        assert!((0..32).map(|bit| coarse(1 << bit)).is_sorted_by(|a, b| a < b));
        assert!(coarse(u32::MAX) < u8::MAX - 1);
        assert_eq!([3, 16, 1024, 1100].map(|it| span_of(1 + coarse(it))), [3, 16, 1024, 1024]);
    }
}
