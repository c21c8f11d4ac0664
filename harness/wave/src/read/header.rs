//! A waveform's declarations, whatever its format.

use std::sync::Arc;

/// Deeper scopes are refused: each holds its whole path.
const MOST_SCOPE_BYTES: usize = 16 << 10;

#[derive(Debug)]
pub(crate) struct Header {
    pub variables: Vec<Variable>,
    /// One more than the highest code.
    pub codes: usize,
    /// The time unit in femtoseconds, or why there is none. Listing signals does not need one.
    pub tick_fs: Result<u64, String>,
    /// What the writing tool says of itself.
    pub version: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Bits,
    Real,
    /// A string, an event or a parameter.
    Other,
}

/// One signal that a waveform declares.
#[derive(Clone, Debug)]
pub struct Variable {
    /// Its scopes, with a dot after each.
    pub(crate) scope: Arc<str>,
    /// With neither scope nor range.
    pub(crate) leaf: String,
    /// The numbers of its leftmost and rightmost bits, if the file gives them.
    pub(crate) range: Option<(i64, i64)>,
    pub(crate) kind: Kind,
    /// Variables that share a code are one signal.
    pub(crate) code: usize,
    /// Its number of bits.
    pub width: u32,
}

impl Variable {
    /// The full name: `tb.dut.d_a`, or `tb.dut.d_a[3]` for one bit of a vector.
    pub fn name(&self) -> String {
        match self.range {
            Some((bit, _)) if self.width == 1 => format!("{}{}[{bit}]", self.scope, self.leaf),
            _ => format!("{}{}", self.scope, self.leaf),
        }
    }

    /// The number of each bit, from the rightmost.
    pub(crate) fn bit_numbers(&self) -> impl Iterator<Item = i64> + use<> {
        let (left, right) = self.range.unwrap_or((i64::from(self.width) - 1, 0));
        (0..i64::from(self.width)).map(move |place| right + place * (left - right).signum())
    }
}

/// Gathers declarations as a file gives them.
#[derive(Debug, Default)]
pub(super) struct Declarations {
    scopes: Vec<Arc<str>>,
    pub variables: Vec<Variable>,
}

impl Declarations {
    pub fn enter(&mut self, name: &str) -> Result<(), String> {
        let outer = self.scope();
        if outer.len() + name.len() > MOST_SCOPE_BYTES {
            return Err(format!("a scope's full name may have at most {MOST_SCOPE_BYTES} bytes"));
        }
        let name = name.trim().trim_start_matches('\\');
        self.scopes.push(if name.is_empty() { outer } else { format!("{outer}{name}.").into() });
        Ok(())
    }

    pub fn leave(&mut self) {
        self.scopes.pop();
    }

    /// `reference` is such as `d_a [15:0]`, `d_a(3)` or `\u0/d_a[3]`.
    pub fn add(&mut self, reference: &str, width: u32, kind: Kind, code: usize) {
        let reference = reference.trim().trim_matches('\\');
        let fits = |(left, right): (i64, i64)| left.abs_diff(right) + 1 == u64::from(width);
        let numbered = |(leaf, range)| (leaf, Some(range));
        let (leaf, range) = match split_range(reference).filter(|&(_, range)| fits(range)) {
            // An escaped `\d_a[3]` may be given a `[0:0]` of its own, which adds nothing.
            Some((leaf, range)) if reference.ends_with("[0:0]") => split_range(leaf)
                .filter(|&(_, bit)| fits(bit))
                .map_or((leaf, Some(range)), numbered),
            found => found.map_or((reference, None), numbered),
        };
        let (scope, leaf) = (self.scope(), leaf.replace(" [", "["));
        self.variables.push(Variable { scope, leaf, range, kind, code, width });
    }

    fn scope(&self) -> Arc<str> {
        self.scopes.last().cloned().unwrap_or_default()
    }
}

/// Splits off a final `[3]`, `[15:0]`, `(3)`, `<3>` or `(15 downto 0)`.
pub(crate) fn split_range(text: &str) -> Option<(&str, (i64, i64))> {
    let (name, inside) = text.strip_suffix([']', ')', '>'])?.rsplit_once(['[', '(', '<'])?;
    let ends = [":", "downto", "to"].iter().find_map(|between| inside.split_once(between));
    let (left, right) = ends.unwrap_or((inside, inside));
    let number = |text: &str| text.trim().parse::<i32>().ok().map(i64::from);
    let name = name.trim_end_matches([' ', '\\']);
    (!name.is_empty()).then_some((name, (number(left)?, number(right)?)))
}
