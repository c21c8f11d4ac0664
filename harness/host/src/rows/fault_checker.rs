//! `lockstep.fault`: what a controller with our ports owes after an alarm or a restart.
//!
//! It goes by the pins, and not by the scenario's steps, so it needs no `expect`.

use super::controller::{ControllerState, INPUT_DELAY};
use super::ports::{self, Port};
use dmd_cosim_core::{Picoseconds, Pin, Pins, Rule, Subject};
use dmd_cosim_devices::Monitor;
use dmd_cosim_devices::dmd::pin;

/// The time that we give a controller to stop.
const DEADLINE: Picoseconds = Picoseconds::us(100);
/// The time that we ask a controller with our power ports to wait for a power-good.
const POWER_GOOD_WAIT: Picoseconds = Picoseconds::us(200);

/// An answer that the controller has yet to give.
#[derive(Clone, Copy, Debug)]
struct Demand {
    /// The power-good or the interrupt that fell; `None` for a restart.
    alarm: Option<Pin>,
    since: Picoseconds,
    deadline: Picoseconds,
    owes_stop: bool,
    owes_fault: bool,
}

#[derive(Clone, Debug)]
pub struct FaultChecker {
    has_fault: bool,
    has_pwr_float: bool,
    has_restart: bool,
    /// The enables and the alarms, as last seen.
    supplies: (Pins, Pins),
    /// When the last enable rose, unless an alarm has come since the first did.
    waiting_since: Option<Picoseconds>,
    demand: Option<Demand>,
    /// When `fault` rose, while it is high.
    fault_since: Option<Picoseconds>,
    /// When `pwr_float` was last high.
    floated_at: Picoseconds,
    was_floating: bool,
    /// Whether the controller has run since then.
    has_run: bool,
    /// The DMD's count of sleeps when the controller last ran.
    sleeps: Option<u64>,
    /// After one failure it demands nothing more, so that the run can end.
    failed: bool,
}

impl FaultChecker {
    pub fn new(has: impl Fn(Port) -> bool) -> Self {
        Self {
            has_fault: has(ports::FAULT),
            has_pwr_float: has(ports::PWR_FLOAT),
            has_restart: has(ports::RESTART),
            supplies: (Pins::NONE, !Pins::NONE),
            waiting_since: None,
            demand: None,
            fault_since: None,
            floated_at: -Picoseconds::NEVER,
            was_floating: false,
            has_run: false,
            sleeps: None,
            failed: false,
        }
    }

    /// The host pulses `restart`.
    pub fn restart(&mut self, controller: &ControllerState) {
        if controller.has_init_active {
            self.demand(None, controller);
        }
    }

    /// The controller has begun to run. If it has run before, the DMD must have been reset since.
    pub fn started(&mut self, controller: &ControllerState, monitor: &mut Monitor) {
        let has_slept = self.sleeps.replace(monitor.sleeps()) != Some(monitor.sleeps());
        if !has_slept
            && self.has_restart
            && controller.has_init_active
            && monitor.setup().present.has(pin::PWRDNZ)
        {
            let story = "the controller stopped and ran again with no low pulse on pwrdnz".into();
            self.fail(ports::RESTART, story, controller.now, monitor);
        }
    }

    /// The host is holding back a beat, which the controller may be waiting for.
    pub fn extend(&mut self, now: Picoseconds) {
        self.demand.iter_mut().for_each(|demand| demand.deadline = now + DEADLINE);
    }

    /// When the answer that is owed will be late.
    #[inline]
    pub fn deadline(&self) -> Picoseconds {
        self.demand.map_or(Picoseconds::NEVER, |demand| demand.deadline)
    }

    /// Call it whenever an alarm or the controller's status may have changed, and at the deadline.
    pub fn check(&mut self, controller: &ControllerState, monitor: &mut Monitor) {
        if self.has_pwr_float {
            if let Some(pin) = monitor.alarms().iter().next() {
                self.demand(Some(pin), controller);
            }
            self.follow_power_up(controller.now, monitor);
            self.check_fault_output(controller, monitor);
        }
        self.check_answer(controller, monitor);
    }

