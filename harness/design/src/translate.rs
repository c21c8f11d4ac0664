//! Runs Verilator, unless every file that it read or looked for last time is unchanged.

use crate::cache::{Key, file_names, publish};
use crate::error::At;
use crate::eviction::touch;
use crate::process::{run, run_for_stderr};
use crate::recipe::Recipe;
use crate::refusal::refusal;
use crate::top_ports::{TopPort, TreeFormat};
use crate::{BuildError, Cache, Verilator, counters};
use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

const FLAGS: &[&str] = &[
    "-O3",
    "--assert",
    "--trace",
    "--trace-structs",
    "--no-trace-params",
    "--x-initial",
    "unique",
    "--x-assign",
    "unique",
    "--output-split",
    "0",
    "--inline-mult",
    "0",
    "--no-skip-identical",
    "-Wno-fatal",
    "-Wno-lint",
    "-Wno-style",
    "-Werror-USERERROR",
    "-Werror-USERFATAL",
];

/// The cycle engine drops delays, and has Verilator say where.
const CYCLE_FLAGS: &[&str] = &["--no-timing", "-Wwarn-STMTDLY", "-Wwarn-ASSIGNDLY"];
/// A file with no `timescale` counts in nanoseconds, as vendors' simulators have it.
const TIMED_FLAGS: &[&str] =
    &["--timing", "--timescale", "1ns/1ps", "--timescale-override", "/1ps"];

const COVERAGE_FLAGS: &[&str] = &["--coverage-line", "--coverage-toggle"];
/// These optimisations turn conditions into tables and masks, in which a probe sees no terms.
const PROBE_FLAGS: &[&str] = &["-fno-table", "-fno-case", "-fno-dfg", "-fno-const-bit-op-tree"];

/// What is built into a design to measure it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Instruments {
    /// Nothing.
    None,
    /// Verilator's counters of lines, branches and toggles.
    Coverage,
    /// The fuzzer's [`crate::Probes`].
    Probes,
}

/// The modules that are taken for PLLs, and the names of their outputs that say they have locked.
const PLL_MODULES: [&str; 7] =
    ["*PLL*", "*pll*", "*Pll*", "*MMCM*", "*mmcm*", "*clk_wiz*", "altlvds*"];
const PLL_LOCKS: [&str; 4] = ["LOCKED", "locked", "LOCK", "tx_locked"];

/// Before 5.044, Verilator may reorder the parts of `{a, b} <= f(…)` wrongly (its pull request
/// 6780), so that `b` is computed from the new `a`. Without that optimisation the order is right.
const NO_REORDERING: &str = "-fno-reorder";
const REORDERS_RIGHTLY: u32 = 5_044_000;

/// Files of ours among the generated code.
const PORTS_FILE: &str = "ports.json";
const DELAYS_FILE: &str = "dropped-delays.txt";

/// From 5.050, each evaluation starts by comparing every input with its last value, unless this is
/// given. With four evaluations a cycle, that costs more than it saves.
const NO_INPUT_COMPARISON: &str = "-fno-ico-change-detect";

/// Changes whenever the same arguments would give another translation.
const REVISION: &str = "3";

/// A cache entry of generated C++, named by its content.
pub(crate) struct Translation {
    pub folder: PathBuf,
    pub name: String,
    /// The name of the model's class.
    pub prefix: String,
}

impl Translation {
    /// The top module's ports.
    pub fn ports(&self) -> Result<Vec<TopPort>, BuildError> {
        let path = self.folder.join(PORTS_FILE);
        let ports = fs::read(&path).and_then(|text| Ok(serde_json::from_slice(&text)?));
        ports.in_cache(&path)
    }

    /// The place of each `#` delay that was dropped, as `file:line`.
    pub fn dropped_delays(&self) -> Result<Vec<String>, BuildError> {
        let path = self.folder.join(DELAYS_FILE);
        Ok(fs::read_to_string(&path).in_cache(&path)?.lines().map(String::from).collect())
    }
}

