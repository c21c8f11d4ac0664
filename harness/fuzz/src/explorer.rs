//! Chooses each next input, and learns from what it did.
//!
//! Inputs differ in cost by five orders of magnitude. So each strategy gets a share of the effort,
//! and not of the inputs.

use crate::cost::{Costs, OVERHEAD};
use crate::feedback::{self, FIRST_STEPS, Measure};
use crate::fields::MOST_TIMES;
use crate::frontier::{Entry, Frontier};
use crate::generator::{Generator, Topic};
use crate::prng::Prng;
use crate::program::{MAX_BYTES, Program};
use crate::repertoire::Repertoire;
use crate::soak::{self, Soak};
use crate::target::Checkpoint;
use crate::trim::Trim;
use crate::values::{self, Values};
use crate::{Cause, Execution, FuzzTarget, Guidance, mutation};
use dmd_cosim_input::{HostKind, Step};
use dmd_cosim_sim::{Constant, Probes};
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

/// An input up to this cost, or more for a slow design, is run without a second thought.
const CHEAP: u64 = 25_000;
/// No input may cost more. The second limit is for the timed engine, whose cycles are slower.
const DEAREST: [u64; 2] = [150_000_000, 30_000_000];
const MOST_STEPS: usize = 96;
/// Makes the shorter of two inputs the better, unless it is much dearer.
const STEP_PRICE: u64 = 400;
/// What runs reach by chance needs no search, so such a run counts for more than it costs.
const CHANCE_WEIGHT: u64 = 4;
/// A snapshot may hold a few copies of the array.
const MOST_SNAPSHOTS: usize = 128;
/// Draws that may be refused before a plain one is run instead.
const MOST_DRAWS: usize = 64;

/// A way to come by an input, and the account that pays for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Strategy {
    /// Drawn afresh.
    Fresh,
    /// Drawn afresh, with one kind of work many times over.
    Soak,
    /// A child of the holder of the neediest goal.
    Explore,
    /// A longer version of the input that has taken a counter furthest.
    Climb,
    /// A fresh input or a child that has turned out dear.
    Leap,
}

/// How long the soaks of one kind have become.
struct Ladder {
    soak: Soak,
    times: u32,
    effort: u64,
}

/// An input that is about to run.
struct Plan {
    program: Program,
    strategy: Strategy,
    /// The goal or the ladder that it is for.
    purpose: Option<usize>,
    /// If it is a try at trimming its goal's holder: which, and the holder's length.
    trims: Option<(Trim, usize)>,
    /// The snapshot that it goes on from, and what it cost to get there.
    from: Option<(Arc<Checkpoint>, u64)>,
}

/// The state of one job's search.
pub struct Explorer {
    guidance: Guidance,
    prng: Prng,
    repertoire: Arc<Repertoire>,
    topics: Vec<(Topic, usize)>,
    probes: Arc<Probes>,
    dictionary: Vec<Constant>,
    costs: Costs,
    cheap: u64,
    /// Where a run is slow, trimming an input costs more than it saves.
    dearest_to_trim: u64,
    dearest: u64,
    frontier: Frontier,
    ladders: Vec<Ladder>,
    snapshots: VecDeque<Arc<Checkpoint>>,
    /// For each [`Strategy`], its share and the effort that it has had.
    accounts: [(u64, u64); 5],
    planned: Option<(Vec<u8>, Plan)>,
}

/// What came of an input.
pub struct Lesson {
    pub execution: Execution,
    /// Whether it took some feature to a new level.
    pub is_new: bool,
    /// The features that it now holds, with their levels.
    pub holds: Vec<(usize, u8)>,
}

