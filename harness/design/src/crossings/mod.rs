//! Finds the multi-bit values that cross between a design's clocks, and adds a checker for each.
//!
//! A simulator takes all the bits of a synchroniser at once, so it never shows a value that is torn.
//! `docs/crossings.md` says which values are checked.

mod checker;
mod graph;
mod late_bits;
mod names;
mod search;

pub use checker::CROSSING_COMPLAINT;

use crate::cache::Key;
use crate::error::At;
use crate::{BuildError, Instruments, Netlist, Rtl, Toolchain, Verilated, Yosys};
use checker::Watch;
use dmd_cosim_devices::Profile;
use graph::Graph;
use search::Search;
use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

const CHECKER_FILE: &str = "dmd_cosim_crossings.sv";
const NOTES_FILE: &str = "notes.txt";
/// Changes whenever the same design would get another checker.
const REVISION: &str = "4";

/// What a build does about its crossings, as notes for a report; or why it could not look for any.
pub type Crossings = Result<Vec<String>, String>;

/// Verilates a user's design again, with a checker for its crossings if it has any.
///
/// A design that Yosys cannot read is still simulated, so that is no error.
pub fn check_crossings(
    design: Verilated,
    (rtl, profile, instruments): (&Rtl, &Profile, Instruments),
    toolchain: &Toolchain,
    say: &dyn Fn(&str),
) -> Result<(Verilated, Crossings), BuildError> {
    if !rtl.is_users_source() || !design.roles.has_several_domains() {
        return Ok((design, Ok(Vec::new())));
    }
    // A campaign is worth a download, and the replay of its find then has the same checks.
    if instruments != Instruments::Probes && !Yosys::is_at_hand(toolchain) {
        return Ok((design, Err("finding the clock crossings needs Yosys; install it".into())));
    }
    let netlist =
        Yosys::find(toolchain, say).and_then(|yosys| Netlist::of(rtl, profile, toolchain, &yosys));
    let netlist = match netlist {
        Ok(netlist) => netlist,
        Err(error) => {
            let reason = error.to_string().split_whitespace().collect::<Vec<_>>().join(" ");
            return Ok((design, Err(reason)));
        }
    };
    let waived = rtl.unchecked_crossings(profile)?;
    // Verilator may let a register be read from outside, and yet not be written.
    for with_late_bits in [true, false] {
        let folder = search(&netlist, (&design.roles.domains, &waived), with_late_bits, toolchain)?;
        let notes = fs::read_to_string(folder.join(NOTES_FILE)).in_cache(&folder)?;
        if notes.is_empty() {
            return Ok((design, Ok(Vec::new())));
        }
        let watched = rtl.clone().with_checker(folder.join(CHECKER_FILE));
        match toolchain.verilate(&watched, profile, instruments) {
            Ok(checked) => return Ok((checked, Ok(notes.lines().map(String::from).collect()))),
            Err(BuildError::Rtl(_)) => {}
            Err(error) => return Err(error),
        }
    }
    Ok((design, Err("Verilator cannot reach the registers that cross between clocks".into())))
}

/// The cache's entry with the checker, and the notes on what it does.
fn search(
    netlist: &Netlist,
    (domains, waived): (&BTreeMap<String, usize>, &[String]),
    with_late_bits: bool,
    toolchain: &Toolchain,
) -> Result<PathBuf, BuildError> {
    let key = Key::default().and(REVISION).and(netlist.identity());
    let key = key.and(format!("{domains:?}{waived:?}{with_late_bits}"));
    toolchain.cache().entry("crossings", &key.name(), |folder| {
        let write = |name, text: &str| fs::write(folder.join(name), text).in_cache(folder);
        let (module, top) = (netlist.module()?, netlist.top());
        let crossings = Search::new(Graph::new(&module, domains)).crossings();
        let watches = crossings.iter().filter_map(|crossing| Watch::new(crossing, &module, top));
        let mut watches: Vec<_> = watches.filter(|watch| !waived.contains(&watch.name)).collect();
        watches.sort_by(|a, b| a.name.cmp(&b.name));
        let late = if with_late_bits {
            "whose bits arrive late at random"
        } else {
            "that are not checked"
        };
        let note = |(is_gray, what)| {
            let names = watches.iter().filter(|it| it.is_gray == is_gray).map(|it| &*it.name);
            let names = names.collect::<Vec<_>>().join(", ");
            (!names.is_empty()).then(|| format!("clock crossings {what}: {names}\n"))
        };
        let notes = [(true, "that are checked"), (false, late)].into_iter().filter_map(note);
        write(NOTES_FILE, &notes.collect::<String>())?;
        watches.retain(|watch| watch.is_gray || with_late_bits);
        write(CHECKER_FILE, &checker::source(&watches, top))
    })
}
