//! Makes mutants of each netlist, and puts them to the tests.

use super::hunt::Hunt;
use super::score::{Entry, Fate, Score};
use super::trials::Trials;
use crate::error::ensure;
use crate::regress::{self, Case};
use crate::{Controller, Error, Progress, Result};
use dmd_cosim_design::{Instruments, Mutant, Netlist, PortRoles, Yosys};
use dmd_cosim_input::Lockstep;
use dmd_cosim_sim::{BuildOptions, Design, toolchain};
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};
use std::num::NonZero;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};

/// The options of `mutate`.
#[derive(Clone, Debug)]
pub struct Options {
    /// The folder of vectors, as for a regression.
    pub vectors: Option<PathBuf>,
    /// How many mutants, shared among the devices' netlists.
    pub count: u16,
    /// Chooses the mutants.
    pub seed: u64,
    /// The manifest of a controller to mutate in place of ours.
    pub rtl: Option<PathBuf>,
    /// Only these devices, if any is given.
    pub device: Vec<String>,
    /// Overrides each vector's own comparison.
    pub lockstep: Option<Lockstep>,
    /// The least percentage of kills that passes.
    pub require: u8,
    /// Mutants to run at once; by default, one for each core.
    pub jobs: Option<NonZero<usize>>,
}

/// Scores the vectors against the mutants, and hands the survivors to `hunt`.
pub fn run(options: &Options, hunt: Option<&Hunt>, progress: &dyn Progress) -> Result<Score> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(options.jobs.map_or(0, NonZero::get));
    let entries =
        pool.build().map_err(Error::system)?.install(|| campaign(options, hunt, progress))?;
    ensure!(scored(&entries) > 0, "Yosys finds no logic to mutate; check the manifest's `top`");
    Ok(Score::new(entries, options.seed, options.require.into()))
}

fn campaign(options: &Options, hunt: Option<&Hunt>, progress: &dyn Progress) -> Result<Vec<Entry>> {
    let controller = Controller { manifest: options.rtl.clone(), ..Controller::default() };
    let cases =
        regress::default_cases(options.vectors.as_deref(), &options.device, &controller, progress)?;
    let toolchain = toolchain()?;
    let yosys = Yosys::find(toolchain, &|text| progress.note(text))?;
    let groups = by_netlist(cases, &controller, &yosys)?;

    let mut entries = Vec::new();
    for (index, Group { netlist, roles, cases }) in groups.iter().enumerate() {
        let count = (usize::from(options.count) - scored(&entries)).div_ceil(groups.len() - index);
        if count == 0 {
            break;
        }
        // Netlists are much alike, and one seed would pick much the same cells in each.
        let seed = options.seed.wrapping_mul(1009).wrapping_add(index as u64);
        // Spares take the places of those that prove to be equivalent.
        let (rtl, mutants) = netlist.mutate(count + count / 4 + 4, seed, toolchain, &yosys)?;
        let design = Design::build(&rtl, &cases[0].profile, BuildOptions::default())?;
        let devices: BTreeSet<_> = cases.iter().map(|case| case.profile.name.clone()).collect();
        let devices = Vec::from_iter(devices);
        progress.note(&format!(
            "{}: {} mutants, {} tests",
            devices.join(", "),
            count.min(mutants.len()),
            cases.len()
        ));
        let trials = Trials::rehearse(cases, options.lockstep, &design)?;

        let (done, earlier, goal) = (AtomicU64::new(0), entries.len(), scored(&entries) + count);
        let judge = |index: usize| {
            let (mutant, number) = (&mutants[index], earlier + index + 1);
            let mutated = design.with_mutant(index as u32 + 1);
            let mut fate = trials.judge(&mutated);
            if fate == Fate::Survived && netlist.is_equivalent(mutant, roles, toolchain, &yosys)? {
                fate = Fate::Equivalent;
            } else {
                let done = done.fetch_add(1, Ordering::Relaxed) + 1;
                progress.advance(done, count as u64, &format!("{done} of {count} mutants"));
            }
            let name = format!("seed-{}-mutant-{number}", options.seed);
            let how = (options.lockstep.unwrap_or(Lockstep::Cycle), seed);
            let kill = |hunt: &Hunt| hunt.kill((&name, mutant), [&mutated, &design], how, progress);
            let fuzzer = hunt.filter(|_| fate == Fate::Survived).map(kill).transpose()?.flatten();
            let Mutant { file, line, code, change, .. } = mutant.clone();
            Ok(Entry { number, devices: devices.clone(), file, line, code, change, fate, fuzzer })
        };
        loop {
            let next = entries.len() - earlier;
            let batch = next..mutants.len().min(next + goal - scored(&entries));
            if batch.is_empty() {
                break;
            }
            let judged: Result<Vec<_>> = batch.into_par_iter().with_max_len(1).map(judge).collect();
            entries.extend(judged?);
        }
        progress.clear();
    }
    Ok(entries)
}

fn scored(entries: &[Entry]) -> usize {
    entries.iter().filter(|entry| entry.fate != Fate::Equivalent).count()
}

/// Devices whose parameters are the same share a netlist, and pool their tests.
struct Group {
    netlist: Netlist,
    roles: PortRoles,
    cases: Vec<Case>,
}

fn by_netlist(cases: Vec<Case>, controller: &Controller, yosys: &Yosys) -> Result<Vec<Group>> {
    let mut by_device: BTreeMap<String, Vec<Case>> = BTreeMap::new();
    cases
        .into_iter()
        .for_each(|case| by_device.entry(case.profile.name.clone()).or_default().push(case));
    let (rtl, toolchain) = (controller.rtl(), toolchain()?);
    let mut groups: Vec<Group> = Vec::new();
    for cases in by_device.into_values() {
        // Verilator's errors, and ours about ports, are clearer than Yosys's.
        let roles = toolchain.verilate(&rtl, &cases[0].profile, Instruments::None)?.roles;
        let netlist = Netlist::of(&rtl, &cases[0].profile, toolchain, yosys)?;
        match groups.iter_mut().find(|group| group.netlist == netlist) {
            Some(group) => {
                group.roles.merge(&roles);
                group.cases.extend(cases);
            }
            None => groups.push(Group { netlist, roles, cases }),
        }
    }
    Ok(groups)
}
