//! The scoreboard of a host that sends row and block commands.
//!
//! It knows what commands mean and nothing of when they happen, so it suits any controller. Each
//! block has a queue of the pictures that it has been asked to show, and each landing must match
//! the next of them.

use super::difference::{Difference, MIRRORS};
use super::evidence::{Evidence, Rank};
use dmd_cosim_core::{
    BlockMirrors, BlockOp, Cells, Command, Geometry, Landing, Ledger, Line, MirrorArray,
    Picoseconds, RowOp, Rule, WrongFrame,
};
use dmd_cosim_devices::Profile;
use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Arc, Weak};

/// What the array should hold and show.
#[derive(Clone, Debug)]
pub struct CommandScoreboard {
    profile: Arc<Profile>,
    /// Its mirrors are not used: `owed` and `shown` stand for them.
    asked: MirrorArray,
    pointer: usize,
    /// The bits of a line's last word that are mirrors.
    last_word: u64,
    owed: Vec<VecDeque<BlockMirrors>>,
    /// The last picture of each block that has been paid.
    shown: Vec<BlockMirrors>,
    /// When each block last landed.
    landed_at: Vec<Picoseconds>,
    /// Whether the controller is stopping, and so may drop commands and park.
    stopping: bool,
    evidence: Evidence,
    /// For each block, the last cells that were asked for and found to be there. Cells that are
    /// written to move, so a pair that is met again need not be compared again.
    agreed: Vec<[Weak<Cells>; 2]>,
}

impl CommandScoreboard {
    /// Memory unknown, mirrors parked.
    pub fn new(profile: Arc<Profile>) -> Self {
        Self {
            asked: MirrorArray::new(profile.geometry()),
            pointer: 0,
            last_word: u64::MAX >> ((64 - profile.line_bits() % 64) % 64),
            owed: vec![VecDeque::new(); profile.blocks],
            shown: vec![None; profile.blocks],
            landed_at: vec![Picoseconds::ZERO; profile.blocks],
            stopping: false,
            evidence: Evidence::new(profile.geometry()),
            agreed: vec![Default::default(); profile.blocks],
            profile,
        }
    }

    /// The controller has taken a command. Returns the first line that it writes.
    pub fn command(&mut self, command: &Command, line: Option<&Line>) -> Option<usize> {
        if self.stopping {
            return None;
        }
        let lines = self.lines_of(command);
        for target in lines.clone() {
            self.write(target, line, command.comp_data);
        }
        let (first, count) = match command.block {
            BlockOp::None => (0, 0),
            BlockOp::Clear(block) | BlockOp::Single(block) => (block % 16, 1),
            BlockOp::Dual(pair) => (pair % 8 * 2, 2),
            BlockOp::Quad(quad) => (quad % 4 * 4, 4),
            BlockOp::Global | BlockOp::Float => (0, 16),
        };
        for block in usize::from(first)..self.profile.blocks.min(usize::from(first + count)) {
            let latest = self.owed[block].back().unwrap_or(&self.shown[block]);
            match command.block {
                BlockOp::Clear(_) => self.asked.clear(block),
                BlockOp::Float if latest.is_none() => {}
                BlockOp::Float => self.owed[block].push_back(None),
                _ => self.owed[block].push_back(Some(self.asked.memory(block).clone())),
            }
        }
        lines.min()
    }

    fn lines_of(&mut self, command: &Command) -> Range<usize> {
        let (lines, size) = (self.profile.lines(), if command.load4 { 4 } else { 1 });
        let start = |line: usize| line - line % size;
        let line = match (command.row, command.ns_flip) {
            (RowOp::None, _) => return 0..0,
            (RowOp::At(row), _) => usize::from(row % 2048),
            (RowOp::First, false) => 0,
            (RowOp::First, true) => lines - 1,
            (RowOp::Next, false) if start(self.pointer) + size >= lines => 0,
            (RowOp::Next, false) => self.pointer + size,
            (RowOp::Next, true) => self.pointer.checked_sub(size).unwrap_or(lines - 1),
        };
        if line >= lines {
            return 0..0;
        }
        self.pointer = start(line);
        self.pointer..lines.min(self.pointer + size)
    }

    fn write(&mut self, target: usize, line: Option<&Line>, inverted: bool) {
        let (value, unknown) = self.asked.line_mut(target, Picoseconds::ZERO);
        let (data, flip) = (
            line.map_or(&[][..], |line| line.plane.row(line.index)),
            if inverted { u64::MAX } else { 0 },
        );
        value.fill(flip);
        value.iter_mut().zip(data).for_each(|(cell, word)| *cell ^= word);
        value.last_mut().into_iter().for_each(|word| *word &= self.last_word);
        unknown.fill(0);
    }

