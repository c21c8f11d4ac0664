//! The DMD as a target. The monitor moves time forward: it takes edges from the interconnect in the
//! order in which they arrive, gives them to the receivers, and steps the live regulators.

use super::bus::wires::Destination;
use super::idle::IdleCycles;
use super::interconnect::Interconnect;
use super::pin;
use super::power::regulators::Supplies;
use super::receivers::{CLOCKS, Receivers};
use super::words::{CONTROL_WORD, Cycle, RETURN_WORD};
use crate::Setup;
use dmd_cosim_core::{
    Arrival, Disturbance, Judgement, Landing, Ledger, Levels, Millivolts, MirrorArray, Picoseconds,
    Pins, Recorded, Recorder, ScpFrame,
};

/// Bus changes are judged this many at a time, which keeps the loop tight and the batch in cache.
const BATCH: usize = 512;
const RETURNED: Pins = Pins::in_word(RETURN_WORD, u32::MAX);
const ENABLES: Pins = pin::EN_VCC.vector(4);
const POWER_GOOD: Pins = pin::PG_VCC.vector(4);

/// Takes the pins as the controller drives them, carries each edge over the board, and judges it.
#[derive(Clone, Debug)]
pub struct Monitor {
    setup: Setup,
    wires: Interconnect,
    dmd: Receivers,
    /// The regulators, which the monitor plays only when it is live.
    supplies: Option<Supplies>,
    recorder: Recorder,
    started: bool,
    /// Everything that arrives before this has been judged.
    judged_until: Picoseconds,
}

impl Monitor {
    /// A monitor that has seen nothing.
    pub fn new(setup: &Setup) -> Self {
        let setup = Setup { present: setup.present & setup.profile.pins(), ..setup.clone() };
        let wires = Interconnect::new(&setup);
        Self {
            dmd: Receivers::new(&setup, &wires.traces),
            wires,
            supplies: (setup.live)
                .then(|| Supplies::new(&setup.profile, &setup.board, setup.present)),
            recorder: Recorder::default(),
            started: false,
            judged_until: -Picoseconds::NEVER,
            setup,
        }
    }

    /// Every pin, from `time` on. Times never go back, and one time's changes come together.
    /// The first call, and the first after a gap, gives initial values.
    pub fn pins(&mut self, time: Picoseconds, levels: Levels) {
        let own = if self.setup.live { RETURNED } else { Pins::NONE };
        let levels = levels.only(self.setup.present & !own);
        if !self.started {
            return self.start(time, levels);
        }
        let backlog = self.wires.drive(time, &levels);
        if time >= self.due() || backlog >= 2 * BATCH {
            self.advance(time, backlog >= 8 * BATCH);
        }
    }

    /// The lockstep loop's [`Self::pins`]: two-state levels of pins that are present, from an edge
    /// of the controller's `clk` at `time`, and from the same edge of `clk90`. It judges nothing:
    /// call [`Self::returned`] or [`Self::flush`] for that.
    #[inline(always)]
    pub fn half_cycle(
        &mut self,
        time: Picoseconds,
        clk_high: bool,
        early: &[u32; 3],
        late: &[u32; 3],
    ) {
        self.wires.drive_half_cycle(time, clk_high, [early, late]);
    }

    /// [`Self::half_cycle`] for whole cycles from `start` on. The pins off the data buses may move
    /// only in the last of them.
    pub fn cycles(&mut self, start: Picoseconds, cycles: &[Cycle]) {
        self.wires.drive_cycles(start, cycles);
    }

    /// As [`Self::half_cycle`], for the pins off the data buses, at any time.
    #[inline(always)]
    pub fn control_pins(&mut self, time: Picoseconds, high: u32) {
        self.wires.drive_control(time, high);
    }

    /// A recorded trace's rails, by their place in the profile. Call it before [`Self::pins`] for
    /// the same time.
    pub fn rails(&mut self, time: Picoseconds, rails: &[Option<Millivolts>]) {
        let mut rails = rails.to_vec();
        rails.resize(self.setup.profile.rails.len(), None);
        if !self.started {
            return self.dmd.preset_rails(rails);
        }
        self.wires.control.set_rails(time, &rails);
        self.wires.schedule(time);
        if time >= self.due() {
            self.advance(time, false);
        }
    }

