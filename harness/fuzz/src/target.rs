//! Runs inputs on one design, each from the latest snapshot that it shares its beginning with.

use crate::boards;
use crate::cause::{Cause, lost_track_at};
use crate::cost::{self, Costs};
use crate::feedback::{self, Feature};
use crate::program::{BENCHES, Program};
use crate::repertoire::Repertoire;
use dmd_cosim_core::{Judgement, Picoseconds};
use dmd_cosim_devices::Profile;
use dmd_cosim_flows::{Overrides, Run};
use dmd_cosim_host::FunctionalCoverage;
use dmd_cosim_input::{BoardFile, HostKind, Lockstep, Ops, Scenario, ScenarioBoard, Step};
use dmd_cosim_sim::{Design, Probes, Session, Settings, Snapshot};
use std::sync::Arc;
use std::time::Instant;

/// An input that costs less than this is run again sooner than its snapshot pays for itself.
const WORTH_A_SNAPSHOT: u64 = 4000;
/// The clock is read once in so many commands.
const COMMANDS_BETWEEN_LOOKS: usize = 256;

/// What is fuzzed, and how it is judged.
pub struct FuzzTarget {
    design: Design,
    pub(crate) profile: Arc<Profile>,
    lockstep: Lockstep,
    pub(crate) board: Option<BoardFile>,
    pub(crate) repertoire: Arc<Repertoire>,
    pub(crate) features: Arc<[Feature]>,
    /// For each bench that has been used, a session and its state after the opening, without
    /// and with a picture.
    benches: Vec<Option<(Session, Arc<Checkpoint>)>>,
    pub(crate) can_snapshot: bool,
    /// Ends a run from power-on even within a step, which may take minutes on the timed engine.
    pub(crate) deadline: Option<Instant>,
}

/// A run that has done some steps, and can go on from there any number of times.
pub(crate) struct Checkpoint {
    snapshot: Snapshot,
    marks: Vec<u32>,
    ops: Ops,
    now: Picoseconds,
}

/// What one input did.
pub struct Execution {
    /// Covers the run from power-on.
    pub judgement: Judgement,
    pub(crate) dclk_cycles: u64,
    pub(crate) simulated_cycles: u64,
    /// The work that it took, in the unit of [`Costs`].
    pub(crate) cost: u64,
    /// Whether it ended before its last step.
    pub(crate) cut_short: bool,
    pub(crate) functional: FunctionalCoverage,
    pub(crate) features: Arc<[Feature]>,
    pub(crate) levels: Vec<u8>,
    pub(crate) marks: Vec<u32>,
    /// The state after the program's own steps, if they were dear.
    pub(crate) end: Option<Arc<Checkpoint>>,
}

impl FuzzTarget {
    /// With a `board`, which must suit the device, every input runs on it.
    pub fn new(
        design: Design,
        profile: Arc<Profile>,
        lockstep: Lockstep,
        board: Option<BoardFile>,
    ) -> Self {
        let can_snapshot =
            Session::new(&design.silenced(), &Settings::new(profile.clone())).save().is_some();
        Self {
            repertoire: Repertoire::new(design.abilities()).into(),
            features: feedback::features(design.probes()).into(),
            benches: (0..2 * BENCHES).map(|_| None).collect(),
            design,
            profile,
            lockstep,
            board,
            can_snapshot,
            deadline: None,
        }
    }

    /// The ordinary scenario that does from power-on what [`Self::execute`] does.
    pub fn scenario(&self, input: &[u8]) -> Scenario {
        let program = self.repertoire.decode(input);
        self.on_bench(&program, self.repertoire.whole(&program))
    }

    /// Runs any bytes, up to their first failure.
    pub fn execute(&mut self, input: &[u8]) -> Execution {
        self.play(&self.repertoire.decode(input), None, &|| false)
    }

    pub(crate) fn probes(&self) -> Arc<Probes> {
        Arc::clone(self.design.probes())
    }

