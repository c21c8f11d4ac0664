//! What a campaign leaves: a replay and a waveform for each cause, and one report.

use crate::{Campaign, Cause, CoverageGoals, FuzzTarget, Standing, Totals, work_done};
use dmd_cosim_core::{Judgement, Unchecked};
use dmd_cosim_devices::Profile;
use dmd_cosim_flows::{
    Controller, Destination, Error, Overrides, Played, Progress, Result, Run, Waves,
};
use dmd_cosim_input::{Scenario, Step};
use dmd_cosim_report::{Artifacts, OutputFolder, Report, Stats, counted, shell_word};
use dmd_cosim_sim::{BuildOptions, Design};
use serde::Serialize;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering;

/// All that a finished campaign's report is made from.
pub struct Conclusion<'a> {
    /// What was run.
    pub campaign: Campaign,
    /// As the user spelt it.
    pub corpus_path: PathBuf,
    /// What ran the inputs.
    pub target: FuzzTarget,
    /// The device.
    pub profile: &'a Arc<Profile>,
    /// The design.
    pub controller: &'a Controller,
    /// Where the files go.
    pub folder: OutputFolder,
    /// How much there was to cover.
    pub goals: CoverageGoals,
}

/// What a campaign found. Its serialised form is the JSON of `fuzz`.
#[derive(Debug, Serialize)]
pub struct Findings {
    /// The first failure's report, or the whole campaign's if there is none.
    #[serde(flatten)]
    pub report: Report,
    failures: Vec<Failure>,
    /// The same for a person.
    #[serde(skip)]
    pub text: String,
}

#[derive(Debug, Serialize)]
struct Failure {
    #[serde(flatten)]
    cause: Cause,
    /// How many inputs failed so.
    inputs: u64,
    /// The length of the replay, with the steps of a repeat counted once.
    steps: usize,
    artifacts: Artifacts,
    replay_command: Option<String>,
    #[serde(skip)]
    report: Report,
    #[serde(skip)]
    scenario: Scenario,
}

/// A shrunk find, and the run in which it failed once more.
struct Replay {
    scenario: Scenario,
    run: Run,
    played: Played,
    cause: Cause,
}

