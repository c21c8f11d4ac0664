//! The lockstep loop: one cycle of `clk` after another, for as long as each action has to wait.

use super::burst::RowBurst;
use super::clocks::{Clocks, whole_periods};
use super::coast::coast;
use super::dut::{Dut, State};
use super::idle::IdleProver;
use super::outputs::beyond_clocks;
use super::testbench::Testbench;
use crate::design::Design;
use crate::engine::{Engine, Snapshot};
use crate::instance::Instance;
use crate::outcome::{Outcome, report_stop};
use crate::settings::Settings;
use crate::waves::{TraceRequest, Tracer};
use dmd_cosim_core::{Judgement, Landing, Op, Picoseconds, Rule, Unchecked};
use dmd_cosim_host::ports::{self, Outputs};
use dmd_cosim_host::{History, RowHost, Wait};
use dmd_cosim_wave::Written;
use std::io;
use std::sync::Arc;
use std::time::Instant;

/// Runs a design on the bench's clocks, with the row host.
pub struct CycleEngine {
    dut: Dut,
    bench: Testbench,
    idle: IdleProver,
    skips_idle_cycles: bool,
    /// Absent if every cycle is to be run by itself.
    burst: Option<Box<RowBurst>>,
    deadline: Option<Instant>,
    timed_out: bool,
    /// Present while the landings are wanted.
    landings: Option<Vec<Landing>>,
    /// Present in the run that writes a waveform.
    tracer: Option<Tracer>,
}

impl CycleEngine {
    /// Takes a new instance of `design` through its power-on reset.
    pub fn new(design: &Design, settings: &Settings) -> Self {
        let mut dut = Dut::new(design, settings.initial_state, settings.seed);
        Self {
            bench: Testbench::new(design, settings, &mut dut),
            idle: IdleProver::default(),
            skips_idle_cycles: settings.skip_idle && dut.can_snapshot(),
            dut,
            burst: settings.stream_rows.then(RowBurst::new),
            deadline: settings.deadline,
            timed_out: false,
            landings: None,
            tracer: None,
        }
    }

    /// The design on its clocks, for a benchmark to run by itself.
    pub fn dut(&mut self) -> &mut Dut {
        &mut self.dut
    }

    fn next_wait(&mut self) -> Option<Wait> {
        let bench = &mut self.bench;
        if bench.halted {
            return None;
        }
        bench.show_host();
        // Only a wait for a tick minds whether this is one, and that has ended on its tick.
        let wait = bench.host.advance(true, &mut bench.feed.target);
        bench.halted = bench.host.is_hung();
        bench.next_event = bench.next_event.min(bench.host.due());
        wait
    }

    /// Runs until `done`, which is asked before each cycle that could change it, or until `limit`.
    /// `done` must depend on time only through ticks, since other cycles may be skipped. If no output
    /// has moved since the last tick, it may go on while none does, as far as `still_limit`.
    #[inline]
    fn run(&mut self, [limit, still_limit]: [Picoseconds; 2], done: impl Fn(&RowHost) -> bool) {
        while !done(&self.bench.host) && !self.bench.halted && self.bench.clocks.now < limit {
            let changed = match &mut self.burst {
                _ if self.tracer.is_some() => self.cycle::<true>(),
                Some(burst) if RowBurst::is_possible(&self.bench) => {
                    burst.run(&mut self.bench, &mut self.dut, limit)
                }
                _ => self.cycle::<false>(),
            };
            if beyond_clocks(&changed) {
                self.idle.forget();
                continue;
            }
            self.idle.follow(&changed);
            let bench = &mut self.bench;
            if self.skips_idle_cycles
                && bench.clocks.now < bench.next_event.min(limit)
                && bench.host.rows.is_waiting(&bench.inputs, bench.is_ready())
                && !done(&bench.host)
                && let Some(rest) = self.idle.judge(bench, &self.dut)
            {
                let limit =
                    if beyond_clocks(&bench.changed_since_tick) { limit } else { still_limit };
                let limit = self.tracer.as_ref().map_or(limit, |tracer| limit.min(tracer.begins()));
                coast(bench, &mut self.dut, (&mut self.idle, rest), limit);
            }
        }
    }

    /// Runs to the end of the first cycle from `soonest` on that has a tick. While no output moves,
    /// the ticks before `still_limit` do not count.
    fn run_to_tick(&mut self, soonest: Picoseconds, still_limit: Picoseconds) {
        let Clocks { now, next_tick, tick_period, period, .. } = self.bench.clocks;
        let tick = next_tick + tick_period * whole_periods(soonest - next_tick, tick_period);
        // A tick that fell within a reset is overdue, and comes with the next cycle.
        let limit = tick.max(now) + Picoseconds(1);
        self.run([limit, still_limit.max(limit)], |_| false);
        if self.bench.clocks.now >= limit + period {
            self.run_to_tick(soonest, Picoseconds::ZERO);
        }
    }

    /// Returns the outputs that changed.
    fn cycle<const TRACED: bool>(&mut self) -> Outputs {
        let is_due = self.bench.clocks.now >= self.bench.next_event;
        let control = if is_due { self.between_cycles() } else { self.bench.inputs.control };
        self.bench.cycle(
            &mut self.dut,
            control,
            (self.tracer.as_mut().filter(|_| TRACED), &mut None),
        )
    }

