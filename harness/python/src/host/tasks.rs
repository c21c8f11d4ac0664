//! Carries out the parts of an action, each with a limit on how long it may wait.

use super::{Host, has_enables_on};
use crate::dmd::Dmd;
use dmd_cosim_model::bench::{MEMORY_GRACE, SCP_BYTE_PATIENCE};
use dmd_cosim_model::ports::{self, TICK};
use dmd_cosim_model::{Command, Expectation, Line, Picoseconds, Rule};

/// One part of an action.
pub enum Task {
    /// Plans the next action, or drains if there is none.
    NextAction,
    Await(Goal),
    Sleep(Picoseconds),
    Drain,
    Send(Command, Option<Line>),
    Exchange {
        send: Vec<u8>,
        expect: Vec<u8>,
    },
    Float,
    Unfloat,
    JudgePowerUp,
    Expect(Expectation),
}

#[derive(Clone, Copy)]
pub enum Goal {
    Initialised,
    Room,
    RowsTaken,
    ScpFree,
}

impl Host {
    /// Does all that can be done by `now`. If a wait takes too long, it ends in `lockstep.hang`.
    pub fn advance(&mut self, now: Picoseconds, dmd: &mut Dmd) {
        self.now = now;
        while !self.is_done() {
            let began = *self.task_began.get_or_insert(now);
            let awaited = match self.tasks[0] {
                Task::Sleep(time) if now < began + time => return,
                Task::Await(goal) => self.short_of(goal).map(String::from),
                Task::Drain => self.short_of_drained(began, dmd),
                _ => None,
            };
            if let Some(awaited) = awaited {
                self.hung = now >= began.max(self.busy_until) + self.patience;
                if self.hung {
                    let fault = format!("the controller did not {awaited} within {}", now - began);
                    self.require(Rule::LockstepHang, "", Some(fault), dmd);
                }
                return;
            }
            self.task_began = None;
            if let Some(task) = self.tasks.pop_front() {
                self.perform(task, dmd);
            }
        }
    }

    fn perform(&mut self, task: Task, dmd: &mut Dmd) {
        match task {
            Task::NextAction => {
                let op = self.ops.pop_front().or_else(|| self.scenario.as_mut()?.next());
                match op.map(|op| self.plan(op, dmd)) {
                    Some(tasks) => self.tasks.extend(tasks.into_iter().chain([Task::NextAction])),
                    None => self.tasks.push_back(Task::Drain),
                }
            }
            Task::Await(_) | Task::Sleep(_) => {}
            Task::Drain if self.running => {
                self.require(Rule::LockstepHang, "", None, dmd);
                if self.scoreboard.has_written() {
                    self.require(Rule::LockstepMirrors, "memory", self.memory_fault(dmd), dmd);
                }
            }
            Task::Drain => {
                self.withdraw_commands(true);
                self.check_parked(dmd);
            }
            Task::Send(..) | Task::Exchange { .. } if self.is_down() => self.dropped = true,
            Task::Send(command, line) => {
                self.command_labels.push_back(self.label.clone());
                self.rows.send(command, line);
            }
            Task::Exchange { send, expect } => {
                let start: String =
                    send.iter().take(16).map(|byte| format!("{byte:02x}")).collect();
                self.remember(format!("SCP {start}"), dmd);
                self.busy_until =
                    self.busy_until.max(self.now + SCP_BYTE_PATIENCE * send.len() as i64);
                self.reply.clear();
                self.scp.send(send, expect);
            }
            Task::Float => {
                (self.pwr_float, self.asked_to_stop) = (true, true);
                self.remember("power down".into(), dmd);
            }
            Task::Unfloat => {
                self.pwr_float = false;
                self.remember("power up".into(), dmd);
            }
            Task::JudgePowerUp => {
                let unexcused = !self.running && !self.pwr_float && !self.troubled;
                let fault = "the controller gave up its power-up, though no rail was faulty";
                let fault = unexcused.then(|| fault.into());
                self.require(Rule::LockstepHang, ports::FAULT.name, fault, dmd);
            }
            Task::Expect(expectation) => {
                let (profile, fault) = (&dmd.setup.profile, self.shows(ports::FAULT));
                let (subject, fault) =
                    expectation.unmet(profile, &dmd.monitor, fault, self.running);
                let label =
                    self.label.as_ref().map(|label| format!("{label}: ")).unwrap_or_default();
                self.require(Rule::ScenarioExpect, subject, fault.map(|it| label + &it), dmd);
            }
        }
    }

    /// What the controller has yet to do to reach `goal`.
    fn short_of(&self, goal: Goal) -> Option<&'static str> {
        let initialised = self.running || self.is_down();
        let (reached, task) = match goal {
            Goal::Initialised => (initialised, "initialise"),
            Goal::Room => (self.rows.has_room(), "take a command"),
            Goal::RowsTaken => (self.rows.is_idle(), "take a command"),
            Goal::ScpFree => (self.scp.is_free() && initialised, "finish an SCP frame"),
        };
        (!reached).then_some(task)
    }

    /// What it has yet to do before nothing is owed or moving.
    fn short_of_drained(&self, began: Picoseconds, dmd: &Dmd) -> Option<String> {
        let rest = TICK.max(dmd.setup.board.dclk_period * 2);
        let still = self.still_for(dmd).min(self.now - began) > rest
            && self.scheduled.is_empty()
            && !dmd.monitor.is_busy();
        let task = if self.is_down() {
            (has_enables_on(dmd) || !still).then_some("power down")?
        } else if !self.running {
            "initialise"
        } else if self.pwr_float {
            "stop for pwr_float"
        } else if !self.rows.is_idle() {
            "take a command"
        } else if !self.scp.is_done() {
            "finish an SCP frame"
        } else if let Some(block) = self.scoreboard.block_owed() {
            return Some(format!("reset block {block}"));
        } else if self.shows(ports::RST_ACTIVE) || self.now < dmd.monitor.settled_at() {
            "finish a mirror reset"
        } else if !still {
            "let its pins rest"
        } else {
            let may_mend = self.still_for(dmd) < MEMORY_GRACE && !dmd.monitor.ledger().failed();
            (may_mend && self.memory_fault(dmd).is_some()).then_some("fill the DMD's memory")?
        };
        Some(task.into())
    }

    fn memory_fault(&self, dmd: &Dmd) -> Option<String> {
        self.scoreboard.memory_fault(dmd.monitor.array()?, dmd.monitor.ledger())
    }

    /// How long it is since a pin other than a clock moved, or the host did anything.
    pub(super) fn still_for(&self, dmd: &Dmd) -> Picoseconds {
        self.now - self.last_stir.max(dmd.last_stir)
    }
}