    /// The controller has left off taking commands. Those that it holds may or may not happen.
    pub fn stop(&mut self) {
        self.stopping = true;
        self.asked.forget();
    }

    /// Whether it has stopped and not started again.
    pub fn is_stopping(&self) -> bool {
        self.stopping
    }

    /// The controller has finished stopping, so every mirror must be parked.
    pub fn stopped(&mut self, time: Picoseconds, actual: &MirrorArray, ledger: &mut Ledger) {
        for block in 0..self.profile.blocks {
            self.owed[block].clear();
            self.shown[block] = None;
            self.judge(time, block, actual.mirrors(block), ledger);
        }
    }

    /// The controller has initialised, and takes commands from row 0.
    pub fn start(&mut self) {
        (self.stopping, self.pointer) = (false, 0);
    }

    /// Some mirrors of the DMD have moved.
    pub fn landing(&mut self, landing: &Landing, ledger: &mut Ledger) {
        let block = landing.block;
        if self.stopping && landing.mirrors.is_none() {
            self.owed[block].clear();
            self.shown[block] = None;
        } else if let Some(next) = self.owed[block].pop_front() {
            self.shown[block] = next;
        }
        self.judge(landing.time, block, &landing.mirrors, ledger);
        self.landed_at[block] = landing.time;
    }

    fn judge(
        &mut self,
        mut time: Picoseconds,
        block: usize,
        actual: &BlockMirrors,
        ledger: &mut Ledger,
    ) {
        let fault = match (&self.shown[block], actual) {
            (None, None) => None,
            (None, Some(_)) => Some(format!("block {block} is landed, and should be parked")),
            (Some(_), None) => Some(format!("block {block} is parked, and should be landed")),
            (Some(asked), Some(actual)) => {
                let (geometry, agreed) = (self.profile.geometry(), &mut self.agreed[block]);
                let difference = compare(geometry, block, [asked, actual], agreed, ledger);
                difference.map(|it| {
                    let (blamed, message) = it.blame(self.landed_at[block], time);
                    time = blamed;
                    message
                })
            }
        };
        let rank = if fault.is_some() { Rank::Wrong } else { Rank::Right };
        self.evidence.expect(block, self.shown[block].clone());
        self.evidence.moved(block, actual, rank, None);
        ledger.require((Rule::LockstepMirrors, MIRRORS, time), fault.is_none(), |_| {
            fault.unwrap_or_default()
        });
    }

    /// The first frame in which a block landed wrong.
    pub fn wrong_frame(&self) -> Option<WrongFrame> {
        self.evidence.first_wrong()
    }

    /// The first block that has been asked to move, and has not.
    pub fn block_owed(&self) -> Option<usize> {
        self.owed.iter().position(|queue| !queue.is_empty())
    }

    fn written_blocks(&self) -> impl Iterator<Item = usize> {
        let unwritten = self.asked.unwritten();
        (0..self.profile.blocks)
            .filter(move |&block| !Arc::ptr_eq(self.asked.memory(block), &unwritten))
    }

    /// Whether anything is known of what the memory should hold.
    pub fn has_written(&self) -> bool {
        self.written_blocks().next().is_some()
    }

    /// How the DMD's memory differs from what was written to it, if it does.
    pub fn memory_fault(&mut self, actual: &MirrorArray, ledger: &Ledger) -> Option<String> {
        let written: Vec<_> = self.written_blocks().collect();
        let of_block = |block| {
            let cells = [self.asked.memory(block), actual.memory(block)];
            compare(self.profile.geometry(), block, cells, &mut self.agreed[block], ledger)
        };
        written.into_iter().find_map(of_block).map(|it| format!("in the DMD's memory, {it}"))
    }

    /// What the memory should hold, and what the mirrors should show once every command has happened.
    pub fn expected(&self) -> MirrorArray {
        let mut array = self.asked.clone();
        for (block, (owed, shown)) in self.owed.iter().zip(&self.shown).enumerate() {
            array.move_mirrors(Picoseconds::ZERO, block, owed.back().unwrap_or(shown).clone());
        }
        array
    }
}

/// [`Difference::find`] for the cells that were asked for and those that are there, unless they are
/// the pair that last `agreed`.
fn compare(
    geometry: Geometry,
    block: usize,
    cells: [&Arc<Cells>; 2],
    agreed: &mut [Weak<Cells>; 2],
    ledger: &Ledger,
) -> Option<Difference> {
    if cells.map(Arc::as_ptr) == agreed.each_ref().map(Weak::as_ptr) {
        return None;
    }
    let difference = Difference::find(geometry, block, cells[0], cells[1], ledger);
    if difference.is_none() {
        *agreed = cells.map(Arc::downgrade);
    }
    difference
}