    pub(crate) fn costs(&mut self) -> Costs {
        if !self.can_snapshot {
            return Costs::without_skipping(&self.profile, self.repertoire.host());
        }
        Costs::measured(&Arc::clone(&self.profile), |steps| {
            let program = Program { steps: self.repertoire.fit(steps), ..Program::default() };
            self.play(&program, None, &|| false).cost
        })
    }

    /// Runs a program that suits the design, until it fails or `stop` says so. `from` is the end of
    /// a program that it extends.
    pub(crate) fn play(
        &mut self,
        program: &Program,
        from: Option<&Arc<Checkpoint>>,
        stop: &dyn Fn() -> bool,
    ) -> Execution {
        let whole = self.repertoire.whole(program);
        let (features, period) = (Arc::clone(&self.features), self.profile.bus.period_ps);
        let has_rows = self.repertoire.host() == HostKind::Rows;
        let every = if has_rows { COMMANDS_BETWEEN_LOOKS } else { 1 };
        let mut player = Player { stop, every, work: 0, cut_short: false };
        if !self.can_snapshot {
            let mut run = self.run(&self.on_bench(program, whole));
            run.settings.deadline = self.deadline;
            let mut session = self.session(&run);
            player.perform(&mut session, &mut run.ops(&self.design));
            return Execution::conclude(&mut session, features, (0, &player), None);
        }
        let own = &whole[..self.repertoire.opening(program).len() + program.steps.len()];
        let ops = |steps: &[Step]| {
            Scenario::new(steps.into()).ops(&self.profile, program.bench.into()).expect(VALID)
        };
        let (own, closing) = (ops(own), ops(&whole));
        let (session, powered) = self.bench(program);
        let from = from.unwrap_or(powered);
        session.restore(&from.snapshot);
        session.instance().clear_coverage();
        session.instance().set_coverage(&from.marks);

        let mut own = own.after(&from.ops);
        player.perform(session, &mut own);
        let elapsed = |session: &Session| ((session.now() - from.now).0 / period.0).unsigned_abs();
        let is_dear =
            elapsed(session) >= WORTH_A_SNAPSHOT && !player.cut_short && !session.is_halted();
        let end = is_dear.then(|| Checkpoint::of(session, own.clone())).flatten();
        player.perform(session, &mut closing.after(&own));
        let began = (from.now.0 / period.0).unsigned_abs();
        Execution::conclude(session, features, (began, &player), end)
    }

    pub(crate) fn run(&self, scenario: &Scenario) -> Run {
        Run::new(scenario, &self.profile, &Overrides::default()).expect(VALID)
    }

    /// A session that stops at its first failure. What registers held before the reset is forgotten.
    fn session(&self, run: &Run) -> Session {
        let settings = Settings { stop_at_failure: true, ..run.settings.clone() };
        let mut session = Session::new(&self.design, &settings);
        session.instance().clear_coverage();
        session
    }

    fn bench(&mut self, program: &Program) -> &mut (Session, Arc<Checkpoint>) {
        let index = usize::from(2 * program.bench + u8::from(program.preloaded));
        let bench = self.benches[index].take().unwrap_or_else(|| {
            let run = self.run(&self.on_bench(program, self.repertoire.opening(program)));
            let (mut session, mut ops) = (self.session(&run), run.ops(&self.design));
            ops.by_ref().for_each(|op| session.perform(op));
            session.instance().clear_coverage();
            let powered = Checkpoint::of(&mut session, ops).expect("the state can be copied");
            (session, powered)
        });
        self.benches[index].insert(bench)
    }

    fn on_bench(&self, program: &Program, steps: Vec<Step>) -> Scenario {
        let draw = if self.design.abilities().own_clocks {
            boards::for_own_clocks
        } else {
            boards::within_limits
        };
        let drawn = || (program.bench > 0).then(|| draw(&self.profile, program.bench.into()));
        let has_own_seed = self.repertoire.host() != HostKind::Rows;
        Scenario {
            devices: vec![self.profile.id()],
            seed: Some(if has_own_seed { program.seed.into() } else { program.bench.into() }),
            initial_state: Some(program.initial_state()),
            lockstep: Some(self.lockstep),
            board: self.board.clone().or_else(drawn).map(|it| ScenarioBoard::Inline(it.into())),
            ..Scenario::new(steps)
        }
    }
}

