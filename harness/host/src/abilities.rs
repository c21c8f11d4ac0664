//! Which of a scenario's steps a design can be given. `run`, `regress` and `fuzz` all ask here.

use crate::rows::ports::{self, Port};
use dmd_cosim_core::{BlockOp, Pins, RowOp};
use dmd_cosim_devices::Profile;
use dmd_cosim_devices::dmd::pin;
use dmd_cosim_input::{
    Fault, HostKind, Loading, Picture, Power, ResetMode, Scenario, State, Step, rail_named,
};
use std::sync::Arc;

/// What a design's host and pins allow.
#[derive(Clone, Debug)]
pub struct Abilities {
    /// The device.
    pub profile: Arc<Profile>,
    /// The kind of its host.
    pub host: HostKind,
    /// The ports of the row host that it has.
    pub ports: Arc<[Port]>,
    /// The DMD's pins that it is wired to.
    pub pins: Pins,
    /// Whether its manifest lets faults of the rails and of the reset driver be injected.
    pub faults: bool,
    /// Whether its clocks are its own, so that a board cannot set their periods.
    pub own_clocks: bool,
    /// Whether it has a reset input.
    pub can_reset: bool,
}

impl Abilities {
    /// Whether the design has this port of the row host.
    pub fn has(&self, port: Port) -> bool {
        self.ports.contains(&port)
    }

    /// Whether the design moves the mirrors. If not, the memory stands in for them.
    pub fn has_resets(&self) -> bool {
        self.profile.dlpc.is_some()
            || self.pins.has(pin::RESET_STROBE)
            || self.pins.has(pin::DRC_STROBE)
    }

    /// Why the design cannot be given `step`, if it cannot.
    pub fn obstacle(&self, step: &Step) -> Option<String> {
        match (step, self.host) {
            (Step::Repeat { steps, .. }, _) => steps.iter().find_map(|step| self.obstacle(step)),
            (Step::Fault { what, .. }, _) if self.forbids(what) => {
                Some("its manifest has `faults = false`".into())
            }
            (Step::Fault { what, .. }, _) if self.stops_unseen(what) => Some(
                "the design has no `fault` output, so its host cannot tell that it has stopped"
                    .into(),
            ),
            (Step::Fault { what: Fault::Reset, .. }, _) => {
                (!self.can_reset).then(|| "the design has no reset input".into())
            }
            (_, HostKind::Rows) => self.obstacle_to_rows(step),
            _ => self.obstacle_to_pictures(step),
        }
    }

    /// Why `scenario` cannot be played on the design, if it cannot.
    ///
    /// The row host leaves out the steps that a design has no ports for. The other hosts take a
    /// scenario whole or not at all.
    pub fn objection(&self, scenario: &Scenario) -> Option<String> {
        let host = self.host;
        if !scenario.is_for(host) {
            return Some(format!("its `hosts` does not name the design's, \"{host}\""));
        }
        if scenario.bench_clocks && self.own_clocks {
            return Some(
                "its board is sized for the bench's clocks, and the design has its own".into(),
            );
        }
        let is_forbidden = |step: &&Step| matches!(step, Step::Fault { what, .. } if self.forbids(what) || self.stops_unseen(what));
        let mut steps = Step::leaves(&scenario.steps).into_iter();
        match steps.clone().find(is_forbidden) {
            Some(step) => self.obstacle(step),
            None if host == HostKind::Rows => None,
            None => steps.find_map(|step| self.obstacle(step)),
        }
    }

    /// Why a run of `scenario` in which nothing failed is still no pass, if it is not: all that it
    /// asks of the design was left out. A power-down that only ends the scenario does not count.
    pub fn nothing_sent(&self, scenario: &Scenario) -> Option<String> {
        let mut steps = Step::leaves(&scenario.steps);
        let ends_run = |step: &mut &Step| {
            matches!(step, Step::Power(Power::Down) | Step::Fault { what: Fault::PowerFloat, .. })
        };
        steps.pop_if(ends_run);
        steps.retain(|step| self.is_stimulus(step));
        let obstacles: Option<Vec<_>> = steps.iter().map(|step| self.obstacle(step)).collect();
        obstacles?.into_iter().next()
    }

    fn forbids(&self, fault: &Fault) -> bool {
        !self.faults && !matches!(fault, Fault::PowerFloat | Fault::PowerReturn | Fault::Restart)
    }

    /// A row host would take a design that rightly stops on this fault for one that hangs.
    fn stops_unseen(&self, fault: &Fault) -> bool {
        let stops = matches!(
            fault,
            Fault::Driver
                | Fault::DeadRail { .. }
                | Fault::LostRail { .. }
                | Fault::BrownOut { .. }
        );
        stops
            && self.host == HostKind::Rows
            && self.has(ports::PWR_FLOAT)
            && !self.has(ports::FAULT)
    }

