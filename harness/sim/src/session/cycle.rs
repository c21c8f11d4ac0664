//! The lockstep loop: one cycle of `clk` after another.

use super::Session;
use super::bench::Bench;
use dmd_cosim_model::bench::{Entry, Taken};
use dmd_cosim_model::pins::CONTROL_WORD;
use dmd_cosim_model::ports::{self, Inputs, Outputs, Slot};
use dmd_cosim_model::rules::ledger::Subject;
use dmd_cosim_model::{Picoseconds, Pin, Pins, Rule, pins::lane};

/// The output bits that are clocks.
pub const CLOCK_BITS: [u32; 3] = [1 << lane::DCLK, 1 << lane::DCLK, Pin::SAC_CLK.bit()];
/// The host's edges that a controller may take to learn that it has stopped.
const STOPPING_EDGES: u64 = 8;

/// Whether any of these outputs is more than a clock.
#[inline(always)]
pub fn beyond_clocks(outputs: &Outputs) -> bool {
    (0..3).fold(outputs.status, |any, word| any | outputs.pins[word] & !CLOCK_BITS[word]) != 0
}

#[inline(always)]
pub fn note_changes(changed: &mut Outputs, before: &Outputs, after: &Outputs) {
    for word in 0..3 {
        changed.pins[word] |= before.pins[word] ^ after.pins[word];
    }
    changed.status |= before.status ^ after.status;
}

impl Session {
    /// Runs until `done`, which is asked before each cycle, or until `limit`. Returns whether it
    /// is done. `done` must depend on time only through ticks, since other cycles may be skipped.
    #[inline]
    pub(super) fn run(&mut self, limit: Picoseconds, mut done: impl FnMut(&Bench) -> bool) -> bool {
        loop {
            if done(&self.bench) {
                return true;
            }
            if self.bench.halted || self.bench.clocks.now >= limit {
                return false;
            }
            let changed =
                if self.tracer.is_some() { self.cycle::<true>() } else { self.cycle::<false>() };
            if beyond_clocks(&changed) {
                self.idleness.forget();
            } else if !done(&self.bench) {
                self.rest(&changed, limit);
            }
        }
    }

    /// Returns the outputs that changed.
    fn cycle<const TRACED: bool>(&mut self) -> Outputs {
        let mut next = self.bench.inputs;
        if self.bench.clocks.now >= self.bench.next_event {
            next.control = self.between_cycles();
        }
        let (now, mut changed) = (self.bench.clocks.now, Outputs::default());
        let (middle, end) = (now + self.bench.clocks.half, now + self.bench.clocks.period);
        self.half_cycle::<TRACED>(true, now, &mut next, &mut changed);
        self.sac_edges(middle, &mut changed);
        self.half_cycle::<TRACED>(false, middle, &mut next, &mut changed);
        self.sac_edges(end, &mut changed);

        let bench = &mut self.bench;
        bench.clocks.now = end;
        bench.clocks.cycles += 1;
        bench.clocks.simulated += 1;
        note_changes(&mut bench.stirred, &Outputs::default(), &changed);
        if changed.status & !ports::READY.mask() != 0 || self.dut.has_stopped() {
            bench.next_event = end;
        }
        bench.next_event = bench.next_event.min(bench.monitor.due());
        changed
    }

    #[inline(always)]
    fn half_cycle<const TRACED: bool>(
        &mut self,
        rising: bool,
        time: Picoseconds,
        next: &mut Inputs,
        changed: &mut Outputs,
    ) {
        let bench = &mut self.bench;
        let host_edge = bench.clocks.host_edge();
        if host_edge {
            let ready = ports::READY.is_set(bench.outputs.status | bench.assumed_status);
            let mut taken = None;
            bench.row_host.edge(ready, next, |command| taken = Some(command));
            if let Some(taken) = taken {
                bench.command_taken(time, taken);
            }
        }
        let expected =
            bench.reference.as_mut().map(|it| it.half_cycle(rising, host_edge, &bench.inputs));
        let [early, late] = self.dut.half_cycle(rising, host_edge, next).map(|it| bench.hear(&it));
        let early = Outputs { status: late.status, ..early };
        bench.inputs = *next;
        let later = time + bench.clocks.quarter;
        bench.monitor.half_cycle(time, rising, &early.pins, &late.pins);
        note_changes(changed, &bench.outputs, &early);
        note_changes(changed, &early, &late);
        bench.outputs = late;
        // Where an edge falls within the half-cycle is for the timing rules to judge.
        if let Some(expected) = expected.map(|it| bench.hear(&it))
            && (late.pins != expected.pins
                || (late.status ^ expected.status) & !ports::SCP_RDATA.mask() != 0
                || ports::SCP_RVALID.is_set(late.status))
        {
            bench.compare(later, &expected);
        }
        if TRACED && let Some(tracer) = &mut self.tracer {
            tracer.half_cycle([time, later], next, late.status, expected.map(|it| it.pins));
        }
    }