    /// Whether cycles from `now` on, in which only the `running` clocks move, need only counting.
    /// That takes a last cycle that passed, and nothing but clock edges on their way.
    pub fn can_skip(&mut self, now: Picoseconds, running: Pins) -> bool {
        self.flush(now);
        let only_clocks = self.wires.buses.iter().zip(CLOCKS).all(|(bus, clock)| {
            bus.clock_edges_only().is_some_and(|edges| edges == 0 || running.has(clock))
        });
        let regular = self.wires.traces.clocks_are_regular() && !self.recorder.is_on();
        regular && only_clocks && self.dmd.is_steady(running, &self.setup.board)
    }

    /// Takes the cycles that [`Self::can_skip`] has allowed, with the tallies that their edges would
    /// have given. They must end before [`Self::due`].
    pub fn skip(&mut self, idle: IdleCycles) {
        let (board, wires) = (&self.setup.board, &mut self.wires);
        for (bus, _) in wires.buses.iter_mut().zip(CLOCKS).filter(|it| idle.running.has(it.1)) {
            bus.postpone(idle.dclk_span(board));
        }
        if idle.running.has(pin::SAC_CLK) {
            wires.control.postpone_quiet_clock(idle.sac_span(board));
        }
        self.dmd.repeat(&idle, board);
    }

    /// Judges all that it can, given that nothing more is driven before `now`.
    pub fn flush(&mut self, now: Picoseconds) {
        let clockless = self.wires.buses.iter().any(|wires| wires.backlog() >= 8 * BATCH);
        self.advance(now, clockless);
    }

    /// Nothing is known from `time` until the next [`Self::pins`]: open intervals are not judged.
    pub fn gap(&mut self, time: Picoseconds) {
        if !self.started {
            return;
        }
        // On a board with unequal delays, what follows the earliest pin's last edge is incomplete.
        let early = self.wires.traces.spread(self.setup.present).early;
        let end = (time + early + Picoseconds(1)).max(self.judged_until);
        self.judge_until(end, true);
        self.dmd.finish(end);
        self.wires.clear(&self.setup);
        self.started = false;
    }

    /// Ends the trace at `time`, and gives the conclusions.
    pub fn finish(&mut self, time: Picoseconds) -> Judgement {
        self.gap(time);
        let ledger = self.dmd.conclude(time, &self.setup);
        Judgement { scp: self.scp_frames().to_vec(), ..ledger.judgement() }
    }

    /// Live: the controller is asked to park the mirrors and shut down. TI's parking time runs from
    /// the first such request, which no pin of the DMD shows.
    pub fn park_requested(&mut self, time: Picoseconds) {
        self.dmd.chip.control.request_parking(time);
    }

    /// Live: when [`Self::returned`] may next change.
    #[inline]
    pub fn due(&self) -> Picoseconds {
        self.wires.due()
    }

    /// When the next change off the data buses reaches the DMD, SAC_CLK's edges apart.
    pub fn next_arrival(&self) -> Picoseconds {
        self.wires.earliest_arrival(self.due())
    }

    /// Whether anything but a clock edge is still on its way, or a rail is moving.
    pub fn is_busy(&self) -> bool {
        self.due() < Picoseconds::NEVER
            || self.wires.buses.iter().any(|wires| wires.clock_edges_only().is_none())
    }

    /// Live: `scp_do`, `reset_irqz` and `pg_*` as of `now`.
    pub fn returned(&mut self, now: Picoseconds) -> Levels {
        if now >= self.due() {
            self.advance(now, false);
        }
        self.dmd.control_levels().only(RETURNED)
    }

    /// Live: a fault of the driver or of a rail. The other disturbances are the controller's.
    pub fn disturb(&mut self, time: Picoseconds, what: Disturbance) {
        self.advance(time, false);
        if what == Disturbance::DriverFault {
            self.dmd.chip.control.fail_driver(time);
            self.send_responses(time);
        } else if let Some(supplies) = &mut self.supplies {
            supplies.disturb(time, what);
        }
        self.wires.reschedule(self.next_ramp_step());
    }

