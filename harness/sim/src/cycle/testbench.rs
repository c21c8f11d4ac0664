//! Everything around the controller, as plain data that a snapshot can copy, and one cycle of it.

use super::backlog::Backlog;
use super::clocks::Clocks;
use super::comparator::{self, Comparator, differs};
use super::dut::Dut;
use super::outputs::{CLOCK_BITS, beyond_clocks, note_changes, pins_of};
use crate::design::Design;
use crate::outcome::report_stop;
use crate::settings::Settings;
use crate::target::{can_follow_reset, live_setup};
use crate::waves::Tracer;
use dmd_cosim_core::{Connected, Feed, Landing, Levels, Picoseconds, Rule, Subject};
use dmd_cosim_devices::Monitor;
use dmd_cosim_devices::dmd::{CONTROL_WORD, RETURN_WORD, pin};
use dmd_cosim_host::ports::{self, Inputs, Outputs, Port, Slot};
use dmd_cosim_host::{RowHost, Taken};
use dmd_cosim_input::Lockstep;

/// Enough for two synchronisers in a row, on each of the clocks.
const RESET_CYCLES: usize = 16;
/// The inputs that the DMD and the regulators drive.
const RETURNED: u32 = 0xff;
/// The host's edges that a controller may take to learn that it has stopped.
const STOPPING_EDGES: u64 = 8;

/// What may take the pins of a cycle: the waveform, beside the DMD, and a backlog, in its place.
type Listeners<'a> = (Option<&'a mut Tracer>, &'a mut Option<Backlog>);

#[derive(Clone, Debug)]
pub struct Testbench {
    pub clocks: Clocks,
    /// What the controller's next edges see, and what it shows.
    pub inputs: Inputs,
    pub outputs: Outputs,
    /// The bits of its outputs that are pins of this device, or ports that it has.
    pub output_mask: Outputs,
    /// Status bits that read as set because the design lacks them.
    assumed_status: u32,
    /// The outputs that have changed since the last tick.
    pub changed_since_tick: Outputs,
    /// The DMD gets whole words from the testbench, and the feed is told which pins have moved.
    pub feed: Feed<Monitor>,
    /// Present in cycle lockstep.
    pub comparator: Option<Comparator>,
    pub host: RowHost,
    /// The next time that [`Self::between_cycles`] has work to do.
    pub next_event: Picoseconds,
    /// The host's edge count when the controller was found stopped, if it still is.
    stopped_at_edge: Option<u64>,
    stop_at_failure: bool,
    until: Picoseconds,
    pub halted: bool,
}

impl Testbench {
    pub fn new(design: &Design, settings: &Settings, dut: &mut Dut) -> Self {
        let (profile, pins) = (&settings.profile, design.abilities().pins);
        let status = ports::of_family(profile.family)
            .filter(|&it| it.slot == Slot::Status && design.has(it));
        let output_mask = Outputs {
            pins: [0, 1, 2].map(|word| pins.word(word)),
            status: status.fold(0, |all, port| all | port.mask()),
        };
        let (setup, connected) = live_setup(design, settings, Connected::single_ended(pins));
        let mut feed = Feed::new(Box::new(Monitor::new(&setup)), connected);
        let has_sac = profile.pins().has(pin::SAC_CLK) && design.has(ports::SAC_REF_CLK);
        let clocks = Clocks::new(&settings.board, has_sac);
        let (mut inputs, _, outputs) = power_on_reset(dut, has_sac);
        feed.pins(clocks.now - Picoseconds(1), Levels::known(pins_of(&outputs)));

        let ledger = feed.target.ledger_mut();
        design.list_crossings(ledger);
        let comparator = match (settings.lockstep, comparator::obstacle(design, profile)) {
            (Lockstep::Cycle, None) => {
                Some(Comparator::new(profile, inputs.control, output_mask, clocks.half))
            }
            (_, obstacle) => {
                let reason = obstacle.unwrap_or_else(|| "lockstep is by transaction".into());
                ledger.unchecked(Rule::LockstepPins, reason);
                None
            }
        };
        for place in design.dropped_delays() {
            ledger.warn((Rule::RtlWarning, Subject::Named("#"), Picoseconds::ZERO), |_| {
                format!(
                    "the `#` delay at {place} was ignored; to simulate delays, give the design its \
                     own [clocks] in a manifest of version 2"
                )
            });
        }
        inputs.control =
            inputs.control & !RETURNED | feed.target.returned(clocks.now).high.word(RETURN_WORD);
        dut.set(&inputs);
        Self {
            host: RowHost::new(|port| design.has(port), &feed.target, clocks.now)
                .with_resets(design.abilities().can_reset),
            inputs,
            outputs,
            output_mask,
            assumed_status: if design.has(ports::READY) { 0 } else { ports::READY.mask() },
            changed_since_tick: Outputs::default(),
            feed,
            comparator,
            next_event: clocks.now,
            stopped_at_edge: Some(0),
            stop_at_failure: settings.stop_at_failure,
            until: settings.until,
            halted: false,
            clocks,
        }
    }

