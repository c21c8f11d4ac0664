//! For each feature, the cheapest input that takes it furthest, and the effort spent on it so far.
//!
//! The feature that has had the least effort is next. Any input that reaches a feature counts as
//! effort on it, so common ones are never chosen, and a new one gets all that it has missed.
//!
//! Garbage on the host's unused fields meets many a condition by luck, and an input that was lucky is
//! a poor parent. So each feature has two goals: one for polite inputs, and one for the others, which
//! counts only while it is ahead.

use crate::feedback::{Feature, Measure, Operands};
use crate::program::Program;
use crate::target::Checkpoint;
use crate::trim::Trim;
use crate::values::NEIGHBOURS;
use dmd_cosim_sim::Probes;
use std::cell::Cell;
use std::rc::Rc;
use std::sync::{Arc, Weak};

/// A feature that took this much effort to find gets twice the share of one that came at once.
const HARD_WON: f64 = 2e6;
const MOST_FOR_LATENESS: f64 = 4.0;
/// A step in a chain of finds counts if it took so many attempts. Each adds so much to the share.
const HARD_STEP: u64 = 12;
const SHARE_OF_STEP: f64 = 3.0;
const MOST_DEPTH: u32 = 6;
/// What has been achieved, and has led nowhere with so much effort, gets half as much.
const STALE: f64 = 150_000.0;
const MORE_IF_UNMET: f64 = 8.0;
/// A holder may have reached its goal in a way that leads nowhere. So after so many attempts it may
/// be replaced by one that is this much dearer.
const TENURE: (u64, u64) = (48, 450);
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
    /// The effort of those children, and of all the runs that have reached it.
    pub own_effort: u64,
    pub effort: u64,
    /// How much effort it deserves, compared with others.
    share: f64,
    /// The part of that share which it has earned by being hard to find.
    merit: f64,
    /// How many hard steps within the same piece of logic have led to it.
    depth: u32,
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
        Self { goals: vec![Goal::default(); 2 * features.len()], features, probes }
    }

    /// Counts `effort` on each goal that a run has reached, and gives those for which it went further
    /// than the holder, or as far for a lower `price`, each with its level. The run's `own` goal pays
    /// elsewhere.
    pub fn compare(
        &mut self,
        (levels, is_polite): (&[u8], bool),
        (effort, own): (u64, Option<usize>),
        price: u64,
    ) -> Vec<(usize, u8)> {
        let mut won = Vec::new();
        for (polite, (feature, &level)) in self.features.iter().zip(levels).enumerate() {
            if level == 0 || level < self.goals[polite].level {
                continue;
            }
            let is_shared = is_polite
                || feature.measure.counts()
                || matches!(feature.measure, Measure::Bin | Measure::FirstSteps);
            let is_ahead = !is_shared && level > self.goals[polite].level;
            let index = if is_ahead { polite + self.features.len() } else { polite };
            let goal = &mut self.goals[index];
            if level < goal.level {
                continue;
            }
            // Any input may half meet a condition. That is no attempt at the other half.
            if own != Some(index) && (level == feature.top || feature.measure.counts()) {
                goal.effort += effort;
            }
            let has_stalled =
                level == goal.level && level >= TELLING_SPAN && price > 2 * goal.price;
            if has_stalled && goal.setbacks < MOST_CHANCE_SETBACKS {
                goal.setbacks += 1;
            }
            if (is_shared || is_ahead) && (level > goal.level || price < goal.price) {
                won.push((index, level));
            }
        }
        won
    }

    /// Makes `entry` the holder of a goal, once the campaign has spent `total`. It was drawn for the
    /// goal `parent`. Returns whether the level is new.
    pub fn award(
        &mut self,
        (index, level): (usize, u8),
        (entry, price): (&Rc<Entry>, u64),
        parent: Option<usize>,
        total: u64,
    ) -> bool {
        let is_near = |&it: &usize| {
            self.probe(it).zip(self.probe(index)).is_some_and(|(a, b)| a.abs_diff(b) <= NEIGHBOURS)
        };
        let parent = parent.filter(is_near).map(|it| &self.goals[it]);
        let depth =
            parent.map_or(0, |it| it.depth + u32::from(it.attempts >= HARD_STEP)).min(MOST_DEPTH);
        let share = self.share(index, level, entry);
        let merit = (1.0 + total as f64 / HARD_WON).min(MOST_FOR_LATENESS)
            * (1.0 + SHARE_OF_STEP * f64::from(depth));
        if let Some(rude) =
            self.goals.get_mut(index + self.features.len()).filter(|it| it.level <= level)
        {
            *rude = Goal::default();
        }
        let goal = &mut self.goals[index];
        (goal.holder, goal.price, goal.trim) = (Some(Rc::clone(entry)), price, Trim::default());
        let is_new = level > goal.level;
        if is_new {
            (goal.level, goal.effort, goal.own_effort) = (level, entry.cost.min(2000), 0);
            (goal.merit, goal.depth, goal.setbacks) = (merit, depth, 0);
        }
        goal.share = share * goal.merit;
        is_new
    }

    fn share(&self, index: usize, level: u8, entry: &Entry) -> f64 {
        let feature = self.feature(index);
        let has_large_constant = || {
            let constants = self.probes.probes[feature.probe].constants.clone();
            self.probes.constants[constants].iter().any(|it| it.value > 15)
        };
        match feature.measure {
            Measure::Bin | Measure::Breadth | Measure::FirstSteps => 0.1,
            Measure::Terms if level < feature.top && has_large_constant() => 6.0,
            Measure::Closeness if level < feature.top && has_large_constant() => 2.0,
            // Most conditions that no step brings nearer cannot be met at all.
            _ if level < feature.top && !feature.measure.counts() => {
                if entry.program.steps.len() > usize::from(entry.program.is_polite()) {
                    1.5
                } else {
                    0.4
                }
            }
            Measure::Value | Measure::Terms => 3.0,
            Measure::Blocker(_) => 2.0,
            _ => 1.0,
        }
    }

    /// Counts a child that is drawn for a goal, and gives its number.
    pub fn attempt(&mut self, index: usize) -> u64 {
        let measure = self.feature(index).measure;
        let is_counter = measure.counts() || measure == Measure::FirstSteps;
        let goal = &mut self.goals[index];
        goal.attempts += 1;
        if goal.attempts.is_multiple_of(TENURE.0) && !is_counter {
            goal.price += TENURE.1;
        }
        goal.attempts - 1
    }

    /// The goal that is owed the most effort.
    pub fn neediest(&self) -> Option<usize> {
        let (mut neediest, mut least) = (None, f64::INFINITY);
        for (index, goal) in self.goals.iter().enumerate().filter(|(_, goal)| goal.level > 0) {
            let patience = STALE * f64::from(1 + goal.depth);
            let patience = if self.is_met(index) { patience } else { patience * MORE_IF_UNMET };
            let staleness = goal.own_effort as f64 / patience;
            let effort = goal.effort as f64 / goal.share * (1.0 + staleness);
            if effort < least {
                (neediest, least) = (Some(index), effort);
            }
        }
        neediest
    }

    /// The counter that is cheapest to take further, and likeliest to go. One that will not go
    /// gets another try each time that the campaign's `total` effort has doubled. One whose holder
    /// costs more than `most` must wait.
    pub fn next_counter(&self, total: u64, most: u64) -> Option<usize> {
        let price = |&index: &usize| {
            let goal = &self.goals[index];
            u128::from(goal.climbing + goal.price) << (2 * goal.setbacks).min(60)
        };
        let patience = MOST_CHANCE_SETBACKS + (total / SECOND_THOUGHTS + 1).ilog2();
        // A span of 1 is the level of a register that has had only one value.
        let counts = |&it: &usize| {
            let feature = self.feature(it);
            feature.measure.counts() && (2..feature.top).contains(&self.goals[it].level)
        };
        (0..self.goals.len())
            .filter(|&it| self.goals[it].setbacks < patience && self.goals[it].price <= most)
            .filter(counts)
            .min_by_key(price)
    }

    /// Whether what is left of a goal is to go on from it, and not to get there.
    pub fn is_met(&self, index: usize) -> bool {
        let feature = self.feature(index);
        self.goals[index].level == feature.top || feature.measure.counts()
    }

    pub fn feature(&self, goal: usize) -> &Feature {
        &self.features[goal % self.features.len()]
    }

    /// The probe behind a goal, if it has one.
    pub fn probe(&self, index: usize) -> Option<usize> {
        Some(self.feature(index)).filter(|it| it.measure != Measure::Bin).map(|it| it.probe)
    }
}