impl Explorer {
    pub fn new(target: &mut FuzzTarget, guidance: Guidance, seed: u64) -> Self {
        let (repertoire, costs) = (Arc::clone(&target.repertoire), target.costs());
        let probes = if guidance == Guidance::Rtl { target.probes() } else { Arc::default() };
        let topics = Topic::of_design(&repertoire);
        let mut soaks: Vec<_> = topics.iter().flat_map(|it| Soak::of(it.0)).copied().collect();
        let has_rows = repertoire.host() == HostKind::Rows;
        soaks.retain(|&soak| has_rows || !matches!(soak, Soak::PowerCycles | Soak::Restarts));
        let cheap = match target.can_snapshot {
            true => CHEAP.max(8 * costs.base).max(8 * costs.scp_byte),
            false => costs.base + 12 * costs.frame,
        };
        let shares = match guidance {
            Guidance::Rtl if has_rows => [10, 15, 45, 20, 10],
            Guidance::Rtl => [30, 15, 25, 20, 10],
            Guidance::Functional => [35, 30, 25, 0, 10],
            Guidance::None => [50, 40, 0, 0, 10],
        };
        Self {
            guidance,
            prng: Prng::new(seed),
            dictionary: values::dictionary(&probes),
            frontier: Frontier::new(Arc::clone(&target.features), Arc::clone(&probes)),
            ladders: soaks.into_iter().map(|soak| Ladder { soak, times: 5, effort: 0 }).collect(),
            snapshots: VecDeque::new(),
            accounts: shares.map(|share| (share, 0)),
            planned: None,
            cheap,
            dearest_to_trim: if target.can_snapshot { 4 * cheap } else { 0 },
            dearest: DEAREST[usize::from(!target.can_snapshot)],
            costs,
            repertoire,
            topics,
            probes,
        }
    }

    /// The next input. `offered` is an input of the corpus, which may lend it steps.
    pub fn next(&mut self, offered: &[u8]) -> Vec<u8> {
        let affordable = (0..MOST_DRAWS).find_map(|_| {
            let plan = self.draw(offered)?;
            let input = plan.program.to_bytes();
            (input.len() <= MAX_BYTES).then_some((input, plan))
        });
        let (input, plan) = affordable.unwrap_or_else(|| {
            let program = self.generator().on_any_bench(Vec::new());
            (program.to_bytes(), Plan::new(program, Strategy::Fresh))
        });
        self.planned = Some((input.clone(), plan));
        input
    }

    /// Runs any input, until it fails or `stop` says so.
    pub fn run(
        &mut self,
        target: &mut FuzzTarget,
        input: &[u8],
        stop: &dyn Fn() -> bool,
    ) -> Lesson {
        let planned = self.planned.take().filter(|(bytes, _)| bytes == input).map(|(_, plan)| plan);
        let is_planned = planned.is_some();
        let plan =
            planned.unwrap_or_else(|| Plan::new(self.repertoire.decode(input), Strategy::Fresh));
        let execution = target.play(&plan.program, plan.from.as_ref().map(|it| &it.0), stop);
        let mut lesson = Lesson { execution, is_new: false, holds: Vec::new() };
        let before = plan.purpose.and_then(|it| Some(self.frontier.goals.get(it)?.level));
        // A failing input has no children: they would mostly fail in the same way.
        if !lesson.execution.cut_short && Cause::of(&lesson.execution.judgement).is_none() {
            self.learn(&plan, &mut lesson);
        }
        if is_planned {
            self.pay(&plan, &lesson, before.unwrap_or(0));
        }
        lesson
    }