    /// Resets the design in mid-run, and starts again with a DMD that is as at power-on.
    #[cold]
    pub fn reset(&mut self, dut: &mut Dut, tracer: Option<&mut Tracer>) {
        self.flush();
        self.host.collect(&mut self.feed.target, |_| {});
        let setup = self.feed.target.setup().clone();
        let mut old = self.feed.replace_target(self.clocks.now, Box::new(Monitor::new(&setup)));
        // The reset's evaluations have no times, so they stay out of the waveform.
        let mut tracer = tracer.filter(|tracer| tracer.is_recording());
        if let Some(tracer) = &mut tracer {
            tracer.change_target(&mut *old, &mut *self.feed.target);
            dut.trace_inner(false);
        }
        let has_sac = self.clocks.next_sac_edge != Picoseconds::NEVER;
        let (inputs, in_reset, outputs) = power_on_reset(dut, has_sac);
        self.clocks.skip_reset(RESET_CYCLES as u64);
        let (now, high) = (self.clocks.now, pins_of(&in_reset.only(&self.output_mask)));
        self.halted |= !can_follow_reset(&setup, high, now, self.feed.target.ledger_mut());
        (self.inputs, self.outputs) = (inputs, outputs.only(&self.output_mask));
        if !self.halted {
            self.feed.pins(now - Picoseconds(1), Levels::known(pins_of(&self.outputs)));
        }
        if let Some(comparator) = &mut self.comparator {
            *comparator =
                Comparator::new(&setup.profile, inputs.control, self.output_mask, self.clocks.half);
        }
        self.inputs.control |= self.feed.target.returned(now).high.word(RETURN_WORD);
        dut.set(&self.inputs);
        if tracer.is_some() {
            dut.trace_inner(true);
        }
        self.host.start_over(now);
        (self.stopped_at_edge, self.next_event) = (Some(self.clocks.host_edges), now);
    }

    /// Brings the host's view of the time and the status up to date.
    #[inline]
    pub fn show_host(&mut self) {
        self.host.see(self.clocks.now, self.outputs.status);
    }

    /// Whether the design would take a beat at the host's next edge.
    #[inline(always)]
    pub fn is_ready(&self) -> bool {
        ports::READY.is_set(self.outputs.status | self.assumed_status)
    }

    /// The host's ports that a waveform shows.
    pub fn host_ports(&self) -> impl Iterator<Item = Port> {
        let is_shown = |port: &Port| port.is_hosts() && port.slot != Slot::Clock;
        ports::ALL.iter().copied().filter(move |port| is_shown(port) && self.host.has(*port))
    }

    /// Does what is due before this cycle: a tick, disturbances, the DMD's answers, starts and
    /// stops. Returns the control inputs for the cycle.
    #[inline(never)]
    pub fn between_cycles(&mut self, dut: &Dut, on_landing: impl FnMut(&Landing)) -> u32 {
        let (now, mut control) = (self.clocks.now, self.inputs.control);
        let tick = now >= self.clocks.next_tick;
        let bus_is_moving = self.changed_since_tick.pins[0] & !CLOCK_BITS[0] != 0;
        self.show_host();
        self.host.disturb(&mut control, tick, bus_is_moving, &mut self.feed.target);
        if tick {
            self.feed.target.flush(now);
            self.begin_tick();
        }
        let monitor = &mut *self.feed.target;
        control = control & !RETURNED | monitor.returned(now).high.word(RETURN_WORD);
        self.halted = self.halted || report_stop(dut, now, monitor.ledger_mut());
        self.host.collect(monitor, on_landing);
        self.host.answer(&mut control, monitor);
        if self.host.is_running() {
            self.stopped_at_edge = None;
        } else {
            self.stopped_at_edge.get_or_insert(self.clocks.host_edges);
        }
        self.next_event = self.clocks.next_tick.min(self.host.due());
        control
    }

