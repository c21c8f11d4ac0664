//! Plays commands on the controller's row interface, beat by beat.

use super::ports::{self, Inputs};
use crate::garbage::Garbage;
use crate::pauses::Pauses;
use dmd_cosim_core::{Command, Line, Pause, RowOp};
use dmd_cosim_devices::Profile;
use rand_core::{RngCore, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// The garbage changes for this many clocks after the last beat. Then it stays, so that a design can
/// come to rest and its idle cycles can be skipped.
const CLOCKS_OF_GARBAGE: u32 = 4;
/// What is left of a pause once the controller has stopped: the row must end before it runs again.
const PAUSE_AFTER_STOP: u32 = 200;

#[derive(Clone, Debug)]
struct Offer {
    command: Command,
    line: Option<Line>,
    fields: u32,
    beats: usize,
    /// The pauses that are counted from this command on.
    pause: Option<Pause>,
}

/// A command whose first beat the controller has just taken.
#[derive(Clone, Debug)]
pub struct Taken {
    /// The command.
    pub command: Command,
    /// Its data.
    pub line: Option<Line>,
    /// Whether the host has met back-pressure since the last one.
    pub stalled: bool,
}

/// The host's side of `dvalid` and `ready`. Once offered, a beat stays until it is taken.
#[derive(Clone, Debug)]
pub struct RowDriver {
    word_bits: usize,
    line_words: usize,
    current: Option<Offer>,
    /// The command behind it, so that there is no gap between two.
    next: Option<Offer>,
    beat: usize,
    stalled: bool,
    /// Whether `current` is to be given up, unless the next edge takes its first beat.
    withdrawing: bool,
    /// The chance of an idle clock, in percent.
    throttle: u32,
    idle_clocks: u32,
    random: Xoshiro256PlusPlus,
    pauses: Pauses,
    /// Those for the next command that is sent.
    next_pause: Option<Pause>,
    controller_stopped: bool,
    garbage: Garbage,
    /// The bits of the fields that every design for this device has, if it has the field.
    field_bits: u32,
    garbage_clocks: u32,
}

impl RowDriver {
    /// `seed` decides the garbage, and when a throttled host pauses.
    pub fn new(profile: &Profile, seed: u64) -> Self {
        let fields = ports::ALL.iter().filter(|port| port.slot == ports::Slot::Command);
        let bits = |port: &ports::Port| port.put((1 << port.widths(profile).start()) - 1);
        Self {
            word_bits: profile.word_bits(),
            line_words: profile.line_words(),
            current: None,
            next: None,
            beat: 0,
            stalled: false,
            withdrawing: false,
            throttle: 0,
            idle_clocks: 0,
            random: Xoshiro256PlusPlus::seed_from_u64(seed),
            pauses: Pauses::default(),
            next_pause: None,
            controller_stopped: false,
            garbage: Garbage::new(seed),
            field_bits: fields.map(bits).sum::<u32>() & !ports::DVALID.mask(),
            garbage_clocks: CLOCKS_OF_GARBAGE,
        }
    }

    /// Leaves `dvalid` low on this percentage of clocks, at most 90.
    pub fn throttle(&mut self, percent: u8) {
        self.throttle = percent.min(90).into();
    }

    /// Places long pauses, counting from the next command that is sent.
    pub(super) fn pause(&mut self, pause: Pause) {
        self.next_pause = Some(pause);
    }

    pub(super) fn set_garbage(&mut self, on: bool) {
        self.garbage.is_on = on;
    }

    /// The controller has stopped, or has started.
    pub(super) fn follow_controller(&mut self, stopped: bool) {
        self.controller_stopped = stopped;
        self.idle_clocks = self.idle_clocks.min(PAUSE_AFTER_STOP);
    }

    /// Whether it holds back a beat of its own accord.
    pub(super) fn is_pausing(&self) -> bool {
        self.idle_clocks > 0 && !self.is_idle()
    }

    /// Whether [`Self::send`] may be called.
    #[inline]
    pub fn has_room(&self) -> bool {
        self.next.is_none()
    }

    /// Whether everything has been taken.
    pub fn is_idle(&self) -> bool {
        self.current.is_none() && self.next.is_none()
    }

    /// Whether more clocks would change nothing unless the controller does.
    #[inline]
    pub fn is_waiting(&self, inputs: &Inputs, ready: bool) -> bool {
        let rests = self.is_idle() && self.garbage_clocks == 0;
        self.idle_clocks == 0 && (rests || !ready && ports::DVALID.is_set(inputs.command))
    }

    /// Queues a command.
    pub fn send(&mut self, command: Command, line: Option<Line>) {
        let beats = if command.row == RowOp::None { 1 } else { self.line_words };
        self.next = Some(Offer {
            command,
            line,
            fields: ports::command_fields(&command) | ports::DVALID.mask(),
            beats,
            pause: self.next_pause.take(),
        });
    }

    /// Gives up every command that has not begun, and with `even_begun` the one that has.
    ///
    /// A first beat stays on the pins until the next edge. If the controller takes it there, the
    /// rest must follow, or later commands would be taken for that row's data.
    pub fn withdraw(&mut self, even_begun: bool) {
        self.next = None;
        self.withdrawing = !even_begun && self.beat == 0 && self.current.is_some();
        if even_begun {
            (self.current, self.beat) = (None, 0);
        }
    }

    /// How many of the next edges would each only move on to the row's next beat, if `ready` stays
    /// high.
    #[inline(always)]
    pub fn beats_to_stream(&self, inputs: &Inputs) -> usize {
        let steady = self.beat > 0 && self.throttle == 0 && ports::DVALID.is_set(inputs.command);
        let left = |offer: &Offer| (offer.beats - 1 - self.beat).min(self.pauses.clear_beats());
        self.current.as_ref().filter(|_| steady).map_or(0, left)
    }

    /// The words that those edges would put on `din`.
    pub fn words_to_stream(&self, words: &mut [u64]) {
        let beats = self.beat + 1..self.beat + 1 + words.len();
        let Some(line) = self.current.as_ref().and_then(|offer| offer.line.as_ref()) else {
            return words.fill(0);
        };
        match line.plane.row(line.index).get(beats.clone()) {
            Some(whole) if self.word_bits == 64 => words.copy_from_slice(whole),
            _ => beats
                .zip(words)
                .for_each(|(beat, word)| *word = host_word(line, beat, self.word_bits)),
        }
    }

    /// Accounts for `edges` of them.
    pub fn streamed(&mut self, edges: usize) {
        self.beat += edges;
        self.pauses.after(edges as u32);
    }

    /// An edge of the host's clock, at which the controller sees `inputs` and shows `ready`.
    /// Changes `inputs` to what the next edge should see.
    #[inline(always)]
    pub fn edge(&mut self, ready: bool, inputs: &mut Inputs, on_taken: impl FnOnce(Taken)) {
        if std::mem::take(&mut self.withdrawing) && !(ready && ports::DVALID.is_set(inputs.command))
        {
            self.current = None;
        }
        let was_valid = ports::DVALID.is_set(inputs.command);
        if !was_valid {
            self.idle_clocks = self.idle_clocks.saturating_sub(1);
        } else if let Some(offer) = &self.current {
            if !ready {
                self.stalled = true;
                return;
            }
            if self.beat == 0 {
                let stalled = std::mem::take(&mut self.stalled);
                on_taken(Taken { command: offer.command, line: offer.line.clone(), stalled });
                self.pauses = offer.pause.map_or(self.pauses, Pauses);
            }
            self.beat += 1;
            if self.beat == offer.beats {
                (self.current, self.beat) = (None, 0);
            }
            let pause = self.pauses.after(1);
            self.idle_clocks += if self.controller_stopped { 0 } else { pause };
            while self.throttle > 0 && self.random.next_u32() % 100 < self.throttle {
                self.idle_clocks += 1;
            }
        }
        if self.current.is_none() {
            self.current = self.next.take();
        }
        self.drive(was_valid, inputs);
    }

    /// Offers the next beat, or idles.
    #[inline(always)]
    fn drive(&mut self, was_valid: bool, inputs: &mut Inputs) {
        let whole_word = u64::MAX >> (64 - self.word_bits);
        let mut fill = |fields: u32, unused: u32| {
            self.garbage.fill(fields.into(), (unused & self.field_bits).into()) as u32
        };
        let Some(offer) = self.current.as_ref().filter(|_| self.idle_clocks == 0) else {
            inputs.command &= !ports::DVALID.mask();
            if self.garbage_clocks > 0 || self.idle_clocks > 0 {
                self.garbage_clocks = self.garbage_clocks.saturating_sub(1);
                inputs.command = fill(inputs.command, u32::MAX);
                inputs.din = self.garbage.fill(inputs.din, whole_word);
            }
            return;
        };
        self.garbage_clocks = CLOCKS_OF_GARBAGE;
        // The fields stay still through a burst of beats, which lets an engine stream it.
        if self.beat == 0 {
            inputs.command = fill(offer.fields, ports::unused_fields(&offer.command));
        } else if self.beat == 1 || !was_valid {
            inputs.command = fill(offer.fields, u32::MAX);
        }
        inputs.din = match &offer.line {
            Some(line) => host_word(line, self.beat, self.word_bits),
            None if offer.command.row == RowOp::None => self.garbage.fill(0, whole_word),
            None => 0,
        };
    }
}

/// Host word `index` of `bits` bits. Bits beyond the line are zero.
#[inline(always)]
fn host_word(line: &Line, index: usize, bits: usize) -> u64 {
    let (row, start) = (line.plane.row(line.index), index * bits);
    let word = |index: usize| u128::from(row.get(index).copied().unwrap_or(0));
    ((word(start / 64) | word(start / 64 + 1) << 64) >> (start % 64)) as u64
        & u64::MAX >> (64 - bits)
}
