//! What a regression reached: lines of RTL, and the model's functional bins.

use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fmt::{self, Write};

/// Holes named in the terminal. The page and `results.json` have them all.
const MOST_HOLES: usize = 20;

/// Counts that add up over tests, devices and shards.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Coverage {
    /// By source file and line: how often each block or branch there ran, under a name that is the
    /// same on every device. Empty without `--coverage`.
    pub rtl: BTreeMap<String, BTreeMap<u32, BTreeMap<String, u64>>>,
    /// How often each named situation arose.
    pub functional: BTreeMap<String, u64>,
}

/// One kind of coverage, summed up.
#[derive(Debug, Serialize)]
pub(crate) struct Reach {
    what: &'static str,
    covered: usize,
    total: usize,
    /// Rounded down, so that only a whole reads as 100.
    percent: String,
    holes: Vec<String>,
}

impl Reach {
    fn of(what: &'static str, counts: impl Iterator<Item = (String, u64)>) -> Option<Self> {
        let (holes, reached): (Vec<_>, Vec<_>) = counts.partition(|&(_, count)| count == 0);
        let (covered, total) = (reached.len(), reached.len() + holes.len());
        let tenths = (covered * 1000).checked_div(total)?;
        let percent = format!("{}.{}", tenths / 10, tenths % 10);
        let holes = holes.into_iter().map(|(name, _)| name).collect();
        Some(Self { what, covered, total, percent, holes })
    }
}

impl Coverage {
    /// Counts `hits` of the block or branch `point` on a line.
    pub fn add_point(&mut self, file: &str, line: u32, point: &str, hits: u64) {
        let points = self.rtl.entry(file.into()).or_default().entry(line).or_default();
        add(points.entry(point.into()).or_default(), hits);
    }

    /// Counts `hits` of a functional bin.
    pub fn add_bin(&mut self, name: String, hits: u64) {
        add(self.functional.entry(name).or_default(), hits);
    }

    /// Adds another run's counts.
    pub fn merge(&mut self, other: Self) {
        for (file, lines) in &other.rtl {
            for (&line, points) in lines {
                points.iter().for_each(|(point, &hits)| self.add_point(file, line, point, hits));
            }
        }
        other.functional.into_iter().for_each(|(name, hits)| self.add_bin(name, hits));
    }

    /// The RTL's lines as an lcov tracefile.
    pub(crate) fn lcov(&self) -> String {
        let mut text = String::from("TN:\n");
        for (file, lines) in &self.rtl {
            text += &format!("SF:{file}\n");
            for (line, hits) in line_hits(lines) {
                text += &format!("DA:{line},{hits}\n");
            }
            let covered = line_hits(lines).filter(|&(_, hits)| hits > 0).count();
            text += &format!("LF:{}\nLH:{covered}\nend_of_record\n", lines.len());
        }
        text
    }

    pub(crate) fn reach(&self) -> Vec<Reach> {
        let lines = self.rtl.iter().flat_map(|(file, lines)| {
            line_hits(lines).map(move |(line, hits)| (format!("{file}:{line}"), hits))
        });
        let bins = self.functional.iter().map(|(name, &hits)| (name.clone(), hits));
        [Reach::of("RTL lines", lines), Reach::of("functional bins", bins)]
            .into_iter()
            .flatten()
            .collect()
    }

    pub(crate) fn write_text(&self, f: &mut impl Write) -> fmt::Result {
        for Reach { what, covered, total, percent, holes } in self.reach() {
            writeln!(f, "Covered {covered} of {total} {what} ({percent}%)")?;
            for hole in holes.iter().take(MOST_HOLES) {
                writeln!(f, "     hole    {hole}")?;
            }
            if holes.len() > MOST_HOLES {
                writeln!(f, "     and {} more, named in the report", holes.len() - MOST_HOLES)?;
            }
        }
        Ok(())
    }
}

fn add(count: &mut u64, hits: u64) {
    *count = count.saturating_add(hits);
}

/// A line counts as often as its rarest block or branch.
fn line_hits(lines: &BTreeMap<u32, BTreeMap<String, u64>>) -> impl Iterator<Item = (u32, u64)> {
    lines.iter().map(|(&line, points)| (line, points.values().copied().min().unwrap_or(0)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn branches(taken: u64, not_taken: u64) -> Coverage {
        let mut coverage = Coverage::default();
        coverage.add_point("a.sv", 3, "block", 1);
        coverage.add_point("a.sv", 7, "if", taken);
        coverage.add_point("a.sv", 7, "else", not_taken);
        coverage
    }

    #[test]
    fn a_line_with_an_untaken_branch_is_a_hole() {
        let coverage = branches(5, 0);
        assert_eq!(coverage.lcov(), "TN:\nSF:a.sv\nDA:3,1\nDA:7,0\nLF:2\nLH:1\nend_of_record\n");
        assert_eq!(coverage.reach()[0].holes, ["a.sv:7"]);
        assert_eq!(coverage.reach()[0].percent, "50.0");
    }

    #[test]
    fn two_devices_can_each_take_one_branch() {
        let mut coverage = branches(5, 0);
        coverage.merge(branches(0, 2));
        assert_eq!(coverage.lcov(), "TN:\nSF:a.sv\nDA:3,2\nDA:7,2\nLF:2\nLH:2\nend_of_record\n");
    }
}
