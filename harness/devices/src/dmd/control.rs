//! Everything off the data buses: the SCP, the reset driver and the supplies.

use super::judge::{Edges, Judge};
use super::lane;
use super::power::logic::Logic;
use super::power::pwrdnz::Pwrdnz;
use super::power::sequence::{PowerEvent, PowerRules};
use super::reset::blocks::MirrorState;
use super::reset::driver::ResetDriver;
use super::response::Response;
use super::scp::frames::{SCP_PINS, ScpRules};
use super::scp::port::ScpPort;
use super::words::{CONTROL_WORD, RETURN_WORD};
use crate::dmd::pin;
use crate::{Family, OurEncoding, Profile, Rail, Setup};
use dmd_cosim_core::{
    Ledger, Levels, Millivolts, MirrorArray, Picoseconds, Pin, Pins, Rule, ScpFrame, Word,
};
use std::sync::Arc;

/// The data and SCTRL lanes of both buses.
const DATA_LANES: Pins = {
    let lanes = lane::DATA | 1 << lane::SCTRL;
    Pins::from_words([lanes, lanes])
};
/// The pins that fall to report a fault.
const FAULT_PINS: Pins = pin::PG_VCC.vector(4).union(pin::RESET_IRQZ.mask());
/// The DLP4500's clocked lines, which change all the time and matter only at a strobe.
const SERIAL: u32 =
    pin::SAC_CLK.bit() | pin::SAC_BUS.bit() | pin::DRC_BUS.bit() | pin::DRC_STROBE.bit();

/// The pins and rails at one timestamp, as they reach the DMD.
pub struct ControlEvent<'a> {
    pub time: Picoseconds,
    /// Only the control and return words are kept up to date.
    pub before: &'a Levels,
    pub now: &'a Levels,
    /// By place in the profile; `None` where absent or unknown.
    pub rails: &'a [Option<Millivolts>],
    pub rails_changed: bool,
    /// The latest edge of each bus's DCLK.
    pub last_dclk: [Option<Picoseconds>; 2],
    /// The first data bus's pins that are high.
    pub bus_high: u32,
    pub ledger: &'a mut Ledger,
    /// Present when decoding.
    pub array: Option<&'a mut MirrorArray>,
}

#[derive(Clone, Debug)]
pub struct Control {
    profile: Arc<Profile>,
    present: Pins,
    /// Bit `n` for rail `n` of the profile.
    rails_present: u32,
    awake: bool,
    /// How often it has stopped being so.
    pub sleeps: u64,
    /// Whether PWRDNZ is X or Z, and no traffic has been blamed on that yet.
    pwrdnz_unknown: bool,
    live: bool,
    /// Whether the driver answers on `reset_irqz`.
    live_driver: bool,
    /// Whether RESETZ or a lack of power keeps the driver's fault latch clear.
    driver_in_reset: bool,
    /// The pins of the control word that need nothing but sampling.
    quiet: u32,
    power: PowerRules,
    pwrdnz: Pwrdnz,
    scp: ScpRules,
    port: Option<ScpPort>,
    driver: ResetDriver,
    /// Emptied by the monitor, which plays each back through [`Self::change`] at its time.
    pub responses: Vec<Response>,
}

