//! One regression from its shards. Anything short of each shard once, finished, is no verdict.

use super::text::some_of;
use super::{Identity, Shard, Suite, Test};
use crate::{OutputFolder, counted};
use dmd_cosim_input::{Error, Result};
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

impl Suite {
    /// Merges the results in `folders`, and copies their failures' files into `out`. Shards that
    /// are missing, unfinished, doubled or from another run are named in the result's error.
    pub fn merge(folders: &[PathBuf], out: &OutputFolder) -> Result<Self> {
        let mut problems = Vec::new();
        let mut loaded = Vec::new();
        for folder in folders {
            match Self::load(folder) {
                Ok(Self { run: Identity { tests: 0, .. }, error, .. }) => {
                    let why = error.unwrap_or_default();
                    problems.push(format!("the shard in {} ran nothing: {why}", folder.display()));
                }
                Ok(suite) => loaded.push((folder.as_path(), suite)),
                Err(error) => problems.push(error.to_string()),
            }
        }
        let run = loaded.first().map(|(_, first)| first.run.clone()).unwrap_or_default();
        let mut merged = Self::new(run, None, []);
        Self::remove_failures(out);
        for (folder, shard) in one_of_each(loaded, &mut problems) {
            merged.absorb(shard, folder, out)?;
        }
        let (found, wanted) = (merged.tests.len(), merged.run.tests);
        if problems.is_empty() && found != wanted {
            problems.push(format!("the shards hold {found} tests, but the run has {wanted}"));
        }
        if problems.is_empty() {
            merged.finish();
        } else {
            merged.abandon(problems.join("\n"));
        }
        Ok(merged)
    }

    fn part(&self) -> Shard {
        self.shard.unwrap_or(Shard { index: 1, count: 1 })
    }

    fn absorb(&mut self, shard: Self, folder: &Path, out: &OutputFolder) -> Result<()> {
        self.seconds = self.seconds.max(shard.seconds);
        self.coverage.merge(shard.coverage);
        self.devices.extend(shard.devices);
        self.unfinished.extend(shard.unfinished);
        self.counts.unfinished = self.unfinished.len();
        for mut test in shard.tests {
            copy_artifacts(&mut test, folder, out)?;
            self.record(test);
        }
        Ok(())
    }
}

/// The shards that belong with the first, each once. What is wrong is added to `problems`.
fn one_of_each<'a>(
    loaded: Vec<(&'a Path, Suite)>,
    problems: &mut Vec<String>,
) -> Vec<(&'a Path, Suite)> {
    let Some((first_folder, first)) = loaded.first() else { return loaded };
    let (first_folder, count) = (first_folder.display(), first.part().count);
    let wanted = aspects(&first.run, count);
    let mut kept: BTreeMap<usize, (&Path, Suite)> = BTreeMap::new();
    for (folder, suite) in loaded {
        let part = suite.part();
        let this = format!("shard {part} in {}", folder.display());
        let differences: Vec<_> = (aspects(&suite.run, part.count).iter().zip(&wanted))
            .filter(|(its, ours)| its != ours)
            .map(|((what, its), (_, ours))| format!("{what} {its}, not {ours}"))
            .collect();
        if !differences.is_empty() {
            let differences = differences.join("; ");
            problems.push(format!("{this} does not match {first_folder}: {differences}"));
        } else if let Some((other, _)) = kept.get(&part.index) {
            problems.push(format!("{this} is doubled: {} has it too", other.display()));
        } else {
            if !suite.complete {
                let left = counted(suite.unfinished.len() as u64, "test");
                let why = suite.error.as_deref().unwrap_or_default();
                problems.push(format!("{this} did not finish, with {left} to go: {why}"));
            }
            kept.insert(part.index, (folder, suite));
        }
    }
    let missing: Vec<_> = (1..=count).filter(|index| !kept.contains_key(index)).collect();
    if !missing.is_empty() {
        let (noun, verb) = if missing.len() == 1 { ("shard", "is") } else { ("shards", "are") };
        let list = some_of(missing.into_iter().map(|index| Shard { index, count }));
        problems.push(format!("{noun} {list} {verb} missing"));
    }
    kept.into_values().collect()
}

/// What shards must agree on, in words.
fn aspects(run: &Identity, shards: usize) -> [(&'static str, String); 8] {
    let Identity { version, seed, seeds, vectors, rtl, options, tests } = run;
    [
        ("dmd-cosim version", version.clone()),
        ("seed", seed.to_string()),
        ("--seeds", seeds.to_string()),
        ("vectors", vectors.clone()),
        ("RTL", rtl.clone()),
        ("options", format!("`{}`", options.join(" "))),
        ("tests in all", tests.to_string()),
        ("shards in all", shards.to_string()),
    ]
}

/// A test's folder goes whole: a replay names the images beside it. A file that did not come with
/// its shard is no longer listed.
fn copy_artifacts(test: &mut Test, from: &Path, out: &OutputFolder) -> Result<()> {
    let artifacts = &mut test.report.artifacts;
    artifacts.forget_missing();
    let folder = artifacts.paths_mut().next().and_then(|file| file.parent().map(PathBuf::from));
    let Some(folder) = folder else { return Ok(()) };
    let within = |path: &Path| path.strip_prefix(from).unwrap_or(path).to_owned();
    let copy = out.subfolder(&within(&folder).to_string_lossy());
    let entries = fs::read_dir(&folder).map_err(|error| Error::in_file(&folder, error))?;
    for entry in entries.flatten().filter(|entry| entry.path().is_file()) {
        copy.produce(&[&entry.file_name().to_string_lossy()], |to| fs::copy(entry.path(), to))?;
    }
    artifacts.paths_mut().for_each(|file| *file = out.path().join(within(file)));
    Ok(())
}
