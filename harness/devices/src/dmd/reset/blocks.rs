//! What the reset waveform does to each block's mirrors, and `reset.sequence`.
//!
//! A reset is VRESET, which commits the mirrors to their memory, an optional VOFFSET, and VBIAS,
//! which lands them. VOFFSET at any other time parks them.

use super::settle::{SettleRules, each_block};
use crate::dmd::encoding::DriveLevel;
use crate::dmd::judge::Judge;
use dmd_cosim_core::{Cells, MirrorArray, Operand, Picoseconds, Pin, Rule};
use std::sync::Arc;

#[derive(Clone, Debug, Default)]
enum Block {
    /// The trace began with the driver running, and has yet to show what these mirrors do.
    #[default]
    Unseen,
    /// With the time, if the controller parked them after they had landed.
    Parked(Option<Picoseconds>),
    Released {
        cells: Arc<Cells>,
        due: Picoseconds,
        offset_seen: bool,
    },
    Landed,
}

/// What the supply rules need to know of the mirrors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MirrorState {
    /// The trace does not tell.
    Unknown,
    /// Some are landed, or on their way.
    Landed,
    /// All are parked; since when, if any had landed.
    Parked(Option<Picoseconds>),
    /// All are flat since this time, but some only because the driver was switched off under them.
    Dropped(Picoseconds),
}

#[derive(Clone, Debug)]
pub struct Blocks {
    blocks: Vec<Block>,
    /// The pin that latches a level.
    strobe: Pin,
    /// Each block's last landing, which lies ahead while its mirrors are still crossing over.
    landed_at: [Picoseconds; 16],
    /// When the driver was switched off under landed mirrors, unless any have been reset since.
    dropped_at: Option<Picoseconds>,
    pub settle: SettleRules,
}

impl Blocks {
    /// `parked` says that the mirrors are known to be parked at the start.
    pub fn new(count: usize, strobe: Pin, parked: bool) -> Self {
        let block = if parked { Block::Parked(None) } else { Block::Unseen };
        let (landed_at, settle) = ([-Picoseconds::NEVER; _], SettleRules::default());
        Self { blocks: vec![block; count], strobe, landed_at, dropped_at: None, settle }
    }

    pub fn mirror_state(&self) -> MirrorState {
        let mut mirror_state = MirrorState::Parked(None);
        for block in &self.blocks {
            mirror_state = match (block, mirror_state) {
                (Block::Landed | Block::Released { .. }, _) => return MirrorState::Landed,
                (Block::Parked(time), MirrorState::Parked(latest)) => {
                    MirrorState::Parked(latest.max(*time))
                }
                _ => MirrorState::Unknown,
            };
        }
        match (mirror_state, self.dropped_at) {
            (MirrorState::Parked(_), Some(time)) => MirrorState::Dropped(time),
            _ => mirror_state,
        }
    }

    /// Applies a strobe: the blocks and level that its code means, if any.
    pub fn drive(
        &mut self,
        code: Option<(u16, DriveLevel)>,
        array: &mut MirrorArray,
        judge: &mut Judge,
    ) {
        let fault = match code {
            None => Some("a code that means nothing in this encoding".into()),
            Some((blocks, level)) => {
                let blocks = blocks & self.those(|_| true);
                let what = match level {
                    DriveLevel::Reset => "vreset",
                    DriveLevel::Offset => "voffset",
                    DriveLevel::Bias => "vbias",
                };
                judge.ledger.transcript.add(judge.time, what, Operand::Blocks(blocks));
                match level {
                    DriveLevel::Reset => self.release(blocks, array, judge),
                    DriveLevel::Offset => self.relax(blocks, array, judge),
                    DriveLevel::Bias => self.land(blocks, array, judge),
                }
            }
        };
        let Some(fault) = fault else { return judge.ledger.held(Rule::ResetSequence, 1) };
        let key = (Rule::ResetSequence, self.strobe.into(), judge.time);
        let timed = |rule: Rule| {
            matches!(rule, Rule::ResetSetup | Rule::ResetHold | Rule::ResetDisabled)
                || ["sac_bus", "drc_bus", "drc_strobe"].contains(&rule.group())
        };
        judge.ledger.missed_if_read_right(key, timed, |sheet| {
            format!("{} latched {fault}", sheet.pin_name(self.strobe))
        });
    }