    #[inline(never)]
    fn between_cycles(&mut self) -> u32 {
        let (now, bench) = (self.bench.clocks.now, &mut self.bench);
        if now >= bench.clocks.next_tick && self.deadline.is_some_and(|it| Instant::now() >= it) {
            (self.timed_out, bench.halted) = (true, true);
        }
        let keep =
            |landing: &Landing| self.landings.iter_mut().for_each(|it| it.push(landing.clone()));
        let mut control = bench.between_cycles(&self.dut, keep);
        if bench.host.reset_is_due() && !bench.halted {
            bench.reset(&mut self.dut, self.tracer.as_mut());
            self.idle.forget();
            control = bench.inputs.control;
        }
        if let Some(tracer) = &mut self.tracer {
            bench.halted |=
                tracer.catch_up(now, &mut *bench.feed.target, &mut self.dut, &bench.host.history);
        }
        control
    }
}

impl Engine for CycleEngine {
    fn perform(&mut self, op: Op) {
        let bench = &mut self.bench;
        if bench.halted {
            return;
        }
        if let Op::HostClock(percent) = op
            && bench.host.has(ports::HOST_CLK)
        {
            bench.clocks.set_host_percent(percent);
        }
        bench.show_host();
        bench.host.begin(op, &mut bench.feed.target);
        while let Some(wait) = self.next_wait() {
            match wait {
                Wait::For(goal, limit) => self.run([limit; 2], |host| host.has_reached(goal)),
                Wait::Until(time) => self.run([time; 2], |_| false),
                Wait::Tick(soonest) => self.run_to_tick(soonest, Picoseconds::ZERO),
                Wait::Move(limit) => self.run_to_tick(Picoseconds::ZERO, limit),
            }
        }
    }

    fn is_halted(&self) -> bool {
        self.bench.halted
    }

    fn now(&self) -> Picoseconds {
        self.bench.clocks.now
    }

    fn take_landings(&mut self, keep: bool) -> Vec<Landing> {
        std::mem::replace(&mut self.landings, keep.then(Vec::new)).unwrap_or_default()
    }

    fn finish(&mut self) -> Outcome {
        self.perform(Op::Drain);
        let (end, bench) = (self.bench.clocks.now, &mut self.bench);
        if !bench.halted && !self.dut.has_stopped() {
            self.dut.run_final_blocks();
        }
        bench.halted = true;
        bench.show_host();
        bench.flush();
        let keep =
            |landing: &Landing| self.landings.iter_mut().for_each(|it| it.push(landing.clone()));
        bench.host.collect(&mut bench.feed.target, keep);
        let ledger = bench.feed.target.ledger_mut();
        if ledger
            .findings()
            .all(|finding| !matches!(finding.rule, Rule::RtlStop | Rule::RtlCrossing))
        {
            report_stop(&self.dut, end, ledger);
        }
        if let Some(comparator) = &bench.comparator {
            comparator.conclude(end, bench.clocks.cycles, ledger);
        }
        let (host, profile) = (&bench.host, bench.feed.target.setup().profile.clone());
        let mut outcome = Outcome::conclude(
            end,
            &mut bench.feed,
            &self.dut,
            (&host.history, host.summary()),
            &profile,
        );
        if host.left_out().is_some() {
            discount_idle_pass(&mut outcome.judgement);
        }
        (outcome.dclk_cycles, outcome.simulated_cycles) =
            (bench.clocks.cycles, bench.clocks.simulated);
        outcome.timed_out = self.timed_out;
        outcome
    }

    fn instance(&mut self) -> &mut Instance {
        &mut self.dut
    }

    fn trace(&mut self, request: TraceRequest) {
        let bench = &mut self.bench;
        let ports: Vec<_> = bench.host_ports().map(|port| (port.name, port.width.into())).collect();
        self.tracer = Some(Tracer::new(
            request,
            bench.feed.target.setup(),
            &ports,
            bench.comparator.is_some(),
        ));
        bench.host.history.keep_after_failure();
    }

    fn finish_trace(&mut self) -> io::Result<Written> {
        self.perform(Op::Drain);
        let (tracer, bench) = (self.tracer.take().ok_or(io::ErrorKind::NotFound)?, &mut self.bench);
        tracer.finish(bench.clocks.now, &mut *bench.feed.target, &mut self.dut, &bench.host.history)
    }

    fn save(&self) -> Option<Snapshot> {
        let mut state = State::default();
        self.dut.save(&mut state);
        let mut bench = self.bench.clone();
        bench.host.history = History::default();
        self.dut.can_snapshot().then(|| Snapshot(Arc::new((state, bench))))
    }

    fn restore(&mut self, snapshot: &Snapshot) {
        let (state, bench): &(State, Testbench) =
            snapshot.0.downcast_ref().expect("only the cycle engine makes snapshots");
        self.dut.restore(state);
        self.bench.clone_from(bench);
        self.bench.clocks.simulated = 0;
        self.idle.forget();
    }
}

/// A design that was given nothing to do has proved nothing by not hanging.
fn discount_idle_pass(judgement: &mut Judgement) {
    if judgement.findings.is_empty()
        && judgement.rules.keys().all(|&rule| rule == Rule::LockstepHang)
    {
        judgement.rules.clear();
        let reason = "no step uses an interface that the design has".into();
        judgement.unchecked.push(Unchecked { rule: Rule::LockstepHang, reason });
    }
}
