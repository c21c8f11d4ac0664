//! Plain bytes as steps: a row of fixed-size records, first a header and then one for each step.
//! A corpus of version 1 holds these, and `cargo fuzz` makes them.
//!
//! Any bytes are valid, and a byte concerns only its own step. A sound controller passes every
//! program: illegal commands are ones that it must drop, and rails sag only within their range.

use arbitrary::{Arbitrary, Unstructured};
use dmd_cosim_core::{BlockOp, Command, Millivolts, Picoseconds, RowOp};
use dmd_cosim_devices::{Profile, Regulator};
use dmd_cosim_host::ports::{self, Port};
use dmd_cosim_input::{Fault, Level, Pattern, Power, Step, rail_named};
use std::num::NonZeroU16;
use std::sync::Arc;

const RECORD_BYTES: usize = 8;
const MAX_RECORDS: usize = 25;
const MAX_BYTES: usize = RECORD_BYTES * MAX_RECORDS;

/// A shutdown simulates half a millisecond, the cost of a hundred rows. Further ones are skipped.
const MAX_SHUTDOWNS: usize = 2;
/// So many of the first kinds of record are commands.
const COMMAND_KINDS: u8 = 172;
/// The first of the kinds of record that are shutdowns.
const FIRST_SHUTDOWN: u8 = 240;
/// `ROW_AD` has 11 bits.
const ADDRESSABLE_ROWS: usize = 2048;

pub type Record = [u8; RECORD_BYTES];

/// The header and the step records of any bytes. A short last record is padded with zeros.
pub fn records(input: &[u8]) -> (Record, Vec<Record>) {
    let mut bytes = Unstructured::new(&input[..input.len().min(MAX_BYTES)]);
    let mut records = std::iter::from_fn(|| {
        (!bytes.is_empty()).then(|| Record::arbitrary(&mut bytes).unwrap_or_default())
    });
    (records.next().unwrap_or_default(), records.collect())
}

/// A step's record. The names are those of a command; other steps read the same bytes their way.
#[derive(Arbitrary, Clone, Copy, Default)]
struct Fields {
    kind: u8,
    block: u8,
    row_mode: u8,
    row: u8,
    block_mode: u8,
    flags: u8,
    count: u8,
    data: u8,
}

/// Turns records into the steps that one design takes on one device.
#[derive(Clone, Debug)]
pub struct Stimuli {
    profile: Arc<Profile>,
    ports: Vec<Port>,
}

impl Stimuli {
    /// No step will need a port that `has` denies.
    pub fn new(profile: Arc<Profile>, has: impl Fn(Port) -> bool) -> Self {
        Self {
            ports: ports::of_family(profile.family).filter(|&port| has(port)).collect(),
            profile,
        }
    }

    /// The records' steps.
    pub fn steps(&self, records: &[Record]) -> Vec<Step> {
        let mut shutdowns = 0;
        let affordable = |step: &Step| {
            shutdowns += usize::from(shuts_down(step));
            !shuts_down(step) || shutdowns <= MAX_SHUTDOWNS
        };
        records.iter().filter_map(|record| self.step(record)).filter(affordable).collect()
    }

    pub fn has(&self, port: Port) -> bool {
        self.ports.contains(&port)
    }

    pub fn senses(&self, regulator: Regulator) -> bool {
        self.has(match regulator {
            Regulator::Vcc => ports::PG_VCC,
            Regulator::Offset => ports::PG_OFFSET,
            Regulator::Bias => ports::PG_BIAS,
            Regulator::Reset => ports::PG_RESET,
        })
    }

