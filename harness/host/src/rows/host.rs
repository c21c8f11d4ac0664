//! Carries out the parts of each action on the row and SCP ports, each with a limit on its wait.
//!
//! A simulator tells the host of clock edges, and drives the ports as it says. Both engines do, and
//! so does cocotb.

use super::controller::{ControllerState, INPUT_DELAY};
use super::fault_checker::FaultChecker;
use super::planner::Planner;
use super::ports::{self, Port};
use super::row_driver::{RowDriver, Taken};
use super::scp_driver::{ScpDriver, hex};
use super::task::{Goal, Task, Wait};
use crate::coverage::{Activity, FunctionalCoverage};
use crate::faults::FaultSchedule;
use crate::history::{Entry, History, describe_disturbance};
use crate::host::Summary;
use crate::patience::{MEMORY_GRACE, SCP_BYTE_PATIENCE, patience};
use crate::scoreboard::{CommandScoreboard, unmet_by_mirrors};
use dmd_cosim_core::{Disturbance, Expectation, Landing, Op, Picoseconds, Rule, Subject};
use dmd_cosim_devices::{Monitor, Profile};
use std::borrow::Cow;
use std::collections::VecDeque;
use std::sync::Arc;

const PULSES: u32 = ports::TICK_IN.mask() | ports::RESTART.mask();
const SCP_HANDSHAKE: u32 = ports::SCP_READY.mask() | ports::SCP_RVALID.mask();

/// The host of kind `rows`.
#[derive(Clone, Debug)]
pub struct RowHost {
    /// Its side of the row interface.
    pub rows: RowDriver,
    /// Its side of the SCP master.
    pub scp: ScpDriver,
    /// What it has done lately.
    pub history: History,
    /// Whether a command or a frame may have been lost because the controller stopped.
    pub dropped: bool,

    profile: Arc<Profile>,
    planner: Planner,
    controller: ControllerState,
    scoreboard: CommandScoreboard,
    fault_checker: FaultChecker,
    functional: FunctionalCoverage,
    faults: FaultSchedule,
    patience: Picoseconds,
    /// When the first of the planner's tasks began.
    task_began: Option<Picoseconds>,
    /// The label of the actions that are being done, and of the commands that wait to be taken.
    label: Option<Arc<str>>,
    command_labels: VecDeque<Option<Arc<str>>>,
    /// Whether the next edge of `clk` has work to do.
    urgent: bool,
    /// The last activity when the memory was last found wrong. It is not compared again until there
    /// is more.
    wrong_memory_after: Option<Picoseconds>,
    /// No wait is a hang before this, since the host has asked for something slow.
    busy_until: Picoseconds,
    hung: bool,
    reset_is_due: bool,
}

impl RowHost {
    /// The host of a controller that has just left its reset, with the power off. `has` says which
    /// ports it has on the host's side; those on the DMD's side are the monitor's pins.
    pub fn new(has: impl Fn(Port) -> bool, monitor: &Monitor, now: Picoseconds) -> Self {
        let (setup, planner) = (monitor.setup(), Planner::new(has, monitor));
        let (profile, period) = (&setup.profile, setup.board.dclk_period);
        let has = |port| planner.has(port);
        Self {
            rows: RowDriver::new(profile, setup.seed),
            scp: ScpDriver::new(setup.seed),
            history: History::default(),
            dropped: false,
            profile: profile.clone(),
            controller: ControllerState::new(has, now, ports::tick_period(period)),
            fault_checker: FaultChecker::new(has),
            planner,
            scoreboard: CommandScoreboard::new(profile.clone()),
            functional: FunctionalCoverage::new(profile),
            faults: FaultSchedule::default(),
            patience: patience(profile, period),
            task_began: None,
            label: None,
            command_labels: VecDeque::new(),
            urgent: true,
            wrong_memory_after: None,
            busy_until: now,
            hung: false,
            reset_is_due: false,
        }
    }

    /// Says whether the simulator can reset the design in mid-run. If not, that is left out.
    #[must_use]
    pub fn with_resets(mut self, can_reset: bool) -> Self {
        self.planner.can_reset = can_reset;
        self
    }

    /// See [`crate::Host::reset_is_due`].
    #[inline]
    pub fn reset_is_due(&self) -> bool {
        self.reset_is_due
    }