    fn learn(&mut self, plan: &Plan, lesson: &mut Lesson) {
        let execution = &lesson.execution;
        let cost = execution.cost
            + plan.from.as_ref().map_or(0, |it| it.1.saturating_sub(self.costs.base));
        let price = cost + STEP_PRICE * Step::leaves(&plan.program.steps).len() as u64;
        let levels = execution.levels(self.guidance);
        // A long run that passes through a state tries no more there than a short one.
        let effort = CHANCE_WEIGHT * execution.cost.min(3 * self.costs.base);
        let own = plan.purpose.filter(|_| plan.strategy != Strategy::Soak);
        let won = self.frontier.compare((levels, plan.program.is_polite()), (effort, own), price);
        if won.is_empty() {
            return;
        }
        let end = execution.end.clone();
        let entry = Rc::new(Entry {
            program: plan.program.clone(),
            cost,
            operands: feedback::operands(&execution.features, &execution.marks),
            end: end.as_ref().map(Arc::downgrade).unwrap_or_default(),
            sequels: 0.into(),
        });
        self.snapshots.extend(end);
        if self.snapshots.len() > MOST_SNAPSHOTS {
            let unused = self.snapshots.iter().position(|it| Arc::weak_count(it) == 0);
            self.snapshots.remove(unused.unwrap_or(0));
        }
        let total = self.total();
        for &goal in &won {
            lesson.is_new |= self.frontier.award(goal, (&entry, price), own, total);
        }
        lesson.holds = won;
    }

    /// Books a run. `before` is the level that its goal had.
    fn pay(&mut self, plan: &Plan, lesson: &Lesson, before: u8) {
        let mut effort = lesson.execution.cost;
        match (plan.strategy, plan.purpose) {
            (_, None) => {}
            (Strategy::Soak, Some(ladder)) => {
                let ladder = &mut self.ladders[ladder];
                ladder.effort += effort / ladder.soak.weight(self.repertoire.host());
            }
            (Strategy::Climb, Some(goal)) if plan.trims.is_none() => {
                let goal = &mut self.frontier.goals[goal];
                goal.climbing += effort;
                // A counter that has at least half as far again to go is worth going on with.
                match goal.level >= before.saturating_add(4) {
                    true => effort /= 3,
                    false => goal.setbacks += 1,
                }
            }
            (_, Some(index)) => {
                let goal = &mut self.frontier.goals[index];
                // Trimming only gets a goal ready, and must leave it something to go on with.
                goal.effort += if plan.trims.is_some() { effort / 4 } else { effort };
                goal.own_effort += effort;
                let is_held = lesson.holds.iter().any(|&(held, _)| held == index);
                if let Some((trim, length)) = plan.trims {
                    goal.trim = trim.next(length, is_held);
                }
            }
        }
        self.accounts[plan.strategy as usize].1 += effort;
    }

    fn total(&self) -> u64 {
        self.accounts.iter().map(|&(_, effort)| effort).sum()
    }

    /// `None` if what was drawn is not to be run.
    fn draw(&mut self, offered: &[u8]) -> Option<Plan> {
        let counter = self.frontier.next_counter(self.total(), self.affordable() / 4);
        let has_goals = self.frontier.goals.iter().any(|goal| goal.level > 0);
        let strategies = [
            Some(Strategy::Fresh),
            Some(Strategy::Soak),
            has_goals.then_some(Strategy::Explore),
            counter.map(|_| Strategy::Climb),
        ];
        let open = strategies.into_iter().flatten().filter(|&it| self.accounts[it as usize].0 > 0);
        let strategy = open.min_by_key(|&it| {
            let (share, effort) = self.accounts[it as usize];
            effort / share
        })?;
        let mut plan = match strategy {
            Strategy::Soak => self.soak()?,
            Strategy::Explore => self.explore(offered)?,
            Strategy::Climb => self.climb(counter?)?,
            Strategy::Fresh | Strategy::Leap => Plan::new(self.generator().program(), strategy),
        };
        plan.program.steps = self.repertoire.fit(std::mem::take(&mut plan.program.steps));
        if self.admits(&mut plan) {
            return Some(plan);
        }
        // A refusal counts as a little effort, or the same would be drawn for ever.
        self.accounts[strategy as usize].1 += OVERHEAD / 8;
        match (strategy, plan.purpose) {
            (Strategy::Soak, Some(ladder)) => self.ladders[ladder].times = 5,
            (Strategy::Climb, Some(goal)) => self.frontier.goals[goal].setbacks += 1,
            (_, Some(goal)) => self.frontier.goals[goal].effort += self.cheap / 4,
            (_, None) => {}
        }
        None
    }