    pub fn step(&self, record: &Record) -> Option<Step> {
        let fields = Fields::arbitrary(&mut Unstructured::new(record)).unwrap_or_default();
        let Fields { kind, block, row_mode, row, flags, count, .. } = fields;
        let needing = |port, step| self.has(port).then_some(step);
        let fault = |what| Step::Fault { what, after: time(row, row_mode) };
        let sensed = |what: Fault| {
            let (Fault::BrownOut { rail, .. } | Fault::DeadRail { rail, .. }) = &what else {
                return None;
            };
            let regulator = self.profile.rails[rail_named(rail, &self.profile)?].regulator;
            self.senses(regulator).then(|| fault(what))
        };
        match kind {
            0..COMMAND_KINDS if !self.has(ports::DVALID) => needing(ports::SCP_VALID, scp(fields)),
            0..80 => Some(self.command(fields, self.row(fields), BlockOp::None)),
            80..100 => Some(self.command(fields, self.row(fields), self.block(fields))),
            100..COMMAND_KINDS => Some(self.command(fields, RowOp::None, self.block(fields))),
            COMMAND_KINDS..186 => needing(ports::SCP_VALID, scp(fields)),
            186..204 => Some(Step::Wait(time(row, row_mode))),
            204..210 => Some(Step::Drain),
            210..218 => Some(Step::Throttle(scaled(row, 0, 90))),
            218..228 => needing(ports::HOST_CLK, Step::HostClock(scaled(row, 10, 200))),
            228..FIRST_SHUTDOWN => needing(ports::PWR_FLOAT, Step::Power(Power::Up)),
            FIRST_SHUTDOWN..242 => needing(ports::PWR_FLOAT, Step::Power(Power::Down)),
            242..248 => needing(ports::RESTART, fault(Fault::Restart)),
            248..251 => needing(ports::PWR_FLOAT, fault(Fault::PowerFloat)),
            251..253 => needing(ports::RESET_IRQZ, fault(Fault::Driver)),
            253..255 => sensed(self.brown_out(block, flags, time(count, fields.data))),
            255 => sensed(self.dead_rail(block, flags & 3 != 0)?),
        }
    }

    fn command(&self, fields: Fields, row: RowOp, block: BlockOp) -> Step {
        // Each flag is set one time in four.
        let flag = |port, shift: u8| {
            row != RowOp::None && self.has(port) && fields.flags >> shift & 3 == 3
        };
        let command = Command {
            row,
            block,
            ns_flip: flag(ports::NS_FLIP, 0),
            comp_data: flag(ports::COMP_DATA, 2),
            load4: flag(ports::LOAD4, 4),
        };
        let (count, data) = match row {
            RowOp::None => (1, Pattern::default()),
            _ => (1 + fields.count.saturating_sub(160) / 16, pattern(fields.data)),
        };
        let illegal = is_illegal(&command, &self.profile);
        Step::Command { command, count: count.into(), data, illegal }
    }

    /// Most addresses are within four rows of a block's edge, where mistakes gather.
    fn row(&self, Fields { block, row_mode, row, .. }: Fields) -> RowOp {
        let profile = &self.profile;
        let (block, row) = (usize::from(block), usize::from(row));
        let address = match row_mode {
            0..64 => return RowOp::Next,
            64..96 => return RowOp::First,
            _ if !self.has(ports::ROW_AD) => return RowOp::Next,
            96..208 => {
                let edge = block % 16 % profile.blocks * profile.block_lines();
                (edge + profile.lines() + row % 8 - 4) % profile.lines()
            }
            208..240 => (block << 8 | row) % profile.lines(),
            240..248 => (profile.lines() + row % 4) % ADDRESSABLE_ROWS,
            248.. => (block << 8 | row) % ADDRESSABLE_ROWS,
        };
        RowOp::At(address as u16)
    }

    /// One time in eight, the address may be one that the device lacks.
    fn block(&self, Fields { block, block_mode, .. }: Fields) -> BlockOp {
        let block = block % 16 % if block < 224 { self.profile.blocks as u8 } else { 16 };
        match block_mode {
            0..40 => BlockOp::Clear(block),
            40..136 => BlockOp::Single(block),
            136..168 => BlockOp::Dual(block / 2),
            168..200 if self.has(ports::RST2BLKZ) => BlockOp::Quad(block / 4),
            168..228 => BlockOp::Global,
            228..248 => BlockOp::Float,
            248.. => BlockOp::None,
        }
    }

    /// Most sags reach the edge of the rail's range, where power-good has fallen.
    pub fn brown_out(&self, which: u8, depth: u8, duration: Picoseconds) -> Fault {
        let rail = &self.profile.rails[usize::from(which) % self.profile.rails.len()];
        let nominal = rail.nominal_mv.0;
        let edge = if nominal < 0 { rail.max_mv.0 } else { rail.min_mv.0 };
        let to = Millivolts(nominal + (edge - nominal) * i32::from(depth.min(64)) / 64);
        Fault::BrownOut { rail: rail.name.clone(), to: Level::Volts(to), duration }
    }

    /// A dead logic rail would break its delta to the other one, whatever the controller did.
    pub fn dead_rail(&self, which: u8, dead: bool) -> Option<Fault> {
        let rails = self.profile.rails.iter().filter(|rail| rail.regulator != Regulator::Vcc);
        let rail = rails.cycle().nth(usize::from(which % 16))?;
        Some(Fault::DeadRail { rail: rail.name.clone(), dead })
    }
}

