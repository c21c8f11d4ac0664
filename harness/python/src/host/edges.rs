//! What the host does at the edges of the controller's two clocks.

use super::Host;
use crate::dmd::Dmd;
use crate::wiring::parse_bits;
use dmd_cosim_model::bench::Entry;
use dmd_cosim_model::ports::{self, Port, TICK};
use dmd_cosim_model::{Disturbance, Picoseconds, Pin, Rule};

impl Host {
    /// A rising edge of the host's clock, before which `ready` had this value.
    pub fn row_edge(&mut self, now: Picoseconds, ready: &str, dmd: &mut Dmd) {
        self.now = now;
        let (ready, mut taken) = (self.level(ports::READY, ready, dmd) != 0, None);
        self.rows.edge(ready, &mut self.inputs, |command| taken = Some(command));
        if let Some(taken) = taken {
            let line = self.scoreboard.command(&taken.command, taken.line.as_ref());
            let label = self.command_labels.pop_front().flatten();
            let failure = dmd.monitor.ledger().first_failure();
            self.history.push(now, Entry::Command(taken.command, line), label, failure);
            self.last_stir = now;
        }
        self.advance(now, dmd);
    }

    /// A rising edge of `clk`, before which the status ports had these values.
    pub fn control_edge(&mut self, now: Picoseconds, status: &[(String, String)], dmd: &mut Dmd) {
        self.now = now;
        dmd.poll(now);
        self.collect(now, dmd);
        self.read_status(status, dmd);

        let tick = now >= self.next_tick && !ports::TICK_IN.is_set(self.inputs.control);
        if tick {
            self.next_tick = now + TICK;
        }
        ports::TICK_IN.set(&mut self.inputs.control, tick);
        ports::RESTART.set(&mut self.inputs.control, false);
        while let Some((_, what)) = self.scheduled.pop_if(|(time, _)| *time <= now) {
            self.disturb(what, dmd);
        }
        ports::PWR_FLOAT.set(&mut self.inputs.control, self.pwr_float);
        self.follow_running(dmd);

        if self.shows(ports::SCP_RVALID) && !self.scp.is_free() {
            self.reply.push(ports::SCP_RDATA.get(self.status) as u8);
        }
        self.scp.edge(now, self.status, &mut self.inputs.control, dmd.monitor.ledger_mut());
        let control = self.inputs.control;
        self.urgent = control & (ports::TICK_IN.mask() | ports::RESTART.mask()) != 0
            || ports::SCP_VALID.is_set(control) && self.shows(ports::SCP_READY);
        self.advance(now, dmd);
    }

    fn read_status(&mut self, values: &[(String, String)], dmd: &mut Dmd) {
        let value = |port: Port| values.iter().find(|it| it.0 == port.name).map_or("0", |it| &it.1);
        let mut status = 0;
        for port in [
            ports::INIT_ACTIVE,
            ports::RST_ACTIVE,
            ports::FAULT,
            ports::SCP_READY,
            ports::SCP_RVALID,
        ] {
            if self.has(port) {
                status |= port.put(self.level(port, value(port), dmd));
            }
        }
        if ports::SCP_RVALID.is_set(status) {
            status |=
                ports::SCP_RDATA.put(self.level(ports::SCP_RDATA, value(ports::SCP_RDATA), dmd));
        }
        if std::mem::replace(&mut self.status, status) != status {
            self.last_stir = self.now;
        }
    }

    /// The value of an output that the host is about to act on.
    fn level(&self, port: Port, value: &str, dmd: &mut Dmd) -> u32 {
        let (high, unknown) = parse_bits(value);
        if unknown != 0 {
            let fault = format!("{} was {value} when the host read it, after the reset", port.name);
            self.require(Rule::PinUnknown, port.name, Some(fault), dmd);
        }
        high
    }

    fn disturb(&mut self, what: Disturbance, dmd: &mut Dmd) {
        self.remember(what.describe(&dmd.setup.profile), dmd);
        match what {
            Disturbance::PowerFloat => {
                (self.pwr_float, self.power_commanded, self.asked_to_stop) = (true, true, true);
            }
            Disturbance::Restart => {
                ports::RESTART.set(&mut self.inputs.control, true);
                self.asked_to_stop = true;
            }
            _ => {
                dmd.monitor.disturb(self.now, what);
                self.troubled = true;
            }
        }
    }

    /// Tells the scoreboard and the two interfaces when the controller starts or stops.
    fn follow_running(&mut self, dmd: &mut Dmd) {
        let running = self.is_running(dmd);
        if running != std::mem::replace(&mut self.running, running) {
            self.scp.start_over(dmd.monitor.scp_frames());
            if running {
                self.check_parked(dmd);
                self.scoreboard.start();
                self.asked_to_stop = self.pwr_float;
            } else {
                self.scoreboard.stop();
                self.dropped = true;
                let fault = "the controller stopped taking commands, and nothing had told it to";
                let fault = (!self.asked_to_stop && !self.troubled).then(|| fault.into());
                self.require(Rule::LockstepHang, ports::INIT_ACTIVE.name, fault, dmd);
            }
        }
        if self.is_down() {
            self.withdraw_commands(false);
            self.scp.start_over(dmd.monitor.scp_frames());
        }
    }

    /// With no `init_active`, it goes by the DMD: powered, awake, and past its recovery time.
    fn is_running(&self, dmd: &Dmd) -> bool {
        if self.has(ports::INIT_ACTIVE) {
            return !self.shows(ports::INIT_ACTIVE);
        }
        let needed = dmd.setup.present & (Pin::PG_VCC.vector(4) | Pin::PWRDNZ.mask());
        let up = dmd.monitor.levels().high & needed == needed;
        let recovery = dmd.setup.profile.min_time(Rule::PwrdnzRecovery) + TICK * 2;
        up && !self.pwr_float
            && !self.shows(ports::FAULT)
            && (self.running || self.still_for(dmd) >= recovery)
    }
}