    /// See [`crate::Host::start_over`].
    pub fn start_over(&mut self, now: Picoseconds) {
        let has = |port| self.planner.has(port);
        self.controller = ControllerState::new(has, now, self.controller.tick_period);
        self.fault_checker = FaultChecker::new(has);
        self.scoreboard = CommandScoreboard::new(self.profile.clone());
        self.planner.tasks.retain(|task| !matches!(task, Task::Send(..) | Task::Exchange { .. }));
        self.planner.power_commanded = true;
        self.withdraw_commands(true);
        self.scp.start_over(&[]);
        (self.reset_is_due, self.dropped, self.urgent) = (false, true, true);
        self.busy_until = self.busy_until.max(now);
    }

    /// Takes on `op`, for [`Self::advance`] to carry out, and gives up what is left of the one
    /// before. The host's clock is the simulator's to change.
    pub fn begin(&mut self, op: Op, monitor: &mut Monitor) {
        self.give_up();
        self.planner.plan(op, &self.controller, monitor);
    }

    /// Drops what is left of the action that is under way.
    pub fn give_up(&mut self) {
        self.planner.tasks.clear();
        self.task_began = None;
    }

    /// The note on the first action that the design had no port for.
    pub fn left_out(&self) -> Option<&str> {
        self.planner.left_out.as_deref()
    }

    /// Forgets what was left out or dropped so far.
    pub fn forget_losses(&mut self) {
        (self.planner.left_out, self.dropped) = (None, false);
    }

    /// What it expected, and the situations that it has put the controller in.
    pub fn summary(&self) -> Summary {
        Summary {
            expected: Some(self.scoreboard.expected()),
            wrong_frames: self.scoreboard.wrong_frame().into_iter().collect(),
            has_resets: self.planner.has_resets(),
            functional: self.functional.clone(),
        }
    }

    /// Takes the time and the status ports, for the calls that follow.
    #[inline]
    pub fn see(&mut self, now: Picoseconds, status: u32) {
        self.controller.see(now, status);
    }

    /// An output other than a clock moved at `time`.
    pub fn note_activity(&mut self, time: Picoseconds) {
        self.controller.last_activity = self.controller.last_activity.max(time);
    }

    /// Whether the design has `port`.
    pub fn has(&self, port: Port) -> bool {
        self.planner.has(port)
    }

    /// Whether the controller takes commands.
    #[inline]
    pub fn is_running(&self) -> bool {
        self.controller.running
    }

    /// Whether a wait has ended in `lockstep.hang`, after which it does nothing more.
    pub fn is_hung(&self) -> bool {
        self.hung
    }

    /// Judges a rule of the bench's own, as of now.
    pub fn require(
        &self,
        rule: Rule,
        subject: &'static str,
        fault: Option<String>,
        monitor: &mut Monitor,
    ) {
        let it = (rule, Subject::Named(subject), self.controller.now);
        monitor.ledger_mut().require(it, fault.is_none(), |_| fault.unwrap_or_default());
    }

    /// The controller has taken the first beat of a command from [`Self::rows`].
    pub fn command_taken(&mut self, taken: Taken, monitor: &Monitor) {
        let line = self.scoreboard.command(&taken.command, taken.line.as_ref());
        let switching = self.controller.shows(ports::RST_ACTIVE);
        self.functional.command(&taken.command, line, taken.stalled, switching);
        let label = self.command_labels.pop_front().flatten();
        let failure = monitor.ledger().first_failure();
        self.history.push(self.controller.now, Entry::Command(taken.command, line), label, failure);
        self.controller.last_activity = self.controller.now;
    }

    /// Begins an edge of `clk`: sets `tick` and the disturbances that are due in `control`, which
    /// the next edge sees. `bus_is_moving` matters only to coverage.
    pub fn disturb(
        &mut self,
        control: &mut u32,
        tick: bool,
        bus_is_moving: bool,
        monitor: &mut Monitor,
    ) {
        ports::TICK_IN.set(control, tick);
        ports::RESTART.set(control, false);
        while !self.reset_is_due
            && let Some(what) = self.faults.pop_due(self.controller.now)
        {
            let activity = Activity {
                initialising: !self.controller.running,
                loading: !self.rows.is_idle() || bus_is_moving,
                switching: self.controller.shows(ports::RST_ACTIVE),
                scp: !self.scp.is_done(),
            };
            self.functional.disturbance(&what, activity);
            self.remember(describe_disturbance(what, &self.profile), monitor);
            match what {
                Disturbance::PowerFloat => {
                    monitor.park_requested(self.controller.now);
                    self.controller.float(true);
                    self.planner.power_commanded = true;
                }
                Disturbance::PowerReturn => self.controller.float(false),
                Disturbance::Reset => self.reset_is_due = true,
                Disturbance::Restart => {
                    ports::RESTART.set(control, true);
                    self.controller.asked_to_stop = true;
                    self.controller.last_request = self.controller.now;
                    self.fault_checker.restart(&self.controller);
                }
                _ => {
                    monitor.disturb(self.controller.now, what);
                    self.controller.troubled = true;
                }
            }
        }
        ports::PWR_FLOAT.set(control, self.controller.pwr_float);
    }