fn shuts_down(step: &Step) -> bool {
    matches!(step, Step::Power(Power::Down) | Step::Fault { .. })
}

/// Whether the command names a row or a block that the device lacks.
pub fn is_illegal(command: &Command, profile: &Profile) -> bool {
    let first_block = match command.block {
        BlockOp::Clear(block) | BlockOp::Single(block) => block,
        BlockOp::Dual(pair) => pair * 2,
        BlockOp::Quad(quad) => quad * 4,
        BlockOp::None | BlockOp::Global | BlockOp::Float => 0,
    };
    usize::from(first_block) >= profile.blocks
        || matches!(command.row, RowOp::At(row) if usize::from(row) >= profile.lines())
}

/// One to four bytes, mostly on the registers around the wrap, so that reads meet earlier writes.
fn scp(Fields { block, row_mode, row, block_mode, flags, count, data, .. }: Fields) -> Step {
    let register = if row_mode < 192 { (block % 8).wrapping_sub(4) } else { block };
    let mut send = vec![flags & 0x80 | register & 0x7f, data, row, block_mode];
    send.truncate([1, 2, 2, 2, 2, 2, 3, 4][usize::from(count % 8)]);
    Step::Scp { send, reply: Vec::new(), background: flags & 1 != 0 }
}

fn pattern(byte: u8) -> Pattern {
    match byte {
        0..16 => Pattern::On,
        16..24 => Pattern::Off,
        24..40 => Pattern::Columns(NonZeroU16::MIN.saturating_add(u16::from(byte - 24) * 3)),
        _ => Pattern::Noise(Some(byte.into())),
    }
}

/// From single clocks to a few SCP bytes, evenly in the logarithm; now and then past a whole park.
pub fn time(mantissa: u8, exponent: u8) -> Picoseconds {
    let shift = if exponent < 248 { exponent % 9 } else { 11 + exponent % 2 };
    Picoseconds::ns(i64::from(mantissa) << shift)
}

pub fn scaled(byte: u8, least: u8, most: u8) -> u8 {
    least + (u16::from(byte) * u16::from(most - least) / 255) as u8
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::prng::Prng;
    use dmd_cosim_input::Scenario;

    fn random_input(seed: u64) -> Vec<u8> {
        let mut prng = Prng::new(seed);
        (0..2 + prng.below(16)).flat_map(|_| prng.word().to_le_bytes()).collect()
    }

    fn steps(stimuli: &Stimuli, input: &[u8]) -> Vec<Step> {
        stimuli.steps(&records(input).1)
    }

    #[test]
    fn any_bytes_are_a_valid_scenario() {
        for profile in Profile::built_in() {
            let stimuli = Stimuli::new(Arc::clone(&profile), |_| true);
            let uniform = (0..=255).map(|byte| vec![byte; usize::from(byte) + 1]);
            for input in (0..2000).map(random_input).chain(uniform).chain([Vec::new()]) {
                let steps = [vec![Step::Drain], steps(&stimuli, &input)].concat();
                let refusal = Scenario::new(steps).ops(&profile, 0).err();
                assert!(refusal.is_none(), "{refusal:?}");
            }
        }
    }

    #[test]
    fn a_changed_byte_changes_one_step() {
        let stimuli = Stimuli::new(Profile::named("dlp6500").unwrap(), |_| true);
        for (seed, mut input) in (0..500).map(random_input).enumerate() {
            let before = steps(&stimuli, &input);
            let at = seed % input.len();
            input[at] ^= 0x55;
            let after = steps(&stimuli, &input);
            // A second one goes only where a new shutdown crowds out a later one.
            let lost = before.iter().filter(|step| !after.contains(step));
            assert!(lost.filter(|step| !shuts_down(step)).count() <= 1, "{before:?}\n{after:?}");
        }
    }

    #[test]
    fn a_design_is_asked_for_nothing_that_it_lacks() {
        let scp_only = |port: Port| port.name.starts_with("scp");
        let stimuli = Stimuli::new(Profile::named("dlp6500").unwrap(), scp_only);
        let drawn: Vec<_> =
            (0..200).flat_map(|seed| steps(&stimuli, &random_input(seed))).collect();
        assert!(drawn.iter().any(|step| matches!(step, Step::Scp { .. })));
        assert!(!drawn.iter().any(|step| shuts_down(step) || matches!(step, Step::Command { .. })));
    }
}