    fn demand(&mut self, alarm: Option<Pin>, controller: &ControllerState) {
        if controller.running && !self.failed {
            let (since, owes_fault) = (controller.now, alarm.is_some() && self.has_fault);
            let deadline = since + DEADLINE;
            self.demand.get_or_insert(Demand {
                alarm,
                since,
                deadline,
                owes_stop: true,
                owes_fault,
            });
        }
    }

    fn check_answer(&mut self, controller: &ControllerState, monitor: &mut Monitor) {
        let Some(mut demand) = self.demand.take() else { return };
        let (now, waited) = (controller.now, controller.now - demand.since);
        demand.owes_stop &= controller.running;
        // A controller that is stopping for another reason need not notice the alarm.
        demand.owes_fault &= !controller.shows(ports::FAULT) && !controller.asked_to_stop;
        let has_passed = demand.alarm.is_some_and(|pin| !monitor.alarms().has(pin));
        if !demand.owes_stop && !demand.owes_fault {
            monitor.ledger_mut().held(Rule::LockstepFault, 1);
        } else if has_passed && waited < INPUT_DELAY {
            // A controller may filter out a short alarm.
        } else if now < demand.deadline {
            self.demand = Some(demand);
        } else {
            let name = |pin| monitor.setup().profile.pin_name(pin);
            let cause = demand.alarm.map_or("a restart".into(), |pin| name(pin) + " fell");
            let (port, story) = match demand.owes_stop {
                true => (ports::INIT_ACTIVE, "the controller was still running"),
                false => (ports::FAULT, "fault had not risen"),
            };
            self.fail(port, format!("{story} {waited} after {cause}"), now, monitor);
        }
    }

    fn follow_power_up(&mut self, now: Picoseconds, monitor: &Monitor) {
        let (enables, alarms) = (monitor.enables(), monitor.alarms());
        let (enabled, alarmed) = std::mem::replace(&mut self.supplies, (enables, alarms));
        if (alarms & !alarmed).any() {
            self.waiting_since = None;
        } else if (enables & !enabled).any() && (!enabled.any() || self.waiting_since.is_some()) {
            self.waiting_since = Some(now);
        }
    }

    /// `fault` needs a cause, and stays until `pwr_float` has been high.
    fn check_fault_output(&mut self, controller: &ControllerState, monitor: &mut Monitor) {
        let now = controller.now;
        if std::mem::replace(&mut self.was_floating, controller.pwr_float) || controller.pwr_float {
            (self.floated_at, self.has_run) = (now, false);
        }
        self.has_run |= controller.running;
        let story = match (self.fault_since, controller.shows(ports::FAULT)) {
            (None, true) => {
                self.fault_since = Some(now);
                if controller.troubled {
                    self.haste(now, monitor)
                } else {
                    // A power-up that fails with no cause is a hang.
                    let story = "fault rose, though no supply and no reset driver had failed";
                    self.has_run.then(|| story.into())
                }
            }
            (Some(since), false) => {
                self.fault_since = None;
                (self.floated_at + INPUT_DELAY < since)
                    .then(|| "fault fell, though pwr_float had not been high since it rose".into())
            }
            _ => None,
        };
        if let Some(story) = story {
            self.fail(ports::FAULT, story, now, monitor);
        }
    }

    /// What is wrong with giving up a power-up `now`, if a supply was only late.
    fn haste(&self, now: Picoseconds, monitor: &Monitor) -> Option<String> {
        let waited = now - self.waiting_since?;
        (self.has_restart && !monitor.has_fault() && waited + INPUT_DELAY < POWER_GOOD_WAIT).then(|| {
            format!(
                "fault rose {waited} after an enable, though no supply had failed and a late one \
                 is allowed {POWER_GOOD_WAIT} (a time of ours)"
            )
        })
    }

    fn fail(&mut self, port: Port, story: String, now: Picoseconds, monitor: &mut Monitor) {
        let subject = (Rule::LockstepFault, Subject::Named(port.name), now);
        monitor.ledger_mut().require(subject, false, |_| story);
        self.failed = true;
    }
}
