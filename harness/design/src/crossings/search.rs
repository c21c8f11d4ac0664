//! Finds the registers whose bits go through synchronisers, and those that are then used as a word.

use super::graph::Graph;
use crate::mutation::json::{Bit, Cell};
use std::collections::{BTreeMap, HashMap, HashSet};

/// The cells that take an input as a number.
const WORD_OPERATORS: [&str; 10] =
    ["$eq", "$ne", "$eqx", "$nex", "$lt", "$le", "$gt", "$ge", "$add", "$sub"];
/// A wider register is data, and not a value that could change one bit at a time.
const MOST_BITS: usize = 64;

/// Bits of one register that go through synchronisers.
pub struct Crossing {
    /// Whether it may change only one bit at a time. If not, something else may protect it.
    pub is_gray: bool,
    /// Its bits, in the register that sends it.
    pub bits: Vec<Bit>,
    /// That register's clock.
    pub clock: Bit,
    /// The first stages of its synchroniser, in the same order, with their inputs and their clock.
    pub stages: Vec<Bit>,
    pub stage_inputs: Vec<Bit>,
    pub stage_clock: Bit,
    /// The first stages of synchronisers that may be a handshake for it. A change of one of them
    /// excuses the next change of the value.
    pub handshake: Vec<Bit>,
}

/// The first of two registers in a row on one clock, which takes a bit from another clock.
struct FirstStage {
    output: Bit,
    input: Bit,
    /// The domains that it comes from and goes to.
    route: (usize, usize),
}

pub struct Search<'a> {
    graph: Graph<'a>,
    /// The domain of each cell that is a register on a known clock.
    domains: Vec<Option<usize>>,
}

impl<'a> Search<'a> {
    pub fn new(graph: Graph<'a>) -> Self {
        let domain = |cell: &&Cell| cell.is_register().then(|| graph.domain(cell)).flatten();
        Self { domains: graph.cells.iter().map(domain).collect(), graph }
    }

    pub fn crossings(&self) -> Vec<Crossing> {
        let stages = self.first_stages();
        let mut by_source: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for stage in &stages {
            if let Some(source) = self.graph.register_of(stage.input) {
                by_source.entry((source, stage.route)).or_default().push(stage);
            }
        }
        let crossing = |((source, route), own): ((usize, (usize, usize)), Vec<&FirstStage>)| {
            let register = self.graph.cells[source];
            let mut bits = register.bits("Q").to_vec();
            bits.retain(|&bit| own.iter().any(|stage| stage.input == bit));
            // A register may go through more than one synchroniser.
            let first =
                |&bit: &Bit| own.iter().find(|stage| stage.input == bit).map(|it| it.output);
            let firsts: Vec<_> = bits.iter().filter_map(first).collect();
            let drivers: Vec<_> = firsts.iter().filter_map(|&bit| self.graph.driver(bit)).collect();
            let users = self.word_users(&bits, &own, route.1);
            let others = stages.iter().filter(|it| it.route == route && !bits.contains(&it.input));
            let handshake: Vec<_> = others
                .filter(|it| !self.graph.register_of(it.input).is_some_and(|it| self.counts(it)))
                .map(|it| it.output)
                .filter(|&it| !users.is_empty() && !self.fan_out(it, route.1).is_disjoint(&users))
                .collect();
            (2..=MOST_BITS).contains(&bits.len()).then_some(Crossing {
                // Under a handshake the sender may change its data freely while nobody reads it.
                is_gray: !users.is_empty() && (self.counts(source) || handshake.is_empty()),
                bits,
                clock: *register.bits("CLK").first()?,
                stages: firsts,
                stage_inputs: drivers.iter().map(|(pin, it)| it.bits("D")[pin.index]).collect(),
                stage_clock: *drivers.first()?.1.bits("CLK").first()?,
                handshake,
            })
        };
        by_source.into_iter().filter_map(crossing).collect()
    }

    fn first_stages(&self) -> Vec<FirstStage> {
        // Each register that takes one wire in every cycle, resets apart.
        let mut copies = Vec::new();
        for (cell, domain) in self.graph.cells.iter().zip(&self.domains) {
            for &output in cell.bits("Q") {
                if let (&Some(domain), &[input]) = (domain, &self.graph.choices(output)[..]) {
                    copies.push((output, input, domain));
                }
            }
        }
        let copied: HashSet<_> = copies.iter().map(|&(_, input, domain)| (input, domain)).collect();
        let first_stage = |&(output, input, to): &(Bit, Bit, usize)| {
            let sources = self.graph.cone(vec![input]).into_iter();
            let domains: HashSet<_> = sources.filter_map(|cell| self.domains[cell]).collect();
            let from = domains.iter().copied().min().filter(|_| !domains.contains(&to))?;
            Some(FirstStage { output, input, route: (from, to) })
        };
        let firsts = copies.iter().filter(|&&(output, _, to)| copied.contains(&(output, to)));
        firsts.filter_map(first_stage).collect()
    }

