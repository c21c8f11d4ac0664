//! Wraps conditions, comparisons and assignments in the functions of `cpp/probes.h`.
//!
//! No value changes. Whatever is not recognised is copied, and only goes unmeasured.

use super::probe::{Constant, Probe, ProbeKind, Probes};
use super::tree::{self, Binary, Node, bare, binary, literal, mentions, terms};
use std::collections::HashMap;

const MARKS: &str =
    " uint32_t* const __restrict dmd_marks VL_ATTR_UNUSED = dmd::pool_of(vlSymsp->_vm_contextp__);";
/// Parts of the names in Verilator's scheduler, which is the same in every design.
const SCHEDULER: [&str; 8] = [
    "__Vtrig",
    "Triggered",
    "__Vm_",
    "_vm_contextp__",
    "Iteration",
    "IterCount",
    "Execute",
    "Sched",
];
/// Each operator, and its function object in C++.
const COMPARISONS: [(&str, &str); 6] = [
    ("==", "equal_to"),
    ("!=", "not_equal_to"),
    ("<", "less"),
    ("<=", "less_equal"),
    (">", "greater"),
    (">=", "greater_equal"),
];
const COMPARISON_COUNTERS: usize = 10;
/// Each value of a register up to this width is a state of its own. A wider one may be a counter.
const STATE_BITS: u32 = 5;
/// Chance matches a constant up to this, so its comparison needs no log.
const SMALL_CONSTANT: u64 = 0xf;

/// Rewrites the files of one design.
#[derive(Default)]
pub struct Rewriter {
    pub probes: Probes,
    /// Parts of the names of what is not to be probed.
    ignored: Vec<String>,
    /// The width of each variable of up to 64 bits.
    widths: HashMap<String, u32>,
    /// The words of each constant that is too wide for a literal.
    wide_constants: HashMap<String, Vec<u64>>,
    /// The first counter of each register that has a probe. It may be assigned in many places.
    registers: HashMap<String, usize>,
    /// The rewritten value of each statement that sets one bit. Verilator copies logic to each place
    /// where its inputs can change, and the copies share their probes.
    wires: HashMap<String, String>,
}

impl Rewriter {
    /// Nothing inside an instance that is named in `cells` will be probed.
    pub fn new(cells: &[String]) -> Self {
        let cells = cells.iter().map(|name| format!("__DOT__{name}__DOT__"));
        Self { ignored: cells.chain(SCHEDULER.map(String::from)).collect(), ..Self::default() }
    }

    /// Reads the likes of `CData/*3:0*/ name;` and `VlWide<3>/*95:0*/ name = {{ 0x1, 0x2, 0x3 }};`.
    pub fn learn_declarations(&mut self, text: &str) {
        for (at, _) in text.match_indices("/*") {
            let Some((range, rest)) = text[at + 2..].split_once("*/") else { continue };
            let declared = rest.split(';').next().unwrap_or_default().trim();
            let bounds = range.split_once(':').and_then(|(high, low)| {
                Some(high.parse::<i32>().ok()?.abs_diff(low.parse().ok()?) + 1)
            });
            let Some(width) = bounds else { continue };
            if let Some((name, words)) = declared.split_once(" = {{") {
                let word = |word: &str| {
                    let digits = word.trim_matches([' ', '\n', '}', 'U']).strip_prefix("0x")?;
                    u64::from_str_radix(digits, 16).ok()
                };
                self.wide_constants.insert(name.into(), words.split(',').map_while(word).collect());
            } else if width <= 64 && text[..at].ends_with("Data") {
                self.widths.insert(declared.into(), width);
            }
        }
    }

    /// The text of a file, with probes in each function that can reach the design's context.
    pub fn file(&mut self, text: &str) -> String {
        let (nodes, rest) = tree::parse(text);
        let mut out = String::new();
        for node in &nodes {
            let declares = |pair: &[Node]| pair[0].text == "vlSymsp" && pair[1].text != "->";
            let context = node.inner.windows(2).position(declares).filter(|_| node.text == "{");
            let end = context.and_then(|at| {
                Some(at + 1 + node.inner[at..].iter().position(|node| node.text == ";")?)
            });
            out += &match end.map(|end| node.inner.split_at(end)) {
                Some((head, body)) => {
                    let (head, body) = (copy(head), self.block(body));
                    format!("{}{{{head}{MARKS}{body}{}", node.lead, node.close)
                }
                None => node.to_string(),
            };
        }
        out + rest
    }

