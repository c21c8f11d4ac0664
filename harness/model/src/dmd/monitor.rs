//! The one door to the board, the rules and the DMD, for lockstep, waveform files and cocotb.

use super::array::Landing;
use super::bus::Bus;
use super::chip::Chip;
use super::control::{Control, Moment};
use super::recorder::{Recorded, Recorder};
use super::{Array, Setup};
use crate::board::bus_wires::{BusWires, Destination};
use crate::board::control_wires::{Arrival, ControlWires};
use crate::board::supplies::Supplies;
use crate::board::traces::Traces;
use crate::pins::{CONTROL_WORD, RETURN_WORD, Word, lane};
use crate::rules::ledger::Ledger;
use crate::rules::sac::SacRules;
use crate::rules::skew::Skew;
use crate::rules::{absent, window::bits};
use crate::{Disturbance, Family, Judgement, Levels, Millivolts, Picoseconds, Pin, Pins, ScpFrame};

mod idle;

pub use idle::IdleCycles;

/// Bus changes are judged this many at a time, which keeps the loop tight and the batch in cache.
const BATCH: usize = 512;
/// Lanes may move for this long before a clock that has never ticked is called dead.
const CLOCK_PATIENCE: Picoseconds = Picoseconds::ns(50);
const CLOCKS: [Pin; 2] = [Pin::on_bus(0, lane::DCLK), Pin::on_bus(1, lane::DCLK)];
const POWER_GOOD: Pins = Pin::PG_VCC.vector(4);

/// Takes the pins as the controller drives them, carries each edge over the board, and judges it.
#[derive(Clone, Debug)]
pub struct Monitor {
    setup: Setup,
    traces: Traces,
    /// No edge arrives earlier than this after it is driven. It is zero or less.
    lead: Picoseconds,
    buses: Vec<(BusWires, Bus)>,
    control_wires: ControlWires,
    /// The control and return pins as they were last driven, and as they have arrived.
    driven: Levels,
    arrived: Levels,
    rails: Vec<Option<Millivolts>>,
    /// Present when live.
    supplies: Option<Supplies>,
    sac: Option<SacRules>,
    chip: Chip,
    recorder: Recorder,
    started: bool,
    /// Everything that arrives before this has been judged.
    judged_until: Picoseconds,
    due: Picoseconds,
}

impl Monitor {
    /// A monitor that has seen nothing.
    pub fn new(setup: &Setup) -> Self {
        let mut setup = setup.clone();
        setup.present = setup.present & setup.profile.pins();
        let profile = &setup.profile;
        let traces = Traces::new(&setup.board, setup.seed);
        let mut ledger = Ledger::new(profile.clone(), setup.resolution);
        absent::list(&setup, &mut ledger);
        let [first, second] = CLOCKS.map(|clock| setup.board.delay[usize::from(clock.0)]);
        let has_skew = CLOCKS.iter().all(|&clock| setup.present.has(clock));
        let chip = Chip {
            control: Control::new(&setup, &mut ledger),
            ledger,
            array: setup.encoding.is_some().then(|| Array::new(profile.clone())),
            skew: has_skew.then(|| {
                Skew::new(profile, second - first + setup.skew_hint, setup.board.dclk_period)
            }),
            awake: false,
            failing_line: None,
        };
        let bus = |index| {
            let spread = |lanes| traces.spread(Pins::in_word(index, lanes));
            (BusWires::new(&setup, &traces, index), Bus::new(&setup, index, spread))
        };
        Self {
            lead: traces.spread(setup.present).early.min(Picoseconds::ZERO),
            buses: (0..profile.bus.names.len()).map(bus).collect(),
            control_wires: ControlWires::new(),
            driven: Levels::default(),
            arrived: Levels::default(),
            rails: vec![None; profile.rails.len()],
            supplies: setup.live.then(|| Supplies::new(profile, &setup.board, setup.present)),
            sac: (profile.family == Family::Lvcmos).then(|| SacRules::new(&setup)),
            chip,
            recorder: Recorder::default(),
            started: false,
            judged_until: -Picoseconds::NEVER,
            due: Picoseconds::NEVER,
            traces,
            setup,
        }
    }

