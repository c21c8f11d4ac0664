//! The edges off the data buses, and the rails' values, that are on their way to the DMD.

use super::traces::Traces;
use crate::{Levels, Millivolts, Picoseconds, Pin, Pins};
use std::collections::VecDeque;

/// Everything that arrives at one time.
#[derive(Clone, Debug)]
pub struct Arrival {
    pub time: Picoseconds,
    pub pins: Pins,
    /// The new levels of `pins`; the others are clear.
    pub levels: Levels,
    pub rails: Option<Vec<Option<Millivolts>>>,
}

impl Arrival {
    /// A bare SAC_CLK edge concerns neither the buses nor the controller.
    pub fn is_sac_clk_alone(&self) -> bool {
        self.pins == Pin::SAC_CLK.mask() && self.rails.is_none()
    }
}

#[derive(Clone, Debug)]
pub struct ControlWires {
    queue: VecDeque<Arrival>,
    /// The latest arrival on each pin's wire, which cannot reorder its own edges.
    latest: [Picoseconds; 64],
}

impl ControlWires {
    pub fn new() -> Self {
        Self { queue: VecDeque::new(), latest: [-Picoseconds::NEVER; 64] }
    }

    /// The controller changes `pin` at `time`. Returns when that arrives.
    pub fn drive(
        &mut self,
        time: Picoseconds,
        pin: Pin,
        level: Option<bool>,
        traces: &Traces,
    ) -> Picoseconds {
        let latest = &mut self.latest[usize::from(pin.0 % 64)];
        *latest = traces.arrival(pin, time, false).max(*latest + Picoseconds(1));
        let arrival = *latest;
        self.set(arrival, pin, level);
        arrival
    }

    /// `pin` takes `level` at the DMD at `time`.
    pub fn set(&mut self, time: Picoseconds, pin: Pin, level: Option<bool>) {
        let arrival = self.at(time);
        arrival.pins |= pin.mask();
        arrival.levels.set(pin, level);
    }

    pub fn set_rails(&mut self, time: Picoseconds, rails: &[Option<Millivolts>]) {
        self.at(time).rails = Some(rails.to_vec());
    }

    fn at(&mut self, time: Picoseconds) -> &mut Arrival {
        let place =
            self.queue.iter().rposition(|other| other.time <= time).map_or(0, |last| last + 1);
        if place > 0 && self.queue[place - 1].time == time {
            return &mut self.queue[place - 1];
        }
        self.queue.insert(
            place,
            Arrival { time, pins: Pins::NONE, levels: Levels::default(), rails: None },
        );
        &mut self.queue[place]
    }

    pub fn next_time(&self) -> Picoseconds {
        self.queue.front().map_or(Picoseconds::NEVER, |next| next.time)
    }

    /// The time of the next arrival that is more than a SAC_CLK edge.
    pub fn next_news(&self) -> Picoseconds {
        let news = self.queue.iter().find(|arrival| !arrival.is_sac_clk_alone());
        news.map_or(Picoseconds::NEVER, |next| next.time)
    }

    pub fn pop(&mut self) -> Option<Arrival> {
        self.queue.pop_front()
    }

    pub fn backlog(&self) -> usize {
        self.queue.len()
    }

    /// Makes room for `span` of idle SAC_CLK cycles before the edges that are on their way.
    pub fn postpone_sac_clk(&mut self, span: Picoseconds) {
        let edges = self.queue.iter_mut().take_while(|arrival| arrival.is_sac_clk_alone());
        edges.for_each(|edge| edge.time += span);
        self.queue.make_contiguous().sort_by_key(|arrival| arrival.time);
    }
}
