//! The controller's host. Python tells it of clock edges, and drives the ports as it says.

mod edges;
mod plan;
mod tasks;

use crate::dmd::Dmd;
use dmd_cosim_input::Ops;
use dmd_cosim_model::bench::{Entry, History, RowHost, Scoreboard, ScpHost, patience};
use dmd_cosim_model::ports::{self, Inputs, Port, Slot};
use dmd_cosim_model::rules::ledger::Subject;
use dmd_cosim_model::{Disturbance, Op, Picoseconds, Pin, Rule};
use pyo3::prelude::*;
use std::collections::VecDeque;
use std::sync::Arc;
use tasks::Task;

/// The ports on the host's side, and whether each is an output of the controller.
#[pyfunction]
pub fn host_ports() -> Vec<(&'static str, bool)> {
    let ports = ports::ALL.iter().filter(|port| is_hosts(port));
    ports.map(|port| (port.name, port.slot == Slot::Status)).collect()
}

fn is_hosts(port: &Port) -> bool {
    match port.slot {
        Slot::Pins(_) => false,
        Slot::Control => port.shift >= ports::RST_N.shift,
        _ => true,
    }
}

/// What the host has been asked to do, what it has done, and what it expects of the DMD.
pub struct Host {
    ports: Vec<Port>,
    inputs: Inputs,
    /// What the ports were last set to.
    driven: Inputs,
    status: u32,
    rows: RowHost,
    scp: ScpHost,
    scoreboard: Scoreboard,
    pub history: History,
    /// The actions to come: those of `ops`, then those of `scenario`.
    ops: VecDeque<Op>,
    pub scenario: Option<Ops>,
    /// The parts of the action that is under way, and when the first of them began.
    tasks: VecDeque<Task>,
    task_began: Option<Picoseconds>,
    label: Option<Arc<str>>,
    command_labels: VecDeque<Option<Arc<str>>>,
    /// Disturbances to come, soonest last.
    scheduled: Vec<(Picoseconds, Disturbance)>,
    now: Picoseconds,
    next_tick: Picoseconds,
    /// Whether the next edge of `clk` has work to do.
    urgent: bool,
    last_stir: Picoseconds,
    /// No wait is a hang before this, since the host has asked for something slow.
    busy_until: Picoseconds,
    patience: Picoseconds,
    pwr_float: bool,
    power_commanded: bool,
    running: bool,
    /// Why the controller may stop: it was asked to, or a rail or the driver has had a fault.
    asked_to_stop: bool,
    troubled: bool,
    hung: bool,
    /// The first kind of action that the design has no port for.
    pub left_out: Option<String>,
    /// Whether a command or a frame was dropped because the DMD was shut down.
    pub dropped: bool,
    /// The bytes that came back in the last SCP frame.
    pub reply: Vec<u8>,
    pub host_percent: u8,
    /// Whether the host's clock is ours to change.
    makes_clocks: bool,
}

impl Host {
    /// A host whose controller is in reset, with power off. `names` are the ports that it has.
    pub fn new(names: &[String], makes_clocks: bool, dmd: &Dmd, now: Picoseconds) -> Self {
        let profile = &dmd.setup.profile;
        let named = |port: &Port| is_hosts(port) && names.iter().any(|name| name == port.name);
        let ports: Vec<_> = ports::of_family(profile.family).filter(named).collect();
        let inputs = Inputs { control: ports::PWR_FLOAT.mask(), ..Inputs::default() };
        Self {
            inputs,
            driven: inputs,
            status: 0,
            rows: RowHost::new(profile, dmd.setup.seed),
            scp: ScpHost::default(),
            scoreboard: Scoreboard::new(profile.clone()),
            history: History::default(),
            ops: VecDeque::new(),
            scenario: None,
            tasks: VecDeque::new(),
            task_began: None,
            label: None,
            command_labels: VecDeque::new(),
            scheduled: Vec::new(),
            now,
            next_tick: now,
            urgent: true,
            last_stir: now,
            busy_until: now,
            patience: patience(profile, dmd.setup.board.dclk_period),
            pwr_float: ports.contains(&ports::PWR_FLOAT),
            power_commanded: false,
            running: false,
            asked_to_stop: false,
            troubled: false,
            hung: false,
            left_out: None,
            dropped: false,
            reply: Vec::new(),
            host_percent: 100,
            makes_clocks,
            ports,
        }
    }