    /// Every pin, from `time` on. Times never go back, and one time's changes come together.
    /// The first call, and the first after a gap, gives initial values.
    pub fn pins(&mut self, time: Picoseconds, levels: Levels) {
        let mut heard = self.setup.present;
        if self.setup.live {
            heard = heard & !Pins::in_word(RETURN_WORD, u32::MAX);
        }
        let levels = levels.only(heard);
        if !self.started {
            return self.start(time, levels);
        }
        let mut backlog = self.control_wires.backlog();
        for (index, (wires, _)) in self.buses.iter_mut().enumerate() {
            wires.drive(time, levels.word(index), &self.traces);
            backlog += wires.backlog();
        }
        for index in [CONTROL_WORD, RETURN_WORD] {
            self.drive_control(time, index, levels.word(index));
        }
        if time >= self.due || backlog >= 2 * BATCH {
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
        for (index, (wires, _)) in self.buses.iter_mut().enumerate().take(2) {
            wires.drive_half_cycle(time, clk_high, [early[index], late[index]], &self.traces);
        }
        self.control_pins(time, early[CONTROL_WORD]);
        if late[CONTROL_WORD] != early[CONTROL_WORD] {
            self.control_pins(time + self.setup.board.quarter_period(), late[CONTROL_WORD]);
        }
    }

    /// As [`Self::half_cycle`], for the pins off the data buses, at any time.
    #[inline(always)]
    pub fn control_pins(&mut self, time: Picoseconds, high: u32) {
        self.drive_control(time, CONTROL_WORD, Word::known(high));
    }

    #[inline(always)]
    fn drive_control(&mut self, time: Picoseconds, index: usize, levels: Word) {
        if self.driven.word(index).changed(levels) != 0 {
            self.launch_control(time, index, levels);
        }
    }

    #[inline(never)]
    fn launch_control(&mut self, time: Picoseconds, index: usize, levels: Word) {
        for bit in bits(self.driven.word(index).changed(levels)) {
            let pin = Pin(index as u8 * 32 + bit);
            let arrival = self.control_wires.drive(time, pin, levels.get(pin.bit()), &self.traces);
            if pin != Pin::SAC_CLK {
                self.expect(arrival);
            }
        }
        self.driven.set_word(index, levels);
    }

    /// Something arrives at `time`, and can be judged once nothing can overtake it.
    fn expect(&mut self, time: Picoseconds) {
        self.due = self.due.min(time - self.lead + Picoseconds(1));
    }

    /// A recorded trace's rails, by their place in the profile. Call it before [`Self::pins`] for
    /// the same time.
    pub fn rails(&mut self, time: Picoseconds, rails: &[Option<Millivolts>]) {
        let mut rails = rails.to_vec();
        rails.resize(self.rails.len(), None);
        if self.started {
            self.control_wires.set_rails(time, &rails);
            self.expect(time);
            if time >= self.due {
                self.advance(time, false);
            }
        } else {
            self.rails = rails;
        }
    }

    fn start(&mut self, first: Picoseconds, levels: Levels) {
        let time = (first + self.lead - Picoseconds(1)).max(self.judged_until).min(first);
        self.started = true;
        self.driven = levels.only(Pins::from_words([0, 0, u32::MAX, u32::MAX]));
        self.arrived = self.driven;
        if let Some(supplies) = &mut self.supplies {
            supplies.enable(time, levels.high);
            self.rails = supplies.volts().to_vec();
            self.arrived.high |= (supplies.good() | Pin::RESET_IRQZ.mask()) & self.setup.present;
            self.arrived.unknown |= Pin::SCP_DO.mask() & self.setup.present;
        }
        for (index, (wires, bus)) in self.buses.iter_mut().enumerate() {
            wires.start(levels.word(index));
            bus.start(levels.word(index));
        }
        self.sac.iter_mut().for_each(|sac| sac.start(levels.word(CONTROL_WORD)));
        self.tell_control(first, &self.arrived.clone(), true, Control::start);
        self.after_control(time);
        self.record_everything(time);
        self.reschedule();
    }

    /// Judges what can no longer be overtaken, given that nothing more is driven before `now`.
    fn advance(&mut self, now: Picoseconds, to_the_end: bool) {
        if self.started {
            self.judge_until(now + self.lead, to_the_end || self.recorder.is_on());
        }
    }

    fn judge_until(&mut self, until: Picoseconds, to_the_end: bool) {
        loop {
            let ramp = self.supplies.as_ref().map_or(Picoseconds::NEVER, Supplies::due);
            if ramp < until && ramp <= self.control_wires.next_time() {
                self.step_supplies(ramp);
            } else if self.control_wires.next_time() < until
                && let Some(arrival) = self.control_wires.pop()
            {
                self.arrive(arrival);
            } else {
                break;
            }
        }
        self.deliver_buses(until, to_the_end);
        self.judged_until = self.judged_until.max(until);
        self.reschedule();
    }

    fn reschedule(&mut self) {
        let ramp = self.supplies.as_ref().map_or(Picoseconds::NEVER, Supplies::due);
        self.due = Picoseconds::NEVER;
        self.expect(ramp.min(self.control_wires.next_news()));
    }

    fn step_supplies(&mut self, time: Picoseconds) {
        let Some(supplies) = &mut self.supplies else { return };
        supplies.step();
        self.control_wires.set_rails(time, supplies.volts());
        for pin in (POWER_GOOD & self.setup.present).iter() {
            self.control_wires.set(time, pin, Some(supplies.good().has(pin)));
        }
    }

    fn deliver_buses(&mut self, until: Picoseconds, to_the_end: bool) {
        let Self { buses, chip, traces, recorder, .. } = self;
        for (wires, bus) in buses.iter_mut() {
            wires.deliver(
                until,
                to_the_end || bus.watching,
                &mut Destination { traces, bus, chip, recorder },
            );
        }
        if let Some(skew) = &mut chip.skew {
            skew.pair(until, &mut chip.ledger);
        }
        let first_move = buses.iter_mut().filter_map(|(_, bus)| bus.first_move.take()).min();
        if let Some((time, pin)) = first_move.filter(|_| buses[0].1.watching) {
            chip.control.data_moved(time, pin, &mut chip.ledger);
            buses.iter_mut().for_each(|(_, bus)| bus.watching = chip.control.watches_data());
        }
    }

    fn arrive(&mut self, arrival: Arrival) {
        let (time, before, news) = (arrival.time, self.arrived, !arrival.is_sac_clk_alone());
        if news {
            // Bus edges at the very time that the DMD wakes are judged; as it sleeps, they are not.
            self.deliver_buses(time, true);
            self.buses.iter_mut().for_each(|(_, bus)| bus.release_sample(time, &mut self.chip));
        }
        self.arrived = before.only(!arrival.pins);
        self.arrived.high |= arrival.levels.high;
        self.arrived.unknown |= arrival.levels.unknown;
        let rails_changed = arrival.rails.as_ref().is_some_and(|rails| *rails != self.rails);
        if let Some(rails) = arrival.rails.filter(|_| rails_changed) {
            self.recorder.rails(time, &rails);
            self.rails = rails;
        }
        self.tell_control(time, &before, rails_changed, Control::change);
        if news {
            if let Some(supplies) = &mut self.supplies
                && (before.changed(&self.arrived) & Pin::EN_VCC.vector(4)).any()
            {
                supplies.enable(time, self.arrived.high);
            }
            self.after_control(time);
        }
        if let Some(sac) = &mut self.sac {
            let words = (before.word(CONTROL_WORD), self.arrived.word(CONTROL_WORD));
            sac.change(time, words, self.chip.awake, &mut self.chip.ledger);
        }
        for index in [CONTROL_WORD, RETURN_WORD] {
            self.recorder.word(time, index, self.arrived.word(index));
        }
    }

    #[inline]
    fn tell_control(
        &mut self,
        time: Picoseconds,
        before: &Levels,
        rails_changed: bool,
        method: impl FnOnce(&mut Control, &mut Moment),
    ) {
        let Chip { control, ledger, array, .. } = &mut self.chip;
        let last_dclk =
            [0, 1].map(|index| self.buses.get(index).and_then(|(_, bus)| bus.last_transition()));
        let (now, rails, array) = (&self.arrived, &self.rails[..], array.as_mut());
        method(
            control,
            &mut Moment { time, before, now, rails, rails_changed, last_dclk, ledger, array },
        );
        if !control.answers.is_empty() {
            self.send_answers(time);
        }
    }

    fn send_answers(&mut self, now: Picoseconds) {
        for answer in
            self.chip.control.answers.drain(..).filter(|answer| self.setup.present.has(answer.pin))
        {
            let arrival = self.traces.arrival(answer.pin, answer.time, false);
            self.control_wires.set(arrival.max(now + Picoseconds(1)), answer.pin, answer.level);
        }
    }

    /// Passes on to the buses what the control pins have just decided.
    fn after_control(&mut self, time: Picoseconds) {
        let (awake, watching) = (self.chip.control.awake(), self.chip.control.watches_data());
        if self.chip.awake && !awake {
            self.cut_buses(time);
        }
        self.chip.awake = awake;
        self.buses.iter_mut().for_each(|(_, bus)| bus.watching = watching);
    }

    fn cut_buses(&mut self, time: Picoseconds) {
        self.buses.iter_mut().for_each(|(_, bus)| bus.cut(&mut self.chip));
        if let Some(skew) = &mut self.chip.skew {
            skew.cut(time, &mut self.chip.ledger);
        }
    }

    /// Nothing is known from `time` until the next [`Self::pins`]: open intervals are not judged.
    pub fn gap(&mut self, time: Picoseconds) {
        if !self.started {
            return;
        }
        // On a board with unequal delays, what follows the earliest pin's last edge is incomplete.
        let early = self.traces.spread(self.setup.present).early;
        let end = (time + early + Picoseconds(1)).max(self.judged_until);
        self.judge_until(end, true);
        self.cut_buses(end);
        self.sac.iter_mut().for_each(|sac| sac.finish(&mut self.chip.ledger));
        self.tell_control(end - Picoseconds(1), &self.arrived.clone(), false, Control::finish);
        for (index, (wires, bus)) in self.buses.iter_mut().enumerate() {
            *wires = BusWires::new(&self.setup, &self.traces, index);
            bus.finish(
                end,
                self.setup.present.has(CLOCKS[index]).then_some(CLOCK_PATIENCE),
                &mut self.chip,
            );
        }
        self.control_wires = ControlWires::new();
        (self.started, self.due) = (false, Picoseconds::NEVER);
    }

    /// Ends the trace at `time`, and gives the conclusions.
    pub fn finish(&mut self, time: Picoseconds) -> Judgement {
        self.gap(time);
        let period = self.buses[0].1.period();
        if let (Some(skew), Some(period), false) = (&self.chip.skew, period, self.setup.live)
            && skew.is_blind_at(period)
        {
            self.chip.ledger.note(format!(
                "bus.skew pairs the nearest rising edges of the two clocks, and its limit is half \
                 of their period ({period}) or more, so a skew beyond it looks like a smaller one"
            ));
        }
        Judgement { scp: self.scp_frames().to_vec(), ..self.chip.ledger.judgement() }
    }

    /// Live: when [`Self::returned`] may next change.
    #[inline]
    pub fn due(&self) -> Picoseconds {
        self.due
    }

    /// When the next change off the data buses reaches the DMD, SAC_CLK's edges apart.
    pub fn next_arrival(&self) -> Picoseconds {
        self.due + self.lead
    }

    /// Whether anything but a clock edge is still on its way, or a rail is moving.
    pub fn is_busy(&self) -> bool {
        self.due < Picoseconds::NEVER
            || self.buses.iter().any(|(wires, _)| wires.clock_edges_only().is_none())
    }

    /// Live: `scp_do`, `reset_irqz` and `pg_*` as of `now`.
    pub fn returned(&mut self, now: Picoseconds) -> Levels {
        if now >= self.due {
            self.advance(now, false);
        }
        self.arrived.only(Pins::in_word(RETURN_WORD, u32::MAX))
    }

    /// Judges all that it can, given that nothing more is driven before `now`.
    pub fn flush(&mut self, now: Picoseconds) {
        let clockless = self.buses.iter().any(|(wires, _)| wires.backlog() >= 8 * BATCH);
        self.advance(now, clockless);
    }

    /// Live: a fault of the driver or of a rail. The other disturbances are the controller's.
    pub fn disturb(&mut self, time: Picoseconds, what: Disturbance) {
        self.advance(time, false);
        if what == Disturbance::DriverFault {
            self.chip.control.fail_driver(time);
            self.send_answers(time);
        } else if let Some(supplies) = &mut self.supplies {
            supplies.disturb(time, what);
        }
        self.reschedule();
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

    fn record_everything(&mut self, time: Picoseconds) {
        let levels = self.levels();
        (0..4).for_each(|index| self.recorder.word(time, index, levels.word(index)));
        self.recorder.rails(time, &self.rails);
    }

    /// What has arrived since the last call, in order. The first entry has the initial values.
    pub fn take_recorded(&mut self) -> Vec<Recorded> {
        self.recorder.take()
    }

    /// The pins at the DMD, as far as they have been judged.
    pub fn levels(&self) -> Levels {
        let mut levels = self.arrived;
        self.buses
            .iter()
            .enumerate()
            .for_each(|(index, (_, bus))| levels.set_word(index, bus.levels()));
        levels
    }

    /// Every edge that arrives before this has been judged.
    pub fn judged_until(&self) -> Picoseconds {
        self.judged_until
    }

    /// The tallies and findings so far.
    #[inline]
    pub fn ledger(&self) -> &Ledger {
        &self.chip.ledger
    }

    /// The same, for the rules that look beyond the pins.
    #[inline]
    pub fn ledger_mut(&mut self) -> &mut Ledger {
        &mut self.chip.ledger
    }

    /// The line that was on the bus at the earliest finding, if one was.
    pub fn failing_line(&self) -> Option<usize> {
        let (time, line) = self.chip.failing_line?;
        (self.chip.ledger.first_failure() == Some(time)).then_some(line)
    }

    /// Memory and mirrors, when decoding.
    pub fn array(&self) -> Option<&Array> {
        self.chip.array.as_ref()
    }

    /// [`Self::array`], with the ledger to judge it in.
    pub fn array_and_ledger(&mut self) -> (Option<&Array>, &mut Ledger) {
        (self.chip.array.as_ref(), &mut self.chip.ledger)
    }

    /// [`Self::scp_frames`], with the ledger to judge them in.
    pub fn scp_frames_and_ledger(&mut self) -> (&[ScpFrame], &mut Ledger) {
        (self.chip.control.scp_frames(), &mut self.chip.ledger)
    }

    /// The board that it was set up with.
    pub fn board(&self) -> &crate::Board {
        &self.setup.board
    }

    /// The mirrors' moves since the last call. When decoding, call it now and then: each move
    /// keeps its picture in memory.
    pub fn take_landings(&mut self) -> Vec<Landing> {
        self.chip.array.as_mut().map(Array::take_landings).unwrap_or_default()
    }

    /// The SCP frames that have ended.
    pub fn scp_frames(&self) -> &[ScpFrame] {
        self.chip.control.scp_frames()
    }

    /// When the last block to be reset will have settled.
    pub fn settled_at(&self) -> Picoseconds {
        self.chip.control.settled_at()
    }
}