    fn block(&mut self, nodes: &[Node]) -> String {
        let statements = nodes.split_inclusive(|node| [";", "{"].contains(&node.text));
        statements.map(|it| self.assignment(it).unwrap_or_else(|| self.statement(it))).collect()
    }

    fn statement(&mut self, nodes: &[Node]) -> String {
        let mut out = String::new();
        for (index, node) in nodes.iter().enumerate() {
            let inner = match node.text {
                "{" => self.block(&node.inner),
                _ if self.is_ignored(&node.inner) => copy(&node.inner),
                "(" if index > 0 && nodes[index - 1].text == "if" => self.condition(&node.inner),
                _ => self.expression(&node.inner),
            };
            out.extend([node.lead, node.text, &inner, node.close]);
        }
        out
    }

    /// `None` unless the statement gives a register or a wire a value that tells something new.
    fn assignment(&mut self, nodes: &[Node]) -> Option<String> {
        let equals = nodes.iter().position(|node| node.text == "=")?;
        let (target, [value @ .., end]) = nodes.split_at(equals + 1) else { return None };
        let name = target[..equals].last()?.text;
        let width = *self.widths.get(name).filter(|_| end.text == ";")?;
        // The copy that takes a register's next value has more in front of its name once inlined.
        let register = name.rsplit("__Vdly__").next()?;
        let is_port = register.starts_with("__Vcellout__");
        let is_temporary = register.contains("__V") && !register.contains("__VdlyVal") && !is_port;
        // What is only copied has been measured where it was made.
        let is_computed = value.iter().any(|it| it.text == "(" || literal(it.text).is_some());
        if !is_computed || self.is_ignored(nodes) {
            return None;
        }
        let counts = |text: &str| ["+", "-", register].contains(&text);
        let (kind, counters, function) = match width {
            1 => {
                let text = copy(nodes).split_whitespace().collect();
                let known = self.wires.get(&text).cloned();
                let value = known.or_else(|| self.logic(value, true))?;
                self.wires.insert(text, value.clone());
                return Some(format!("{} {value}{end}", copy(target)));
            }
            _ if is_temporary => return None,
            ..=STATE_BITS => (ProbeKind::Values, 1 << width, format!("value<{}>", 1 << width)),
            _ if mentions(value, &counts) => (ProbeKind::Span(width.min(32)), 2, "span".into()),
            _ => return None,
        };
        let constants = self.probes.constants.len();
        let value = self.expression(value);
        let first = match self.registers.get(name) {
            Some(&first) => first,
            None => self.add(kind, counters, constants),
        };
        self.registers.insert(name.into(), first);
        Some(format!("{} {}{end}", copy(target), call(&function, first, &[value])))
    }

    /// An expression of which only the truth matters.
    fn condition(&mut self, nodes: &[Node]) -> String {
        self.logic(nodes, true).unwrap_or_else(|| {
            let constants = self.probes.constants.len();
            let inner = self.term(nodes);
            call("test", self.add(ProbeKind::Condition(1), 2, constants), &[inner])
        })
    }

    /// A chain of `&` or of `|`, if its terms are single bits.
    fn logic(&mut self, nodes: &[Node], is_one_bit: bool) -> Option<String> {
        // `1U & x` and `~ x` are single bits if `x` is one.
        if let [before @ .., inner] = bare(nodes)
            && is_one_bit
            && matches!(
                before,
                [Node { text: "~", .. }] | [Node { text: "1U", .. }, Node { text: "&", .. }]
            )
            && let Some(inner) = self.logic(std::slice::from_ref(inner), true)
        {
            return Some(format!("({}{inner})", copy(before)));
        }
        let operator = binary(bare(nodes))?.operator;
        let function = [("&", "all"), ("|", "any")].iter().find(|it| it.0 == operator)?.1;
        let terms = terms(nodes, operator);
        let constant_terms: Vec<_> = terms.iter().filter_map(|term| self.number(term)).collect();
        let is_bit =
            |term: &&[Node]| comparison(term).is_some() || operator == "&" && self.is_flag(term);
        let is_logic = is_one_bit || terms.iter().any(is_bit);
        let has_mask = constant_terms.iter().any(|&(value, _)| value != 1);
        if !is_logic || has_mask || terms.len() < constant_terms.len() + 2 {
            return None;
        }
        let constants = self.probes.constants.len();
        let terms: Vec<_> = terms.iter().map(|term| self.term(term)).collect();
        let first = self.add(ProbeKind::Condition(terms.len()), terms.len() + 2, constants);
        Some(call(function, first, &terms))
    }