    /// Takes on `ops`, then the actions of `scenario`. What is left of earlier ones is given up.
    pub fn begin(&mut self, ops: Vec<Op>, scenario: Option<Ops>) {
        (self.ops, self.scenario, self.task_began) = (ops.into(), scenario, None);
        (self.left_out, self.dropped, self.urgent) = (None, false, true);
        self.tasks = [Task::NextAction].into();
    }

    /// Whether every action is over, or never will be.
    pub fn is_done(&self) -> bool {
        self.hung || self.tasks.is_empty()
    }

    /// Whether the host's clock has work to do.
    pub fn has_rows(&self) -> bool {
        !self.rows.is_idle() || ports::DVALID.is_set(self.driven.command)
    }

    /// When an edge of `clk` next has work to do, unless a status port changes first.
    pub fn control_due(&self) -> Picoseconds {
        let scheduled = self.scheduled.last().map_or(Picoseconds::NEVER, |&(time, _)| time);
        let wakes = match (self.tasks.front(), self.task_began) {
            (Some(&Task::Sleep(time)), Some(began)) => began + time,
            _ => Picoseconds::NEVER,
        };
        if self.urgent { Picoseconds::ZERO } else { self.next_tick.min(scheduled).min(wakes) }
    }

    /// Holds what the DMD has done against what was asked for.
    pub fn collect(&mut self, now: Picoseconds, dmd: &mut Dmd) {
        for landing in dmd.monitor.take_landings() {
            self.scoreboard.landing(&landing, dmd.monitor.ledger_mut());
        }
        let (frames, ledger) = dmd.monitor.scp_frames_and_ledger();
        self.scp.confirm(now, frames, ledger);
    }

    /// The input ports whose values differ from the last call's.
    pub fn changes(&mut self) -> Vec<(&'static str, u64)> {
        let value = |port: &Port, inputs: &Inputs| match port.slot {
            Slot::Din => inputs.din,
            Slot::Command => port.get(inputs.command).into(),
            Slot::Control => port.get(inputs.control).into(),
            _ => 0,
        };
        let before = std::mem::replace(&mut self.driven, self.inputs);
        let changed = |port: &&Port| value(port, &before) != value(port, &self.inputs);
        self.ports
            .iter()
            .filter(changed)
            .map(|port| (port.name, value(port, &self.inputs)))
            .collect()
    }

    fn has(&self, port: Port) -> bool {
        self.ports.contains(&port)
    }

    fn shows(&self, port: Port) -> bool {
        port.is_set(self.status)
    }

    /// Whether the controller has stopped, and will stay so until it is powered up again.
    fn is_down(&self) -> bool {
        !self.running && (self.pwr_float || self.shows(ports::FAULT))
    }

    fn remember(&mut self, what: String, dmd: &Dmd) {
        let failure = dmd.monitor.ledger().first_failure();
        self.history.push(self.now, Entry::Other(what.into()), self.label.clone(), failure);
        (self.last_stir, self.urgent) = (self.now, true);
    }

    fn require(&self, rule: Rule, subject: &'static str, fault: Option<String>, dmd: &mut Dmd) {
        let it = (rule, Subject::Named(subject), self.now);
        dmd.monitor.ledger_mut().require(it, fault.is_none(), |_| fault.unwrap_or_default());
    }

    /// A stopped controller must have parked the mirrors.
    fn check_parked(&mut self, dmd: &mut Dmd) {
        if let (Some(array), ledger) = dmd.monitor.array_and_ledger()
            && self.scoreboard.is_stopping()
        {
            self.scoreboard.stopped(self.now, array, ledger);
        }
    }

    fn withdraw_commands(&mut self, even_begun: bool) {
        self.rows.withdraw(even_begun);
        self.command_labels.clear();
    }
}

fn has_resets(dmd: &Dmd) -> bool {
    (dmd.setup.present & (Pin::RESET_STROBE.mask() | Pin::DRC_STROBE.mask())).any()
}

fn has_enables_on(dmd: &Dmd) -> bool {
    (dmd.wiring.levels().high & Pin::EN_VCC.vector(4)).any()
}
