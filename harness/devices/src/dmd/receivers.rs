//! The DMD's end of every wire. It takes edges as they arrive, and hands each to its rules.

use super::bus::receiver::BusReceiver;
use super::bus::sac::SacRules;
use super::chip::Chip;
use super::control::{Control, ControlEvent};
use super::idle::IdleCycles;
use super::words::CONTROL_WORD;
use super::{lane, pin, unchecked};
use crate::{Family, Setup};
use dmd_cosim_core::checks::{ClockRules, Skew};
use dmd_cosim_core::{
    Arrival, Board, Ledger, Levels, Millivolts, MirrorArray, Picoseconds, Pin, Pins, Rule, Subject,
    Traces,
};

/// The clock of each data bus.
pub const CLOCKS: [Pin; 2] = [Pin::on_bus(0, lane::DCLK), Pin::on_bus(1, lane::DCLK)];

/// The receivers of the data buses, of the SAC and DRC ports and of the control pins.
#[derive(Clone, Debug)]
pub struct Receivers {
    pub buses: Vec<BusReceiver>,
    pub chip: Chip,
    sac: Option<SacRules>,
    /// The control and return pins as they have arrived.
    levels: Levels,
    rails: Vec<Option<Millivolts>>,
    /// Since when the clocks have had to run, and whether a pin says that they must.
    clocks_needed: Option<(Picoseconds, bool)>,
}

impl Receivers {
    pub fn new(setup: &Setup, traces: &Traces) -> Self {
        let profile = &setup.profile;
        let sheet = profile.datasheet();
        let noise = |rail| setup.noise.max(setup.rail_noise.get(rail).copied().unwrap_or_default());
        let mut ledger = Ledger::new(sheet.clone(), setup.resolution).with_rail_precision(
            setup.rail_resolution,
            (0..profile.rails.len()).map(noise).collect(),
        );
        unchecked::list(setup, &mut ledger);
        unchecked::list_undersampled(profile, &mut ledger);
        if let Some(caveat) = &setup.board.caveat {
            ledger.warn((Rule::TraceIncomplete, Subject::Named(""), Picoseconds::ZERO), |_| {
                caveat.clone()
            });
        }
        let [first, second] = CLOCKS.map(|clock| setup.board.delay[usize::from(clock.0)]);
        let has_skew = CLOCKS.iter().all(|&clock| setup.present.has(clock));
        let chip = Chip {
            control: Control::new(setup, &mut ledger),
            ledger,
            array: setup.encoding.is_some().then(|| MirrorArray::new(profile.geometry())),
            skew: has_skew.then(|| {
                Skew::new(&sheet, CLOCKS, second - first + setup.skew_hint, setup.board.dclk_period)
            }),
            awake: false,
            failing_line: None,
        };
        let bus = |index| {
            BusReceiver::new(setup, index, |lanes| traces.spread(Pins::in_word(index, lanes)))
        };
        Self {
            buses: (0..profile.bus.names.len()).map(bus).collect(),
            chip,
            sac: (profile.family == Family::Lvcmos).then(|| SacRules::new(setup)),
            levels: Levels::default(),
            rails: vec![None; profile.rails.len()],
            clocks_needed: None,
        }
    }

    /// The control and return pins.
    #[inline]
    pub fn control_levels(&self) -> &Levels {
        &self.levels
    }

    /// Every pin, as far as it has been judged.
    pub fn levels(&self) -> Levels {
        let mut levels = self.levels;
        for (index, bus) in self.buses.iter().enumerate() {
            levels.set_word(index, bus.levels());
        }
        levels
    }

    /// The rails, by their place in the profile.
    pub fn rails(&self) -> &[Option<Millivolts>] {
        &self.rails
    }

    /// Takes the rails' initial values, before [`Self::start`].
    pub fn preset_rails(&mut self, rails: Vec<Option<Millivolts>>) {
        self.rails = rails;
    }