    /// Whether `nodes` are just a variable of one bit, such as `(IData)(vlSelfRef.valid)`.
    fn is_flag(&self, nodes: &[Node]) -> bool {
        match bare(nodes) {
            [Node { text: "(", .. }, value] if value.text == "(" => self.is_flag(&value.inner),
            [name] | [_, Node { text: "." | "->", .. }, name] => {
                self.widths.get(name.text) == Some(&1)
            }
            _ => false,
        }
    }

    /// A part of a condition, whose own outcome needs no probe.
    fn term(&mut self, nodes: &[Node]) -> String {
        match comparison(nodes) {
            Some(comparison) => self.comparison(&comparison),
            None => self.expression(nodes),
        }
    }

    fn expression(&mut self, nodes: &[Node]) -> String {
        if let Some(question) = nodes.iter().position(|node| node.text == "?")
            && !nodes.iter().any(|node| [",", "=", ";"].contains(&node.text))
        {
            // The arms may be a table of values that something else is compared with.
            let is_large = |arm: &&[Node]| matches!(arm, [it] if literal(it.text).is_some_and(|it| it.0 > SMALL_CONSTANT));
            let condition = self.condition(&nodes[..question]);
            for arm in nodes[question + 1..].split(|node| node.text == ":").filter(is_large) {
                self.note_constant(arm, &[]);
            }
            return condition + &self.statement(&nodes[question..]);
        }
        if comparison(nodes).is_some() {
            return self.condition(nodes);
        }
        if let Some(Binary { left, operator: operator @ ("&&" | "||"), right }) = binary(nodes) {
            return format!("{} {operator} {}", self.condition(left), self.condition(right));
        }
        // Signed comparisons are calls, whose first argument is the width.
        for pair in nodes.windows(2) {
            if ["VL_GT", "VL_LT"].iter().any(|name| pair[0].text.starts_with(name)) {
                let operands = pair[1].inner.split(|node| node.text == ",").skip(1);
                operands.for_each(|operand| self.note_constant(operand, &[]));
            }
        }
        self.logic(nodes, false).unwrap_or_else(|| self.statement(nodes))
    }

    fn comparison(&mut self, &Binary { left, operator, right }: &Binary) -> String {
        let constant = self.number(left).or(self.number(right)).map(|(value, _)| value);
        if constant == Some(0) && ["==", "!="].contains(&operator) {
            return format!("({} {operator} {})", self.differences(left), self.differences(right));
        }
        let constants = self.probes.constants.len();
        let [left, right] = self.operands(left, right);
        let logged = COMPARISONS.iter().position(|it| it.0 == operator);
        let Some(index) = logged.filter(|_| constant.is_none_or(|it| it > SMALL_CONSTANT)) else {
            return format!("({left} {operator} {right})");
        };
        let function = format!("compare<std::{}<>, {}>", COMPARISONS[index].1, index >= 2);
        let first = self.add(ProbeKind::Comparison, COMPARISON_COUNTERS, constants);
        call(&function, first, &[left, right])
    }