    /// Whether `plan` is valid and can be paid for.
    fn admits(&self, plan: &mut Plan) -> bool {
        let steps = &plan.program.steps;
        let parent = plan.from.as_ref().and(plan.purpose).and_then(|goal| self.holder(goal));
        // A host of pictures may be given a frame to close with, at the pace that the steps have set.
        let closed = (self.repertoire.host() != HostKind::Rows)
            .then(|| self.repertoire.whole(&plan.program));
        let (whole, done) = (
            self.costs.of(closed.as_ref().unwrap_or(steps)),
            parent.map(|it| self.costs.of(&it.program.steps)),
        );
        let cost = self.costs.base.saturating_add(whole.saturating_sub(done.unwrap_or(0)));
        let is_dear = cost > self.cheap && plan.trims.is_none();
        if is_dear && matches!(plan.strategy, Strategy::Fresh | Strategy::Explore) {
            plan.strategy = Strategy::Leap;
            let (share, effort) = self.accounts[Strategy::Leap as usize];
            // The dearer it is, the more must have been saved up, so that all sizes get a turn.
            if effort.saturating_add(cost / 2) > self.total() / 100 * share {
                return false;
            }
        }
        cost <= self.affordable()
            && whole <= self.dearest
            && Step::leaves(steps).len() <= MOST_STEPS
            && self.repertoire.is_valid(&plan.program)
    }

    /// The most that one run may cost by now.
    fn affordable(&self) -> u64 {
        self.dearest / 16 + self.total() / 2
    }

    fn soak(&mut self) -> Option<Plan> {
        let index = (0..self.ladders.len()).min_by_key(|&it| self.ladders[it].effort)?;
        let Ladder { soak, times, .. } = self.ladders[index];
        self.ladders[index].times =
            if times == MOST_TIMES { 5 } else { (4 * times - 2).min(MOST_TIMES) };
        let program = soak::program(&mut self.generator(), soak, times);
        Some(Plan { purpose: Some(index), ..Plan::new(program, Strategy::Soak) })
    }

    fn explore(&mut self, offered: &[u8]) -> Option<Plan> {
        let index = self.frontier.neediest()?;
        let parent = self.holder(index)?;
        let plan = |program| Plan { purpose: Some(index), ..Plan::new(program, Strategy::Explore) };
        if !self.prng.one_in(8)
            && let Some(trimmed) = self.trim(index)
        {
            return Some(trimmed);
        }
        // A count that has been reached may have done harm that nothing looked at.
        if parent.cost > self.cheap && self.prng.one_in(4) {
            let steps = soak::with_evidence(&self.generator(), parent.program.steps.clone());
            if steps != parent.program.steps {
                return Some(plan(Program { steps, ..parent.program }));
            }
        }
        let other = match self.prng.below(8) {
            0 if !offered.is_empty() => self.repertoire.decode(offered),
            _ => {
                let any = (0..8).find_map(|_| self.prng.any(&self.frontier.goals)?.holder.clone());
                any.unwrap_or(Rc::clone(&parent)).program.clone()
            }
        };
        let (probe, snapshot) = (self.frontier.probe(index), parent.end.upgrade());
        let is_met = self.frontier.is_met(index);
        let attempt = self.frontier.attempt(index);
        let Self { prng, repertoire, topics, probes, dictionary, .. } = self;
        let mut values = Values { dictionary, ..Values::default() };
        probe.into_iter().for_each(|probe| values.aim(probes, probe, &parent.operands, prng));
        let grows = prng.below(8) < if is_met { 5 } else { 2 };
        let mut generator = Generator { prng, repertoire, topics, values };
        let start = match self.dearest_to_trim {
            0 => mutation::excerpt(&mut generator, &parent.program),
            _ => parent.program.clone(),
        };
        let sequel = generator.sequel(parent.sequels.get()).filter(|_| is_met && grows);
        // The first attempts at a condition, and some later ones, take its constants at their word.
        let is_literal = !is_met && (attempt < 2 || attempt.is_multiple_of(7));
        let own = probe.filter(|_| is_literal).map(|it| probes.probes[it].constants.clone());
        let literal = own.and_then(|own| {
            mutation::with_constants(
                &mut generator,
                &start,
                &probes.constants[own],
                attempt.is_multiple_of(2),
            )
        });
        let child = match sequel {
            Some(sequel) => {
                parent.sequels.update(|done| done + 1);
                let steps = [parent.program.steps.clone(), sequel].concat();
                Program { steps, preloaded: generator.has_rows(), ..parent.program }
            }
            None => literal.unwrap_or_else(|| match grows {
                true => mutation::grow(&mut generator, &start),
                false => mutation::mutate(&mut generator, &start, &other),
            }),
        };
        let from = snapshot.filter(|_| child.extends(&parent.program)).map(|it| (it, parent.cost));
        Some(Plan { from, ..plan(child) }).filter(|it| it.program != parent.program)
    }

