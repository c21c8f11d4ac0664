//! Draws steps afresh, in phrases that make sense together.

use crate::data::Data;
use crate::fields::{Field, fields};
use crate::prng::Prng;
use crate::program::{BENCHES, Program};
use crate::repertoire::{LONGEST_PAUSE, Repertoire, command, fault, frame, global_reset, scp};
use crate::values::{Values, recent};
use dmd_cosim_core::{BlockOp, Command, Picoseconds, RowOp};
use dmd_cosim_host::ports::TICK;
use dmd_cosim_input::{Fault, HostKind, Loading, Pattern, Picture, Power, ResetMode, Step};

/// A kind of phrase.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    Command,
    Frame,
    Scp,
    Wait,
    /// How fast and how evenly the host sends.
    Pace,
    /// Power steps, faults and resets.
    Power,
}

const ROW_TOPICS: [(Topic, usize); 6] = [
    (Topic::Command, 260),
    (Topic::Frame, 1),
    (Topic::Scp, 40),
    (Topic::Wait, 36),
    (Topic::Pace, 36),
    (Topic::Power, 20),
];
const PICTURE_TOPICS: [(Topic, usize); 4] =
    [(Topic::Frame, 12), (Topic::Wait, 3), (Topic::Pace, 6), (Topic::Power, 4)];

impl Topic {
    pub fn of(step: &Step) -> Self {
        match step {
            Step::Command { .. } => Self::Command,
            Step::Show { .. } => Self::Frame,
            Step::Scp { .. } => Self::Scp,
            Step::Wait(_) | Step::Drain => Self::Wait,
            Step::Power(_) | Step::Fault { .. } => Self::Power,
            Step::Repeat { steps, .. } => steps.first().map_or(Self::Wait, Self::of),
            _ => Self::Pace,
        }
    }

    /// Those that a design has a use for, each with how often it is drawn.
    pub fn of_design(repertoire: &Repertoire) -> Vec<(Self, usize)> {
        let is_taken = |&(topic, _): &(Self, usize)| match topic {
            Self::Command => repertoire.takes(global_reset()),
            Self::Frame => repertoire.takes(frame(Pattern::Off)),
            Self::Scp => repertoire.takes(scp(vec![0], false)),
            Self::Wait => true,
            Self::Pace => repertoire.takes(Step::Throttle(0)),
            Self::Power => {
                let dead = Fault::DeadRail { rail: "offset".into(), dead: true };
                let faults = [Fault::PowerFloat, Fault::Restart, Fault::Driver, Fault::Reset, dead];
                faults.into_iter().any(|it| repertoire.takes(fault(it, Picoseconds::ZERO)))
            }
        };
        let rows = repertoire.host() == HostKind::Rows;
        let all = if rows { &ROW_TOPICS[..] } else { &PICTURE_TOPICS };
        all.iter().copied().filter(is_taken).collect()
    }
}

/// Draws for one design. What it gives must still be fitted by the [`Repertoire`].
pub struct Generator<'a> {
    pub prng: &'a mut Prng,
    pub repertoire: &'a Repertoire,
    pub topics: &'a [(Topic, usize)],
    pub values: Values<'a>,
}

