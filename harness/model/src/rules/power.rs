//! Follows the supplies, by their voltages or else by their enables and power-goods, and hands
//! each event to the rules about it.

use super::judge::{Edges, Judge};
use super::ledger::Subject;
use super::power_down::{LogicDrop, judge_park};
use super::power_up::{Liftoff, UpOrder, applied, input_too_early};
use super::rail_delta::judge_deltas;
use super::rail_range::{InUse, RailTrack};
use super::rail_zone::Zone;
use crate::dmd::blocks::Posture;
use crate::{Family, Millivolts, Picoseconds, Pin, Pins, Profile, Rail, Regulator, Rule};

const MIRROR_REGULATORS: [Regulator; 3] = [Regulator::Offset, Regulator::Bias, Regulator::Reset];

/// The state of the logic supply.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Logic {
    /// The trace does not tell.
    #[default]
    Unknown,
    /// Off, or not yet up.
    Down,
    /// Out of range or no longer good, without having been switched off.
    Sagging,
    Up,
}

#[derive(Clone, Debug)]
struct Supply {
    track: RailTrack,
    liftoff: Liftoff,
    drop: Option<LogicDrop>,
}

#[derive(Clone, Debug, Default)]
pub struct PowerRules {
    /// By place in the profile; `None` while the voltage is not known.
    supplies: Vec<Option<Supply>>,
    pub logic: Logic,
    /// Whether any rail is short of its range.
    short: bool,
    /// Whether a mirror rail is, or is switched off.
    pub mirrors_unpowered: bool,
    in_use: Option<InUse>,
    /// The lanes that have changed once since a rail last did; `None` once one has changed twice.
    lanes_moved: Option<Pins>,
    up: UpOrder,
}

/// What the power rules see at one timestamp.
pub struct PowerView<'a> {
    pub edges: Edges<'a>,
    /// Present if any has changed.
    pub rails: Option<&'a [Option<Millivolts>]>,
    pub posture: Posture,
    pub last_dclk: Option<Picoseconds>,
}

impl PowerRules {
    pub fn list_unchecked(rails_present: u32, judge: &mut Judge) {
        let profile = judge.profile;
        let absent = (profile.rails.iter().enumerate())
            .filter_map(|(index, rail)| (rails_present >> index & 1 == 0).then_some(&*rail.name));
        let absent: Vec<_> = absent.collect();
        let is_mirror = |name: &str| profile.rails.iter().any(|r| r.name == name && !r.is_logic());
        let in_delta = |name: &str| profile.deltas.iter().flat_map(|d| &d.rails).any(|r| r == name);
        let needs: [(&[Rule], &dyn Fn(&str) -> bool); 3] = [
            (&[Rule::RailRange, Rule::PowerUpOrder, Rule::PowerDownOrder], &|_| true),
            (&[Rule::RailDelta], &in_delta),
            (&[Rule::PowerPark], &is_mirror),
        ];
        for (rules, needed) in needs {
            let names: Vec<_> = absent.iter().copied().filter(|name| needed(name)).collect();
            if !names.is_empty() {
                judge.unchecked(rules, &format!("no signal for {}", names.join(", ")));
            }
        }
    }

    /// Takes initial values.
    pub fn start(&mut self, view: &PowerView, judge: &mut Judge) {
        *self = Self { supplies: vec![None; judge.profile.rails.len()], ..Self::default() };
        self.change(view, judge);
        let profile = judge.profile;
        let Some((mirror, _)) = self.most_charged(profile).filter(|it| !is_off(profile, *it))
        else {
            return;
        };
        for (_, supply) in self.known_mut(profile).filter(|(rail, _)| rail.is_logic()) {
            match supply.track.zone {
                Zone::Off => {
                    applied(Subject::Rail(mirror), &profile.rails[mirror].name, Logic::Down, judge);
                }
                Zone::Low | Zone::Near => supply.track.begins_in_dip(judge.time),
                _ => {}
            }
        }
        self.logic = self.logic_state(view.edges, profile);
    }

    pub fn change(&mut self, view: &PowerView, judge: &mut Judge) {
        let (edges, profile) = (view.edges, judge.profile);
        let was_rising = self.known(profile).any(|(_, supply)| supply.track.rising);
        self.follow_use(edges, judge);
        let mut lifted = Vec::new();
        if let Some(rails) = view.rails {
            lifted = self.follow_rails(rails, view, judge);
            judge_deltas(rails, judge);
            self.lanes_moved = Some(Pins::NONE);
        }
        self.follow_switching_off(edges, judge);
        self.logic = self.logic_state(edges, profile);
        for index in lifted {
            applied(Subject::Rail(index), &profile.rails[index].name, self.logic, judge);
        }
        self.follow_enables(view, judge);

        self.short = self.supplies.iter().flatten().any(|supply| supply.track.is_short());
        let logic_off = !(self.known(profile))
            .any(|(rail, supply)| rail.is_logic() && supply.track.zone > Zone::Off)
            && !edges.is_high(Pin::EN_VCC);
        self.up.change(edges, (self.logic, logic_off), view.last_dclk, judge);
        if was_rising && !self.short {
            self.up.all_up(edges, judge);
        }
        if self.short && view.posture == Posture::Landed {
            self.operating("while mirrors were landed", judge);
        }
    }