pub(crate) fn translate(
    recipe: &Recipe,
    instruments: Instruments,
    verilator: &Verilator,
    cache: &Cache,
) -> Result<Translation, BuildError> {
    // Models that are linked together differ in their parameters, and need different symbols.
    let prefix =
        format!("V{}", &Key::default().and(format!("{:?}", recipe.parameters)).name()[..8]);
    let mut arguments: Vec<String> = FLAGS.iter().map(|&flag| flag.into()).collect();
    let engine_flags = if recipe.timed { TIMED_FLAGS } else { CYCLE_FLAGS };
    arguments.extend(engine_flags.iter().map(|&flag| flag.into()));
    if recipe.timed {
        arguments.push(lock_signals(cache)?.to_string_lossy().into());
    }
    if verilator.version() < REORDERS_RIGHTLY {
        arguments.push(NO_REORDERING.into());
    }
    let measuring = match instruments {
        Instruments::None => &[],
        Instruments::Coverage => COVERAGE_FLAGS,
        Instruments::Probes => PROBE_FLAGS,
    };
    arguments.extend(measuring.iter().map(|&flag| flag.into()));
    arguments.extend(["--prefix".into(), prefix.clone()]);
    arguments.extend(recipe.verilator_arguments());

    let key = Key::default().and(REVISION).and(verilator.identity());
    let key = key.and(recipe.folder.as_os_str().as_encoded_bytes());
    let memo_path = cache.path("memos", &arguments.iter().fold(key, Key::and).name());
    let found = |name: String| Translation {
        folder: cache.path("translations", &name),
        name,
        prefix: prefix.clone(),
    };
    if let Some(memo) = Memo::read(&memo_path)
        && memo.fingerprint == fingerprint(&recipe.folder, &memo.files)
        && touch(&cache.path("translations", &memo.translation))
        && touch(&memo_path)
    {
        return Ok(found(memo.translation));
    }

    let scratch = cache.scratch("translations")?;
    let output = scratch.path().join("output");
    let started =
        fs::metadata(scratch.path()).and_then(|made| made.modified()).in_cache(&output)?;
    let mut command = verilator.command();
    command.args(Some(NO_INPUT_COMPARISON).filter(|option| verilator.takes(option)));
    command.current_dir(&recipe.folder).arg("--cc").args(&arguments).arg("--Mdir").arg(&output);
    let warnings = run_for_stderr(&mut command).map_err(|said| refusal(recipe, &said))?;

    let files = consulted(recipe, &output.join(format!("{prefix}__verFiles.dat")), verilator)?;
    counters::pool(&output)?;
    let mut ports = top_ports(recipe, &arguments, verilator, scratch.path())?;
    let header = output.join(format!("{prefix}.h"));
    escape_keywords(&mut ports, &String::from_utf8_lossy(&fs::read(&header).in_cache(&header)?));
    let ports = serde_json::to_string(&ports).map_err(Into::into).in_cache(&output)?;
    for (name, text) in [(PORTS_FILE, ports), (DELAYS_FILE, dropped_delays(&warnings))] {
        fs::write(output.join(name), text).in_cache(&output)?;
    }
    let memo = Memo {
        translation: keep_only_code(&output)?,
        fingerprint: fingerprint(&recipe.folder, &files),
        files,
    };
    publish(&output, &cache.path("translations", &memo.translation))?;
    // A file saved while Verilator ran may not be the one that it read.
    let saved_meanwhile = |file: &String| {
        let modified = fs::metadata(recipe.folder.join(file)).and_then(|file| file.modified());
        modified.is_ok_and(|time| time >= started && time.elapsed().is_ok())
    };
    if !memo.files.iter().any(saved_meanwhile) {
        memo.write(&memo_path, cache)?;
    }
    Ok(found(memo.translation))
}

/// A configuration file that lets the timed engine read the PLLs' lock signals.
fn lock_signals(cache: &Cache) -> Result<PathBuf, BuildError> {
    let of_module = |module| {
        PLL_LOCKS.map(|signal| format!("public_flat_rd -module \"{module}\" -var \"{signal}\"\n"))
    };
    let text = format!("`verilator_config\n{}", PLL_MODULES.map(of_module).concat().concat());
    Ok(cache.folder_of(&[("locks.vlt", &text)])?.join("locks.vlt"))
}

/// Has Verilator elaborate the design once more, and describe it.
fn top_ports(
    recipe: &Recipe,
    arguments: &[String],
    verilator: &Verilator,
    scratch: &Path,
) -> Result<Vec<TopPort>, BuildError> {
    let (format, file) = (TreeFormat::of(verilator), scratch.join("tree"));
    let mut command = verilator.command();
    command.current_dir(&recipe.folder).args(format.options(&file)).args(arguments);
    run(command.arg("--Mdir").arg(scratch)).map_err(|said| refusal(recipe, &said))?;
    let tree = fs::read(&file).in_cache(&file)?;
    format.ports(&String::from_utf8_lossy(&tree), &recipe.top).ok_or_else(|| {
        let problem = format!("this Verilator's description of {} cannot be read", recipe.name);
        BuildError::tool(problem, "try another Verilator")
    })
}

