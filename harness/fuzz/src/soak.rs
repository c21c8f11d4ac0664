//! Long inputs, for counters that overflow: one kind of work again and again.

use crate::cost::POWER_UP;
use crate::fields::{self, Field, MOST_TIMES, fields};
use crate::generator::{Generator, Topic};
use crate::program::{Program, leaves_mut};
use crate::repertoire::{command, fault, global_reset, scp};
use dmd_cosim_core::{BlockOp, Command, Picoseconds, RowOp};
use dmd_cosim_host::ports::TICK;
use dmd_cosim_input::{Fault, HostKind, Pattern, Power, Step};

/// What is counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Soak {
    Rows,
    /// One command of any kind.
    Commands,
    /// A row, and a reset of the mirrors.
    Resets,
    Frames,
    ScpFrames,
    /// The bytes of one frame.
    ScpBytes,
    IdleTicks,
    PowerCycles,
    Restarts,
    Faults,
    /// A few phrases of any kind.
    Mixtures,
}

impl Soak {
    /// The kinds of work within a topic.
    pub fn of(topic: Topic) -> &'static [Self] {
        match topic {
            Topic::Command => &[Self::Rows, Self::Commands, Self::Resets, Self::Mixtures],
            Topic::Frame => &[Self::Frames],
            Topic::Scp => &[Self::ScpFrames, Self::ScpBytes],
            Topic::Wait => &[Self::IdleTicks],
            Topic::Pace => &[],
            Topic::Power => &[Self::PowerCycles, Self::Restarts, Self::Faults],
        }
    }

    /// Its share of the effort, which is greater for a design's main work.
    pub fn weight(self, host: HostKind) -> u64 {
        match (self, host) {
            (Self::Frames, HostKind::Axis) => 6,
            (Self::Rows | Self::Frames, _) => 3,
            _ => 1,
        }
    }
}

/// A program that does one kind of work `times` over, and then shows that the design still works.
pub fn program(generator: &mut Generator, soak: Soak, times: u32) -> Program {
    let next = |block| {
        command(Command { row: RowOp::Next, block, ..Command::default() }, 1, Pattern::Noise(None))
    };
    let up = Step::Power(Power::Up);
    let body = match soak {
        Soak::Rows => vec![next(BlockOp::None)],
        Soak::Commands => vec![generator.command()],
        Soak::Resets => {
            use BlockOp::{Dual, Global, Quad, Single};
            vec![next(generator.prng.pick([Global, Single(0), Dual(0), Quad(0)]))]
        }
        Soak::Frames => vec![generator.frame()],
        Soak::ScpFrames => vec![scp(generator.bytes(), false)],
        Soak::ScpBytes => vec![scp(vec![generator.prng.word() as u8; times as usize], false)],
        Soak::IdleTicks => vec![Step::Wait(TICK * times.into())],
        Soak::PowerCycles => vec![Step::Power(Power::Down), up, next(BlockOp::Global)],
        // Any other fault takes a whole shutdown, every cycle of which would be simulated.
        Soak::Faults if !generator.has_rows() => {
            vec![fault(Fault::Reset, Picoseconds::ZERO), Step::Wait(POWER_UP)]
        }
        Soak::Restarts | Soak::Faults => {
            let what = if soak == Soak::Restarts { Fault::Restart } else { generator.fault() };
            let mut steps = vec![fault(what.clone(), Picoseconds::ZERO)];
            steps.extend(generator.recovery(&[what]));
            steps.push(next(BlockOp::Global));
            steps
        }
        Soak::Mixtures => (0..3).flat_map(|_| any_phrase(generator)).collect(),
    };
    let mut steps = if generator.prng.one_in(3) { any_phrase(generator) } else { Vec::new() };
    match soak {
        Soak::ScpBytes | Soak::IdleTicks => steps.extend(body),
        _ => steps.push(repeated(generator, times, body)),
    }
    steps.extend((0..2).flat_map(|_| any_phrase(generator)));
    generator.on_any_bench(steps)
}

/// Any but a change of the power, which might end the work.
fn any_phrase(generator: &mut Generator) -> Vec<Step> {
    let topic = generator.topic();
    if topic == Topic::Power { Vec::new() } else { generator.phrase(topic) }
}

/// Makes `steps` do `factor` times as much of something.
pub fn lengthen(generator: &mut Generator, steps: &mut Vec<Step>, factor: u32) {
    if generator.prng.one_in(2) {
        *steps = with_evidence(generator, std::mem::take(steps));
    }
    let largest = steps.iter().enumerate().max_by_key(|(_, step)| size(step)).map(|it| it.0);
    let Some(largest) = largest else { return };
    let at = if generator.prng.one_in(4) { generator.prng.below(steps.len()) } else { largest };
    let range = match &mut steps[at] {
        // The whole is repeated unless one step stands out.
        step if size(step) < 4 && !generator.prng.one_in(4) => 0..steps.len(),
        _ if generator.prng.one_in(8) => 0..steps.len(),
        Step::Scp { send, .. } if generator.prng.one_in(2) || send.len() > 8 => {
            let length = (send.len() * factor as usize).min(MOST_TIMES as usize);
            return send.resize(length, send[send.len() - 1]);
        }
        step @ (Step::Repeat { .. } | Step::Command { .. }) if generator.prng.one_in(8) => {
            let counts = fields(std::slice::from_mut(step)).into_iter().filter(Field::is_amount);
            return scale(generator.prng.take(counts.collect()), factor);
        }
        step if matches!(Topic::of(step), Topic::Wait | Topic::Pace) => {
            return scale(fields(std::slice::from_mut(step)).into_iter().next(), factor);
        }
        _ => at..at + 1,
    };
    let body = steps.drain(range.clone()).collect();
    steps.insert(range.start, repeated(generator, factor, body));
}

