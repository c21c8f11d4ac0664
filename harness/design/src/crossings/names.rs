//! The RTL's own names for the bits of a netlist.

use crate::mutation::json::{Bit, Module, Net};

/// An expression for `bits`, the first of them lowest. `None` if one has no name.
pub fn concatenation(bits: &[Bit], module: &Module, top: &str) -> Option<String> {
    let path = |&bit: &Bit| {
        let (name, net) = named(bits, module).or_else(|| named(&[bit], module))?;
        let place = net.bits.iter().position(|&other| other == bit)?;
        // A shift suits any packed type, whatever its indices.
        Some(format!("1'({top}.{name} >> {place})"))
    };
    let paths: Vec<_> = bits.iter().rev().map(path).collect::<Option<_>>()?;
    Some(format!("{{{}}}", paths.join(", ")))
}

/// The best name of a signal that holds all of `bits`: a register's before a port's, and then the
/// narrowest and the shortest.
pub fn named<'a>(bits: &[Bit], module: &'a Module) -> Option<(&'a str, &'a Net)> {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "_.[]".contains(c);
    let holds_all = |net: &Net| bits.iter().all(|bit| net.bits.contains(bit));
    let nets =
        module.netnames.iter().filter(|(name, net)| name.chars().all(is_plain) && holds_all(net));
    let rank = |(name, net): &(&String, &Net)| {
        let is_port = name.ends_with("_i") || name.ends_with("_o");
        // Tools do not agree on the names of unnamed blocks.
        (name.contains("genblk"), is_port, net.bits.len(), name.matches('.').count(), name.len())
    };
    nets.min_by_key(rank).map(|(name, net)| (name.as_str(), net))
}
