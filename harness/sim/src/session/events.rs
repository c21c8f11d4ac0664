//! What happens between cycles: ticks, disturbances, the DMD's answers, starts and stops.

use super::Session;
use super::bench::{Bench, RETURNED};
use super::cycle::{CLOCK_BITS, beyond_clocks};
use dmd_cosim_model::pins::RETURN_WORD;
use dmd_cosim_model::{Activity, Disturbance, Picoseconds, Pin, Rule, ports};
use std::time::Instant;

const SCP_HANDSHAKE: u32 = ports::SCP_READY.mask() | ports::SCP_RVALID.mask();

impl Session {
    /// Does what is due before this cycle, and returns the control inputs for the next.
    #[inline(never)]
    pub(super) fn between_cycles(&mut self) -> u32 {
        let bench = &mut self.bench;
        let (now, mut control) = (bench.clocks.now, bench.inputs.control);
        let tick = now >= bench.clocks.next_tick;
        ports::TICK_IN.set(&mut control, tick);
        ports::RESTART.set(&mut control, false);
        while let Some((_, what)) = bench.scheduled.pop_if(|(time, _)| *time <= now) {
            bench.disturb(what, &mut control);
        }
        ports::PWR_FLOAT.set(&mut control, bench.pwr_float);
        if tick {
            bench.clocks.next_tick += bench.clocks.tick_period;
            bench.monitor.flush(now);
            let sending = bench.running && !bench.row_host.is_idle();
            if beyond_clocks(&std::mem::take(&mut bench.stirred)) || sending {
                bench.last_stir = now;
            }
            bench.timed_out |= self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
            bench.halted |=
                bench.timed_out || bench.stop_at_failure && bench.monitor.ledger().failed();
        }
        control = control & !RETURNED | bench.monitor.returned(now).high.word(RETURN_WORD);
        if let Some(reason) = self.dut.stopped().filter(|_| !bench.halted) {
            bench.require(Rule::RtlStop, "", Some(reason));
            bench.halted = true;
        }
        self.collect();
        let bench = &mut self.bench;
        bench.follow_running();
        bench.scp_host.edge(now, bench.outputs.status, &mut control, bench.monitor.ledger_mut());

        let pulsing = control & (ports::TICK_IN.mask() | ports::RESTART.mask()) != 0;
        let exchanging = !bench.scp_host.is_free()
            && bench.outputs.status & SCP_HANDSHAKE != 0
            && ports::SCP_VALID.is_set(control);
        bench.next_event = if pulsing || exchanging {
            now
        } else {
            bench.clocks.next_tick.min(bench.next_appointment(now))
        };
        if let Some(tracer) = &mut self.tracer {
            bench.halted |=
                tracer.between_cycles(now, &mut bench.monitor, &mut self.dut, &bench.history);
        }
        control
    }

    /// Passes on what the DMD has done since the last call.
    pub(super) fn collect(&mut self) {
        let bench = &mut self.bench;
        for landing in bench.monitor.take_landings() {
            bench.scoreboard.landing(&landing, bench.monitor.ledger_mut());
            self.on_landing.iter_mut().for_each(|callback| callback(&landing));
        }
        let (frames, ledger) = bench.monitor.scp_frames_and_ledger();
        bench.scp_host.confirm(bench.clocks.now, frames, ledger);
    }
}

impl Bench {
    /// The next time after `now` that the host acts of its own accord.
    pub(super) fn next_appointment(&self, now: Picoseconds) -> Picoseconds {
        let disturbance = self.scheduled.last().map_or(Picoseconds::NEVER, |&(time, _)| time);
        disturbance.min(self.scp_host.resumes_at(now))
    }

    fn disturb(&mut self, what: Disturbance, control: &mut u32) {
        let activity = Activity {
            initialising: !self.running,
            loading: !self.row_host.is_idle() || (self.stirred.pins[0] & !CLOCK_BITS[0]) != 0,
            switching: self.status(ports::RST_ACTIVE),
            scp: !self.scp_host.is_done(),
        };
        self.functional.disturbance(&what, activity);
        self.remember(what.describe(&self.profile));
        match what {
            Disturbance::PowerFloat => {
                (self.pwr_float, self.power_commanded, self.excuses.asked) = (true, true, true)
            }
            Disturbance::Restart => {
                ports::RESTART.set(control, true);
                self.excuses.asked = true;
            }
            _ => {
                self.monitor.disturb(self.clocks.now, what);
                self.excuses.trouble = true;
            }
        }
    }

    /// Tells the scoreboard and the hosts when the controller starts or stops.
    fn follow_running(&mut self) {
        let running = self.is_running();
        if running != self.running {
            (self.running, self.running_changed_at) = (running, self.clocks.host_edges);
            self.scp_host.start_over(self.monitor.scp_frames());
            if running {
                self.check_parked();
                self.scoreboard.start();
                self.excuses.asked = self.pwr_float;
            } else {
                self.scoreboard.stop();
                let unasked = !(self.excuses.asked || self.excuses.trouble);
                let fault = "the controller stopped taking commands, and nothing had told it to";
                self.require(
                    Rule::LockstepHang,
                    ports::INIT_ACTIVE.name,
                    unasked.then(|| fault.into()),
                );
            }
        }
        if self.is_down() {
            self.withdraw_commands(false);
            self.scp_host.start_over(self.monitor.scp_frames());
        }
    }

    fn is_running(&self) -> bool {
        if self.heard.status & ports::INIT_ACTIVE.mask() != 0 {
            return !self.status(ports::INIT_ACTIVE);
        }
        // With no word from the controller, go by the DMD: powered, awake, and left in peace for
        // as long as its receivers need.
        let needed = self.present & (Pin::PG_VCC.vector(4) | Pin::PWRDNZ.mask());
        let up = self.monitor.levels().high & needed == needed
            && !self.pwr_float
            && !self.status(ports::FAULT);
        let recovery = self.profile.min_time(Rule::PwrdnzRecovery) + self.clocks.tick_period * 2;
        up && (self.running || self.clocks.now - self.last_stir >= recovery)
    }

    /// A stopped controller must have parked the mirrors.
    pub(super) fn check_parked(&mut self) {
        if let (Some(array), ledger) = self.monitor.array_and_ledger()
            && self.scoreboard.is_stopping()
        {
            self.scoreboard.stopped(self.clocks.now, array, ledger);
        }
    }

    pub(super) fn withdraw_commands(&mut self, even_begun: bool) {
        self.row_host.withdraw(even_begun);
        self.command_labels.clear();
    }
}
