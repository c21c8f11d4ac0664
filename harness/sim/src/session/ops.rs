//! Carries out the host's actions, each with a limit on how long it may wait.

use super::Session;
use super::bench::Bench;
use super::clocks::whole_periods;
use dmd_cosim_model::bench::{MEMORY_GRACE, SCP_BYTE_PATIENCE};
use dmd_cosim_model::ports::{self, Port};
use dmd_cosim_model::{
    BlockOp, Command, Disturbance, Expectation, Line, Op, Picoseconds, Pin, RowOp, Rule,
};

impl Session {
    pub(super) fn perform(&mut self, op: Op) {
        match op {
            Op::Command(command, line) => self.command(command, line),
            Op::Scp { send, expect, background } => self.scp(send, expect, background),
            Op::Wait(time) => self.wait(time),
            Op::Drain => self.drain(),
            Op::Throttle(percent) => {
                self.bench.row_host.throttle(percent);
                self.bench.scp_host.throttle(percent);
            }
            Op::HostClock(percent) if self.bench.has(ports::HOST_CLK) => {
                self.bench.clocks.set_host_percent(percent)
            }
            Op::HostClock(_) => {}
            Op::PowerUp => self.power_up(),
            Op::PowerDown => self.power_down(),
            Op::Disturb { what, after } => self.schedule(what, after),
            Op::Expect(expectation) => self.expect(&expectation),
            Op::Label(label) => self.bench.label = Some(label),
        }
    }

    /// Whether the design has `port`. If not, the report says that `what` was left out.
    fn offers(&mut self, port: Port, what: &str) -> bool {
        let has = self.bench.has(port);
        if !has {
            self.bench.left_out = true;
            self.bench
                .monitor
                .ledger_mut()
                .note(format!("{what} were left out: the design has no {}", port.name));
        }
        has
    }

    fn command(&mut self, mut command: Command, line: Option<Line>) {
        let (has_rows, has_resets) =
            (self.bench.present.has(Pin::on_bus(0, 1)), self.bench.has_resets());
        if !has_rows && !self.offers(ports::DIN, "rows and block clears") {
            command.row = RowOp::None;
        }
        let shows = !matches!(command.block, BlockOp::None | BlockOp::Clear(_));
        if shows && !has_resets {
            let reason = "the design has no reset pins, so only the DMD's memory is compared";
            self.bench.monitor.ledger_mut().unchecked(Rule::LockstepMirrors, reason);
            command.block = BlockOp::None;
        } else if !shows
            && command.block != BlockOp::None
            && !(has_rows && self.offers(ports::BLK_MD, "block clears"))
        {
            command.block = BlockOp::None;
        }
        if !(has_rows || has_resets) || !self.ready_to_send() {
            return;
        }
        if self.await_progress("take a command", |bench| bench.row_host.has_room())
            && !self.bench.is_down()
        {
            self.bench.command_labels.push_back(self.bench.label.clone());
            self.bench.row_host.send(command, line);
            if shows && !has_resets {
                self.drain();
            }
        }
    }

    /// Powers up if nothing has been said about power. False while the DMD is shut down.
    #[inline]
    fn ready_to_send(&mut self) -> bool {
        if !self.bench.power_commanded {
            self.power_up();
        }
        // A controller that cannot refuse a command must not be offered one too soon.
        let can_refuse = |bench: &Bench| bench.has(ports::READY) && bench.has(ports::INIT_ACTIVE);
        if !self.bench.running && !can_refuse(&self.bench) {
            self.await_progress("initialise", |bench| bench.running || bench.is_down());
        }
        !self.bench.is_down()
    }

    fn scp(&mut self, send: Vec<u8>, expect: Vec<u8>, background: bool) {
        let has_port = self.bench.profile.pins().has(Pin::SCP_CLK);
        if !has_port || !self.offers(ports::SCP_VALID, "SCP frames") || !self.ready_to_send() {
            return;
        }
        let free = |bench: &Bench| bench.scp_host.is_free() && (bench.running || bench.is_down());
        if !self.await_progress("finish an SCP frame", free) || self.bench.is_down() {
            return;
        }
        let bench = &mut self.bench;
        bench.functional.scp(&send);
        bench.remember(format!(
            "SCP {}",
            send.iter().take(16).map(|byte| format!("{byte:02x}")).collect::<String>()
        ));
        bench.busy_until =
            bench.busy_until.max(bench.clocks.now + SCP_BYTE_PATIENCE * send.len() as i64);
        bench.scp_host.send(send, expect);
        if !background {
            self.await_progress("finish an SCP frame", |bench| bench.scp_host.is_free());
        }
    }

    fn wait(&mut self, time: Picoseconds) {
        if self.await_progress("take a command", |bench| bench.row_host.is_idle()) {
            self.run(self.now() + time, |_| false);
        }
    }