    /// Whether `step` asks the design to do something.
    fn is_stimulus(&self, step: &Step) -> bool {
        match step {
            Step::Scp { .. } => self.profile.pins().has(pin::SCP_CLK),
            Step::Show { .. } | Step::Command { .. } | Step::Random { .. } => true,
            Step::Fault { what: Fault::Reset, .. } => !self.can_reset,
            Step::Power(_) | Step::Fault { .. } => true,
            _ => false,
        }
    }

    fn obstacle_to_rows(&self, step: &Step) -> Option<String> {
        let (port, what) = match step {
            Step::Show { .. } => (ports::DIN, "pictures"),
            Step::Command { command, .. } => match (command.row, command.block) {
                (RowOp::None, BlockOp::None) => (ports::DVALID, "commands"),
                (_, BlockOp::None | BlockOp::Clear(_)) => (ports::DIN, "rows and block clears"),
                _ => (ports::DVALID, "commands"),
            },
            Step::Random { .. } => (ports::DVALID, "commands"),
            Step::Scp { .. } => (ports::SCP_VALID, "SCP frames"),
            Step::HostClock(_) => (ports::HOST_CLK, "changes of the host's clock"),
            Step::Fault { what: Fault::Restart, .. } => (ports::RESTART, "restarts"),
            Step::Fault { what: Fault::Driver, .. } => (ports::RESET_IRQZ, "driver faults"),
            Step::Power(_) | Step::Fault { .. } => (ports::PWR_FLOAT, "power steps"),
            _ => return None,
        };
        (!self.has(port)).then(|| format!("the design has no {}, so it takes no {what}", port.name))
    }

    fn obstacle_to_pictures(&self, step: &Step) -> Option<String> {
        let streams = self.host == HostKind::Axis;
        let what = match step {
            Step::Show { .. } | Step::ExpectPicture(_) if self.pins.word(0) == 0 => {
                return Some("the design has no data bus, so it shows no pictures".into());
            }
            Step::Show { loading, .. } if !is_plain(*loading) => "choose how a picture is loaded",
            Step::Show { picture: Picture::Pattern(_), .. } if !streams => "send a pattern",
            Step::Throttle(_) | Step::Pause { .. } if !streams => "pause",
            Step::Command { .. } | Step::Random { .. } => "send row or block commands",
            Step::Scp { .. } => "send SCP frames",
            Step::HostClock(_) => "change its clock",
            Step::Power(_)
            | Step::Fault {
                what: Fault::PowerFloat | Fault::PowerReturn | Fault::Restart, ..
            } => "switch the power",
            Step::Expect(State::Fault | State::NoFault | State::Running | State::Stopped) => {
                "read the design's status"
            }
            Step::Fault { what, .. } => return self.obstacle_to_fault(what),
            _ => return None,
        };
        Some(format!("a host of kind \"{}\" cannot {what}", self.host))
    }

    /// A design is not given a fault that it has no pin to learn of.
    fn obstacle_to_fault(&self, fault: &Fault) -> Option<String> {
        if self.profile.dlpc.is_some() {
            return Some("the DLPC410 looks after the DMD's rails and its reset driver".into());
        }
        let needed = match fault {
            Fault::BrownOut { rail, .. }
            | Fault::DeadRail { rail, .. }
            | Fault::LostRail { rail }
            | Fault::LateRail { rail, .. } => {
                let regulator = self.profile.rails[rail_named(rail, &self.profile)?].regulator;
                regulator.enable().mask() | regulator.good().mask()
            }
            _ => pin::RESET_IRQZ.mask(),
        };
        let missing = (needed & !self.pins).iter().last()?;
        let name = self.profile.pin_name(missing);
        Some(format!("the design has no {name}, so it could not answer this fault"))
    }
}

/// The design chooses how its mirrors are reset, so any reset mode means the same.
fn is_plain(loading: Loading) -> bool {
    loading.reset != ResetMode::None && loading == Loading::from(loading.reset)
}

#[cfg(test)]
mod tests {
    use super::*;
    use dmd_cosim_core::Picoseconds;

    #[test]
    fn a_fault_that_stops_the_design_needs_its_fault_output() {
        let profile = Profile::named("dlp6500").unwrap();
        let without = |lacking: Option<Port>| Abilities {
            host: HostKind::Rows,
            ports: ports::ALL.iter().copied().filter(|&port| Some(port) != lacking).collect(),
            pins: profile.pins(),
            profile: profile.clone(),
            faults: true,
            own_clocks: false,
            can_reset: true,
        };
        let with = |what| Scenario::new(vec![Step::Fault { what, after: Picoseconds::ZERO }]);
        assert_eq!(without(None).objection(&with(Fault::Driver)), None);
        assert!(without(Some(ports::FAULT)).objection(&with(Fault::Driver)).is_some());
        assert_eq!(without(Some(ports::FAULT)).objection(&with(Fault::Restart)), None);
    }
}