    /// Verilator compares wide values as `0 == (a[0] ^ b[0] | a[1] ^ b[1] | …)`.
    fn differences(&mut self, nodes: &[Node]) -> String {
        let words = terms(nodes, "|");
        let is_wide = words.iter().any(|it| binary(bare(it)).is_some_and(|it| it.operator == "^"));
        let word = |term: &[Node]| match binary(bare(term)) {
            Some(Binary { left, operator: "^", right }) => {
                let constants = self.probes.constants.len();
                let operands = self.operands(left, right);
                let first = self.add(ProbeKind::Comparison, COMPARISON_COUNTERS, constants);
                call("difference", first, &operands)
            }
            _ => {
                // A word that must be zero has no `^`.
                let at = shift(term).or(word_offset(term)).filter(|_| is_wide);
                self.probes.constants.extend(at.map(|at| Constant { value: 0, bits: 32, at }));
                self.expression(term)
            }
        };
        format!("({})", words.into_iter().map(word).collect::<Vec<_>>().join(" | "))
    }

    fn operands(&mut self, left: &[Node], right: &[Node]) -> [String; 2] {
        self.note_constant(left, right);
        self.note_constant(right, left);
        [self.expression(left), self.expression(right)]
    }

    /// Keeps `operand` if it is a constant, with the bits of `other` that it is compared with.
    fn note_constant(&mut self, operand: &[Node], other: &[Node]) {
        let Some((value, bits)) =
            self.number(operand).filter(|&(value, bits)| value > 1 || bits >= 32)
        else {
            return;
        };
        let masked = binary(bare(other)).filter(|it| it.operator == "&");
        let mask = masked.and_then(|it| self.number(it.left)).filter(|&(mask, _)| mask != 0);
        let (low, high) = mask.map_or((0, bits), |(it, _)| (it.trailing_zeros(), it.ilog2() + 1));
        let at = shift(other).or(word_offset(other)).unwrap_or(0).saturating_add(low);
        self.probes.constants.push(Constant { value: value >> low, bits: high - low, at });
    }

    /// The value and the width of a literal, or of one word of a wide constant.
    fn number(&self, nodes: &[Node]) -> Option<(u64, u32)> {
        match bare(nodes) {
            [only] => literal(only.text),
            [name, index] => {
                let word = word_offset(std::slice::from_ref(index))? / 32;
                Some((*self.wide_constants.get(name.text)?.get(word as usize)?, 32))
            }
            _ => None,
        }
    }

    fn is_ignored(&self, nodes: &[Node]) -> bool {
        mentions(nodes, &|text| text.len() > 9 && self.ignored.iter().any(|it| text.contains(it)))
    }

    /// Adds a probe whose constants begin at `constants`, and gives its first counter.
    fn add(&mut self, kind: ProbeKind, counters: usize, constants: usize) -> usize {
        let all = &mut self.probes;
        let first = all.counters;
        all.counters += counters;
        let constants = constants..all.constants.len();
        all.probes.push(Probe { kind, counters: first..all.counters, constants });
        first
    }
}

fn call(function: &str, first_counter: usize, arguments: &[String]) -> String {
    format!(" dmd::{function}(dmd_marks + {first_counter}, ({}))", arguments.join("), ("))
}

fn copy(nodes: &[Node]) -> String {
    nodes.iter().map(Node::to_string).collect()
}

fn comparison<'n, 'a>(nodes: &'n [Node<'a>]) -> Option<Binary<'n, 'a>> {
    binary(bare(nodes)).filter(|it| COMPARISONS.iter().any(|known| known.0 == it.operator))
}

/// The lowest bit that `signal >> 8U` or `signal[2U] >> 8U` selects, anywhere in `nodes`.
fn shift(nodes: &[Node]) -> Option<u32> {
    match binary(nodes) {
        Some(Binary { left, operator: ">>", right: [amount] }) => {
            let amount = u32::try_from(literal(amount.text)?.0).ok()?;
            Some(amount.saturating_add(word_offset(left).unwrap_or(0)))
        }
        _ => nodes.iter().find_map(|node| shift(&node.inner)),
    }
}

