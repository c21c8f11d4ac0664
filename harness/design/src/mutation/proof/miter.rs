//! The design and one mutant side by side, with outputs that rise if they ever differ.
//!
//! Two whole copies are too much for a model checker. So only the registers near the mutant are
//! doubled. The others are shared, and an output rises if the copies would load one of those
//! differently. If none ever rises, no difference ever leaves the doubled registers.

use super::aig::{Aig, Literal, Logic, Ternary};
use super::gates::{Gates, Net};
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// As many as the engines give.
const RESET_CYCLES: usize = 16;
/// With more doubled flip-flops, a proof is unlikely to end.
const MOST_DOUBLED: usize = 400;

pub struct Miter<'a> {
    gates: &'a Gates,
    /// For the design and for the mutant: the inputs that are tied, and the state after the reset.
    ties: [Vec<(Net, bool)>; 2],
    starts: [Vec<Option<bool>>; 2],
    doubled: BTreeSet<&'a str>,
    /// The shared register behind each output of the last circuit. One more output is for the ports.
    compared: Vec<&'a str>,
}

impl<'a> Miter<'a> {
    /// `select` switches the mutant on. `resets` has each reset with the level that resets.
    pub fn new(gates: &'a Gates, select: Net, resets: &[(Net, bool)]) -> Self {
        let ties = |is_mutant: bool, in_reset: bool| {
            let resets = resets.iter().map(|&(net, level)| (net, level == in_reset));
            resets.chain([(select, is_mutant)]).collect::<Vec<_>>()
        };
        let starts =
            [false, true].map(|is_mutant| state_after_reset(gates, &ties(is_mutant, true)));
        let differing = gates.flip_flops.iter().zip(starts[0].iter().zip(&starts[1]));
        Self {
            gates,
            ties: [false, true].map(|is_mutant| ties(is_mutant, false)),
            doubled: differing.filter(|(_, (a, b))| a != b).map(|(it, _)| &*it.register).collect(),
            starts,
            compared: Vec::new(),
        }
    }

    /// Doubles the register behind this output of the last circuit. Returns false if the output is
    /// that of the design's own ports, or if too much is doubled already.
    pub fn widen(&mut self, output: usize) -> bool {
        let Some(register) = self.compared.get(output) else { return false };
        self.doubled.insert(register);
        let flip_flops = self.gates.flip_flops.iter();
        flip_flops.filter(|it| self.doubled.contains(&*it.register)).count() <= MOST_DOUBLED
    }

    /// The circuit in BLIF, or `None` if its outputs are plainly always low.
    ///
    /// In each step any of the clocks may have an edge, and every input may have any level. A
    /// flip-flop that the reset leaves unknown starts with any level, the same in both copies.
    /// So may the shared flip-flops that are more than `depth` others away from a difference.
    /// All that allows more than the design can do, so a proof still holds, and it is far quicker.
    pub fn circuit(&mut self, depth: usize) -> Option<String> {
        let (gates, mut aig) = (self.gates, Aig::new());
        let is_first_step = aig.latch(true);
        let free: Vec<_> = gates.free.iter().map(|&net| (net, aig.input())).collect();
        // For each flip-flop and each copy: its latch, and its output.
        let mut state: Vec<[(Literal, Literal); 2]> = Vec::new();
        for (index, flip_flop) in gates.flip_flops.iter().enumerate() {
            let any = aig.input();
            let mut add = |copy: usize| {
                let start = self.starts[copy][index];
                let latch = aig.latch(start == Some(true));
                (latch, if start.is_some() { latch } else { aig.choose(is_first_step, any, latch) })
            };
            state.push(if self.doubled.contains(&*flip_flop.register) {
                [add(0), add(1)]
            } else if self.starts[0][index].is_some() || !flip_flop.is_in_large_memory {
                [add(0); 2]
            } else {
                // To let a memory hold anything keeps the circuit small.
                [(any, any); 2]
            });
        }
        let values = [0, 1].map(|copy| {
            let outputs =
                gates.flip_flops.iter().zip(&state).map(|(it, both)| (it.output, both[copy].1));
            let ties = self.ties[copy].iter().map(|&(net, level)| (net, Aig::constant(level)));
            gates.evaluate(&mut aig, free.iter().copied().chain(outputs).chain(ties))
        });

        let (mut observed, mut edges) = (gates.observed.clone(), HashMap::new());
        let mut compared: BTreeMap<&str, Vec<Net>> = BTreeMap::new();
        for (flip_flop, both) in gates.flip_flops.iter().zip(&state) {
            let clock = (values[0][flip_flop.clock], flip_flop.on_falling_edge);
            let edge = *edges.entry(clock).or_insert_with(|| aig.input());
            let is_shared = both[0] == both[1];
            for (values, &(latch, output)) in
                values.iter().zip(both).take(if is_shared { 1 } else { 2 })
            {
                let next = aig.choose(edge, values[flip_flop.input], output);
                aig.connect(latch, next);
            }
            observed.push(flip_flop.clock);
            if is_shared && values[0][flip_flop.input] != values[1][flip_flop.input] {
                compared.entry(&flip_flop.register).or_default().push(flip_flop.input);
            }
        }
        self.compared = compared.keys().copied().collect();
        let differs = |nets: Vec<Net>| {
            nets.into_iter().fold(Aig::constant(false), |any, net| {
                let differs = aig.xor(values[0][net], values[1][net]);
                aig.or(any, differs)
            })
        };
        let outputs: Vec<_> = compared.into_values().chain([observed]).map(differs).collect();
        let doubled = state.iter().filter(|[a, b]| a != b).flatten().map(|&(latch, _)| latch);
        aig.cut(&outputs, &doubled.collect(), is_first_step, depth);
        outputs.iter().any(|&it| it != Aig::constant(false)).then(|| aig.blif(&outputs))
    }
}

/// The level of each flip-flop after a reset from any state, with any levels on the other inputs.
fn state_after_reset(gates: &Gates, ties: &[(Net, bool)]) -> Vec<Option<bool>> {
    let mut state = vec![None; gates.flip_flops.len()];
    for _ in 0..RESET_CYCLES {
        let free = gates.free.iter().map(|&net| (net, None));
        let outputs = gates.flip_flops.iter().zip(state).map(|(it, level)| (it.output, level));
        let ties = ties.iter().map(|&(net, level)| (net, Some(level)));
        let values = gates.evaluate(&mut Ternary, free.chain(outputs).chain(ties));
        state = gates.flip_flops.iter().map(|it| values[it.input]).collect();
    }
    state
}