    /// The DMD does something that needs every rail; `how` ends the story: "while data moved".
    pub fn operating(&mut self, how: &str, judge: &mut Judge) {
        self.known_mut(judge.profile).for_each(|(_, supply)| supply.track.operating(how, judge));
        self.up.operating(judge);
    }

    #[inline]
    pub fn watches_data(&self) -> bool {
        (self.short || self.logic == Logic::Down || self.up.owes_pulse())
            && self.in_use.is_some()
            && self.lanes_moved.is_some()
    }

    /// A lane that changes once may just be going idle for the power-down. Twice is traffic.
    pub fn data_moved(&mut self, lane: Pin, judge: &mut Judge) {
        let Some(lanes) = self.lanes_moved.filter(|_| self.watches_data()) else { return };
        self.lanes_moved = (!lanes.has(lane)).then_some(lanes | lane.mask());
        match self.lanes_moved {
            Some(_) => {}
            None if self.logic == Logic::Down && judge.profile.family == Family::Lvcmos => {
                input_too_early(lane, judge);
            }
            None => self.operating("while data moved", judge),
        }
    }

    /// The trace ends.
    pub fn finish(&mut self, edges: Edges, judge: &mut Judge) {
        let in_use = self.in_use;
        for (rail, supply) in self.known_mut(judge.profile) {
            supply.track.finish(in_use.filter(|_| !edges.is_low(rail.regulator.enable())), judge);
            supply.resolve_drop(judge);
        }
    }

