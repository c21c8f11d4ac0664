//! The steps that one design can be given, and that it must pass if it is sound.
//!
//! Every input goes through here, whether it was drawn, mutated or read from any file.

use crate::fields::MOST_TIMES;
use crate::picture_stimulus;
use crate::program::{BENCHES, Program};
use crate::stimulus::{Stimuli, is_illegal, records};
use dmd_cosim_core::{BlockOp, Command, Millivolts, Picoseconds, RowOp};
use dmd_cosim_devices::{Profile, Regulator};
use dmd_cosim_host::Abilities;
use dmd_cosim_host::ports::{self, Port};
use dmd_cosim_input::{
    Fault, HostKind, Level, Loading, Pattern, Picture, Power, ResetMode, Scenario, Step, rail_named,
};
use std::sync::Arc;

/// The most clocks that a scenario may pause for.
pub const LONGEST_PAUSE: u32 = 10_000;
const LONGEST_SCP_FRAME: usize = 1 << 16;

/// What a design's host, ports and device allow.
#[derive(Clone, Debug)]
pub struct Repertoire {
    abilities: Abilities,
    pub stimuli: Stimuli,
}

impl Repertoire {
    pub fn new(abilities: &Abilities) -> Self {
        let stimuli = Stimuli::new(Arc::clone(&abilities.profile), |port| abilities.has(port));
        Self { abilities: abilities.clone(), stimuli }
    }

    pub fn profile(&self) -> &Arc<Profile> {
        &self.abilities.profile
    }

    pub fn host(&self) -> HostKind {
        self.abilities.host
    }

    /// What any bytes ask for: a program's JSON, or else records.
    pub fn decode(&self, input: &[u8]) -> Program {
        let program = Program::parse(input).unwrap_or_else(|| {
            let ([bench, a, b, c, d, ..], records) = records(input);
            let steps = match self.host() {
                HostKind::Rows => self.stimuli.steps(&records),
                _ => picture_stimulus::steps(&records, &self.abilities),
            };
            Program {
                bench: bench % BENCHES,
                seed: u32::from_le_bytes([a, b, c, d]),
                preloaded: false,
                steps,
            }
        });
        let program = Program { steps: self.fit(program.steps), ..program };
        if self.is_valid(&program) { program } else { Program { steps: Vec::new(), ..program } }
    }

    /// Whether a program's steps are within the limits of a scenario.
    pub fn is_valid(&self, program: &Program) -> bool {
        Scenario::new(self.whole(program)).ops(self.profile(), 0).is_ok()
    }

    /// The steps before a program's own.
    pub fn opening(&self, program: &Program) -> Vec<Step> {
        let picture = self.fit_step(frame(Pattern::Noise(None))).filter(|_| program.preloaded);
        let steps = [Some(Step::Power(Power::Up)), picture.clone(), picture.and(Some(Step::Drain))];
        steps.into_iter().flatten().filter(|_| self.host() == HostKind::Rows).collect()
    }

    /// A program's steps with the opening, and with a last step that puts all of memory on show.
    pub fn whole(&self, program: &Program) -> Vec<Step> {
        let steps = &program.steps;
        let shows = || Step::leaves(steps).iter().any(|step| matches!(step, Step::Show { .. }));
        let closing = match self.host() {
            HostKind::Rows => self.fit_step(global_reset()),
            HostKind::Axis if !shows() => self.fit_step(frame(Pattern::Noise(None))),
            _ => None,
        };
        let mut whole: Vec<_> =
            self.opening(program).into_iter().chain(steps.iter().cloned()).chain(closing).collect();
        if whole.is_empty() {
            whole.push(Step::Drain);
        }
        whole
    }

    /// Those of `steps` that the design takes, without the flags that it lacks.
    pub fn fit(&self, steps: Vec<Step>) -> Vec<Step> {
        steps.into_iter().filter_map(|step| self.fit_step(step)).collect()
    }

    pub fn takes(&self, step: Step) -> bool {
        self.fit_step(step).is_some()
    }