    /// Holds what the DMD has done since the last call against what was asked for.
    pub fn collect(&mut self, monitor: &mut Monitor, mut on_landing: impl FnMut(&Landing)) {
        for landing in monitor.take_landings() {
            self.scoreboard.landing(&landing, monitor.ledger_mut());
            if landing.mirrors.is_some() {
                self.check_rst_active(monitor);
            }
            on_landing(&landing);
        }
        let (frames, ledger) = monitor.scp_frames_and_ledger();
        self.scp.confirm(self.controller.now, frames, ledger);
    }

    /// Ends an edge of `clk`: follows the controller's starts and stops, and plays the SCP.
    pub fn answer(&mut self, control: &mut u32, monitor: &mut Monitor) {
        self.follow_running(monitor);
        if self.rows.is_pausing() {
            self.busy_until = self.busy_until.max(self.controller.now);
            self.fault_checker.extend(self.controller.now);
        }
        self.fault_checker.check(&self.controller, monitor);
        self.scp.edge(self.controller.now, self.controller.status, control, monitor.ledger_mut());
        let exchanging =
            ports::SCP_VALID.is_set(*control) && self.controller.status & SCP_HANDSHAKE != 0;
        self.urgent = *control & PULSES != 0 || exchanging;
    }

    /// When an edge of `clk` next has work to do, apart from ticks and changes of the status.
    #[inline]
    pub fn due(&self) -> Picoseconds {
        let disturbance = self.faults.next().min(self.fault_checker.deadline());
        if self.urgent {
            self.controller.now
        } else {
            disturbance.min(self.scp.resumes_at(self.controller.now))
        }
    }

    /// Whether it tells the controller's start by counting ticks, for want of `init_active`.
    pub fn is_timing_the_start(&self) -> bool {
        !self.controller.running && !self.controller.is_down() && !self.controller.has_init_active
    }

    /// Tells the scoreboard and the two interfaces when the controller starts or stops.
    fn follow_running(&mut self, monitor: &mut Monitor) {
        let running = self.controller.looks_running(monitor);
        if running != std::mem::replace(&mut self.controller.running, running) {
            self.scp.start_over(monitor.scp_frames());
            self.rows.follow_controller(!running);
            if running {
                self.check_parked(monitor);
                self.fault_checker.started(&self.controller, monitor);
                self.scoreboard.start();
                self.controller.asked_to_stop =
                    self.controller.was_asked_since(self.controller.now);
            } else {
                self.scoreboard.stop();
                self.dropped = true;
                let fault = "the controller stopped taking commands, and nothing had told it to";
                let fault = (!self.controller.asked_to_stop && !self.controller.troubled)
                    .then(|| fault.into());
                self.require(Rule::LockstepHang, ports::INIT_ACTIVE.name, fault, monitor);
            }
        }
        if self.controller.is_down() {
            self.dropped |= !self.rows.is_idle();
            self.withdraw_commands(false);
            self.scp.start_over(monitor.scp_frames());
        }
    }

    /// Does all that can be done by now, and gives `None` if the action is over.
    ///
    /// Whether everything has come to rest is asked only `at_tick`, once the monitor has caught up,
    /// so that the answer does not depend on which cycles a simulator skips.
    pub fn advance(&mut self, at_tick: bool, monitor: &mut Monitor) -> Option<Wait> {
        while let Some(task) = self.planner.tasks.front().filter(|_| !self.hung) {
            let began = *self.task_began.get_or_insert(self.controller.now);
            let hang_time = began.max(self.busy_until) + self.patience;
            let last_disturbance = self.faults.last().unwrap_or(self.controller.now);
            let waiting = match *task {
                Task::Sleep(time) if self.controller.now < began + time => {
                    return Some(Wait::Until(began + time));
                }
                Task::Await(goal) if !self.has_reached(goal) => {
                    Some((Wait::For(goal, hang_time), goal.in_words().into()))
                }
                Task::Drain if !at_tick || self.controller.now == began => {
                    return Some(Wait::Tick(last_disturbance));
                }
                Task::Drain => self.drain(monitor).map(|owed| match self.awaits_a_move(monitor) {
                    true => (Wait::Move(hang_time - self.controller.tick_period * 2), owed),
                    false => (Wait::Tick(last_disturbance), owed),
                }),
                _ => None,
            };
            match waiting {
                Some((wait, _)) if self.controller.now < hang_time => return Some(wait),
                Some((_, owed)) => {
                    let fault = format!(
                        "the controller did not {owed} within {}",
                        self.controller.now - began
                    );
                    self.require(Rule::LockstepHang, "", Some(fault), monitor);
                    self.hung = true;
                }
                None => {
                    self.task_began = None;
                    let task = self.planner.tasks.pop_front()?;
                    self.perform(task, monitor);
                }
            }
        }
        None
    }