impl Checkpoint {
    /// `ops` are those that `session` has done.
    fn of(session: &mut Session, ops: Ops) -> Option<Arc<Self>> {
        let (snapshot, now) = (session.save()?, session.now());
        Some(Self { snapshot, marks: session.instance().coverage().into(), ops, now }.into())
    }
}

impl Execution {
    /// Ends a run that was taken up at cycle `began`.
    fn conclude(
        session: &mut Session,
        features: Arc<[Feature]>,
        (began, &Player { work, cut_short, .. }): (u64, &Player),
        end: Option<Arc<Checkpoint>>,
    ) -> Self {
        let outcome = session.finish();
        let marks = session.instance().coverage().to_vec();
        let is_lost =
            lost_track_at(&outcome.judgement).is_some() && Cause::of(&outcome.judgement).is_none();
        let cut_short = cut_short || is_lost || outcome.timed_out;
        let skipped = outcome.dclk_cycles.saturating_sub(began + outcome.simulated_cycles);
        Self {
            // What a run ends in when its last steps are missing may not come again with them.
            judgement: if cut_short { Judgement::default() } else { outcome.judgement },
            dclk_cycles: outcome.dclk_cycles,
            simulated_cycles: outcome.simulated_cycles,
            cost: cost::OVERHEAD
                + work
                + outcome.simulated_cycles
                + skipped / cost::SKIPPED_PER_CYCLE,
            cut_short,
            levels: feedback::levels(&features, &outcome.functional, &marks),
            functional: outcome.functional,
            features,
            marks,
            end,
        }
    }
}

/// Plays actions, and keeps count of the bench's own work for them.
struct Player<'a> {
    stop: &'a dyn Fn() -> bool,
    /// `stop` is asked after so many actions.
    every: usize,
    work: u64,
    cut_short: bool,
}

impl Player<'_> {
    /// Plays `ops` up to their first failure, or until it is told to stop.
    fn perform(&mut self, session: &mut Session, ops: &mut Ops) {
        for (index, op) in ops.enumerate() {
            if session.is_halted() {
                return;
            }
            self.cut_short |= index % self.every == self.every - 1 && (self.stop)();
            if self.cut_short {
                return;
            }
            self.work += cost::of_bench(&op);
            session.perform(op);
        }
    }
}

const VALID: &str = "the repertoire gives only valid scenarios";

#[cfg(test)]
mod tests {
    use super::*;
    use dmd_cosim_sim::{BuildOptions, Rtl};

    #[test]
    fn going_on_from_a_snapshot_gives_what_the_whole_input_gives_for_less() {
        let profile = Profile::named("dlp6500").unwrap();
        let design = Design::build(&Rtl::ours(), &profile, BuildOptions::default()).unwrap();
        let mut target = FuzzTarget::new(design, profile, Lockstep::Cycle, None);
        let program = |more: &str| {
            let rows = r#"{"throttle":30},{"row":5,"count":900,"data":"noise"}"#;
            let text = format!(r#"{{"bench":3,"seed":0,"steps":[{rows}{more}]}}"#);
            Program::parse(text.as_bytes()).unwrap()
        };
        let parent = target.play(&program(""), None, &|| false);
        let child = program(r#",{"row":"next","data":"noise"},{"scp":"01 02"}"#);
        let whole = target.play(&child, None, &|| false);
        let grown = target.play(&child, parent.end.as_ref(), &|| false);
        assert!(grown.simulated_cycles < whole.simulated_cycles / 10);
        assert_eq!((grown.dclk_cycles, grown.levels), (whole.dclk_cycles, whole.levels));
        assert_eq!(grown.judgement.rules, whole.judgement.rules);
        assert_eq!(grown.judgement.scp, whole.judgement.scp);
    }
}
