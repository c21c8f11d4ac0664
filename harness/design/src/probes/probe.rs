//! What a design's probes measure.

use std::ops::Range;

/// The probes of one design, in the order of its code. Neighbours tend to belong together.
#[derive(Clone, Debug, Default)]
pub struct Probes {
    /// Each probe. One that is inside another comes before it.
    pub probes: Vec<Probe>,
    /// The numbers that the design compares something with, in the same order.
    pub constants: Vec<Constant>,
    /// How many counters they use in all.
    pub counters: usize,
}

/// One measurement of the design.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Probe {
    /// What it measures.
    pub kind: ProbeKind,
    /// Its place among the design's counters.
    pub counters: Range<usize>,
    /// The constants in its expression. An empty range still tells which ones are near.
    pub constants: Range<usize>,
}

/// What a probe's counters mean. All are zero until it has run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProbeKind {
    /// So many terms. Counter `n` is 1 if exactly `n` terms of an `and` have held at once, or of an
    /// `or` failed. The others are blockers. With two terms or more, one more counter has a bit for
    /// each that has been the only blocker.
    Condition(usize),
    /// A level, and the two operands that gave it, in two counters each with the low half first. The
    /// level is 195, less 65 for each other term that was a blocker, less the operands' distance: in
    /// bits, or for `<` and its like in half doublings. Then come the first operands that differed after
    /// the last match, and whether the latest matched.
    Comparison,
    /// Counter `n` is 1 if a small register has been given the value `n`.
    Values,
    /// The highest value of a counter of so many bits, and the inverse of its lowest.
    Span(u32),
}

/// A number that some bits of a signal are compared with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Constant {
    /// The number.
    pub value: u64,
    /// About how many bits are compared.
    pub bits: u32,
    /// The lowest of them in the signal.
    pub at: u32,
}
