//! An and-inverter graph with latches, which is the form that a model checker takes.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;

/// The operations that every gate is made of.
pub trait Logic {
    type Value: Copy;

    fn constant(level: bool) -> Self::Value;
    fn not(a: Self::Value) -> Self::Value;
    fn and(&mut self, a: Self::Value, b: Self::Value) -> Self::Value;

    fn or(&mut self, a: Self::Value, b: Self::Value) -> Self::Value {
        Self::not(self.and(Self::not(a), Self::not(b)))
    }

    fn xor(&mut self, a: Self::Value, b: Self::Value) -> Self::Value {
        self.choose(a, Self::not(b), b)
    }

    fn choose(&mut self, select: Self::Value, high: Self::Value, low: Self::Value) -> Self::Value {
        let (high, low) = (self.and(select, high), self.and(Self::not(select), low));
        self.or(high, low)
    }
}

/// Levels, where `None` is unknown.
pub struct Ternary;

impl Logic for Ternary {
    type Value = Option<bool>;

    fn constant(level: bool) -> Option<bool> {
        Some(level)
    }

    fn not(a: Option<bool>) -> Option<bool> {
        a.map(|level| !level)
    }

    fn and(&mut self, a: Option<bool>, b: Option<bool>) -> Option<bool> {
        if a == Some(false) || b == Some(false) { Some(false) } else { a.and(b) }
    }
}

/// Twice the place of a node, and one more if it is inverted.
pub type Literal = usize;

enum Node {
    False,
    Input,
    Latch { start: bool, next: Literal },
    And(Literal, Literal),
}

/// Equal logic on equal inputs is one node, so whatever a mutant does not touch is shared.
pub struct Aig {
    nodes: Vec<Node>,
    ands: HashMap<(Literal, Literal), Literal>,
}

impl Logic for Aig {
    type Value = Literal;

    fn constant(level: bool) -> Literal {
        level.into()
    }

    fn not(a: Literal) -> Literal {
        a ^ 1
    }

    fn and(&mut self, a: Literal, b: Literal) -> Literal {
        match (a.min(b), a.max(b)) {
            (0, _) => 0,
            (1, other) => other,
            (a, b) if a == b => a,
            (a, b) if a == b ^ 1 => 0,
            (a, b) => *self.ands.entry((a, b)).or_insert_with(|| {
                self.nodes.push(Node::And(a, b));
                2 * (self.nodes.len() - 1)
            }),
        }
    }
}

impl Aig {
    pub fn new() -> Self {
        Self { nodes: vec![Node::False], ands: HashMap::new() }
    }

    /// A bit that may have any level in each step.
    pub fn input(&mut self) -> Literal {
        self.add(Node::Input)
    }

    /// A bit of state. It is low after the first step, unless [`Self::connect`] says otherwise.
    pub fn latch(&mut self, start: bool) -> Literal {
        self.add(Node::Latch { start, next: 0 })
    }

    pub fn connect(&mut self, latch: Literal, input: Literal) {
        if let Node::Latch { next, .. } = &mut self.nodes[latch / 2] {
            *next = input;
        }
    }

    fn add(&mut self, node: Node) -> Literal {
        self.nodes.push(node);
        2 * (self.nodes.len() - 1)
    }

    /// Turns each latch into an input, unless it is `spared` or `outputs` depend on it through
    /// nothing but logic, the latches in `through`, and up to `depth` other latches in a row.
    pub fn cut(
        &mut self,
        outputs: &[Literal],
        through: &HashSet<Literal>,
        spared: Literal,
        depth: usize,
    ) {
        let (mut stack, mut near) = ([outputs, &[spared]].concat(), HashSet::new());
        for _ in 0..=depth {
            let mut further = Vec::new();
            while let Some(node) = stack.pop().map(|literal| literal / 2) {
                match self.nodes[node] {
                    _ if !near.insert(node) => {}
                    Node::And(a, b) => stack.extend([a, b]),
                    Node::Latch { next, .. } if through.contains(&(2 * node)) => stack.push(next),
                    Node::Latch { next, .. } => further.push(next),
                    _ => {}
                }
            }
            stack = further;
        }
        for (index, node) in self.nodes.iter_mut().enumerate() {
            if matches!(node, Node::Latch { .. }) && !near.contains(&index) {
                *node = Node::Input;
            }
        }
    }

    /// All that `outputs` depend on, as a circuit in BLIF.
    pub fn blif(&self, outputs: &[Literal]) -> String {
        let (mut inputs, mut body) = (String::new(), String::new());
        let level = |literal: Literal| 1 - literal % 2;
        let buffer =
            |from: Literal, to: &str| format!(".names n{} {to}\n{} 1\n", from / 2, level(from));
        let (mut stack, mut seen) = (outputs.to_vec(), HashSet::new());
        while let Some(node) = stack.pop().map(|literal| literal / 2) {
            _ = match self.nodes[node] {
                _ if !seen.insert(node) => Ok(()),
                Node::False => writeln!(body, ".names n{node}"),
                Node::Input => write!(inputs, " n{node}"),
                Node::Latch { start, next } => {
                    stack.push(next);
                    body += &buffer(next, &format!("d{node}"));
                    writeln!(body, ".latch d{node} n{node} {}", u8::from(start))
                }
                Node::And(a, b) => {
                    stack.extend([a, b]);
                    writeln!(
                        body,
                        ".names n{} n{} n{node}\n{}{} 1",
                        a / 2,
                        b / 2,
                        level(a),
                        level(b)
                    )
                }
            };
        }
        let mut names = String::new();
        for (index, &output) in outputs.iter().enumerate() {
            names += &format!(" out{index}");
            body += &buffer(output, &format!("out{index}"));
        }
        format!(".model miter\n.inputs unused{inputs}\n.outputs{names}\n{body}.end\n")
    }
}
