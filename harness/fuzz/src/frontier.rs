//! For each feature, the cheapest input that takes it furthest, and the effort spent on it so far.
//!
//! The feature that has had the least effort is next. Any input that reaches a feature counts as
//! effort on it, so common ones are never chosen, and a new one gets all that it has missed.

use crate::feedback::{Feature, Measure, Operands};
use crate::program::Program;
use crate::target::Checkpoint;
use crate::trim::Trim;
use dmd_cosim_sim::Probes;
use std::cell::Cell;
use std::rc::Rc;
use std::sync::{Arc, Weak};

/// A feature that took this much effort to find gets twice the share of one that came at once.
const HARD_WON: f64 = 2e6;
/// Two inputs that stop at the same level above this have met a limit, and not each other by chance.
const TELLING_SPAN: u8 = 8;
const MOST_CHANCE_SETBACKS: u32 = 4;
/// The effort after which a counter that has stalled is first tried again.
const SECOND_THOUGHTS: u64 = 12_000_000;

/// An input that is kept.
pub struct Entry {
    pub program: Program,
    /// What it costs from power-up.
    pub cost: u64,
    pub operands: Vec<Operands>,
    /// Its snapshot, for as long as there is room for it.
    pub end: Weak<Checkpoint>,
    /// How many of the usual sequels it has been given.
    pub sequels: Cell<usize>,
}

/// How one feature stands.
#[derive(Clone, Default)]
pub struct Goal {
    pub level: u8,
    pub holder: Option<Rc<Entry>>,
    /// The holder's cost, with a surcharge for each step.
    price: u64,
    pub trim: Trim,
    /// The children that have been drawn for it, trims apart.
    pub attempts: u64,
    pub effort: u64,
    /// How much effort it deserves, compared with others.
    share: f64,
    /// The effort spent on making its counter run further, and how often in a row that has failed.
    pub climbing: u64,
    pub setbacks: u32,
}

/// The goals of one campaign.
pub struct Frontier {
    features: Arc<[Feature]>,
    probes: Arc<Probes>,
    pub goals: Vec<Goal>,
}

impl Frontier {
    pub fn new(features: Arc<[Feature]>, probes: Arc<Probes>) -> Self {
        Self { goals: vec![Goal::default(); features.len()], features, probes }
    }

    /// Counts `effort` on each feature that a run has reached, and gives those for which it went
    /// further than the holder, or as far for a lower `price`. The run's `own` goal pays elsewhere.
    pub fn compare(
        &mut self,
        levels: &[u8],
        (effort, own): (u64, Option<usize>),
        price: u64,
    ) -> Vec<usize> {
        let mut won = Vec::new();
        for (index, (goal, &level)) in self.goals.iter_mut().zip(levels).enumerate() {
            if level == 0 || level < goal.level {
                continue;
            }
            // Any input may half meet a condition. That is no attempt at the other half.
            let feature = &self.features[index];
            if own != Some(index) && (level == feature.top || feature.measure == Measure::Span) {
                goal.effort += effort;
            }
            let has_stalled =
                level == goal.level && level >= TELLING_SPAN && price > 2 * goal.price;
            if has_stalled && goal.setbacks < MOST_CHANCE_SETBACKS {
                goal.setbacks += 1;
            }
            if level > goal.level || price < goal.price {
                won.push(index);
            }
        }
        won
    }

    /// Makes `entry` the holder of a goal, once the campaign has spent `total`. Returns whether the
    /// level is new.
    pub fn award(
        &mut self,
        index: usize,
        level: u8,
        entry: &Rc<Entry>,
        price: u64,
        total: u64,
    ) -> bool {
        let share = self.share(index, level) * (1.0 + total as f64 / HARD_WON);
        let goal = &mut self.goals[index];
        (goal.holder, goal.price, goal.trim) = (Some(Rc::clone(entry)), price, Trim::default());
        let is_new = level > goal.level;
        if is_new {
            (goal.level, goal.effort, goal.share, goal.setbacks) =
                (level, entry.cost.min(2000), share, 0);
        }
        is_new
    }

    fn share(&self, index: usize, level: u8) -> f64 {
        let feature = &self.features[index];
        let has_large_constant = || {
            let constants = self.probes.probes[feature.probe].constants.clone();
            self.probes.constants[constants].iter().any(|it| it.value > 15)
        };
        match feature.measure {
            Measure::Bin => 0.1,
            Measure::Terms if level < feature.top && has_large_constant() => 6.0,
            Measure::Closeness if level < feature.top && has_large_constant() => 2.0,
            // Most conditions that are not met soon cannot be met at all.
            Measure::Terms | Measure::Closeness | Measure::Failed if level < feature.top => 0.7,
            Measure::Value | Measure::Terms => 3.0,
            Measure::Blocker(_) => 2.0,
            _ => 1.0,
        }
    }

    /// The goal that is owed the most effort.
    pub fn neediest(&self) -> Option<usize> {
        let (mut neediest, mut least) = (None, f64::INFINITY);
        for (index, goal) in self.goals.iter().enumerate().filter(|(_, goal)| goal.level > 0) {
            let effort = goal.effort as f64 / goal.share;
            if effort < least {
                (neediest, least) = (Some(index), effort);
            }
        }
        neediest
    }

    /// The counter that is cheapest to take further, and likeliest to go. One that will not go
    /// gets another try each time that the campaign's `total` effort has doubled.
    pub fn next_counter(&self, total: u64) -> Option<usize> {
        let price = |&index: &usize| {
            let goal = &self.goals[index];
            u128::from(goal.climbing + goal.price) << (2 * goal.setbacks).min(60)
        };
        let patience = MOST_CHANCE_SETBACKS + (total / SECOND_THOUGHTS + 1).ilog2();
        // A span of 1 is the level of a register that has had only one value.
        let counts = |&it: &usize| {
            let feature = &self.features[it];
            feature.measure == Measure::Span && (2..feature.top).contains(&self.goals[it].level)
        };
        (0..self.goals.len())
            .filter(|&it| self.goals[it].setbacks < patience)
            .filter(counts)
            .min_by_key(price)
    }

    /// Whether what is left of a goal is to go on from it, and not to get there.
    pub fn is_met(&self, index: usize) -> bool {
        let feature = &self.features[index];
        self.goals[index].level == feature.top || feature.measure == Measure::Span
    }

    /// The probe behind a goal, if it has one.
    pub fn probe(&self, index: usize) -> Option<usize> {
        Some(&self.features[index]).filter(|it| it.measure != Measure::Bin).map(|it| it.probe)
    }
}
