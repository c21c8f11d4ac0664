//! Breaks each action into tasks, leaving out what the design has no ports for.

use super::controller::ControllerState;
use super::ports::{self, Port};
use super::task::{Goal, Task};
use dmd_cosim_core::{
    BlockOp, Command, Disturbance, Expectation, Line, Op, Picoseconds, RowOp, Rule, Subject,
};
use dmd_cosim_devices::Monitor;
use dmd_cosim_devices::dmd::pin;
use std::collections::VecDeque;
use std::sync::Arc;

/// What the design has, of the things that are asked about too often to look up.
#[derive(Clone, Copy, Debug)]
struct Interfaces {
    rows: bool,
    resets: bool,
    block_commands: bool,
    /// Whether it can refuse a command, and says when it has initialised.
    flow_control: bool,
}

#[derive(Clone, Debug)]
pub struct Planner {
    /// The parts of the action that is under way.
    pub tasks: VecDeque<Task>,
    /// The note on the first action that the design has no port for.
    pub left_out: Option<String>,
    /// Whether any action has said what the power should be.
    pub power_commanded: bool,
    /// Whether the engine can reset the design in mid-run.
    pub can_reset: bool,
    ports: Arc<[Port]>,
    interfaces: Interfaces,
}

impl Planner {
    /// `has` says which ports the design has on the host's side. Those on the DMD's side are the
    /// monitor's pins.
    pub fn new(has: impl Fn(Port) -> bool, monitor: &Monitor) -> Self {
        let setup = monitor.setup();
        let wired = |port: &Port| match *port {
            ports::RESET_IRQZ => setup.present.has(pin::RESET_IRQZ),
            port => has(port),
        };
        let ports: Arc<[_]> = ports::of_family(setup.profile.family).filter(wired).collect();
        let has_all = |all: &[Port]| all.iter().all(|port| ports.contains(port));
        let interfaces = Interfaces {
            rows: has_all(&[ports::DVALID, ports::DIN]),
            resets: (setup.present & (pin::RESET_STROBE.mask() | pin::DRC_STROBE.mask())).any(),
            block_commands: has_all(&[ports::DVALID, ports::BLK_MD]),
            flow_control: has_all(&[ports::READY, ports::INIT_ACTIVE]),
        };
        Self {
            tasks: VecDeque::new(),
            left_out: None,
            power_commanded: false,
            can_reset: false,
            ports,
            interfaces,
        }
    }

    pub fn has(&self, port: Port) -> bool {
        self.ports.contains(&port)
    }

    pub fn has_resets(&self) -> bool {
        self.interfaces.resets
    }

    /// Adds the tasks of `op`.
    pub fn plan(&mut self, op: Op, controller: &ControllerState, monitor: &mut Monitor) {
        match op {
            Op::Command(command, line) => self.plan_command(command, line, controller, monitor),
            Op::Scp { send, expect, background } => {
                let on_device = monitor.setup().profile.pins().has(pin::SCP_CLK);
                if on_device && self.offers(ports::SCP_VALID, "SCP frames", monitor) {
                    self.plan_readiness(controller, monitor);
                    let exchange = Task::Exchange { send, expect };
                    self.tasks.extend([Task::Await(Goal::ScpReady), exchange]);
                    self.tasks.extend((!background).then_some(Task::Await(Goal::ScpFree)));
                }
            }
            Op::Wait(time) => self.tasks.extend([Task::Await(Goal::RowsTaken), Task::Sleep(time)]),
            Op::Drain => self.tasks.push_back(Task::Drain),
            Op::Throttle(percent) => self.tasks.push_back(Task::Throttle(percent)),
            Op::Pause(pause) => self.tasks.push_back(Task::Pause(pause)),
            Op::Garbage(on) => self.tasks.push_back(Task::Garbage(on)),
            // The clock is the engine's to change, and a picture comes to this host as commands.
            Op::HostClock(_) | Op::Show { .. } => {}
            Op::PowerUp => self.plan_power_up(controller, monitor),
            Op::PowerDown => {
                self.tasks.push_back(Task::Drain);
                if self.offers(ports::PWR_FLOAT, "power-downs", monitor) {
                    self.power_commanded = true;
                    self.tasks.extend([Task::Float, Task::Drain]);
                }
            }
            Op::Disturb { what, after } => self.plan_disturbance(what, after, monitor),
            Op::Expect(expectation) => self.plan_expectation(expectation, monitor),
            Op::Label(label) => self.tasks.push_back(Task::Label(label)),
        }
    }

    /// Whether the design has `port`. If not, the report says that `what` was left out.
    fn offers(&mut self, port: Port, what: &str, monitor: &mut Monitor) -> bool {
        let has = self.has(port);
        if !has {
            self.leave_out(what, port, monitor);
        }
        has
    }