impl Control {
    pub fn new(setup: &Setup, ledger: &mut Ledger) -> Self {
        let (profile, present) = (&setup.profile, setup.present & setup.profile.pins());
        let judge = &mut Judge { profile, ledger, time: Picoseconds::ZERO };
        ScpRules::list_unchecked(present, judge);
        judge.needs(&[Rule::PwrdnzPulse, Rule::PwrdnzRecovery], pin::PWRDNZ.mask(), present);
        if !(present & DATA_LANES).any() {
            judge.unchecked(&[Rule::PwrdnzRecovery], "no signal for any data lane");
        }
        let driver = ResetDriver::new(setup, judge);
        // Live, a rail that the controller has no enable for is simply up, which proves nothing.
        let enabled = |set, rail: &Rail| set << 1 | u32::from(present.has(rail.regulator.enable()));
        let rails_present = if setup.live {
            profile.rails.iter().rev().fold(0, enabled)
        } else {
            setup.rails_present
        };
        PowerRules::list_unchecked(rails_present, judge);
        let answering = setup.live && profile.family == Family::Lvds;
        let encoding = || setup.encoding.clone().unwrap_or_else(|| Arc::new(OurEncoding));
        Self {
            profile: profile.clone(),
            present,
            rails_present,
            awake: true,
            sleeps: 0,
            pwrdnz_unknown: false,
            live: setup.live,
            live_driver: answering,
            driver_in_reset: false,
            quiet: 0,
            power: PowerRules::default(),
            pwrdnz: Pwrdnz::default(),
            scp: ScpRules::new(profile),
            port: answering.then(|| ScpPort::new(profile, encoding())),
            driver,
            responses: Vec::new(),
        }
    }

    /// Initial values, at the start or after a gap. They are not edges.
    pub fn start(&mut self, event: &mut ControlEvent) {
        let (time, bus_high) = (event.time, self.lvcmos_inputs(event.bus_high));
        let edges = Edges { present: self.present, before: event.now, now: event.now };
        let judge = &mut Judge { profile: &self.profile, ledger: event.ledger, time };
        let present = |(index, volts): (usize, &Option<_>)| {
            volts.filter(|_| self.rails_present >> index & 1 != 0)
        };
        let rails: Vec<_> = event.rails.iter().enumerate().map(present).collect();
        let event =
            PowerEvent { edges, voltages: Some(&rails), bus_high, mirrors: MirrorState::Unknown };
        self.power.start(event, judge);
        self.awake = !edges.is_low(pin::PWRDNZ) && self.power.logic_runs(edges);
        self.pwrdnz = Pwrdnz::default();
        self.pwrdnz_unknown = edges.is_unknown(pin::PWRDNZ);
        self.scp.start(edges, self.awake, time);
        let powered = self.power.logic != Logic::Down && !self.power.mirrors_unpowered;
        self.driver.start(edges, powered, judge);
        self.quiet = 0;
        if self.live_driver {
            self.follow_faults(edges, time);
        }
    }

    /// Some pin off the data buses, or some rail, changed. SAC_CLK's edges come here too.
    #[inline]
    pub fn change(&mut self, event: &mut ControlEvent) {
        let (before, now) = (event.before, event.now);
        let changed = now.changed(before);
        let risen = now.high.word(CONTROL_WORD)
            & !(before.high.word(CONTROL_WORD) | before.unknown.word(CONTROL_WORD));
        let serial_strobe = risen & pin::SAC_CLK.bit() != 0 && self.driver.serial.sample(before);
        let others = changed.word(CONTROL_WORD) & !self.quiet | changed.word(RETURN_WORD);
        if others != 0 || serial_strobe || event.rails_changed {
            self.follow(event, serial_strobe);
        }
    }