    /// Live: whether a fault of a regulator or of the driver has yet to pass.
    pub fn has_fault(&self) -> bool {
        self.supplies.as_ref().is_some_and(Supplies::is_faulty)
            || self.alarms().has(pin::RESET_IRQZ)
    }

    /// The power-goods, and `reset_irqz`, that are low.
    pub fn alarms(&self) -> Pins {
        (POWER_GOOD | pin::RESET_IRQZ.mask()) & self.setup.present & !self.dmd.control_levels().high
    }

    /// Starts or stops keeping the pins as they arrive. It is slow, and meant for waveforms.
    pub fn record(&mut self, on: bool) {
        if self.started {
            self.judge_until(self.judged_until, true);
        }
        self.recorder = if on { Recorder::on() } else { Recorder::default() };
        if self.started {
            self.record_everything(self.judged_until - Picoseconds(1));
        }
    }

    /// What has arrived since the last call, in order. The first entry has the initial values.
    pub fn take_recorded(&mut self) -> Vec<Recorded> {
        self.recorder.take()
    }

    /// The pins at the DMD, as far as they have been judged.
    pub fn levels(&self) -> Levels {
        self.dmd.levels()
    }

    /// Every edge that arrives before this has been judged.
    pub fn judged_until(&self) -> Picoseconds {
        self.judged_until
    }

    /// The tallies and findings so far.
    #[inline]
    pub fn ledger(&self) -> &Ledger {
        &self.dmd.chip.ledger
    }

    /// The same, for the rules that look beyond the pins.
    #[inline]
    pub fn ledger_mut(&mut self) -> &mut Ledger {
        &mut self.dmd.chip.ledger
    }

    /// The line that was on the bus at the earliest finding, if one was.
    pub fn failing_line(&self) -> Option<usize> {
        let (time, line) = self.dmd.chip.failing_line?;
        (self.ledger().first_failure() == Some(time)).then_some(line)
    }

    /// Memory and mirrors, when decoding.
    pub fn array(&self) -> Option<&MirrorArray> {
        self.dmd.chip.array.as_ref()
    }

    /// [`Self::array`], with the ledger to judge it in.
    pub fn array_and_ledger(&mut self) -> (Option<&MirrorArray>, &mut Ledger) {
        (self.dmd.chip.array.as_ref(), &mut self.dmd.chip.ledger)
    }

    /// [`Self::scp_frames`], with the ledger to judge them in.
    pub fn scp_frames_and_ledger(&mut self) -> (&[ScpFrame], &mut Ledger) {
        (self.dmd.chip.control.scp_frames(), &mut self.dmd.chip.ledger)
    }

    /// What it was set up with, less the pins that the device lacks.
    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    /// The regulators' enables that the controller drives high.
    pub fn enables(&self) -> Pins {
        self.wires.driven().high & ENABLES
    }

    /// The mirrors' moves since the last call. When decoding, call it now and then: each move
    /// keeps its picture in memory.
    pub fn take_landings(&mut self) -> Vec<Landing> {
        self.dmd.chip.array.as_mut().map(MirrorArray::take_landings).unwrap_or_default()
    }

    /// The SCP frames that have ended.
    pub fn scp_frames(&self) -> &[ScpFrame] {
        self.dmd.chip.control.scp_frames()
    }

    /// When the last block to be reset will have settled.
    pub fn settled_at(&self) -> Picoseconds {
        self.dmd.chip.control.settled_at()
    }

    /// How often PWRDNZ or the loss of the logic supply has put the DMD to sleep.
    pub fn sleeps(&self) -> u64 {
        self.dmd.chip.control.sleeps
    }

    /// When the reset driver was switched off under landed mirrors, if that is why they are flat.
    pub fn mirrors_dropped_at(&self) -> Option<Picoseconds> {
        self.dmd.chip.control.mirrors_dropped_at()
    }