    /// Makes the edges of the SAC reference clock that come before `until`.
    #[inline(always)]
    pub(super) fn sac_edges(&mut self, until: Picoseconds, changed: &mut Outputs) {
        while self.bench.clocks.next_sac_edge < until {
            let bench = &mut self.bench;
            let time = bench.clocks.sac_edge();
            let outputs = bench.hear(&self.dut.sac_edge(bench.clocks.sac_high));
            bench.reference.iter_mut().for_each(|it| it.sac_edge(bench.clocks.sac_high));
            bench.monitor.control_pins(time, outputs.pins[CONTROL_WORD]);
            note_changes(changed, &bench.outputs, &outputs);
            (bench.outputs.pins[CONTROL_WORD], bench.outputs.status) =
                (outputs.pins[CONTROL_WORD], outputs.status);
            self.tracer.iter_mut().for_each(|tracer| tracer.evaluated(time));
        }
    }
}

impl Bench {
    #[inline(always)]
    fn hear(&self, outputs: &Outputs) -> Outputs {
        let pins = [0, 1, 2].map(|word| outputs.pins[word] & self.heard.pins[word]);
        Outputs { pins, status: outputs.status & self.heard.status }
    }

    #[inline(never)]
    fn command_taken(&mut self, time: Picoseconds, taken: Taken) {
        if !self.running && self.clocks.host_edges > self.running_changed_at + STOPPING_EDGES {
            let fault = "the controller took a command while init_active was high".into();
            self.require(Rule::LockstepPins, ports::READY.name, Some(fault));
        }
        self.last_stir = time;
        let line = self.scoreboard.command(&taken.command, taken.line.as_ref());
        self.functional.command(
            &taken.command,
            line,
            taken.stalled,
            self.status(ports::RST_ACTIVE),
        );
        let (label, failure) =
            (self.command_labels.pop_front().flatten(), self.monitor.ledger().first_failure());
        self.history.push(time, Entry::Command(taken.command, line), label, failure);
    }

    /// Reports each output that differs from the reference's.
    #[cold]
    fn compare(&mut self, time: Picoseconds, expected: &Outputs) {
        if self.diverged {
            return;
        }
        let (actual, ledger) = (self.outputs, self.monitor.ledger_mut());
        let mut differs = |subject, name: String, is: u32, should: u32| {
            self.diverged = true;
            ledger.require((Rule::LockstepPins, subject, time), false, |_| {
                format!("{name} is {is}, and the controller reference has {should}")
            });
        };
        let pins = |outputs: &Outputs| {
            Pins::from_words([outputs.pins[0], outputs.pins[1], outputs.pins[CONTROL_WORD], 0])
        };
        for pin in (pins(&actual) ^ pins(expected)).iter() {
            let is = pins(&actual).has(pin);
            differs(Subject::Pin(pin), self.profile.pin_name(pin), is.into(), (!is).into());
        }
        for &port in ports::ALL.iter().filter(|port| port.slot == Slot::Status) {
            let (is, should) = (port.get(actual.status), port.get(expected.status));
            if is != should
                && (port != ports::SCP_RDATA
                    || ports::SCP_RVALID.is_set(actual.status & expected.status))
            {
                differs(Subject::Named(port.name), port.name.into(), is, should);
            }
        }
    }
}
