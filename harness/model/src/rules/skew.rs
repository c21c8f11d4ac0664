//! `bus.skew`: each rising edge of one bus's clock against the nearest of the other's.

use super::ledger::{Bounds, Ledger, Measurement};
use crate::pins::lane;
use crate::{Picoseconds, Pin, Profile, Rule};
use std::collections::VecDeque;

const CLOCKS: [Pin; 2] = [Pin::on_bus(0, lane::DCLK), Pin::on_bus(1, lane::DCLK)];

/// Pairs the two clocks' edges, which arrive a batch at a time.
#[derive(Clone, Debug)]
pub struct Skew {
    bounds: Bounds,
    /// How much later the second clock is known to be. "Nearest" is taken with this removed, so
    /// a board's skew of more than half a period is not mistaken for a small one.
    lag: Picoseconds,
    /// Rising edges that are not yet paired, with the lag removed.
    queues: [VecDeque<Picoseconds>; 2],
    last: [Option<Picoseconds>; 2],
    /// Edges of one clock that wait for the other's next. A third means that the other has stopped.
    waiting: [Option<Picoseconds>; 2],
    waiting_bus: usize,
    /// The last skew, if it passed.
    passed: Option<Picoseconds>,
}

impl Skew {
    pub fn new(profile: &Profile, lag: Picoseconds) -> Self {
        Self {
            bounds: profile.limits.get(&Rule::BusSkew).map_or(Bounds::OPEN, Bounds::of),
            lag,
            queues: Default::default(),
            last: [None; 2],
            waiting: [None; 2],
            waiting_bus: 0,
            passed: None,
        }
    }

    #[inline]
    pub fn rose(&mut self, bus: usize, time: Picoseconds) {
        self.queues[bus].push_back(if bus == 1 { time - self.lag } else { time });
    }

    /// Pairs what it can, given that every edge before `until` has come.
    pub fn pair(&mut self, until: Picoseconds, ledger: &mut Ledger) {
        let until = until - self.lag.max(Picoseconds::ZERO);
        loop {
            let next = |bus: usize| self.queues[bus].front().copied().unwrap_or(Picoseconds::NEVER);
            let bus = usize::from(next(1) < next(0));
            let time = next(bus);
            if time >= until {
                return;
            }
            self.queues[bus].pop_front();
            self.edge(bus, time, ledger);
        }
    }

    #[inline]
    fn edge(&mut self, bus: usize, time: Picoseconds, ledger: &mut Ledger) {
        let [older, newer] = self.waiting;
        if bus == self.waiting_bus {
            self.judge(older, None, ledger);
            self.waiting = [newer, Some(time)];
        } else {
            self.judge(older, Some(time), ledger);
            self.judge(newer, Some(time), ledger);
            (self.waiting, self.waiting_bus) = ([None, Some(time)], bus);
        }
        self.last[bus] = Some(time);
    }

    /// Judges a waiting edge. Without an earlier edge of the other clock, the start of the trace
    /// may have cut off its partner.
    #[inline]
    fn judge(
        &mut self,
        edge: Option<Picoseconds>,
        later: Option<Picoseconds>,
        ledger: &mut Ledger,
    ) {
        let (Some(edge), Some(earlier)) = (edge, self.last[1 - self.waiting_bus]) else { return };
        let partner = later.filter(|&later| later - edge < edge - earlier).unwrap_or(earlier);
        let (first, second) = if self.waiting_bus == 0 { (edge, partner) } else { (partner, edge) };
        let second = second + self.lag;
        if self.passed == Some(second - first) {
            ledger.held(Rule::BusSkew, 1);
        } else {
            self.measure(first, second, ledger);
        }
    }

    fn measure(&mut self, first: Picoseconds, second: Picoseconds, ledger: &mut Ledger) {
        let value = second - first;
        let it = Measurement {
            rule: Rule::BusSkew,
            subject: CLOCKS[1].into(),
            against: Some(CLOCKS[0]),
            time: first.max(second),
            value,
            bounds: self.bounds,
        };
        ledger.measure(it, |profile| {
            let [first, second] = CLOCKS.map(|clock| profile.pin_name(clock));
            let side = if value > Picoseconds::ZERO { "after" } else { "before" };
            format!("{second} rose {} {side} {first}", value.abs())
        });
        self.passed = (self.bounds.margin(value) >= Picoseconds::ZERO).then_some(value);
    }

    /// Whether more cycles like the last would pass.
    pub fn is_steady(&self) -> bool {
        self.passed.is_some()
    }

    /// Accounts for `cycles` more steady cycles, which take `span`.
    pub fn repeat(&mut self, cycles: u64, span: Picoseconds, ledger: &mut Ledger) {
        ledger.held(Rule::BusSkew, 2 * cycles);
        let known = self.last.iter_mut().chain(&mut self.waiting).flatten();
        known.chain(self.queues.iter_mut().flatten()).for_each(|time| *time += span);
    }

    /// Pairs what is complete at `until`, and forgets the rest.
    pub fn cut(&mut self, until: Picoseconds, ledger: &mut Ledger) {
        self.pair(until + self.lag.min(Picoseconds::ZERO), ledger);
        self.queues.iter_mut().for_each(VecDeque::clear);
        (self.last, self.waiting, self.passed) = ([None; 2], [None; 2], None);
    }

    /// Whether any skew at all would pass, on clocks of this period whose pairing is not known.
    pub fn is_blind_at(&self, period: Picoseconds) -> bool {
        self.bounds.max - self.bounds.min >= period
    }
}