    fn start(&mut self, first: Picoseconds, mut levels: Levels) {
        self.started = true;
        self.wires.start(&levels);
        let before_any_edge = self.wires.earliest_arrival(first) - Picoseconds(1);
        let time = before_any_edge.max(self.judged_until).min(first);
        if let Some(supplies) = &mut self.supplies {
            supplies.enable(time, levels.high);
            self.dmd.preset_rails(supplies.volts().to_vec());
            levels.high |= (supplies.good() | pin::RESET_IRQZ.mask()) & self.setup.present;
            levels.unknown |= pin::SCP_DO.mask() & self.setup.present;
        }
        self.dmd.start(first, &levels);
        self.send_responses(first);
        self.record_everything(time);
        self.wires.reschedule(self.next_ramp_step());
    }

    /// Judges what can no longer be overtaken, given that nothing more is driven before `now`.
    fn advance(&mut self, now: Picoseconds, to_the_end: bool) {
        if self.started {
            let until = self.wires.earliest_arrival(now);
            self.judge_until(until, to_the_end || self.recorder.is_on());
        }
    }

    fn judge_until(&mut self, until: Picoseconds, to_the_end: bool) {
        loop {
            let (ramp, next) = (self.next_ramp_step(), self.wires.control.next_time());
            if ramp < until && ramp <= next {
                self.step_supplies(ramp);
            } else if next < until
                && let Some(arrival) = self.wires.control.pop()
            {
                self.deliver_control(arrival);
            } else {
                break;
            }
        }
        self.deliver_buses(until, to_the_end);
        self.judged_until = self.judged_until.max(until);
        self.wires.reschedule(self.next_ramp_step());
    }

    #[inline]
    fn next_ramp_step(&self) -> Picoseconds {
        self.supplies.as_ref().map_or(Picoseconds::NEVER, Supplies::due)
    }

    fn step_supplies(&mut self, time: Picoseconds) {
        let Some(supplies) = &mut self.supplies else { return };
        supplies.step();
        self.wires.control.set_rails(time, supplies.volts());
        for pin in (POWER_GOOD & self.setup.present).iter() {
            self.wires.control.set(time, pin, Some(supplies.good().has(pin)));
        }
    }

    fn deliver_buses(&mut self, until: Picoseconds, to_the_end: bool) {
        let (traces, recorder) = (&self.wires.traces, &mut self.recorder);
        let chip = &mut self.dmd.chip;
        for (wires, bus) in self.wires.buses.iter_mut().zip(&mut self.dmd.buses) {
            let to_the_end = to_the_end || bus.watching;
            wires.deliver(until, to_the_end, &mut Destination { traces, bus, chip, recorder });
        }
        self.dmd.buses_delivered(until);
    }

    fn deliver_control(&mut self, arrival: Arrival) {
        let (time, significant) = (arrival.time, self.wires.control.is_news(&arrival));
        let enables_moved = (arrival.pins & ENABLES).any();
        if significant {
            // Bus edges at the very time that the DMD wakes are judged; as it sleeps, they are not.
            self.deliver_buses(time, true);
        }
        if self.dmd.arrive(arrival, significant) {
            self.recorder.rails(time, self.dmd.rails());
        }
        if !self.dmd.chip.control.responses.is_empty() {
            self.send_responses(time);
        }
        let levels = self.dmd.control_levels();
        if let Some(supplies) = self.supplies.as_mut().filter(|_| enables_moved) {
            supplies.enable(time, levels.high);
        }
        for index in [CONTROL_WORD, RETURN_WORD] {
            self.recorder.word(time, index, levels.word(index));
        }
    }

    fn send_responses(&mut self, now: Picoseconds) {
        for response in self.dmd.chip.control.responses.drain(..) {
            if self.setup.present.has(response.pin) {
                self.wires.respond(now, response);
            }
        }
    }

    fn record_everything(&mut self, time: Picoseconds) {
        let levels = self.levels();
        (0..4).for_each(|index| self.recorder.word(time, index, levels.word(index)));
        self.recorder.rails(time, self.dmd.rails());
    }
}