    fn fit_step(&self, step: Step) -> Option<Step> {
        let rows = self.host() == HostKind::Rows;
        let step = match step {
            Step::Repeat { times, steps } => {
                let (times, steps) = (times.clamp(1, MOST_TIMES), self.fit(steps));
                return (!steps.is_empty()).then_some(Step::Repeat { times, steps });
            }
            Step::Command { command, count, data, .. } if self.has(ports::DVALID) => {
                let command = self.fit_command(command);
                let data = if command.row == RowOp::None { Pattern::Off } else { data };
                let illegal = is_illegal(&command, self.profile());
                // The row host leaves out by itself the part of a command that has no port.
                return Some(Step::Command {
                    command,
                    count: count.min(MOST_TIMES),
                    data,
                    illegal,
                });
            }
            Step::Show { picture: picture @ Picture::Pattern(_), loading, .. } => Step::show(
                picture,
                if rows { self.fit_loading(loading) } else { Loading::default() },
            ),
            Step::Scp { mut send, background, .. } if self.has(ports::SCP_VALID) => {
                send.truncate(LONGEST_SCP_FRAME);
                Step::Scp { send, reply: Vec::new(), background }
            }
            Step::Fault { ref what, .. } if self.is_survivable(what) => step,
            Step::Wait(_) | Step::Drain | Step::Throttle(_) | Step::HostClock(_) => step,
            Step::Power(_) | Step::Garbage(_) => step,
            Step::Pause { clocks, beat, every } => {
                Step::Pause { clocks: clocks.min(LONGEST_PAUSE), beat, every }
            }
            _ => return None,
        };
        self.abilities.obstacle(&step).is_none().then_some(step)
    }

    fn has(&self, port: Port) -> bool {
        self.host() == HostKind::Rows && self.stimuli.has(port)
    }

    fn fit_command(&self, command: Command) -> Command {
        let flag = |set: bool, port| set && command.row != RowOp::None && self.has(port);
        Command {
            row: match command.row {
                RowOp::At(_) if !self.has(ports::ROW_AD) => RowOp::Next,
                row => row,
            },
            block: match command.block {
                BlockOp::Quad(_) if !self.has(ports::RST2BLKZ) => BlockOp::Global,
                block => block,
            },
            ns_flip: flag(command.ns_flip, ports::NS_FLIP),
            comp_data: flag(command.comp_data, ports::COMP_DATA),
            load4: flag(command.load4, ports::LOAD4),
        }
    }

    fn fit_loading(&self, loading: Loading) -> Loading {
        let lacks_mode = loading.reset == ResetMode::Quad && !self.has(ports::RST2BLKZ);
        Loading {
            reset: if lacks_mode { ResetMode::Global } else { loading.reset },
            ns_flip: loading.ns_flip && self.has(ports::NS_FLIP),
            comp_data: loading.comp_data && self.has(ports::COMP_DATA),
            load4: loading.load4 && self.has(ports::LOAD4),
        }
    }

    /// A dead logic rail, or a rail outside its range, breaks a rule whatever the design does.
    fn is_survivable(&self, fault: &Fault) -> bool {
        let profile = self.profile();
        let sensed = |name: &str| {
            let rail = &profile.rails[rail_named(name, profile)?];
            (self.host() != HostKind::Rows || self.stimuli.senses(rail.regulator)).then_some(rail)
        };
        match fault {
            Fault::PowerFloat | Fault::PowerReturn | Fault::Restart | Fault::Reset => true,
            Fault::Driver => self.host() != HostKind::Rows || self.has(ports::RESET_IRQZ),
            Fault::LateRail { rail, .. } => sensed(rail).is_some(),
            Fault::DeadRail { rail, .. } | Fault::LostRail { rail } => {
                sensed(rail).is_some_and(|rail| rail.regulator != Regulator::Vcc)
            }
            Fault::BrownOut { rail, to: Level::Volts(Millivolts(to)), .. } => {
                sensed(rail).is_some_and(|rail| (rail.min_mv.0..=rail.max_mv.0).contains(to))
            }
            Fault::BrownOut { .. } => false,
        }
    }
}

pub fn command(command: Command, count: u32, data: Pattern) -> Step {
    Step::Command { command, count, data, illegal: false }
}

pub fn global_reset() -> Step {
    command(Command { block: BlockOp::Global, ..Command::default() }, 1, Pattern::Off)
}

pub fn frame(pattern: Pattern) -> Step {
    Step::show(Picture::Pattern(pattern), Loading::default())
}

pub fn scp(send: Vec<u8>, background: bool) -> Step {
    Step::Scp { send, reply: Vec::new(), background }
}

pub fn fault(what: Fault, after: Picoseconds) -> Step {
    Step::Fault { what, after }
}