    fn known<'a>(&'a self, profile: &'a Profile) -> impl Iterator<Item = (&'a Rail, &'a Supply)> {
        profile.rails.iter().zip(&self.supplies).filter_map(|(rail, it)| Some((rail, it.as_ref()?)))
    }

    fn known_mut<'a>(
        &'a mut self,
        profile: &'a Profile,
    ) -> impl Iterator<Item = (&'a Rail, &'a mut Supply)> {
        let supplies = profile.rails.iter().zip(&mut self.supplies);
        supplies.filter_map(|(rail, it)| Some((rail, it.as_mut()?)))
    }

    /// Follows PWRDNZ, and judges any level that a rail holds until it or the rail's enable falls.
    fn follow_use(&mut self, edges: Edges, judge: &mut Judge) {
        let in_use = self.in_use;
        for (rail, supply) in self.known_mut(judge.profile) {
            let enable = rail.regulator.enable();
            if edges.fell(enable) || edges.fell(Pin::PWRDNZ) && !edges.is_low(enable) {
                supply.track.judge_plateau(in_use, judge);
            }
        }
        let certain = edges.is_high(Pin::PWRDNZ);
        self.in_use = (certain || !edges.present.has(Pin::PWRDNZ))
            .then(|| in_use.unwrap_or(InUse { since: judge.time, certain }));
        if (edges.changed() & (Pin::PWRDNZ.mask() | Pin::EN_VCC.mask())).any() {
            self.lanes_moved = Some(Pins::NONE);
        }
    }

    /// Takes new voltages, and returns the mirror rails that have left ground.
    fn follow_rails(
        &mut self,
        rails: &[Option<Millivolts>],
        view: &PowerView,
        judge: &mut Judge,
    ) -> Vec<usize> {
        let profile = judge.profile;
        let (mut lifted, mut dropped) = (Vec::new(), Vec::new());
        for (index, (rail, &volts)) in profile.rails.iter().zip(rails).enumerate() {
            let (Some(supply), Some(volts)) = (&mut self.supplies[index], volts) else {
                let new = volts.map(|volts| Supply {
                    track: RailTrack::new(index, volts, judge),
                    liftoff: Liftoff::new(rail.height(volts)),
                    drop: None,
                });
                if let Some(mut old) = std::mem::replace(&mut self.supplies[index], new) {
                    old.resolve_drop(judge);
                }
                continue;
            };
            if volts == supply.track.volts {
                continue;
            }
            let in_use = self.in_use.filter(|_| !view.edges.is_low(rail.regulator.enable()));
            let was_short = supply.track.is_short();
            supply.track.moved(volts, in_use, judge);
            let left = !was_short && supply.track.is_short();
            if rail.is_logic() {
                dropped.extend(left.then_some(index));
                continue;
            }
            if left {
                let event = format!("{} left its range", rail.name);
                judge_park(Subject::Rail(index), &event, view.posture, judge);
            }
            if supply.liftoff.lifts(rail.height(volts), supply.track.zone <= Zone::Off) {
                lifted.push(index);
            }
        }
        if let Some(mirror) = self.most_charged(profile) {
            for logic in dropped {
                if let Some(supply) = &mut self.supplies[logic] {
                    supply.drop.get_or_insert(LogicDrop { time: judge.time, logic, mirror });
                }
            }
        }
        lifted
    }

    /// Tells a rail that is being switched off from one that has only dipped.
    fn follow_switching_off(&mut self, edges: Edges, judge: &mut Judge) {
        let profile = judge.profile;
        let discharged = self.most_charged(profile).is_none_or(|it| is_off(profile, it));
        let going_down =
            self.known(profile).any(|(rail, supply)| !rail.is_logic() && supply.track.is_short());
        for (rail, supply) in self.known_mut(profile) {
            let (zone, disabled) = (supply.track.zone, edges.is_low(rail.regulator.enable()));
            if disabled || zone <= Zone::Off && (rail.is_logic() || discharged) {
                supply.track.switched_off();
            }
            if let Some(drop) = supply.drop.take_if(|_| disabled || going_down || zone < Zone::Near)
            {
                drop.judge(judge);
            } else if supply.track.is_firm() {
                supply.resolve_drop(judge);
            }
        }
    }

    /// Judges the enables: always for parking, and for order where there is no voltage to go by.
    fn follow_enables(&mut self, view: &PowerView, judge: &mut Judge) {
        let (edges, profile) = (view.edges, judge.profile);
        self.mirrors_unpowered = false;
        for regulator in MIRROR_REGULATORS {
            let enable = regulator.enable();
            let short = self.is_short(regulator, profile);
            self.mirrors_unpowered |= short.unwrap_or(edges.is_low(enable));
            if edges.fell(enable) {
                let event = format!("{} fell", profile.pin_name(enable));
                judge_park(enable.into(), &event, view.posture, judge);
            } else if edges.rose(enable) && short.is_none() {
                applied(enable.into(), &profile.pin_name(enable), self.logic, judge);
            }
            let unmeasured = short.and(self.is_short(Regulator::Vcc, profile)).is_none();
            if edges.fell(Pin::EN_VCC) && unmeasured && edges.present.has(enable) {
                judge.require(Rule::PowerDownOrder, Pin::EN_VCC, !edges.is_high(enable), |_| {
                    format!("en_vcc fell while {} was still high", profile.pin_name(enable))
                });
            }
        }
    }

    /// Whether any of a regulator's rails is short of its range; `None` if none is known.
    fn is_short(&self, regulator: Regulator, profile: &Profile) -> Option<bool> {
        let rails = self.known(profile).filter(|(rail, _)| rail.regulator == regulator);
        rails.map(|(_, supply)| supply.track.is_short()).max()
    }

    fn logic_state(&self, edges: Edges, profile: &Profile) -> Logic {
        let rising = |(rail, supply): (&Rail, &Supply)| rail.is_logic() && supply.track.rising;
        match self.is_short(Regulator::Vcc, profile) {
            Some(false) => Logic::Up,
            Some(true) if self.known(profile).any(rising) => Logic::Down,
            Some(true) => Logic::Sagging,
            None if edges.is_high(Pin::PG_VCC) => Logic::Up,
            None if edges.is_low(Pin::EN_VCC) => Logic::Down,
            None if edges.is_low(Pin::PG_VCC) => match self.logic {
                Logic::Up | Logic::Sagging => Logic::Sagging,
                Logic::Down | Logic::Unknown => Logic::Down,
            },
            None if edges.is_high(Pin::EN_VCC) => Logic::Up,
            None => Logic::Unknown,
        }
    }

    /// The mirror rail that is furthest from its off band, or least far inside it.
    fn most_charged(&self, profile: &Profile) -> Option<(usize, Millivolts)> {
        let mirrors = (self.supplies.iter().enumerate())
            .filter(|&(index, _)| !profile.rails[index].is_logic())
            .filter_map(|(index, supply)| Some((index, supply.as_ref()?.track.volts)));
        mirrors.max_by_key(|&(index, volts)| {
            let (min, max) = profile.rails[index].off_band();
            (min.0 - volts.0).max(volts.0 - max.0)
        })
    }
}

impl Supply {
    /// A logic rail's excursion is over. It has one finding at most, and `rail.range` comes first.
    fn resolve_drop(&mut self, judge: &mut Judge) {
        if let Some(drop) = self.drop.take().filter(|_| !self.track.reported) {
            drop.judge(judge);
        }
    }
}

fn is_off(profile: &Profile, (index, volts): (usize, Millivolts)) -> bool {
    profile.rails[index].zone(volts) <= Zone::Off
}