fn scale(field: Option<Field>, factor: u32) {
    if let Some(mut field) = field {
        field.set(field.get().max(1) * u64::from(factor));
    }
}

/// Roughly how many things a step does.
fn size(step: &Step) -> u64 {
    match step {
        Step::Repeat { times, steps } => u64::from(*times) * steps.iter().map(size).sum::<u64>(),
        Step::Command { count, .. } => (*count).into(),
        Step::Scp { send, .. } => send.len() as u64,
        Step::Pause { clocks, .. } => u64::from(*clocks) / 64,
        Step::Wait(time) => time.0.unsigned_abs() / (4 * TICK.0.unsigned_abs()),
        _ => 1,
    }
}

/// One step that does `body` about `times` over.
///
/// A wrong row shows only if the memory is checked before that row is written again. So rows
/// mostly follow each other with new noise, and a check comes before they wrap around.
pub fn repeated(generator: &mut Generator, mut times: u32, mut body: Vec<Step>) -> Step {
    if let [Step::Repeat { times: inner, steps }] = &mut body[..] {
        (times, body) = (times.saturating_mul(*inner), std::mem::take(steps));
    }
    if let [Step::Command { count, .. }] = &mut body[..] {
        times = times.saturating_mul(std::mem::replace(count, 1));
    }
    if times > 4 && generator.prng.one_in(2) {
        body = with_evidence(generator, body);
    }
    let has_clear = Step::leaves(&body).into_iter().any(|step| cleared_block(step).is_some());
    let (advances, is_fresh) = (!has_clear && generator.prng.one_in(2), !generator.prng.one_in(4));
    for step in leaves_mut(&mut body) {
        if let Some(data) = fields::data(step).filter(|_| is_fresh && times > 2) {
            *data = Pattern::Noise(None);
        }
        if let Step::Command { command, .. } = step
            && advances
            && command.row != RowOp::None
        {
            command.row = RowOp::Next;
        }
    }
    let lines = generator.repertoire.profile().lines() as u32;
    let written = Step::leaves(&body).into_iter().map(lines_written).fold(0, u32::saturating_add);
    let checks = |step: &Step| match step {
        Step::Command { command, .. } => command.block == BlockOp::Global,
        step => matches!(step, Step::Drain | Step::Show { .. }),
    };
    let is_checked = written == 0 || body.iter().any(checks) || generator.prng.one_in(8);
    let round = if is_checked { times } else { (lines / written).clamp(1, times) };
    let inner = match &mut body[..] {
        [Step::Command { command, count, .. }]
            if command.row == RowOp::None
                || command.row == RowOp::Next && command.block == BlockOp::None =>
        {
            *count = count.saturating_mul(round);
            body.remove(0)
        }
        [_] if round == 1 => body.remove(0),
        _ => Step::Repeat { times: round, steps: body },
    };
    if round == times {
        return inner;
    }
    let check = if generator.prng.one_in(3) { global_reset() } else { Step::Drain };
    Step::Repeat { times: times.div_ceil(round), steps: vec![inner, check] }
}

/// A lost clear shows only if its block held something, and is checked before the next clear. So each
/// gets a row before it and a check after it.
pub fn with_evidence(generator: &Generator, steps: Vec<Step>) -> Vec<Step> {
    let block_lines = generator.repertoire.profile().block_lines() as u16;
    let (mut all, mut steps) = (Vec::new(), steps.into_iter().peekable());
    while let Some(mut step) = steps.next() {
        let is_checked =
            matches!(step, Step::Command { count: 1, .. }) && steps.peek() == Some(&Step::Drain);
        let block = cleared_block(&step).filter(|_| !is_checked);
        match (&mut step, block) {
            (Step::Repeat { steps, .. }, _) => {
                *steps = with_evidence(generator, std::mem::take(steps))
            }
            (Step::Command { command: it, count, .. }, Some(block)) => {
                let times = if it.row == RowOp::None { std::mem::replace(count, 1) } else { 1 };
                let row = Command {
                    row: RowOp::At(u16::from(block) * block_lines),
                    ..Command::default()
                };
                let steps = vec![command(row, 1, Pattern::On), step, Step::Drain];
                all.extend(if times == 1 { steps } else { vec![Step::Repeat { times, steps }] });
                continue;
            }
            _ => {}
        }
        all.push(step);
    }
    all
}

fn cleared_block(step: &Step) -> Option<u8> {
    match step {
        &Step::Command { command: Command { block: BlockOp::Clear(block), .. }, .. } => Some(block),
        _ => None,
    }
}

fn lines_written(step: &Step) -> u32 {
    match step {
        Step::Command { command, count, .. } if command.row != RowOp::None => {
            count.saturating_mul(if command.load4 { 4 } else { 1 })
        }
        _ => 0,
    }
}