    #[inline(never)]
    fn follow(&mut self, event: &mut ControlEvent, serial_strobe: bool) {
        let ControlEvent { time, before, now, last_dclk, .. } = *event;
        let edges = Edges { present: self.present, before, now };
        let judge = &mut Judge { profile: &self.profile, ledger: event.ledger, time };
        let mut array = event.array.as_deref_mut();

        if self.live && (edges.before.high & !edges.now.high & FAULT_PINS).any() {
            // A fault is the controller's cue to shut down, as a request is.
            self.power.request_parking(time);
        }
        let voltages = event.rails_changed.then_some(event.rails);
        let (bus_high, mirrors) = (self.lvcmos_inputs(event.bus_high), self.driver.mirror_state());
        self.power.change(PowerEvent { edges, voltages, bus_high, mirrors }, judge);
        let (logic, was_awake) = (self.power.logic, self.awake);
        self.awake = !edges.is_low(pin::PWRDNZ) && self.power.logic_runs(edges);
        self.sleeps += u64::from(was_awake && !self.awake);
        let powered = logic != Logic::Down && !self.power.mirrors_unpowered;
        if let Some(array) = array.as_deref_mut() {
            if was_awake && !self.awake {
                array.forget();
            }
            if !powered {
                self.driver.blocks.lose_power(array, time);
            }
        }
        self.pwrdnz.change(edges, judge);
        if edges.changed().has(pin::PWRDNZ) {
            self.pwrdnz_unknown = edges.is_unknown(pin::PWRDNZ);
            if self.pwrdnz_unknown && before.high.has(pin::PWRDNZ) && self.awake {
                judge.known(pin::PWRDNZ, false, "after it had been high, which may reset the DMD");
            }
        }

        if was_awake != self.awake || (edges.changed() & SCP_PINS).any() {
            self.scp.change(edges, self.awake, last_dclk, judge);
            if self.awake && edges.is_low(pin::SCP_ENZ) && edges.fell(pin::SCP_CLK) {
                self.power.used(judge);
                judge_pwrdnz_known(edges, "during an SCP frame", judge);
            }
            let port = self.port.as_mut();
            self.responses.extend(port.and_then(|port| port.change(edges, self.awake, time)));
        }

        self.driver.change(edges, self.awake, array.as_deref_mut(), judge);
        if (serial_strobe || edges.rose(pin::RESET_STROBE))
            && logic != Logic::Down
            && self.driver.accepts_strobe(edges, self.awake, judge)
        {
            self.power.strobed(edges, judge);
            judge_pwrdnz_known(edges, "at a reset strobe", judge);
            if let Some(array) = array.filter(|_| powered) {
                self.driver.drive(edges, array, judge);
            }
        }
        // Until the logic is up, even the clock must be watched: no input may be high.
        self.quiet = if logic == Logic::Down { 0 } else { SERIAL };
        let resets = edges.is_low(pin::RESETZ) || !self.awake;
        if !self.live_driver && edges.is_low(pin::RESET_IRQZ) && !resets {
            judge.warn(Rule::ResetFault, pin::RESET_IRQZ, |_| {
                "reset_irqz was low: the reset driver reported a fault".into()
            });
        }
        judge.ledger.resolve_order(time, |rule, subject| match rule {
            Rule::ResetDisabled => self.driver.is_enabled(),
            _ => self.power.is_in_order((rule, subject), edges, &self.profile),
        });
        if self.live_driver {
            self.follow_faults(edges, time);
        }
    }

    /// Those of the first data bus's `pins` that are LVCMOS inputs.
    fn lvcmos_inputs(&self, pins: u32) -> Pins {
        Pins::in_word(0, if self.profile.family == Family::Lvcmos { pins } else { 0 })
    }

    /// Whether the DMD is in use, so that its clocks must run. It is `Some(false)` if no pin says so,
    /// and none says otherwise.
    pub fn needs_clocks(&self, levels: &Levels) -> Option<bool> {
        let certain = match self.present.has(pin::PWRDNZ) {
            true => levels.high.has(pin::PWRDNZ).then_some(true)?,
            false => self.driver.is_enabled().then(|| self.driver.has_enables(self.present))?,
        };
        (self.awake && self.power.is_powered()).then_some(certain)
    }

    /// The controller is asked to park the mirrors and shut down.
    pub fn request_parking(&mut self, time: Picoseconds) {
        self.power.request_parking(time);
    }

    /// Adds the conclusions that need the whole trace.
    pub fn conclude(&self, time: Picoseconds, ledger: &mut Ledger) {
        self.scp.conclude(
            self.present,
            self.live,
            &mut Judge { profile: &self.profile, ledger, time },
        );
    }

    /// Only a driver on the chip runs on the DMD's own mirror rails, and so can miss them.
    fn follow_faults(&mut self, edges: Edges, time: Picoseconds) {
        self.driver_in_reset = edges.is_low(pin::RESETZ) || self.power.logic == Logic::Down;
        let starved = self.power.mirrors_unpowered && !self.profile.has_external_driver();
        if self.driver_in_reset || starved && self.driver.is_enabled() {
            self.responses.extend(self.driver.set_fault(!self.driver_in_reset, time));
        }
    }