    fn leave_out(&mut self, what: &str, lacking: Port, monitor: &mut Monitor) {
        let note = format!("{what} were left out: the design has no {}", lacking.name);
        monitor.ledger_mut().note(&note);
        self.left_out.get_or_insert(note);
    }

    fn plan_command(
        &mut self,
        mut command: Command,
        line: Option<Line>,
        controller: &ControllerState,
        monitor: &mut Monitor,
    ) {
        let has = self.interfaces;
        let clears = matches!(command.block, BlockOp::Clear(_));
        let shows = command.block != BlockOp::None && !clears;
        let memory_only = shows && !has.resets;
        if memory_only {
            let reason = "the design has no reset pins, so only the DMD's memory is compared";
            monitor.ledger_mut().unchecked(Rule::LockstepMirrors, reason);
        }
        if !has.rows && (command.row != RowOp::None || clears || !has.resets) {
            let lacking = if self.has(ports::DIN) { ports::DVALID } else { ports::DIN };
            self.leave_out("rows and block clears", lacking, monitor);
            if command.row != RowOp::None {
                let subject = (Rule::LockstepMirrors, Subject::Named("memory"), controller.now);
                monitor.ledger_mut().warn(subject, |_| {
                    format!("rows were never sent, since the design has no {}", lacking.name)
                });
            }
            command.row = RowOp::None;
        }
        if memory_only || clears && !has.rows {
            command.block = BlockOp::None;
        } else if command.block != BlockOp::None && !has.block_commands {
            let what = if clears { "block clears" } else { "mirror resets" };
            self.leave_out(what, ports::BLK_MD, monitor);
            command.block = BlockOp::None;
        }
        if has.rows || has.resets && has.block_commands {
            self.plan_readiness(controller, monitor);
            self.tasks.extend([Task::Await(Goal::Room), Task::Send(command, line)]);
            self.tasks.extend(memory_only.then_some(Task::Drain));
        }
    }

    /// Powers up if nothing has been said about power.
    fn plan_readiness(&mut self, controller: &ControllerState, monitor: &Monitor) {
        if !self.power_commanded {
            self.plan_power_up(controller, monitor);
        }
        // A controller that cannot refuse a command must not be offered one too soon.
        if !self.interfaces.flow_control {
            self.tasks.push_back(Task::Await(Goal::Initialised));
        }
    }

    fn plan_power_up(&mut self, controller: &ControllerState, monitor: &Monitor) {
        self.power_commanded = true;
        if controller.shows(ports::FAULT) || controller.pwr_float && monitor.enables().any() {
            // Let the shutdown finish: only `pwr_float` clears a fault.
            self.tasks.extend([Task::Float, Task::Drain]);
        }
        self.tasks.extend([Task::Unfloat, Task::Await(Goal::Initialised), Task::JudgePowerUp]);
    }

    fn plan_disturbance(&mut self, what: Disturbance, after: Picoseconds, monitor: &mut Monitor) {
        let (port, name) = match what {
            Disturbance::Reset if !self.can_reset => {
                let note = "resets in mid-run were left out: the bench cannot reset this design";
                monitor.ledger_mut().note(note);
                self.left_out.get_or_insert(note.into());
                return;
            }
            Disturbance::Restart => (ports::RESTART, "restarts"),
            // The DLP4500's driver has no way to report a fault.
            Disturbance::DriverFault if !monitor.setup().profile.pins().has(pin::RESET_IRQZ) => {
                return;
            }
            Disturbance::DriverFault => (ports::RESET_IRQZ, "driver faults"),
            _ => (ports::PWR_FLOAT, "power faults"),
        };
        if what == Disturbance::Reset || self.offers(port, name, monitor) {
            // One cycle, so that a disturbance that is due now comes before the next action.
            let cycle = Task::Sleep(monitor.setup().board.dclk_period);
            self.tasks.extend([Task::Schedule(what, after), cycle]);
        }
    }

    fn plan_expectation(&mut self, expectation: Expectation, monitor: &mut Monitor) {
        self.tasks.push_back(Task::Drain);
        let (has_port, port, name) = match expectation {
            Expectation::Mirrors(_) | Expectation::LastShown | Expectation::Parked => {
                (self.interfaces.resets, ports::RESET_STROBE, "expectations of the mirrors")
            }
            Expectation::Fault(_) => {
                (self.has(ports::FAULT), ports::FAULT, "expectations of a fault")
            }
            Expectation::Running(_) => {
                (self.has(ports::PWR_FLOAT), ports::PWR_FLOAT, "expectations of the power")
            }
        };
        if !has_port {
            self.leave_out(name, port, monitor);
        } else if self.left_out.is_some() {
            // What a scenario expects may hang on an action that this design could not be given.
            let reason = "some of the steps before it were left out";
            monitor.ledger_mut().unchecked(Rule::ScenarioExpect, reason);
        } else {
            self.tasks.push_back(Task::Expect(expectation));
        }
    }
}