    /// Whether the controller has done it.
    #[inline]
    pub fn has_reached(&self, goal: Goal) -> bool {
        let initialised = || self.controller.running || self.controller.is_down();
        match goal {
            Goal::Initialised => initialised(),
            Goal::Room => self.rows.has_room(),
            Goal::RowsTaken => self.rows.is_idle(),
            Goal::ScpReady => self.scp.is_free() && initialised(),
            Goal::ScpFree => self.scp.is_free(),
        }
    }

    fn perform(&mut self, task: Task, monitor: &mut Monitor) {
        match task {
            Task::Await(_) | Task::Sleep(_) | Task::Drain => {}
            Task::Send(..) | Task::Exchange { .. } if self.controller.is_down() => {
                self.dropped = true;
                self.give_up();
            }
            Task::Send(command, line) => {
                self.command_labels.push_back(self.label.clone());
                self.rows.send(command, line);
            }
            Task::Exchange { send, expect } => {
                self.functional.scp(&send);
                self.remember(format!("SCP {}", hex(&send[..send.len().min(16)])), monitor);
                self.busy_until = self
                    .busy_until
                    .max(self.controller.now + SCP_BYTE_PATIENCE * send.len() as i64);
                self.scp.send(send, expect);
            }
            Task::Throttle(percent) => {
                self.rows.throttle(percent);
                self.scp.throttle(percent);
            }
            Task::Pause(pause) => self.rows.pause(pause),
            Task::Garbage(on) => {
                self.rows.set_garbage(on);
                self.scp.set_garbage(on);
            }
            Task::Label(label) => self.label = Some(label),
            Task::Schedule(what, after) => {
                let over = self.faults.add(self.controller.now + after, what);
                self.busy_until = self.busy_until.max(over);
            }
            Task::Float => {
                monitor.park_requested(self.controller.now);
                self.controller.float(true);
                self.remember("power down".into(), monitor);
            }
            Task::Unfloat => {
                let is_off = self.controller.pwr_float && !monitor.enables().any();
                self.controller.troubled &= !is_off || monitor.has_fault();
                self.controller.float(false);
                self.remember("power up".into(), monitor);
            }
            Task::JudgePowerUp => {
                let unexcused = !self.controller.running
                    && !self.controller.pwr_float
                    && !self.controller.troubled;
                let fault = "the controller gave up its power-up, though no rail was faulty";
                let fault = unexcused.then(|| fault.into());
                self.require(Rule::LockstepHang, ports::FAULT.name, fault, monitor);
            }
            Task::Expect(expectation) => {
                let (subject, fault) = self.unmet(&expectation, monitor);
                let label = self.label.as_ref().map(|it| format!("{it}: ")).unwrap_or_default();
                self.require(Rule::ScenarioExpect, subject, fault.map(|it| label + &it), monitor);
            }
        }
    }

