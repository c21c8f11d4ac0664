//! Proves with a model checker that nothing can tell a mutant from the design after a reset.

mod aig;
mod gates;
mod miter;

use super::yosys::Yosys;
use crate::binding::{MUTANT_SELECT, PortRoles};
use gates::Gates;
use miter::Miter;
use std::fs;
use std::path::Path;

/// What turns a netlist into the gates that [`never_differs`] reads.
pub const TO_GATES: &str = "\
memory_map
async2sync
dffunmap
techmap
opt_clean
write_blif -icells -noalias -impltf gates.blif
";

/// ABC merges the flip-flops that are plainly equal, and then tries property-directed reachability
/// for three seconds.
const MODEL_CHECK: &str = "read_blif miter.blif; strash; scorr; dc2; pdr -T 3";
/// The most registers that a difference is followed into.
const MOST_ROUNDS: usize = 16;

/// How much of the logic around the difference is looked at: first little, which is quick.
const DEPTHS: [usize; 3] = [0, 2, 8];

/// Whether it is proved, for the gates in `folder`. Whatever goes wrong is no proof.
pub fn never_differs(folder: &Path, roles: &PortRoles, yosys: &Yosys) -> bool {
    let attempt = |depth| {
        let gates =
            Gates::parse(&fs::read_to_string(folder.join("gates.blif")).ok()?, &roles.unread)?;
        let resets =
            roles.resets.iter().filter_map(|(name, level)| Some((gates.net(name)?, *level)));
        let mut miter = Miter::new(&gates, gates.net(MUTANT_SELECT)?, &resets.collect::<Vec<_>>());
        for _ in 0..MOST_ROUNDS {
            let Some(circuit) = miter.circuit(depth) else { return Some(()) };
            fs::write(folder.join("miter.blif"), circuit).ok()?;
            let said = yosys.abc(folder, MODEL_CHECK)?;
            if said.contains("Property proved") {
                return Some(());
            }
            // As in: Output 3 of miter "miter" was asserted in frame 7.
            let refutation = said.lines().find(|line| line.contains("was asserted"))?;
            let output = refutation.split_once("Output")?.1.split_whitespace().next()?;
            miter.widen(output.parse().ok()?).then_some(())?;
        }
        None
    };
    DEPTHS.into_iter().find_map(attempt).is_some()
}