/// The lowest bit of the lowest word such as `[2U]` in `nodes`.
fn word_offset(nodes: &[Node]) -> Option<u32> {
    let of_node = |node: &Node| match (node.text, &node.inner[..]) {
        ("[", [index]) => u32::try_from(literal(index.text)?.0).ok()?.checked_mul(32),
        _ => word_offset(&node.inner),
    };
    nodes.iter().filter_map(of_node).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The statements as they are rewritten, without white space.
    fn rewritten(declarations: &str, statements: &str) -> (String, Probes) {
        let mut rewriter = Rewriter::new(&["u_pll".into()]);
        rewriter.learn_declarations(declarations);
        let text = rewriter.file(&format!("void f() {{ S* vlSymsp = s; {statements} }}"));
        let body = text.split_once(MARKS).unwrap().1.strip_suffix('}').unwrap();
        (body.split_whitespace().collect(), rewriter.probes)
    }

    #[test]
    fn a_condition_counts_its_terms_and_yields_its_constants_with_their_places() {
        let (text, probes) = rewritten(
            "",
            "if (((r.go & (0x0265U == (IData)(r.row))) & (0xa5U == (0xffU & (r.d[2U] >> 8U))))) {}",
        );
        assert_eq!(
            text,
            "if(dmd::all(dmd_marks+20,(r.go),\
             (dmd::compare<std::equal_to<>,false>(dmd_marks+0,(0x0265U),((IData)(r.row)))),\
             (dmd::compare<std::equal_to<>,false>(dmd_marks+10,(0xa5U),((0xffU&(r.d[2U]>>8U))))))){}"
        );
        let expected =
            [Constant { value: 0x265, bits: 16, at: 0 }, Constant { value: 0xa5, bits: 8, at: 72 }];
        assert_eq!(probes.constants, expected);
        let condition = Probe { kind: ProbeKind::Condition(3), counters: 20..25, constants: 0..2 };
        assert_eq!(probes.probes[2], condition);
    }

    #[test]
    fn a_wide_constant_is_taken_word_by_word() {
        let pool = "extern const VlWide<2>/*63:0*/ K = {{\n 0x0000beef, 0xdead0000\n}};";
        let (_, probes) =
            rewritten(pool, "if ((0U == ((K[0U] ^ r.d[4U]) | (K[1U] ^ r.d[5U])))) {}");
        let found: Vec<_> = probes.constants.iter().map(|it| (it.value, it.at)).collect();
        assert_eq!(found, [(0xbeef, 128), (0xdead_0000, 160)]);
    }

    #[test]
    fn states_and_counters_are_probed_and_plain_data_is_not() {
        let declarations = "CData/*2:0*/ state; IData/*16:0*/ count; SData/*15:0*/ data;";
        let statements = "r.state = 5U; r.count = (1U + r.count); r.data = (~ r.in); r.state = s;";
        assert_eq!(
            rewritten(declarations, statements).0,
            "r.state=dmd::value<8>(dmd_marks+0,(5U));\
             r.count=dmd::span(dmd_marks+8,((1U+r.count)));r.data=(~r.in);r.state=s;"
        );
    }

    #[test]
    fn a_register_in_an_inlined_function_is_probed() {
        let name = "__Vinline_0__nba_sequent__TOP__0___Vdly__count";
        let (_, probes) =
            rewritten(&format!("SData/*8:0*/ {name};"), &format!("{name} = (1U + r.count);"));
        assert_eq!(probes.probes[0].kind, ProbeKind::Span(9));
    }

    #[test]
    fn flags_make_a_condition_wherever_they_stand_and_its_copies_share_it() {
        let declarations = "CData/*0:0*/ armed; CData/*0:0*/ hit; SData/*10:0*/ row;";
        let statements = "r.row = (r.at ^ ((IData)(r.armed) & r.b)); r.row = (r.at & r.mask);
                          r.hit = (r.x | r.y); r.hit =\n(r.x | r.y);";
        let kinds: Vec<_> = rewritten(declarations, statements).1.probes;
        assert_eq!(
            kinds.iter().map(|it| it.kind).collect::<Vec<_>>(),
            [ProbeKind::Condition(2); 2]
        );
    }

    #[test]
    fn strings_comments_the_scheduler_and_vendors_cells_are_left_alone() {
        let statements = r#"f("(a==b)\"(");/*(*/if((1ULL&r.__VactTriggered[0U])){g();}if(t__DOT__u_pll__DOT__on){}"#;
        assert_eq!(rewritten("", statements).0, statements);
    }
}