    /// Takes the pins' initial values.
    pub fn start(&mut self, time: Picoseconds, levels: &Levels) {
        self.levels = levels.only(Pins::from_words([0, 0, u32::MAX, u32::MAX]));
        for (index, bus) in self.buses.iter_mut().enumerate() {
            bus.start(levels.word(index));
        }
        if let Some(skew) = &mut self.chip.skew {
            skew.unknown = CLOCKS.map(|clock| levels.unknown.has(clock));
        }
        self.sac.iter_mut().for_each(|sac| sac.start(levels.word(CONTROL_WORD)));
        self.notify_control(time, &self.levels.clone(), true, Control::start);
        self.follow_control(time);
    }

    /// Takes a change off the data buses. Unless it is a mere edge of SAC_CLK, it is `significant`,
    /// and every bus edge before it must have been delivered. Returns whether a rail changed.
    pub fn arrive(&mut self, arrival: Arrival, significant: bool) -> bool {
        let (time, before) = (arrival.time, self.levels);
        if significant {
            self.buses.iter_mut().for_each(|bus| bus.release_sample(time, &mut self.chip));
        }
        self.levels = before.only(!arrival.pins);
        self.levels.high |= arrival.levels.high;
        self.levels.unknown |= arrival.levels.unknown;
        let new_rails = arrival.rails.filter(|rails| *rails != self.rails);
        let rails_changed = new_rails.map(|rails| self.rails = rails).is_some();
        self.notify_control(time, &before, rails_changed, Control::change);
        if significant {
            self.follow_control(time);
        }
        if let Some(sac) = &mut self.sac {
            let words = (before.word(CONTROL_WORD), self.levels.word(CONTROL_WORD));
            sac.change(time, words, self.chip.awake, &mut self.chip.ledger);
        }
        rails_changed
    }

    /// Judges what concerns both buses, once each has had its edges before `until`.
    pub fn buses_delivered(&mut self, until: Picoseconds) {
        let Self { buses, chip, .. } = self;
        if let Some(skew) = &mut chip.skew {
            skew.pair(until, &mut chip.ledger);
        }
        let first_move = buses.iter_mut().filter_map(|bus| bus.first_move.take()).min();
        if let Some((time, pin)) = first_move.filter(|_| buses[0].watching) {
            chip.control.data_moved(time, pin, &mut chip.ledger);
            buses.iter_mut().for_each(|bus| bus.watching = chip.control.watches_data());
        }
    }

    /// The trace ends, or a gap begins, just before `end`.
    pub fn finish(&mut self, end: Picoseconds) {
        if let Some((since, _)) = self.clocks_needed.take() {
            self.judge_stopped_clocks((since, end - Picoseconds(1)), true);
        }
        self.cut_buses(end);
        self.sac.iter_mut().for_each(|sac| sac.finish(&mut self.chip.ledger));
        self.notify_control(end - Picoseconds(1), &self.levels.clone(), false, Control::finish);
        self.buses.iter_mut().for_each(|bus| bus.finish(&mut self.chip));
    }

    /// The ledger, with the conclusions that need the whole trace. The trace may yet go on, so they
    /// are entered in a copy.
    pub fn conclude(&self, time: Picoseconds, setup: &Setup) -> Ledger {
        let mut ledger = self.chip.ledger.clone();
        self.chip.control.conclude(time, &mut ledger);
        if let [first, second] = &self.buses[..]
            && first.has_seen_traffic() != second.has_seen_traffic()
        {
            let idle = usize::from(first.has_seen_traffic());
            let lanes = Pins::in_word(idle, !(1 << lane::DCLK)) & setup.present;
            if lanes.has(Pin::on_bus(idle, lane::SCTRL)) {
                ledger.warn((Rule::TraceIncomplete, Subject::Named("bus"), time), |sheet| {
                    let lanes = sheet.pins.names_of(lanes).join(", ");
                    format!("only one bus carried data: nothing ever moved on {lanes}")
                });
            }
        }
        if setup.live {
            return ledger;
        }
        clocks(&self.buses, &self.sac).for_each(|clock| clock.judge_time_scale(&mut ledger));
        if let (Some(skew), Some(period)) =
            (&self.chip.skew, self.buses[0].clock_rules().last_period)
            && skew.is_blind_at(period)
        {
            ledger.note(format!(
                "bus.skew pairs the nearest rising edges of the two clocks, and its limit is half \
                 of their period ({period}) or more, so a skew beyond it looks like a smaller one"
            ));
        }
        ledger
    }