    /// The bench's own work at a tick, once the DMD has seen every change.
    #[inline]
    pub fn begin_tick(&mut self) {
        let now = self.clocks.now;
        self.clocks.next_tick += self.clocks.tick_period;
        if beyond_clocks(&self.take_changes())
            || self.host.is_running() && !self.host.rows.is_idle()
        {
            self.host.note_activity(now);
        }
        self.halted |=
            now >= self.until || self.stop_at_failure && self.feed.target.ledger().failed();
    }

    /// Has the DMD catch up.
    pub fn flush(&mut self) {
        self.feed.target.flush(self.clocks.now);
        self.take_changes();
    }

    /// The outputs that have changed since the last call.
    #[inline]
    fn take_changes(&mut self) -> Outputs {
        let changed = std::mem::take(&mut self.changed_since_tick);
        self.feed.moved(pins_of(&changed));
        changed
    }

    /// One cycle of `clk`, after which the control inputs are `control`. Returns the outputs that
    /// changed.
    #[inline(always)]
    pub fn cycle(
        &mut self,
        dut: &mut Dut,
        control: u32,
        (mut tracer, backlog): Listeners,
    ) -> Outputs {
        let (mut next, mut changed) = (Inputs { control, ..self.inputs }, Outputs::default());
        let now = self.clocks.now;
        let (middle, end) = (now + self.clocks.half, now + self.clocks.period);
        self.half_cycle(
            dut,
            (true, now),
            &mut next,
            &mut changed,
            (tracer.as_deref_mut(), backlog),
        );
        self.sac_edges(dut, middle, &mut changed, (tracer.as_deref_mut(), backlog));
        self.half_cycle(
            dut,
            (false, middle),
            &mut next,
            &mut changed,
            (tracer.as_deref_mut(), backlog),
        );
        self.sac_edges(dut, end, &mut changed, (tracer, backlog));
        self.end_cycles(dut, 1, &changed);
        changed
    }

    /// Moves time on past `count` cycles, in which these outputs `changed`.
    #[inline(always)]
    pub fn end_cycles(&mut self, dut: &Dut, count: u64, changed: &Outputs) {
        self.clocks.now += self.clocks.period * count as i64;
        self.clocks.cycles += count;
        self.clocks.simulated += count;
        note_changes(&mut self.changed_since_tick, &Outputs::default(), changed);
        if changed.status & !ports::READY.mask() != 0 || dut.has_stopped() {
            self.next_event = self.clocks.now;
        }
        self.next_event = self.next_event.min(self.feed.target.due());
    }

    #[inline(always)]
    fn half_cycle(
        &mut self,
        dut: &mut Dut,
        (rising, time): (bool, Picoseconds),
        next: &mut Inputs,
        changed: &mut Outputs,
        (tracer, backlog): Listeners,
    ) {
        let host_edge = self.clocks.host_edge();
        if host_edge {
            let mut taken = None;
            self.host.rows.edge(self.is_ready(), next, |command| taken = Some(command));
            if let Some(taken) = taken {
                self.command_taken(time, taken);
            }
        }
        let mut expected = None;
        if let Some(comparator) = &mut self.comparator {
            expected = Some(comparator.predict(rising, host_edge, &self.inputs));
        }
        let [early, late] =
            dut.half_cycle(rising, host_edge, next).map(|it| it.only(&self.output_mask));
        self.inputs = *next;
        // A design that has stopped may be half evaluated. Its pins are for looking at, not judging.
        if tracer.is_none() && dut.has_stopped() {
            return;
        }
        let later = time + self.clocks.quarter;
        let (before, pins) = (&self.outputs.pins, [&early.pins, &late.pins]);
        if !backlog.as_mut().is_some_and(|it| it.takes_half_cycle(before, pins)) {
            self.hand_over(backlog);
            self.feed.target.half_cycle(time, rising, &early.pins, &late.pins);
        }
        note_changes(changed, &self.outputs, &early);
        note_changes(changed, &early, &late);
        self.outputs = late;
        if let (Some(expected), Some(comparator)) = (&expected, &mut self.comparator)
            && differs(&late, expected)
        {
            comparator.report((later, rising), &late, expected, self.feed.target.ledger_mut());
        }
        if let Some(tracer) = tracer {
            self.trace_half_cycle([time, later], expected, tracer);
        }
    }