    /// Whether a register is a counter, or a code of one.
    fn counts(&self, register: usize) -> bool {
        let graph = &self.graph;
        let data_cone = |register: usize| {
            let outputs = graph.cells[register].bits("Q");
            let choices = outputs.iter().flat_map(|&bit| graph.choices(bit));
            graph.cone(choices.filter(|bit| !outputs.contains(bit)).collect())
        };
        let has = |cone: &HashSet<usize>, kinds: &[&str]| {
            cone.iter().any(|&cell| kinds.contains(&&*graph.cells[cell].kind))
        };
        let is_counter = |&cell: &usize| {
            let cone = data_cone(cell);
            cone.contains(&cell) && has(&cone, &["$add", "$sub"])
        };
        let cone = data_cone(register);
        // A copy that is taken now and then is data for a handshake.
        let holds = graph.cells[register].bits("Q").iter().any(|&bit| self.holds(bit));
        cone.iter().any(is_counter) && (!holds || has(&cone, &["$add", "$sub", "$xor"]))
    }

    fn holds(&self, bit: Bit) -> bool {
        self.graph.choices(bit).contains(&bit)
    }

    /// The bits of the registers that take the result of an operator on two or more of `bits`, and
    /// that result itself. A register that loads only now and then ends the search for an operator.
    fn word_users(&self, bits: &[Bit], stages: &[&FirstStage], domain: usize) -> HashSet<Bit> {
        if !(2..=MOST_BITS).contains(&bits.len()) {
            return HashSet::new();
        }
        let graph = &self.graph;
        let place = |stage: &FirstStage| bits.iter().position(|&bit| bit == stage.input);
        // Which of the value's bits each wire depends on.
        let mut marks: HashMap<Bit, u64> = HashMap::new();
        let mut stack: Vec<_> =
            stages.iter().filter_map(|it| Some((it.output, 1u64 << place(it)?))).collect();
        let mut operators = HashSet::new();
        while let Some((bit, more)) = stack.pop() {
            let mark = marks.entry(bit).or_default();
            if *mark & more == more {
                continue;
            }
            *mark |= more;
            for (pin, cell) in graph.readers(bit) {
                let is_stage = pin.port == "D" && self.domains[pin.cell] == Some(domain);
                if WORD_OPERATORS.contains(&&*cell.kind) {
                    operators.insert(pin.cell);
                } else if is_stage || cell.is_logic() && matches!(pin.port, "A" | "B") {
                    let outputs = graph.outputs(pin).into_iter();
                    let outputs = outputs.filter(|&it| !is_stage || !self.holds(it));
                    stack.extend(outputs.map(|output| (output, *mark)));
                }
            }
        }
        let takes_word = |cell: &&Cell| {
            let mark = |port| {
                cell.bits(port).iter().filter_map(|bit| marks.get(bit)).fold(0, |a, b| a | b)
            };
            let [a, b] = ["A", "B"].map(mark);
            // Two stages that are compared with each other are a filter against torn values.
            (a | b).count_ones() >= 2 && (a == 0 || b == 0)
        };
        let operators = operators.into_iter().map(|cell| graph.cells[cell]).filter(takes_word);
        let results: Vec<_> = operators.flat_map(|cell| cell.bits("Y")).copied().collect();
        self.reach(&results, |bit, register| register == domain && !self.holds(bit))
    }

    /// Every bit of a domain that depends on this one, however many cycles later.
    fn fan_out(&self, bit: Bit, domain: usize) -> HashSet<Bit> {
        self.reach(&[bit], |_, register| register == domain)
    }

    /// The bits that follow from `start`, through logic and through each register's bit for which
    /// `passes` holds, given its domain.
    fn reach(&self, start: &[Bit], passes: impl Fn(Bit, usize) -> bool) -> HashSet<Bit> {
        let (mut stack, mut reached) = (start.to_vec(), HashSet::from_iter(start.iter().copied()));
        while let Some(bit) = stack.pop() {
            for (pin, cell) in self.graph.readers(bit) {
                // A reset says nothing of when data is valid.
                if !cell.is_logic() && pin.port != "D" || self.is_reset(pin.port, cell) {
                    continue;
                }
                for output in self.graph.outputs(pin) {
                    let goes_on =
                        self.domains[pin.cell].map_or(cell.is_logic(), |it| passes(output, it));
                    if reached.insert(output) && goes_on {
                        stack.push(output);
                    }
                }
            }
        }
        reached
    }

    /// Whether this port chooses between a register's next value and a constant.
    fn is_reset(&self, port: &str, cell: &Cell) -> bool {
        let is_constant = |port| !cell.bits(port).iter().any(|bit| bit.is_wire());
        let holds = |&bit: &Bit| {
            let mut registers = self.graph.readers(bit).filter(|(_, it)| it.is_register());
            registers.any(|(pin, _)| self.graph.outputs(pin).into_iter().any(|it| self.holds(it)))
        };
        port == "S" && (is_constant("A") || is_constant("B")) && cell.bits("Y").iter().any(holds)
    }
}