    /// Whether cycles in which only the `running` clocks move would need only counting.
    pub fn is_steady(&self, running: Pins, board: &Board) -> bool {
        let runs = |clock| running.has(clock);
        let mut buses = self.buses.iter().zip(CLOCKS);
        let skew_steady = |skew: &Skew| match CLOCKS.map(runs) {
            [true, true] => skew.is_steady(),
            running => running == [false, false],
        };
        let sac = self.sac.as_ref().filter(|_| runs(pin::SAC_CLK));
        !self.chip.awake
            || buses.all(|(bus, clock)| !runs(clock) || bus.is_steady(board.dclk_period))
                && self.chip.skew.as_ref().is_none_or(skew_steady)
                && sac.is_none_or(|sac| sac.is_steady(board.sac_period))
    }

    /// Counts `idle`, for which [`Self::is_steady`] holds.
    pub fn repeat(&mut self, idle: &IdleCycles, board: &Board) {
        let Self { buses, chip, sac, .. } = self;
        let (runs, span) = (|clock| idle.running.has(clock), idle.dclk_span(board));
        for (bus, _) in buses.iter_mut().zip(CLOCKS).filter(|&(_, clock)| runs(clock)) {
            bus.repeat(idle.dclk, span, chip);
        }
        if let Some(skew) = chip.skew.as_mut().filter(|_| chip.awake && runs(CLOCKS[0])) {
            skew.repeat(idle.dclk, span, &mut chip.ledger);
        }
        if let Some(sac) = sac.as_mut().filter(|_| chip.awake && runs(pin::SAC_CLK)) {
            sac.repeat(idle.sac, idle.sac_span(board), &mut chip.ledger);
        }
    }

    #[inline]
    fn notify_control(
        &mut self,
        time: Picoseconds,
        before: &Levels,
        rails_changed: bool,
        method: impl FnOnce(&mut Control, &mut ControlEvent),
    ) {
        let Chip { control, ledger, array, .. } = &mut self.chip;
        let last_dclk = [0, 1].map(|index| self.buses.get(index)?.last_transition());
        let (now, rails, array) = (&self.levels, &self.rails[..], array.as_mut());
        let bus_high = self.buses[0].levels().high;
        let mut event = ControlEvent {
            time,
            before,
            now,
            rails,
            rails_changed,
            last_dclk,
            bus_high,
            ledger,
            array,
        };
        method(control, &mut event);
    }

    /// Passes on to the buses what the control pins have just decided.
    fn follow_control(&mut self, time: Picoseconds) {
        let (awake, watching) = (self.chip.control.awake(), self.chip.control.watches_data());
        match (self.clocks_needed, self.chip.control.needs_clocks(&self.levels)) {
            (None, Some(certain)) => self.clocks_needed = Some((time, certain)),
            (Some((since, certain)), None) => {
                self.clocks_needed = None;
                self.judge_stopped_clocks((since, time), certain);
            }
            _ => {}
        }
        if self.chip.awake && !awake {
            self.cut_buses(time);
        }
        self.chip.awake = awake;
        self.buses.iter_mut().for_each(|bus| bus.watching = watching);
    }

    fn judge_stopped_clocks(&mut self, stretch: (Picoseconds, Picoseconds), certain: bool) {
        for clock in clocks(&self.buses, &self.sac) {
            clock.judge_stop(stretch, certain, &mut self.chip.ledger);
        }
    }

    fn cut_buses(&mut self, time: Picoseconds) {
        self.buses.iter_mut().for_each(|bus| bus.cut(&mut self.chip));
        if let Some(skew) = &mut self.chip.skew {
            skew.cut(time, &mut self.chip.ledger);
        }
    }
}

fn clocks<'a>(
    buses: &'a [BusReceiver],
    sac: &'a Option<SacRules>,
) -> impl Iterator<Item = &'a ClockRules> {
    buses.iter().map(BusReceiver::clock_rules).chain(sac.iter().map(SacRules::clock_rules))
}
