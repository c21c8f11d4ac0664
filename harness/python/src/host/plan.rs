//! Breaks each action into tasks, leaving out what the design has no ports for.

use super::tasks::{Goal, Task};
use super::{Host, has_enables_on, has_resets};
use crate::dmd::Dmd;
use dmd_cosim_model::ports::{self, Port};
use dmd_cosim_model::{
    BlockOp, Command, Disturbance, Expectation, Line, Op, Picoseconds, Pin, RowOp, Rule,
};

impl Host {
    pub(super) fn plan(&mut self, op: Op, dmd: &mut Dmd) -> Vec<Task> {
        let has_scp = || dmd.setup.profile.pins().has(Pin::SCP_CLK);
        match op {
            Op::Command(command, line) => return self.plan_command(command, line, dmd),
            Op::Scp { .. } if !has_scp() => {}
            Op::Scp { send, expect, background } => {
                if self.offers(ports::SCP_VALID, "SCP frames", dmd) {
                    let mut tasks = self.plan_readiness(dmd);
                    tasks.extend([Task::Await(Goal::ScpFree), Task::Exchange { send, expect }]);
                    tasks.extend((!background).then_some(Task::Await(Goal::ScpFree)));
                    return tasks;
                }
            }
            Op::Wait(time) => return vec![Task::Await(Goal::RowsTaken), Task::Sleep(time)],
            Op::Drain => return vec![Task::Drain],
            Op::Throttle(percent) => {
                self.rows.throttle(percent);
                self.scp.throttle(percent);
            }
            Op::HostClock(percent) if self.makes_clocks => self.host_percent = percent,
            Op::HostClock(_) => {
                let note = "changes of the host's clock were left out: the test bench makes it";
                dmd.monitor.ledger_mut().note(note);
            }
            Op::PowerUp => return self.plan_power_up(dmd),
            Op::PowerDown if self.offers(ports::PWR_FLOAT, "power-downs", dmd) => {
                self.power_commanded = true;
                return vec![Task::Drain, Task::Float, Task::Drain];
            }
            Op::PowerDown => return vec![Task::Drain],
            Op::Disturb { what, after } => return self.plan_disturbance(what, after, dmd),
            Op::Expect(expectation) => return self.plan_expectation(expectation, dmd),
            Op::Label(label) => self.label = Some(label),
        }
        Vec::new()
    }

    /// Whether the design has `port`. If not, the report says that `what` was left out.
    fn offers(&mut self, port: Port, what: &str, dmd: &mut Dmd) -> bool {
        let pins = [
            (ports::RESET_IRQZ, dmd.setup.present.has(Pin::RESET_IRQZ)),
            (ports::RESET_STROBE, has_resets(dmd)),
        ];
        let has = self.has(port) || pins.contains(&(port, true));
        if !has {
            let note = format!("{what} were left out: the design has no {}", port.name);
            dmd.monitor.ledger_mut().note(&note);
            self.left_out.get_or_insert(note);
        }
        has
    }

    fn plan_command(
        &mut self,
        mut command: Command,
        line: Option<Line>,
        dmd: &mut Dmd,
    ) -> Vec<Task> {
        if !self.offers(ports::DVALID, "commands", dmd) {
            return Vec::new();
        }
        if command.row != RowOp::None && !self.offers(ports::DIN, "rows", dmd) {
            command.row = RowOp::None;
        }
        let shows = !matches!(command.block, BlockOp::None | BlockOp::Clear(_));
        let memory_only = shows && !has_resets(dmd);
        if memory_only {
            let reason = "the design has no reset pins, so only the DMD's memory is compared";
            dmd.monitor.ledger_mut().unchecked(Rule::LockstepMirrors, reason);
        }
        if memory_only
            || command.block != BlockOp::None
                && !self.offers(ports::BLK_MD, "block operations", dmd)
        {
            command.block = BlockOp::None;
        }
        let mut tasks = self.plan_readiness(dmd);
        tasks.extend([Task::Await(Goal::Room), Task::Send(command, line)]);
        tasks.extend(memory_only.then_some(Task::Drain));
        tasks
    }

    /// Powers up if nothing has been said about power, and waits out an initialisation.
    fn plan_readiness(&mut self, dmd: &Dmd) -> Vec<Task> {
        if self.power_commanded {
            vec![Task::Await(Goal::Initialised)]
        } else {
            self.plan_power_up(dmd)
        }
    }

    fn plan_power_up(&mut self, dmd: &Dmd) -> Vec<Task> {
        self.power_commanded = true;
        let mut tasks = Vec::new();
        if self.shows(ports::FAULT) || self.pwr_float && has_enables_on(dmd) {
            // Let the shutdown finish: only `pwr_float` clears a fault.
            tasks.extend([Task::Float, Task::Drain]);
        }
        tasks.extend([Task::Unfloat, Task::Await(Goal::Initialised), Task::JudgePowerUp]);
        tasks
    }

    fn plan_disturbance(
        &mut self,
        what: Disturbance,
        after: Picoseconds,
        dmd: &mut Dmd,
    ) -> Vec<Task> {
        let (port, name) = match what {
            Disturbance::Restart => (ports::RESTART, "restarts"),
            // The DLP4500's driver has no way to report a fault.
            Disturbance::DriverFault if !dmd.setup.profile.pins().has(Pin::RESET_IRQZ) => {
                return Vec::new();
            }
            Disturbance::DriverFault => (ports::RESET_IRQZ, "driver faults"),
            _ => (ports::PWR_FLOAT, "power faults"),
        };
        if !self.offers(port, name, dmd) {
            return Vec::new();
        }
        let time = self.now + after;
        let lasts = if let Disturbance::BrownOut { duration, .. } = what {
            duration
        } else {
            Picoseconds::ZERO
        };
        self.busy_until = self.busy_until.max(time + lasts);
        let place = self.scheduled.partition_point(|&(other, _)| other > time);
        self.scheduled.insert(place, (time, what));
        // One cycle, so that a disturbance that is due now comes before the next action.
        vec![Task::Sleep(dmd.setup.board.dclk_period)]
    }

    fn plan_expectation(&mut self, expectation: Expectation, dmd: &mut Dmd) -> Vec<Task> {
        let (port, name) = match expectation {
            Expectation::Mirrors(_) | Expectation::Parked => {
                (ports::RESET_STROBE, "expectations of the mirrors")
            }
            Expectation::Fault(_) => (ports::FAULT, "expectations of a fault"),
            Expectation::Running(_) => (ports::PWR_FLOAT, "expectations of the power"),
        };
        // What a scenario expects may hang on an action that this design could not be given.
        let is_fair = self.left_out.is_none();
        if self.offers(port, name, dmd) && is_fair {
            return vec![Task::Drain, Task::Expect(expectation)];
        }
        let reason = "some of the steps before it were left out";
        dmd.monitor.ledger_mut().unchecked(Rule::ScenarioExpect, reason);
        vec![Task::Drain]
    }
}