    /// The next try at a shorter holder for a goal, if one is left and it is cheap enough.
    fn trim(&self, index: usize) -> Option<Plan> {
        let parent = self.holder(index).filter(|it| it.cost <= self.dearest_to_trim)?;
        let (trim, steps) = (self.frontier.goals[index].trim, &parent.program.steps);
        let program = Program { steps: trim.shorter(steps)?, ..parent.program };
        let trims = Some((trim, steps.len()));
        Some(Plan { purpose: Some(index), trims, ..Plan::new(program, Strategy::Explore) })
    }

    fn climb(&mut self, index: usize) -> Option<Plan> {
        let factor = self.prng.pick([3, 4, 5]);
        let has_first_steps = self.frontier.feature(index).measure == Measure::Span
            && self.frontier.is_met(index + 1);
        let starts_over = has_first_steps && self.prng.one_in(2);
        let goal = index + usize::from(starts_over);
        // Whatever the counter does not need would be repeated too.
        if let Some(trimmed) = self.trim(goal) {
            return Some(Plan { strategy: Strategy::Climb, ..trimmed });
        }
        let mut program = self.holder(goal)?.program.clone();
        let mut steps = Some(program.steps)
            .filter(|it| !it.is_empty())
            .unwrap_or_else(|| self.repertoire.whole(&Program::default()));
        if starts_over {
            let rounds =
                feedback::span_of(self.frontier.goals[index].level) / u64::from(FIRST_STEPS);
            let times = (u64::from(factor) * rounds.max(1)).min(MOST_TIMES.into());
            steps = vec![soak::repeated(&mut self.generator(), times as u32, steps)];
        } else {
            soak::lengthen(&mut self.generator(), &mut steps, factor);
        }
        program.steps = steps;
        Some(Plan { purpose: Some(index), ..Plan::new(program, Strategy::Climb) })
    }

    fn holder(&self, goal: usize) -> Option<Rc<Entry>> {
        self.frontier.goals[goal].holder.clone()
    }

    fn generator(&mut self) -> Generator<'_> {
        let Self { prng, repertoire, topics, dictionary, .. } = self;
        Generator { prng, repertoire, topics, values: Values { dictionary, ..Values::default() } }
    }
}

impl FuzzTarget {
    /// The inputs of an unguided campaign that are drawn afresh, without its long ones.
    pub fn fresh_inputs(&mut self, seed: u64, count: usize) -> Vec<Vec<u8>> {
        let mut explorer = Explorer::new(self, Guidance::None, seed);
        let draw = || {
            let mut program = explorer.generator().program();
            program.steps = explorer.repertoire.fit(program.steps);
            (explorer.costs.of(&program.steps) <= explorer.cheap * 2).then(|| program.to_bytes())
        };
        std::iter::repeat_with(draw).flatten().take(count).collect()
    }
}

impl Plan {
    fn new(program: Program, strategy: Strategy) -> Self {
        Self { program, strategy, purpose: None, trims: None, from: None }
    }
}
