//! Puts the row host behind the [`Host`] trait. The cycle engine calls it directly, for speed.

use super::host::RowHost;
use super::ports::{self, Inputs, Port, Slot};
use super::task::Wait;
use crate::history::History;
use crate::host::{Host, Summary};
use crate::port_values::{HostPort, PortValues};
use dmd_cosim_core::{Landing, Op, Picoseconds, Target};
use dmd_cosim_devices::{Monitor, Profile};
use std::any::Any;

/// The clock of the row interface. The other ports are on the host's second clock.
const ROW_CLOCK: usize = 0;
const CONTROL_CLOCK: usize = 1;

/// The row host on a design's own clocks. Its target must be a DMD.
#[derive(Clone, Debug)]
pub struct RowHostAdapter {
    host: RowHost,
    ports: Vec<Port>,
    inputs: Inputs,
    status: u32,
    /// Status bits that read as set because the design lacks them.
    assumed_status: u32,
    wait: Option<Wait>,
    /// The time of the last tick, and whether the design's `tick` input is still owed it.
    last_tick: Picoseconds,
    tick_owed: bool,
    /// Those that have been judged since the last tick.
    landings: Vec<Landing>,
}

impl RowHostAdapter {
    /// The ports that it uses on this device.
    pub fn ports(profile: &Profile) -> Vec<HostPort> {
        let describe = |port: Port| HostPort {
            name: port.name,
            is_output: port.slot == Slot::Status,
            required: false,
            widths: port.widths(profile),
            clock: clock_of(port),
        };
        data_ports(profile).map(describe).collect()
    }

    /// `widths` are those of [`Self::ports`] in the design.
    pub fn new(widths: &[Option<u32>], can_reset: bool, target: &mut dyn Target) -> Self {
        let now = Picoseconds::ZERO;
        let monitor = dmd(target);
        let ports: Vec<_> = data_ports(&monitor.setup().profile).collect();
        let has = |port| ports.iter().zip(widths).any(|(it, width)| *it == port && width.is_some());
        Self {
            host: RowHost::new(has, monitor, now).with_resets(can_reset),
            inputs: Inputs { control: ports::PWR_FLOAT.mask(), ..Inputs::default() },
            status: 0,
            assumed_status: if has(ports::READY) { 0 } else { ports::READY.mask() },
            wait: None,
            last_tick: now,
            tick_owed: false,
            landings: Vec::new(),
            ports,
        }
    }

    /// Takes the status ports that are on `clock`.
    fn read_status(&mut self, clock: usize, values: &PortValues) {
        for (index, &port) in self.ports.iter().enumerate() {
            if port.slot == Slot::Status && clock_of(port) == clock {
                port.set(&mut self.status, values.get(index) as u32);
            }
        }
    }
}

impl Host for RowHostAdapter {
    fn begin(&mut self, op: Op, now: Picoseconds, target: &mut dyn Target) {
        if let Op::HostClock(_) = op {
            let note = "changes of the host's clock were left out: the manifest sets its rate";
            target.ledger_mut().note(note);
        }
        self.host.see(now, self.status);
        self.host.begin(op, dmd(target));
    }

    fn advance(&mut self, now: Picoseconds, target: &mut dyn Target) -> Option<Picoseconds> {
        self.host.see(now, self.status);
        self.wait = self.host.advance(now == self.last_tick, dmd(target));
        self.wait.map(|wait| match wait {
            Wait::For(_, time) | Wait::Until(time) => time,
            Wait::Tick(_) | Wait::Move(_) => Picoseconds::NEVER,
        })
    }

    fn tick(&mut self, now: Picoseconds, active: bool, target: &mut dyn Target) -> Vec<Landing> {
        (self.last_tick, self.tick_owed) = (now, true);
        self.host.see(now, self.status);
        if active || self.host.is_running() && !self.host.rows.is_idle() {
            self.host.note_activity(now);
        }
        self.host.collect(dmd(target), |landing| self.landings.push(landing.clone()));
        std::mem::take(&mut self.landings)
    }

    fn sample(
        &mut self,
        clock: usize,
        now: Picoseconds,
        values: &PortValues,
        target: &mut dyn Target,
    ) -> bool {
        let before = self.status;
        self.read_status(clock, values);
        let (host, monitor) = (&mut self.host, dmd(target));
        host.see(now, self.status);
        if clock == ROW_CLOCK {
            let (ready, mut taken) = (ports::READY.is_set(self.status | self.assumed_status), None);
            host.rows.edge(ready, &mut self.inputs, |command| taken = Some(command));
            taken.into_iter().for_each(|taken| host.command_taken(taken, monitor));
        } else if self.tick_owed || before != self.status || now >= host.due() {
            if before != self.status {
                host.note_activity(now);
            }
            // A landing that came before a start or a stop must be judged before it.
            monitor.flush(now);
            host.collect(monitor, |landing| self.landings.push(landing.clone()));
            let control = &mut self.inputs.control;
            host.disturb(control, std::mem::take(&mut self.tick_owed), false, monitor);
            host.answer(control, monitor);
        }
        host.reset_is_due()
            || matches!(self.wait, Some(Wait::For(goal, _)) if host.has_reached(goal))
    }

    fn drive(&mut self, clock: usize, values: &mut PortValues) {
        for (index, &port) in self.ports.iter().enumerate() {
            match port.slot {
                _ if clock_of(port) != clock => {}
                Slot::Din => values.set(index, self.inputs.din),
                Slot::Command => values.set(index, port.get(self.inputs.command)),
                Slot::Control => values.set(index, port.get(self.inputs.control)),
                _ => {}
            }
        }
    }

    fn reset_is_due(&self) -> bool {
        self.host.reset_is_due()
    }

    fn start_over(&mut self, now: Picoseconds) {
        self.host.start_over(now);
        self.inputs = Inputs { control: ports::PWR_FLOAT.mask(), ..Inputs::default() };
        self.status = 0;
    }

    fn has_given_up(&self) -> bool {
        self.host.is_hung()
    }

    fn history(&mut self) -> &mut History {
        &mut self.host.history
    }

    fn finish(&mut self, _: Picoseconds, _: &mut dyn Target) -> Summary {
        self.host.summary()
    }
}

/// The host's ports, less the clocks and the reset, which the manifest describes.
fn data_ports(profile: &Profile) -> impl Iterator<Item = Port> + use<> {
    let is_data =
        |port: &Port| port.is_hosts() && port.slot != Slot::Clock && *port != ports::RST_N;
    ports::of_family(profile.family).filter(is_data)
}

fn clock_of(port: Port) -> usize {
    let is_of_rows = matches!(port.slot, Slot::Din | Slot::Command) || port == ports::READY;
    if is_of_rows { ROW_CLOCK } else { CONTROL_CLOCK }
}

fn dmd(target: &mut dyn Target) -> &mut Monitor {
    let target: &mut dyn Any = target;
    target.downcast_mut().expect("a manifest with `via` has no row host")
}
