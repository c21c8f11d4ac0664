//! Writes a trace as a VCD, in the manner of one tool or another, or as Verilog that replays it.

use super::stimulus::{Trace, Wire};
use std::collections::BTreeMap;
use std::fmt::Write;

#[derive(Clone, Copy)]
pub enum Form {
    /// `[15:0]`.
    Descending,
    /// `[0:15]`.
    Ascending,
    /// One variable to a lane, named by this from the bus's name and the lane.
    Bits(fn(&str, usize) -> String),
}

#[derive(Clone, Copy)]
pub struct Style {
    /// The text of `$timescale`, and its femtoseconds.
    pub timescale: (&'static str, i64),
    /// Each net is declared in all of these scopes, with this suffix.
    pub scopes: &'static [(&'static str, &'static str)],
    /// Whether it gets another code in each.
    pub fresh_codes: bool,
    pub name: fn(&str) -> String,
    pub form: Form,
    /// Applied to each value's digits.
    pub digits: fn(&str) -> String,
    /// Whether the changes of one timestamp are written last first.
    pub backwards: bool,
}

pub const PLAIN: Style = Style {
    timescale: ("1ps", 1000),
    scopes: &[("tb", "")],
    fresh_codes: false,
    name: str::to_owned,
    form: Form::Descending,
    digits: str::to_owned,
    backwards: false,
};

/// `d_a` and 3, of `d_a[3]`.
fn split(name: &str) -> (&str, Option<usize>) {
    let lane = |(bus, lane): (_, &str)| (bus, lane.trim_end_matches(']').parse().ok());
    name.split_once('[').map_or((name, None), lane)
}

impl Trace {
    /// Gives each bus pin an N leg: `d_a[3]` becomes `d_ap[3]` and `d_an[3]`.
    pub fn paired(mut self) -> Self {
        for wire in std::mem::take(&mut self.wires) {
            let (stem, _) = split(&wire.name);
            let leg = |leg| wire.name.replacen(stem, &format!("{stem}{leg}"), 1);
            if ["d_", "dclk_", "sctrl_"].iter().any(|start| stem.starts_with(start)) {
                let flip = |&(time, level): &(i64, char)| match level {
                    '0' => (time, '1'),
                    '1' => (time, '0'),
                    _ => (time, level),
                };
                self.wires.push(Wire {
                    name: leg('n'),
                    changes: wire.changes.iter().map(flip).collect(),
                });
                self.wires.push(Wire { name: leg('p'), ..wire.clone() });
            } else {
                self.wires.push(wire);
            }
        }
        self
    }

    /// Each variable's name and range, with its wires from the left.
    fn variables(&self, style: &Style) -> Vec<(String, String, Vec<&Wire>)> {
        let mut vectors: BTreeMap<&str, Vec<&Wire>> = BTreeMap::new();
        let mut variables = Vec::new();
        for wire in &self.wires {
            match (split(&wire.name), style.form) {
                ((bus, Some(lane)), Form::Bits(name)) => {
                    variables.push((name(&(style.name)(bus), lane), String::new(), vec![wire]));
                }
                ((bus, Some(_)), _) => vectors.entry(bus).or_default().push(wire),
                ((pin, None), _) => variables.push(((style.name)(pin), String::new(), vec![wire])),
            }
        }
        for (bus, mut wires) in vectors {
            wires.sort_by_key(|wire| split(&wire.name).1);
            let mut range = format!(" [0:{}]", wires.len() - 1);
            if matches!(style.form, Form::Descending) {
                wires.reverse();
                range = format!(" [{}:0]", wires.len() - 1);
            }
            variables.push(((style.name)(bus), range, wires));
        }
        variables
    }

    pub fn vcd(&self) -> String {
        self.styled(&PLAIN)
    }

    pub fn styled(&self, style: &Style) -> String {
        let variables = self.variables(style);
        let code = |index: usize, scope: usize| {
            let number = index + if style.fresh_codes { scope * variables.len() } else { 0 };
            let digits = [number % 90, number / 90].map(|digit| char::from(b'!' + digit as u8));
            digits[..1 + usize::from(number >= 90)].iter().collect::<String>()
        };
        let mut text = format!("$timescale {} $end\n", style.timescale.0);
        for (scope, (path, suffix)) in style.scopes.iter().enumerate() {
            text.extend(path.split('.').map(|name| format!("$scope module {name} $end\n")));
            for (index, (name, range, wires)) in variables.iter().enumerate() {
                let (width, code) = (wires.len(), code(index, scope));
                writeln!(text, "$var wire {width} {code} {name}{suffix}{range} $end").unwrap();
            }
            for (name, _) in &self.rails {
                writeln!(text, "$var real 64 {name} {}{suffix} $end", (style.name)(name)).unwrap();
            }
            text.extend(path.split('.').map(|_| "$upscope $end\n"));
        }
        let mut lines: BTreeMap<i64, Vec<String>> = BTreeMap::new();
        for (index, (_, _, wires)) in variables.iter().enumerate() {
            for (time, digits) in values(wires) {
                let digits = (style.digits)(&digits);
                let value = if wires.len() == 1 { digits } else { format!("b{digits} ") };
                let copies = if style.fresh_codes { style.scopes.len() } else { 1 };
                let changes = (0..copies).map(|scope| format!("{value}{}\n", code(index, scope)));
                lines.entry(time).or_default().extend(changes);
            }
        }
        for (name, changes) in &self.rails {
            for (time, volts) in changes {
                lines.entry(*time).or_default().push(format!("r{volts} {name}\n"));
            }
        }
        let end = lines.keys().last().unwrap() + 10_000;
        text += "$enddefinitions $end\n";
        for (time, mut changes) in lines.into_iter().chain([(end, Vec::new())]) {
            if style.backwards {
                changes.reverse();
            }
            write!(text, "#{}\n{}", time * 1000 / style.timescale.1, changes.concat()).unwrap();
        }
        text
    }

    /// A module that replays the trace into the dump file `dump`. `more` is put in it too.
    pub fn verilog(&self, dump: &str, more: &str) -> String {
        let mut text = format!("`timescale 1ps/1ps\nmodule tb;\n{more}\n");
        writeln!(text, "initial begin $dumpfile(\"{dump}\"); $dumpvars; end").unwrap();
        for (name, range, wires) in self.variables(&PLAIN) {
            writeln!(text, "reg{range} {name};\ninitial fork").unwrap();
            for (time, digits) in values(&wires) {
                writeln!(text, "#{time} {name} = {}'b{digits};", wires.len()).unwrap();
            }
            text += "join\n";
        }
        for (name, changes) in &self.rails {
            let lines = changes.iter().map(|(time, volts)| format!("#{time} {name} = {volts};\n"));
            writeln!(text, "real {name};\ninitial fork\n{}join", lines.collect::<String>())
                .unwrap();
        }
        let last = self.wires.iter().map(|wire| wire.changes.last().unwrap().0).max().unwrap();
        text + &format!("initial #{} $finish;\nendmodule\n", last + 10_000)
    }
}

/// The digits of a variable each time that one of its wires changes.
fn values(wires: &[&Wire]) -> BTreeMap<i64, String> {
    let mut changes: Vec<_> = (wires.iter().enumerate())
        .flat_map(|(place, wire)| wire.changes.iter().map(move |&(time, it)| (time, place, it)))
        .collect();
    changes.sort_by_key(|&(time, ..)| time);
    let mut digits = vec!['x'; wires.len()];
    let apply = |(time, place, level): (i64, usize, char)| {
        digits[place] = level;
        (time, digits.iter().collect())
    };
    changes.into_iter().map(apply).collect()
}