/// Verilator renames a port that has the name of a C++ keyword, and only its C++ shows that.
fn escape_keywords(ports: &mut [TopPort], header: &str) {
    let words: BTreeSet<_> = header.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
    for port in ports {
        let escaped = format!("__SYM__{}", port.member);
        if escaped.split('[').next().is_some_and(|name| words.contains(name)) {
            port.member = escaped;
        }
    }
}

/// A line of `file:line` for each delay that Verilator says it ignores.
fn dropped_delays(warnings: &str) -> String {
    let place = |line: &str| {
        let kinds = ["%Warning-STMTDLY: ", "%Warning-ASSIGNDLY: "];
        let rest = kinds.iter().find_map(|kind| line.strip_prefix(kind))?;
        let (place, _column) = rest.split_once(": ")?.0.rsplit_once(':')?;
        Some(format!("{place}\n"))
    };
    let mut places: Vec<_> = warnings.lines().filter_map(place).collect();
    places.dedup();
    places.concat()
}

/// Which translation came of which files.
struct Memo {
    translation: String,
    fingerprint: String,
    files: BTreeSet<String>,
}

impl Memo {
    fn read(path: &Path) -> Option<Self> {
        let text = fs::read_to_string(path).ok()?;
        let mut lines = text.lines().map(String::from);
        Some(Self {
            translation: lines.next()?,
            fingerprint: lines.next()?,
            files: lines.collect(),
        })
    }

    fn write(&self, path: &Path, cache: &Cache) -> Result<(), BuildError> {
        let scratch = cache.scratch("memos")?;
        let draft = scratch.path().join("memo");
        let lines = [&self.translation, &self.fingerprint].into_iter().chain(&self.files);
        fs::write(&draft, lines.map(|line| format!("{line}\n")).collect::<String>())
            .in_cache(&draft)?;
        fs::rename(&draft, path).in_cache(path)
    }
}

/// A hash of each file's content, or of its absence.
fn fingerprint(folder: &Path, files: &BTreeSet<String>) -> String {
    let add = |key: Key, file: &String| match fs::read(folder.join(file)) {
        Ok(content) => key.and(file).and("holds").and(content),
        Err(_) => key.and(file).and("is absent"),
    };
    files.iter().fold(Key::default(), add).name()
}

/// The files that Verilator read, and each place where a new file would be found before one of them.
fn consulted(
    recipe: &Recipe,
    listing: &Path,
    verilator: &Verilator,
) -> Result<BTreeSet<String>, BuildError> {
    let listing = fs::read(listing).in_cache(listing)?;
    let listing = String::from_utf8_lossy(&listing);
    let read: Vec<&Path> = listing
        .lines()
        .filter(|line| line.starts_with("S "))
        .filter_map(|line| line.rsplit('"').nth(1))
        .map(Path::new)
        .filter(|file| !file.starts_with(verilator.root()) && !file.ends_with("verilator_bin"))
        .chain(recipe.sources.iter().chain(&recipe.libraries).map(Path::new))
        .collect();
    let beside = read.iter().filter_map(|file| file.parent());
    let searched: BTreeSet<&Path> =
        recipe.includes.iter().map(Path::new).chain([Path::new("")]).chain(beside).collect();
    let mut files = BTreeSet::new();
    for file in read {
        files.insert(file.to_owned());
        for name in searched.iter().filter_map(|folder| file.strip_prefix(folder).ok()) {
            // A module is looked for under its own name, with each of these endings.
            let names = ["", "v", "sv"].map(|ending| name.with_extension(ending));
            for name in names.iter().map(PathBuf::as_path).chain([name]) {
                files.extend(searched.iter().map(|folder| folder.join(name)));
            }
        }
    }
    Ok(files.iter().map(|file| file.to_string_lossy().into_owned()).collect())
}

/// Removes the makefiles and time stamps, and gives a hash of the rest.
fn keep_only_code(folder: &Path) -> Result<String, BuildError> {
    let mut key = Key::default();
    for name in file_names(folder)? {
        let path = folder.join(&name);
        if [".cpp", ".h", PORTS_FILE, DELAYS_FILE].iter().any(|ending| name.ends_with(ending)) {
            key = key.and(&name).and(fs::read(&path).in_cache(&path)?);
        } else {
            fs::remove_file(&path).in_cache(&path)?;
        }
    }
    Ok(key.name())
}