    fn schedule(&mut self, what: Disturbance, after: Picoseconds) {
        let (port, name) = match what {
            Disturbance::Restart => (ports::RESTART, "restarts"),
            // The DLP4500's driver has no way to report a fault.
            Disturbance::DriverFault if !self.bench.profile.pins().has(Pin::RESET_IRQZ) => return,
            Disturbance::DriverFault => (ports::RESET_IRQZ, "driver faults"),
            _ => (ports::PWR_FLOAT, "power faults"),
        };
        if self.offers(port, name) {
            let bench = &mut self.bench;
            let time = bench.clocks.now + after;
            let lasts = if let Disturbance::BrownOut { duration, .. } = what {
                duration
            } else {
                Picoseconds::ZERO
            };
            bench.busy_until = bench.busy_until.max(time + lasts);
            let place = bench.scheduled.partition_point(|&(other, _)| other > time);
            bench.scheduled.insert(place, (time, what));
            bench.next_event = bench.next_event.min(time);
            // One cycle, so that a disturbance that is due now comes before the next action.
            self.run(self.now() + Picoseconds(1), |_| false);
        }
    }

    fn power_up(&mut self) {
        self.bench.power_commanded = true;
        if self.bench.status(ports::FAULT) || self.bench.pwr_float && self.bench.has_enables_on() {
            // Let the shutdown finish: only `pwr_float` clears a fault.
            self.float();
        }
        self.bench.pwr_float = false;
        self.bench.remember("power up".into());
        let done = self.await_progress("initialise", |bench| bench.running || bench.is_down());
        let unexcused =
            done && !self.bench.running && !self.bench.pwr_float && !self.bench.excuses.trouble;
        let fault = "the controller gave up its power-up, though no rail was faulty";
        self.bench.require(Rule::LockstepHang, ports::FAULT.name, unexcused.then(|| fault.into()));
    }

    fn power_down(&mut self) {
        self.drain();
        if self.offers(ports::PWR_FLOAT, "power-downs") {
            self.bench.power_commanded = true;
            self.float();
        }
    }

    fn float(&mut self) {
        (self.bench.pwr_float, self.bench.excuses.asked) = (true, true);
        self.bench.remember("power down".into());
        self.drain();
    }

    fn expect(&mut self, expectation: &Expectation) {
        self.drain();
        let (port, name) = match expectation {
            Expectation::Mirrors(_) | Expectation::Parked if self.bench.has_resets() => {
                (ports::CLK, "")
            }
            Expectation::Mirrors(_) | Expectation::Parked => {
                (ports::RESET_STROBE, "expectations of the mirrors")
            }
            Expectation::Fault(_) => (ports::FAULT, "expectations of a fault"),
            Expectation::Running(_) => (ports::PWR_FLOAT, "expectations of the power"),
        };
        if self.bench.halted || !self.offers(port, name) {
            return;
        }
        // What a scenario expects may hang on an action that this design could not be given.
        if self.bench.left_out {
            return self
                .bench
                .monitor
                .ledger_mut()
                .unchecked(Rule::ScenarioExpect, "some of the steps before it were left out");
        }
        let (subject, fault) = self.bench.disappointment(expectation);
        let fault = fault.map(|fault| match &self.bench.label {
            Some(label) => format!("{label}: {fault}"),
            None => fault,
        });
        self.bench.require(Rule::ScenarioExpect, subject, fault);
    }

    /// Runs until `done`. If that takes too long, the run ends in `lockstep.hang`.
    #[inline]
    fn await_progress(&mut self, task: &str, done: impl FnMut(&Bench) -> bool) -> bool {
        let start = self.now();
        let finished = self.run(self.bench.hang_time(), done);
        if !finished {
            self.hang(start, task);
        }
        finished
    }

    #[cold]
    fn hang(&mut self, start: Picoseconds, task: &str) {
        if !self.bench.halted {
            let fault = format!("the controller did not {task} within {}", self.now() - start);
            self.bench.require(Rule::LockstepHang, "", Some(fault));
            self.bench.halted = true;
        }
    }

    /// Waits until nothing more is owed or moving. It looks once a tick, just after the monitor has
    /// caught up, so the moment at which it ends does not depend on which cycles are skipped.
    pub(super) fn drain(&mut self) {
        let (start, limit) = (self.now(), self.bench.hang_time());
        let mut compared_after = None;
        while !self.bench.halted {
            let clocks = &self.bench.clocks;
            let soonest = self.bench.scheduled.first().map_or(start, |&(time, _)| time);
            let tick = clocks.next_tick
                + clocks.tick_period
                    * whole_periods(soonest - clocks.next_tick, clocks.tick_period);
            self.run(tick + Picoseconds(1), |_| false);
            let (now, bench) = (self.now(), &mut self.bench);
            let task = bench.outstanding();
            if task.is_none() && !bench.running {
                bench.withdraw_commands(true);
                return bench.check_parked();
            }
            let given_up = now - bench.last_stir >= MEMORY_GRACE;
            if task.is_none()
                && (compared_after.replace(bench.last_stir) != Some(bench.last_stir) || given_up)
            {
                let array = bench.monitor.array();
                let fault = array
                    .and_then(|array| bench.scoreboard.memory_fault(array, bench.monitor.ledger()));
                if fault.is_none() || given_up || bench.monitor.ledger().failed() {
                    bench.require(Rule::LockstepHang, "", None);
                    return bench.judge_memory(fault);
                }
            }
            if now >= limit {
                self.hang(start, &task.unwrap_or_else(|| "fill the DMD's memory".into()));
            }
        }
    }
}
