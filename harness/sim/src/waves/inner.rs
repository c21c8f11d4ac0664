//! The RTL's own signals, out of the VCD text that Verilator dumps in memory.

use dmd_cosim_wave::{Extra, Shape};
use std::collections::HashMap;

/// The scope that they go under.
const SCOPE: &str = "rtl";

/// Verilator's identifier codes, and the extra signals that each stands for.
pub struct Inner {
    places: HashMap<String, Vec<usize>>,
}

impl Inner {
    /// Adds the signals that `header` declares to `extras`.
    pub fn declare(header: &str, extras: &mut Vec<Extra>) -> Self {
        let mut places = HashMap::<_, Vec<_>>::new();
        let mut scope = vec![SCOPE.to_owned()];
        for line in header.lines() {
            match line.split_whitespace().collect::<Vec<_>>()[..] {
                ["$scope", _, name, ..] => scope.push(name.into()),
                ["$upscope", ..] if scope.len() > 1 => drop(scope.pop()),
                ["$var", kind, width, code, name, ..] if kind != "real" => {
                    places.entry(code.into()).or_default().push(extras.len());
                    let shape = Shape::Bits(width.parse().unwrap_or(1));
                    extras.push(Extra {
                        scope: scope.clone(),
                        name: name.into(),
                        shape,
                        group: None,
                    });
                }
                _ => {}
            }
        }
        Self { places }
    }

    /// The changes in `text`: the number of the evaluation, the extra signal, and its digits.
    pub fn changes<'a>(
        &'a self,
        text: &'a str,
        dump: &'a mut usize,
    ) -> impl Iterator<Item = (usize, usize, &'a str)> {
        text.lines().flat_map(move |line| {
            let (digits, code) = match line.as_bytes().first() {
                Some(b'b') => line[1..].split_once(' ').unwrap_or_default(),
                Some(b'0' | b'1') => line.split_at(1),
                Some(b'#') => {
                    *dump = line[1..].parse().unwrap_or(*dump);
                    ("", "")
                }
                _ => ("", ""),
            };
            let dump = *dump;
            self.places.get(code).into_iter().flatten().map(move |&extra| (dump, extra, digits))
        })
    }
}