impl Generator<'_> {
    /// Half of the programs keep to a few topics, which then meet each other more often.
    pub fn program(&mut self) -> Program {
        if !self.has_rows()
            && self.prng.one_in(2)
            && let Some(steps) = self.outage()
        {
            return self.on_any_bench(steps);
        }
        let some: Vec<_> = self.topics.iter().filter(|_| self.prng.one_in(2)).copied().collect();
        let most = if self.has_rows() { 20 } else { 5 };
        let is_narrow = self.has_rows() && self.prng.one_in(2);
        // A few phrases that come again and again meet each other in every order.
        let repeats = is_narrow && self.prng.one_in(2);
        let count = 2 + self.prng.below(if repeats { 5 } else { most });
        let mut phrase = |_| {
            let topic = if is_narrow { weighted(&some, self.prng) } else { self.topic() };
            self.phrase(topic)
        };
        let mut phrases: Vec<_> = (0..count).map(&mut phrase).collect();
        for _ in 0..if repeats { self.prng.below(2 * most) } else { 0 } {
            phrases.push(phrases[self.prng.below(count)].clone());
        }
        let polite = (self.has_rows() && self.prng.one_in(2)).then_some(Step::Garbage(false));
        let mut steps: Vec<_> = polite.into_iter().chain(phrases.concat()).collect();
        let ending = self.prng.below(24);
        steps.extend(self.sequel(ending).into_iter().flatten());
        self.on_any_bench(steps)
    }

    pub fn on_any_bench(&mut self, steps: Vec<Step>) -> Program {
        let bench = self.prng.below(BENCHES.into()) as u8;
        let seed = if self.has_rows() { 0 } else { self.prng.word() as u32 };
        Program { bench, seed, preloaded: self.has_rows() && !self.prng.one_in(3), steps }
    }

    pub fn has_rows(&self) -> bool {
        self.repertoire.host() == HostKind::Rows
    }

    pub fn topic(&mut self) -> Topic {
        weighted(self.topics, self.prng)
    }

    pub fn phrase(&mut self, topic: Topic) -> Vec<Step> {
        let mut steps = match topic {
            Topic::Command => vec![self.command()],
            Topic::Frame => vec![self.frame()],
            Topic::Scp => vec![self.scp()],
            Topic::Wait if self.prng.one_in(4) => vec![Step::Drain],
            Topic::Wait => vec![Step::Wait(self.time())],
            Topic::Pace => vec![self.pace()],
            Topic::Power => self.trouble(),
        };
        self.recall(&mut steps);
        steps
    }

    /// Lets later numbers depend on those of `steps`.
    pub fn recall(&mut self, steps: &mut [Step]) {
        let block_lines = self.repertoire.profile().block_lines() as u64;
        for field in fields(steps).into_iter().filter(|field| !field.is_amount()) {
            self.values.earlier.push(field.get());
            self.values.places.extend(match field {
                Field::Row(_) => Some(field.get()),
                Field::Block(..) => Some(field.get() * block_lines),
                _ => None,
            });
        }
    }

    pub fn data(&mut self) -> Data<'_> {
        let word = match self.has_rows() {
            true => self.repertoire.profile().word_bits(),
            false => self.prng.pick([32, 64, 128, 256, 256]),
        };
        Data { prng: self.prng, values: &self.values, word }
    }

    /// A new value for a field.
    pub fn redraw(&mut self, field: &mut Field) {
        let profile = self.repertoire.profile();
        let (lines, block_lines) = (profile.lines() as u64, profile.block_lines() as u64);
        let (random, place) = (self.prng.word(), recent(&self.values.places, self.prng));
        let value = match (&*field, self.prng.below(12)) {
            (Field::Time(_), _) => self.time().0.unsigned_abs() / 1000,
            (Field::Count(_), _) => self.amount(),
            (Field::Row(_), 0 | 1) => place.unwrap_or(random % lines),
            (Field::Row(_), choice @ 2..7) => {
                let near = place.filter(|_| choice < 5).unwrap_or(random % (lines + block_lines));
                let edge = self.prng.pick([0, block_lines - 1]);
                let near_edge = edge.wrapping_add_signed(self.prng.around(4));
                let inside = self.prng.pick([edge, edge, near_edge, (random >> 32) % block_lines]);
                (near - near % block_lines).wrapping_add(inside)
            }
            (Field::Row(_), _) => self.values.number(11, self.prng).unwrap_or(random % lines),
            (Field::Block(..), 0..5) => place.map_or(random, |it| it / block_lines),
            (Field::Block(..), 5..9) | (Field::Byte(_), 0 | 1) => random,
            (Field::Block(..), _) => self.values.number(4, self.prng).unwrap_or(random),
            (Field::Byte(_), 2) => self.prng.pick([0, 0xff, 0x80, 0x7f]),
            (Field::Byte(_), _) => self.values.number(8, self.prng).unwrap_or(random),
        };
        field.set(value);
    }

    /// How many of something: near one of the design's constants, near a power of two, or any.
    pub fn amount(&mut self) -> u64 {
        let constant = self.values.constant(self.prng).filter(|it| it.value < 1 << 18);
        let mark = match (self.prng.below(4), constant) {
            (0 | 1, Some(constant)) => constant.value,
            (2, _) => 1 << self.prng.below(11),
            _ => return self.prng.magnitude(7),
        };
        mark.saturating_add_signed(self.prng.pick([-1, 0, 0, 1, 1, 2]))
    }

    /// From single clocks to a few SCP bytes, or a number of clocks or ticks.
    pub fn time(&mut self) -> Picoseconds {
        let clock = self.repertoire.profile().bus.period_ps;
        let time = match self.prng.below(12) {
            0 | 1 => clock * (self.amount() * self.prng.pick([1, 1, 2, 4, 8])) as i64,
            2 if self.has_rows() => TICK * self.amount() as i64,
            3 if self.has_rows() => Picoseconds::ns(self.prng.magnitude(20) as i64),
            _ => Picoseconds::ns(self.prng.magnitude(16) as i64),
        };
        Picoseconds::ns(time.0 / 1000)
    }

    pub fn command(&mut self) -> Step {
        use BlockOp::{Clear, Dual, Float, Global, Quad, Single};
        use RowOp::{At, First, Next};
        let none = RowOp::None;
        let row = self.prng.pick([none, none, none, none, At(0), At(0), Next, Next, First]);
        let has_block = if row == none { !self.prng.one_in(16) } else { self.prng.one_in(3) };
        let block = self.prng.pick([
            Clear(0),
            Clear(0),
            Single(0),
            Single(0),
            Dual(0),
            Quad(0),
            Global,
            Float,
        ]);
        let block = if has_block { block } else { BlockOp::None };
        let odds = self.prng.pick([2, 8]);
        let [ns_flip, comp_data, load4] = [(); 3].map(|()| self.prng.one_in(odds));
        let count = match self.prng.below(32) {
            0 => self.prng.magnitude(8),
            1..6 => self.prng.magnitude(3),
            _ => 1,
        };
        let data = if row == none { Pattern::Off } else { self.data().pattern() };
        let mut step =
            command(Command { row, block, ns_flip, comp_data, load4 }, count as u32, data);
        for mut field in fields(std::slice::from_mut(&mut step)) {
            if !field.is_amount() {
                self.redraw(&mut field);
            }
        }
        step
    }

    pub fn frame(&mut self) -> Step {
        use ResetMode::{Dual, Global, Quad, Single};
        let reset = self.prng.pick([Global, Quad, Dual, Single]);
        let [ns_flip, comp_data, load4] = [(); 3].map(|()| self.prng.one_in(4));
        let picture = Picture::Pattern(self.data().pattern());
        Step::show(picture, Loading { reset, ns_flip, comp_data, load4 })
    }

    /// Mostly on the registers around the wrap, so that reads meet earlier writes.
    pub fn scp(&mut self) -> Step {
        let mut send = Vec::new();
        if self.prng.one_in(2) {
            send.push(self.prng.pick([0, 0x80]) | self.prng.around(4) as u8 & 0x7f);
        }
        let length = self.prng.pick([1, 2, 2, 2, 2, 3, 3, 4, 5, 8]);
        while send.len() < length {
            send.extend(self.bytes());
        }
        if self.prng.one_in(24) {
            send.resize(send.len().max(self.amount().min(300) as usize), self.prng.word() as u8);
        }
        scp(send, self.prng.one_in(3))
    }

    /// One byte, the bytes of a constant, or constants that the design compares in turn.
    pub fn bytes(&mut self) -> Vec<u8> {
        let small = self.values.near.iter().filter_map(|it| u8::try_from(it.value).ok());
        let mut bytes: Vec<_> = match (self.prng.below(8), self.values.constant(self.prng)) {
            (0, _) => small.filter(|&byte| byte > 15).take(8).collect(),
            (1 | 2, Some(it)) => {
                it.value.to_le_bytes().into_iter().take(it.bits.div_ceil(8) as usize).collect()
            }
            _ => Vec::new(),
        };
        if bytes.is_empty() {
            let mut byte = 0;
            self.redraw(&mut Field::Byte(&mut byte));
            bytes.push(byte);
        } else if !self.prng.one_in(3) {
            bytes.reverse();
        }
        self.values.earlier.extend(bytes.iter().map(|&byte| u64::from(byte)));
        bytes
    }

    fn pace(&mut self) -> Step {
        let any = self.prng.word();
        match self.prng.below(if self.has_rows() { 12 } else { 8 }) {
            // A stream with no gap at all fills a design's buffers.
            0..3 => Step::Throttle(self.prng.pick([0, 90, any % 91, any % 91]) as u8),
            3..7 => self.pause(),
            7 => Step::Garbage(self.prng.one_in(3)),
            _ => Step::HostClock(self.prng.pick([10, 200, 10 + any % 191, 10 + any % 191]) as u8),
        }
    }

    /// Pauses that are an odd number of beats apart fall on every beat of a row in turn.
    fn pause(&mut self) -> Step {
        let (amount, long) = (self.amount() + 2, 64 + self.prng.magnitude(13));
        let clocks = self.prng.pick([amount, amount, long]).min(LONGEST_PAUSE.into()) as u32;
        let beat = self.prng.magnitude(if self.has_rows() { 7 } else { 13 }) as u32;
        let every = match self.prng.below(4) {
            0 => 0,
            _ if self.has_rows() => self.prng.pick([1, 7, 29, 31, 41]),
            _ => (clocks / self.prng.pick([1, 1, 2, 4])) | 1,
        };
        Step::Pause { clocks, beat, every }
    }

    /// The `index`th of the usual ways in which a bad state comes to light, while there are any.
    pub fn sequel(&mut self, index: usize) -> Option<Vec<Step>> {
        let noise = Pattern::Noise(Some(self.prng.below(256) as u64));
        let rows = command(Command { row: RowOp::Next, ..Command::default() }, 2, noise);
        let (up, now) = (Step::Power(Power::Up), Picoseconds::ZERO);
        let stop = |what| vec![fault(what, now), Step::Wait(TICK), Step::Drain];
        let lost = |index| {
            let rail = self.repertoire.profile().rails.iter().rev().nth(index)?;
            Some(stop(Fault::LostRail { rail: rail.name.clone() }))
        };
        Some(match index {
            0 if !self.has_rows() => vec![frame(noise)],
            _ if !self.has_rows() => [vec![frame(noise), Step::Drain], lost(index - 1)?].concat(),
            0 => vec![rows, scp(vec![self.prng.word() as u8, 0x5a], false)],
            1 => vec![Step::Power(Power::Down), up, rows],
            2 => vec![fault(Fault::Restart, now), Step::Wait(TICK), up, rows],
            3 => vec![global_reset(), rows],
            4 => vec![fault(Fault::Reset, now), up, rows],
            5 => stop(Fault::Driver),
            _ => lost(index - 6)?,
        })
    }
}

fn weighted(topics: &[(Topic, usize)], prng: &mut Prng) -> Topic {
    let mut left = prng.below(topics.iter().map(|it| it.1).sum::<usize>().max(1));
    let chosen = topics.iter().find(|it| left.checked_sub(it.1).map(|rest| left = rest).is_none());
    chosen.map_or(Topic::Command, |it| it.0)
}