    /// Whether the bus, SAC and DRC timing rules apply.
    #[inline]
    pub fn awake(&self) -> bool {
        self.awake
    }

    /// Whether [`Self::data_moved`] and [`Self::bus_changed`] should be told of the buses.
    #[inline]
    pub fn watches_data(&self) -> bool {
        self.pwrdnz_unknown
            || self.pwrdnz.watches_data()
            || self.power.watches_lanes()
            || self.profile.family == Family::Lvcmos && self.power.watches_inputs()
    }

    /// The first change of a lane since [`Self::watches_data`] was last asked, after `change`.
    pub fn data_moved(&mut self, time: Picoseconds, pin: Pin, ledger: &mut Ledger) {
        let judge = &mut Judge { profile: &self.profile, ledger, time };
        self.pwrdnz.data_moved(pin, judge);
        if std::mem::take(&mut self.pwrdnz_unknown) {
            judge.known(pin::PWRDNZ, false, "while data moved");
        }
    }

    /// The pins of data bus `bus` change, whether or not the DMD is awake.
    pub fn bus_changed(
        &mut self,
        time: Picoseconds,
        bus: usize,
        [before, now]: [Word; 2],
        ledger: &mut Ledger,
    ) {
        let judge = &mut Judge { profile: &self.profile, ledger, time };
        if self.profile.family == Family::Lvcmos && self.power.watches_inputs() {
            self.power
                .bus_inputs_changed([before, now].map(|it| Pins::in_word(bus, it.high)), judge);
            if self.power.inputs_must_be_low() {
                return;
            }
        }
        let toggled = (before.high ^ now.high) & !(before.unknown | now.unknown);
        self.power.lanes_toggled(Pins::in_word(bus, toggled) & DATA_LANES, judge);
    }

    /// A write or clear of `blocks`, framed by `sctrl`, began at `began` and has just ended.
    pub fn loaded(&mut self, began: Picoseconds, blocks: u16, sctrl: Pin, ledger: &mut Ledger) {
        let judge = &mut Judge { profile: &self.profile, ledger, time: began };
        self.driver.blocks.settle.loaded(blocks, (sctrl, self.driver.strobe_pin()), judge);
    }

    /// When the last block to be reset will have settled.
    pub fn settled_at(&self) -> Picoseconds {
        let times = [Rule::ResetSettle, Rule::ResetLoad].map(|rule| self.profile.min_time(rule));
        let switching = times.into_iter().fold(self.profile.crossover_ps, Ord::max);
        let latest = self.driver.blocks.settle.latest(u16::MAX);
        latest.map_or(Picoseconds::ZERO, |(_, reset)| reset + switching)
    }

    /// When the reset driver was switched off under landed mirrors, if that is why they are flat.
    pub fn mirrors_dropped_at(&self) -> Option<Picoseconds> {
        if let MirrorState::Dropped(time) = self.driver.mirror_state() { Some(time) } else { None }
    }

    /// A scenario makes the live driver pull `reset_irqz` low.
    pub fn fail_driver(&mut self, time: Picoseconds) {
        if self.live_driver && !self.driver_in_reset {
            self.responses.extend(self.driver.set_fault(true, time));
        }
    }

    /// The frames that have ended.
    pub fn scp_frames(&self) -> &[ScpFrame] {
        self.scp.frames()
    }

    /// The trace ends, or a gap begins.
    pub fn finish(&mut self, event: &mut ControlEvent) {
        let edges = Edges { present: self.present, before: event.now, now: event.now };
        let judge = &mut Judge { profile: &self.profile, ledger: event.ledger, time: event.time };
        self.scp.cut(judge);
        self.power.finish(edges, judge);
        judge.ledger.resolve_order(event.time, |_, _| true);
        (self.power, self.pwrdnz) = Default::default();
    }
}

fn judge_pwrdnz_known(edges: Edges, when: &str, judge: &mut Judge) {
    if edges.is_unknown(pin::PWRDNZ) {
        judge.known(pin::PWRDNZ, false, when);
    }
}