impl Conclusion<'_> {
    /// Shrinks each failure, and writes its replay, its waveform and its page.
    pub fn deliver(mut self, standing: Standing, progress: &dyn Progress) -> Result<Findings> {
        let interrupted = progress.stop_flag().load(Ordering::Relaxed);
        let Standing { totals, failures: found, mishap } = standing;
        let mut troubles: Vec<_> = mishap.iter().map(ToString::to_string).collect();
        let failures = self.failures(&found, &totals, &mut troubles, progress)?;
        let mut report = match failures.first() {
            Some(first) => first.report.clone(),
            None => Report::new(&self.profile.name, self.judgement(&totals)),
        };
        if !failures.is_empty() {
            report.judgement.notes.extend(troubles.iter().cloned());
        } else if !troubles.is_empty() {
            report.set_error(troubles.join("; "));
        } else if interrupted {
            report.set_error("interrupted with no failure so far; the corpus is kept");
        }
        let corpus_size = self.campaign.corpus.size().map_err(Error::system)?;
        report.stats = self.stats(&totals, corpus_size);

        let mut text = report.to_string();
        for (index, failure) in failures.iter().enumerate() {
            if index > 0 {
                text += &format!("\n{}", failure.report);
            }
            let (inputs, steps) = (failure.inputs, failure.steps as u64);
            text +=
                &format!("{}, shrunk to {}:\n", counted(inputs, "input"), counted(steps, "step"));
            text.extend(failure.scenario.steps.iter().map(|step| format!("     {step}\n")));
        }
        text += &format!(
            "\n{} for {:.1} s; {}\n{} in {}\n",
            work_done(&totals),
            totals.elapsed.as_secs_f64(),
            self.goals.covered(&totals),
            counted(corpus_size as u64, "input"),
            shell_word(&self.corpus_path),
        );
        Ok(Findings { report, failures, text })
    }

    /// Shrinks each find. Finds that come down to one cause are one failure.
    fn failures(
        &self,
        found: &[(Cause, Vec<u8>)],
        totals: &Totals,
        troubles: &mut Vec<String>,
        progress: &dyn Progress,
    ) -> Result<Vec<Failure>> {
        let mut failures: Vec<Failure> = Vec::new();
        if found.is_empty() {
            return Ok(failures);
        }
        let design = Design::build(&self.controller.rtl(), self.profile, BuildOptions::default())?;
        for (found_as, input) in found {
            progress.note(&format!("shrinking {found_as}"));
            let Some(Replay { scenario, run, mut played, cause }) =
                self.replay(found_as, input, &design)?
            else {
                let name = format!("unrepeatable-{}.toml", slug(found_as));
                let path = self.folder.write(&name, self.target.scenario(input).to_toml()?)?;
                troubles.push(format!(
                    "an input broke {found_as}, but passes from power-on as {}; does the design \
                     depend on something besides its ports, such as $random or a file?",
                    shell_word(path)
                ));
                continue;
            };
            let inputs = totals.failing_for(found_as).max(1);
            if let Some(same) = failures.iter_mut().find(|failure| failure.cause == cause) {
                same.inputs += inputs;
                continue;
            }
            let own = self.folder.subfolder(&slug(&cause));
            let folder = if failures.is_empty() { &self.folder } else { &own };
            let controller = self.controller;
            let to = Destination { folder, waves: Waves::Fail, controller, input: None };
            let folder = run.write_artifacts(&design, &mut played, to)?;
            let mut report = played.report;
            report.write_page(&format!("Fuzzing: {cause}"), self.profile, &folder)?;
            let (artifacts, replay_command) = (report.artifacts.clone(), report.replay());
            let steps = Step::leaves(&scenario.steps).len();
            failures.push(Failure {
                cause,
                inputs,
                steps,
                artifacts,
                replay_command,
                report,
                scenario,
            });
        }
        Ok(failures)
    }

    /// `None` if the input, or what it shrinks to, does not fail again.
    fn replay(&self, found_as: &Cause, input: &[u8], design: &Design) -> Result<Option<Replay>> {
        let Some(mut scenario) = self.target.reproduce(input, design) else { return Ok(None) };
        scenario.description = Some(format!("Fuzzing found that this broke {}", found_as.rule));
        let run = Run::new(&scenario, self.profile, &Overrides::default())?;
        let played = run.play(design);
        Ok(Cause::of(&played.report.judgement).map(|cause| Replay { scenario, run, played, cause }))
    }

    /// Every input's measurements together. What the empty input leaves unchecked, and no other
    /// input measured, is unchecked.
    fn judgement(&mut self, totals: &Totals) -> Judgement {
        let Judgement { mut unchecked, notes, .. } = self.target.execute(&[]).judgement;
        unchecked.retain(|Unchecked { rule, .. }| !totals.rules.contains_key(rule));
        Judgement { rules: totals.rules.clone(), unchecked, notes, ..Judgement::default() }
    }

    fn stats(&self, totals: &Totals, corpus_size: usize) -> Stats {
        let more = [
            ("seed", self.campaign.seed.into()),
            ("jobs", self.campaign.jobs.into()),
            ("executions", totals.executions.into()),
            ("executions_per_second", totals.rate().into()),
            ("simulated_cycles", totals.simulated_cycles.into()),
            ("cpu_seconds", totals.cpu_time.as_secs_f64().into()),
            ("corpus_inputs", corpus_size.into()),
            ("functional_bins", self.goals.bins.into()),
            ("functional_bins_reached", totals.functional.count().into()),
            ("rtl_points", self.goals.points.into()),
            ("rtl_points_reached", totals.rtl.count().into()),
        ];
        Stats {
            dclk_cycles: totals.dclk_cycles,
            seconds: totals.elapsed.as_secs_f64(),
            more: more.into_iter().map(|(name, value)| (name.into(), value)).collect(),
        }
    }
}

/// A cause as part of a file's name.
fn slug(cause: &Cause) -> String {
    cause.to_string().replace(" on ", "-").replace(|c: char| !c.is_ascii_alphanumeric(), "-")
}