    /// The driver is switched off by `pin`, which lets every mirror go flat.
    pub fn disable(&mut self, pin: Pin, array: &mut MirrorArray, judge: &mut Judge) {
        let moving = self.those(|block| !matches!(block, Block::Parked(_)));
        if self.mirror_state() == MirrorState::Landed {
            self.dropped_at = Some(judge.time);
        }
        self.settle.moved(moving, pin, "parked", judge);
        self.park(moving, Some(judge.time), array, judge.time);
    }

    /// A supply has gone, and the mirrors go flat with it.
    pub fn lose_power(&mut self, array: &mut MirrorArray, time: Picoseconds) {
        self.park(self.those(|block| !matches!(block, Block::Parked(_))), None, array, time);
    }

    fn those(&self, test: impl Fn(&Block) -> bool) -> u16 {
        self.blocks.iter().rev().fold(0, |set, block| set << 1 | u16::from(test(block)))
    }

    fn release(&mut self, blocks: u16, array: &MirrorArray, judge: &mut Judge) -> Option<String> {
        self.settle.moved(blocks, self.strobe, "reset", judge);
        // Sooner than the switching time, `reset.settle` has said it all.
        let settled = judge.time - judge.profile.min_time(Rule::ResetSettle);
        let unlanded = blocks & self.those(|block| matches!(block, Block::Released { .. }));
        let stale = self.settle.latest(unlanded).filter(|&(_, time)| time <= settled);
        self.settle.reset(blocks, judge.time);
        self.dropped_at = None;
        let due = judge.time + judge.profile.crossover_ps;
        for block in each_block(blocks) {
            let cells = array.memory(block).clone();
            self.blocks[block] = Block::Released { cells, due, offset_seen: false };
        }
        stale.map(|(block, _)| format!("VRESET for block {block}, whose last reset had no VBIAS"))
    }

    fn relax(&mut self, blocks: u16, array: &mut MirrorArray, judge: &mut Judge) -> Option<String> {
        let mut parking = 0;
        for block in each_block(blocks) {
            match &mut self.blocks[block] {
                Block::Released { offset_seen: seen @ false, .. } => *seen = true,
                Block::Released { .. } | Block::Landed => parking |= 1 << block,
                // Unseen mirrors may be in the middle of a reset that the trace has cut.
                Block::Parked(_) | Block::Unseen => {}
            }
        }
        self.settle.moved(parking, self.strobe, "parked", judge);
        self.park(parking, Some(judge.time), array, judge.time);
        None
    }

    fn land(&mut self, blocks: u16, array: &mut MirrorArray, judge: &mut Judge) -> Option<String> {
        let parked = blocks & self.those(|block| matches!(block, Block::Parked(_)));
        for block in each_block(blocks & !parked) {
            let (time, cells) = match std::mem::replace(&mut self.blocks[block], Block::Landed) {
                Block::Released { cells, due, .. } => (due, cells),
                Block::Unseen => (judge.time, array.unwritten()),
                _ => continue,
            };
            if cells.loaded_at.contains(&-Picoseconds::NEVER) {
                judge.warn(Rule::ResetUnwritten, self.strobe, |_| {
                    format!(
                        "block {block} landed on memory that the trace does not show being written, \
                         so those mirrors are unknown"
                    )
                });
            }
            self.landed_at[block] = time;
            array.move_mirrors(time, block, Some(cells));
        }
        let block = each_block(parked).next()?;
        Some(format!("VBIAS for block {block}, which was parked and had no VRESET"))
    }

    fn park(
        &mut self,
        blocks: u16,
        since: Option<Picoseconds>,
        array: &mut MirrorArray,
        now: Picoseconds,
    ) {
        for block in each_block(blocks) {
            // Unseen mirrors may have been parked for any time already.
            let seen = !matches!(self.blocks[block], Block::Unseen);
            self.blocks[block] = Block::Parked(since.filter(|_| seen));
            if array.mirrors(block).is_some() {
                array.move_mirrors(now.max(self.landed_at[block]), block, None);
            }
        }
    }
}