    /// Judges a controller that has come to rest, or says what it has yet to do.
    fn drain(&mut self, monitor: &mut Monitor) -> Option<Cow<'static, str>> {
        if let Some(owed) = self.outstanding(monitor) {
            return Some(owed);
        }
        if !self.controller.running {
            self.withdraw_commands(true);
            self.check_parked(monitor);
            return None;
        }
        let may_mend = self.controller.still_for() < MEMORY_GRACE && !monitor.ledger().failed();
        let owed = Some("fill the DMD's memory".into());
        if may_mend && self.wrong_memory_after == Some(self.controller.last_activity) {
            return owed;
        }
        let array = monitor.array();
        let fault = array.and_then(|array| self.scoreboard.memory_fault(array, monitor.ledger()));
        if may_mend && fault.is_some() {
            self.wrong_memory_after = Some(self.controller.last_activity);
            return owed;
        }
        self.require(Rule::LockstepHang, "", None, monitor);
        // Memory that nothing was written to proves nothing, and is not counted as a check.
        if self.scoreboard.has_written() {
            self.require(Rule::LockstepMirrors, "memory", fault, monitor);
        }
        None
    }

    /// Whether time alone cannot end a drain.
    fn awaits_a_move(&self, monitor: &Monitor) -> bool {
        let is_owed = if self.controller.is_down() {
            monitor.enables().any()
        } else if self.controller.running {
            !self.scp.is_done() || self.controller.shows(ports::RST_ACTIVE)
        } else {
            self.controller.has_init_active
        };
        is_owed && self.faults.last().is_none() && !monitor.is_busy()
    }

    fn outstanding(&self, monitor: &Monitor) -> Option<Cow<'static, str>> {
        let still = self.controller.still_for() > self.controller.tick_period
            && self.faults.last().is_none()
            && !self.reset_is_due
            && self.fault_checker.deadline() == Picoseconds::NEVER
            && !monitor.is_busy();
        let owed = if self.controller.is_down() {
            (monitor.enables().any() || !still).then_some("power down")?
        } else if !self.controller.running {
            Goal::Initialised.in_words()
        } else if self.controller.pwr_float {
            "stop for pwr_float"
        } else if !self.rows.is_idle() {
            Goal::RowsTaken.in_words()
        } else if !self.scp.is_done() {
            Goal::ScpFree.in_words()
        } else if let Some(block) = self.scoreboard.block_owed() {
            return Some(format!("reset block {block}").into());
        } else if self.controller.shows(ports::RST_ACTIVE)
            || self.controller.now < monitor.settled_at()
        {
            "finish a mirror reset"
        } else {
            (!still).then_some("let its pins rest")?
        };
        Some(owed.into())
    }

    /// What an expectation is about, and how things fall short of it.
    fn unmet(
        &self,
        expectation: &Expectation,
        monitor: &Monitor,
    ) -> (&'static str, Option<String>) {
        let level = |port: Port, is: bool, should: bool| {
            let (name, is, should) = (port.name, u8::from(is), u8::from(should));
            (name, (is != should).then(|| format!("{name} is {is}, and should be {should}")))
        };
        let picture = match *expectation {
            Expectation::Fault(should) => {
                return level(ports::FAULT, self.controller.shows(ports::FAULT), should);
            }
            Expectation::Running(should) => {
                return level(ports::INIT_ACTIVE, !self.controller.running, !should);
            }
            Expectation::Mirrors(ref picture) => Some(&**picture),
            Expectation::Parked => None,
            Expectation::LastShown => unreachable!("a picture comes to this host as commands"),
        };
        let unmet = |array| unmet_by_mirrors(picture, array, self.profile.blocks);
        ("mirrors", monitor.array().and_then(unmet))
    }

    /// Notes something that the host did.
    fn remember(&mut self, what: String, monitor: &Monitor) {
        let failure = monitor.ledger().first_failure();
        self.history.push(
            self.controller.now,
            Entry::Other(what.into()),
            self.label.clone(),
            failure,
        );
        (self.controller.last_activity, self.urgent) = (self.controller.now, true);
    }

    /// Mirrors have just landed. For how much of their switching `rst_active` is high is the
    /// design's choice.
    fn check_rst_active(&self, monitor: &mut Monitor) {
        let switching = self.profile.min_time(Rule::ResetSettle) + INPUT_DELAY;
        if self.has(ports::RST_ACTIVE) && !self.controller.has_shown_a_reset_within(switching) {
            let fault = "rst_active stayed low through a mirror reset".into();
            self.require(Rule::LockstepPins, ports::RST_ACTIVE.name, Some(fault), monitor);
        }
    }

    /// A stopped controller must have parked the mirrors.
    fn check_parked(&mut self, monitor: &mut Monitor) {
        if let (Some(array), ledger) = monitor.array_and_ledger()
            && self.scoreboard.is_stopping()
        {
            self.scoreboard.stopped(self.controller.now, array, ledger);
        }
        // A restart takes no supply away, so `power.park` does not see it.
        if let Some(time) = monitor.mirrors_dropped_at().filter(|_| self.has(ports::RESTART)) {
            let it = (Rule::LockstepMirrors, Subject::Named("mirrors"), time);
            monitor.ledger_mut().require(it, false, |_| {
                "the reset driver was switched off under landed mirrors; a controller that stops \
                 must float them first"
                    .into()
            });
        }
    }

    fn withdraw_commands(&mut self, even_begun: bool) {
        self.rows.withdraw(even_begun);
        self.command_labels.clear();
    }
}
