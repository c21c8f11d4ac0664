//! Draws faults and power steps, and the ways back to work after them.

use crate::cost::{POWER_UP, SHUTDOWN};
use crate::generator::{Generator, Topic};
use crate::repertoire::fault;
use dmd_cosim_core::Picoseconds;
use dmd_cosim_devices::{Rail, Regulator};
use dmd_cosim_input::{Fault, Power, Step};

/// A design resets the mirrors within so many nanoseconds of a frame's last beat.
const RESET_NS: i64 = 12_000;
/// Late, and yet not so late that most designs give up, which takes long to establish.
const LATENESS_NS: [i64; 2] = [60_000, 165_000];

impl Generator<'_> {
    /// For a host of pictures: a supply that may come up late, and is then lost.
    ///
    /// Such a design runs only a few inputs in a second, so each supply meets each moment in turn.
    pub fn outage(&mut self) -> Option<Vec<Step>> {
        let rails = &self.repertoire.profile().rails;
        let of = |regulator| rails.iter().find(|rail| rail.regulator == regulator);
        let rails: Vec<_> = [Regulator::Offset, Regulator::Bias, Regulator::Reset]
            .into_iter()
            .filter_map(of)
            .collect();
        let card = self.prng.deal(4 * rails.len().max(1));
        let (rail, now) = (rails.get(card / 4)?.name.clone(), Picoseconds::ZERO);
        let lost = |after| fault(Fault::LostRail { rail: rail.clone() }, after);
        let by = Picoseconds::ns(self.prng.within(LATENESS_NS[0], LATENESS_NS[1]));
        let is_late = card.is_multiple_of(4) || self.prng.one_in(3);
        let late = is_late.then(|| fault(Fault::LateRail { rail: rail.clone(), by }, now));
        let mut steps = match card % 4 {
            0 => vec![self.frame(), Step::Drain, lost(now)],
            1 => vec![self.frame(), lost(self.moment(POWER_UP / 2)), self.frame()],
            _ => vec![self.frame(), lost(Picoseconds::ns(self.prng.within(0, RESET_NS)))],
        };
        steps.splice(0..0, late);
        steps.extend(self.prng.one_in(4).then_some(Step::Wait(SHUTDOWN)));
        self.repertoire.takes(lost(now)).then_some(steps)
    }

    /// Trouble while the design runs, powers up or shuts down, and mostly a way out of it.
    pub fn trouble(&mut self) -> Vec<Step> {
        let faults = [self.fault(), self.fault()];
        let [first, what] = faults.clone();
        let is_for_start = matches!(what, Fault::LateRail { .. } | Fault::DeadRail { .. });
        let early = if is_for_start { Picoseconds::ZERO } else { self.moment(POWER_UP) };
        let (up, down) = (Step::Power(Power::Up), Step::Power(Power::Down));
        let mut steps =
            match (self.prng.below(if self.has_rows() { 10 } else { 8 }), self.has_rows()) {
                (0, true) => vec![down],
                (1, true) => vec![down, fault(what, early), up],
                (8, true) => [vec![down], self.late_rails(), vec![up]].concat(),
                // A design may pay less heed just after it has started.
                (9, true) => {
                    let restart = vec![fault(Fault::Restart, Picoseconds::ZERO), Step::Drain];
                    let start = if self.prng.one_in(2) { restart } else { vec![down, up] };
                    [start, vec![fault(what, self.time())]].concat()
                }
                (_, true) if is_for_start => vec![down, fault(what, early), up],
                (choice, false) if choice == 0 || is_for_start => {
                    vec![fault(Fault::Reset, Picoseconds::ZERO), fault(what, early)]
                }
                (2..5, true) => {
                    let (soon, first) =
                        (self.time(), self.prng.take(vec![first, Fault::PowerFloat]));
                    let later = fault(what, soon + self.moment(SHUTDOWN + POWER_UP / 3));
                    first.map(|first| fault(first, soon)).into_iter().chain([later]).collect()
                }
                (1, false) => {
                    let (soon, later) = (self.time(), self.moment(SHUTDOWN));
                    vec![fault(first, soon), fault(what, soon + later)]
                }
                // The mirrors are reset just after a frame's last beat.
                (2..6, false) => {
                    let during_reset = Picoseconds::ns(self.prng.within(0, RESET_NS));
                    vec![self.frame(), fault(what, during_reset)]
                }
                (_, false) => vec![self.frame(), fault(what, self.moment(POWER_UP)), self.frame()],
                (_, true) => vec![fault(what, self.time())],
            };
        if self.has_rows() {
            for _ in 0..self.prng.pick([0, 0, 1, 1, 2, 3]) {
                let topic = Some(self.topic()).filter(|&topic| topic != Topic::Power);
                steps.extend(self.phrase(topic.unwrap_or(Topic::Wait)));
            }
        } else if faults[1] != Fault::Reset && self.prng.one_in(2) {
            // Only the row host waits by itself for a design to shut down.
            steps.push(Step::Wait(SHUTDOWN));
        }
        if !self.prng.one_in(6) {
            steps.extend(self.recovery(&faults));
        }
        steps
    }

    /// Most of the supplies, each late by its own time.
    fn late_rails(&mut self) -> Vec<Step> {
        let late = |rail: &Rail| {
            let by = Picoseconds::ns(self.prng.within(0, LATENESS_NS[1] * 9 / 8));
            let step = fault(Fault::LateRail { rail: rail.name.clone(), by }, Picoseconds::ZERO);
            (!self.prng.one_in(3)).then_some(step)
        };
        self.repertoire.profile().rails.iter().filter_map(late).collect()
    }

    /// Brings the design back to work after `faults`.
    pub fn recovery(&mut self, faults: &[Fault]) -> Vec<Step> {
        let repair = |what: &Fault| match what {
            Fault::DeadRail { rail, .. } | Fault::LostRail { rail } => {
                Some(fault(Fault::DeadRail { rail: rail.clone(), dead: false }, Picoseconds::ZERO))
            }
            _ => None,
        };
        let start = match self.has_rows() {
            true => Some(Step::Power(Power::Up)),
            false if faults.last() == Some(&Fault::Reset) => None,
            false => Some(fault(Fault::Reset, Picoseconds::ZERO)),
        };
        let repairs = faults.iter().filter_map(repair);
        [Step::Drain].into_iter().chain(repairs).chain(start).collect()
    }

    /// Some time within a sequence of this length, whose short states are at its two ends.
    fn moment(&mut self, length: Picoseconds) -> Picoseconds {
        let any = Picoseconds::ns(self.prng.within(0, length.0 / 1000));
        let late = length - Picoseconds::ns(any.0 / 2500);
        let early = self.time().min(length);
        self.prng.pick([any, any, early, late])
    }

    /// One that the design takes, if a few draws find one.
    pub fn fault(&mut self) -> Fault {
        let repertoire = self.repertoire;
        let mut draw = || {
            // A design may ignore a power-good that is low for less than 2 µs.
            let (any, telling) = (self.time(), Picoseconds::ns(self.prng.within(2000, 10_000)));
            let (which, duration) = (self.prng.word() as u8, self.prng.pick([any, telling]));
            let depth = self.prng.word() as u8;
            let rail = self.prng.any(&repertoire.profile().rails)?.name.clone();
            match self.prng.below(20) {
                0..3 => Some(Fault::Restart),
                3 => Some(Fault::PowerFloat),
                4 | 5 => Some(Fault::PowerReturn),
                6..9 => Some(Fault::Reset),
                9 | 10 => Some(Fault::Driver),
                11..14 => Some(repertoire.stimuli.brown_out(which, depth, duration)),
                14..17 => Some(Fault::LostRail { rail }),
                17 | 18 => Some(Fault::LateRail { rail, by: self.moment(POWER_UP * 2) }),
                _ => repertoire.stimuli.dead_rail(which, true),
            }
        };
        let is_taken = |it: &Fault| repertoire.takes(fault(it.clone(), Picoseconds::ZERO));
        (0..16).filter_map(|_| draw()).find(is_taken).unwrap_or(Fault::Restart)
    }
}
