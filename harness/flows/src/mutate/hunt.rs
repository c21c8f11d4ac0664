//! Hands a survivor to a fuzzer, and turns its kill into a vector.

use super::score::Kill;
use crate::{Overrides, Progress, Result, Run};
use dmd_cosim_core::Verdict;
use dmd_cosim_design::Mutant;
use dmd_cosim_input::{Lockstep, Scenario};
use dmd_cosim_report::OutputFolder;
use dmd_cosim_sim::Design;

/// Looks for a scenario that a mutant fails.
pub trait Hunter: Sync {
    /// A short one, if it finds any.
    fn hunt(&self, mutant: &Design, lockstep: Lockstep, seed: u64) -> Option<Scenario>;
}

/// What is done with the survivors.
pub struct Hunt<'a> {
    /// Who looks for their kills.
    pub hunter: &'a dyn Hunter,
    /// Where the vectors go.
    pub folder: OutputFolder,
}

impl Hunt<'_> {
    /// Writes a vector `name` that `mutated` fails and the `sound` netlist passes, if one is found.
    pub(super) fn kill(
        &self,
        (name, mutant): (&str, &Mutant),
        [mutated, sound]: [&Design; 2],
        (lockstep, seed): (Lockstep, u64),
        progress: &dyn Progress,
    ) -> Result<Option<Kill>> {
        let Some(mut scenario) = self.hunter.hunt(mutated, lockstep, seed) else { return Ok(None) };
        let run = Run::new(&scenario, &sound.abilities().profile, &Overrides::default())?;
        if run.play(sound).report.verdict != Verdict::Pass {
            let path =
                self.folder.write(&format!("{name}.unmutated-fails"), scenario.to_toml()?)?;
            progress.note(&format!(
                "the scenario in {} does not pass without its mutant either, so it is no kill; \
                 give the design itself to `fuzz`",
                path.display()
            ));
            return Ok(None);
        }
        let findings = run.play(mutated).report.judgement.findings;
        let Some(rule) = findings.first().map(|it| it.rule.to_string()) else { return Ok(None) };
        let file = mutant.file.file_name().unwrap_or_default().display();
        scenario.description = Some(format!("Kills a mutant of {file} in which {}", mutant.change));
        let vector = self.folder.write(&format!("{name}.toml"), scenario.to_toml()?)?;
        Ok(Some(Kill { vector, rule }))
    }
}