    /// `times` are those of the half-cycle's two evaluations.
    #[inline(never)]
    fn trace_half_cycle(
        &self,
        times: [Picoseconds; 2],
        expected: Option<Outputs>,
        tracer: &mut Tracer,
    ) {
        if !tracer.is_recording() {
            return;
        }
        let [early, late] = times;
        times.into_iter().for_each(|time| tracer.evaluated(time));
        for (index, port) in self.host_ports().enumerate() {
            let (time, value) = match port.slot {
                Slot::Din => (late, self.inputs.din),
                Slot::Command => (late, port.get(self.inputs.command).into()),
                Slot::Status => (early, port.get(self.outputs.status).into()),
                _ => (late, port.get(self.inputs.control).into()),
            };
            tracer.host_port(index, time, &[value]);
        }
        expected.iter().for_each(|outputs| tracer.expected(times, pins_of(outputs)));
    }

    /// Makes the edges of the SAC reference clock that come before `until`.
    #[inline(always)]
    pub fn sac_edges(
        &mut self,
        dut: &mut Dut,
        until: Picoseconds,
        changed: &mut Outputs,
        (mut tracer, backlog): Listeners,
    ) {
        while self.clocks.next_sac_edge < until {
            let time = self.clocks.sac_edge();
            let outputs = dut.sac_edge(self.clocks.sac_high).only(&self.output_mask);
            if tracer.is_none() && dut.has_stopped() {
                continue;
            }
            self.comparator.iter_mut().for_each(|it| it.sac_edge(self.clocks.sac_high));
            let moved = self.outputs.pins[CONTROL_WORD] ^ outputs.pins[CONTROL_WORD];
            if !backlog.as_mut().is_some_and(|it| it.takes_sac_edge(moved)) {
                self.hand_over(backlog);
                self.feed.target.control_pins(time, outputs.pins[CONTROL_WORD]);
            }
            note_changes(changed, &self.outputs, &outputs);
            (self.outputs.pins[CONTROL_WORD], self.outputs.status) =
                (outputs.pins[CONTROL_WORD], outputs.status);
            tracer.iter_mut().for_each(|tracer| tracer.evaluated(time));
        }
    }

    /// Gives the DMD the cycles that it has missed, if there are any.
    #[inline(always)]
    pub fn hand_over(&mut self, backlog: &mut Option<Backlog>) {
        if let Some(backlog) = backlog.take() {
            backlog.hand_over(&mut self.feed.target, &self.clocks);
        }
    }

    #[inline(never)]
    fn command_taken(&mut self, time: Picoseconds, taken: Taken) {
        self.host.see(time, self.outputs.status);
        if self.stopped_at_edge.is_some_and(|edge| self.clocks.host_edges > edge + STOPPING_EDGES) {
            let fault = "the controller took a command while init_active was high".into();
            self.host.require(
                Rule::LockstepPins,
                ports::READY.name,
                Some(fault),
                &mut self.feed.target,
            );
        }
        self.host.command_taken(taken, &self.feed.target);
    }
}

/// Outputs mean nothing until this is over, so nothing watches it. Gives the inputs, the outputs
/// at the end of the reset, and the outputs a few cycles later.
fn power_on_reset(dut: &mut Dut, has_sac: bool) -> (Inputs, Outputs, Outputs) {
    let control = ports::PWR_FLOAT.mask() | ports::RESET_IRQZ.mask();
    let mut inputs = Inputs { control, ..Inputs::default() };
    // A falling edge, for designs whose reset is asynchronous.
    dut.set(&Inputs { control: control | ports::RST_N.mask(), ..inputs });
    let mut outputs = dut.set(&inputs);
    let mut in_reset = outputs;
    for cycle in 0..RESET_CYCLES + RESET_CYCLES / 2 {
        in_reset = if cycle == RESET_CYCLES { outputs } else { in_reset };
        ports::RST_N.set(&mut inputs.control, cycle >= RESET_CYCLES);
        for level in [true, false] {
            outputs = dut.half_cycle(level, level, &inputs)[1];
            if has_sac {
                outputs = dut.sac_edge(level);
            }
        }
    }
    (inputs, in_reset, outputs)
}
