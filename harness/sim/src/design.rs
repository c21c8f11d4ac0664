//! One controller, built for one device: linked in if it is ours, else loaded from the cache.

#![allow(unsafe_code, reason = "this is the edge to C++")]

use crate::bridge::{Factory, Model, Options};
use crate::instance::{Blueprint, Instance};
use dmd_cosim_core::{Ledger, Op, Picoseconds, Pins, Plane, Rule};
use dmd_cosim_design::{
    BuildError, Cache, Crossings, HostChoice, Instruments, Probes, Rtl, TimedWiring, Toolchain,
    Verilator, check_crossings,
};
use dmd_cosim_devices::dmd::RETURN_WORD;
use dmd_cosim_devices::{Encoding, Profile};
use dmd_cosim_host::Abilities;
use dmd_cosim_host::ports::{self, Port, Slot};
use dmd_cosim_input::{HostKind, ImageFile, InitialState, Loading, Picture, Scenario, Step};
use std::ffi::CString;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

/// A model of our controller that the Cargo build made.
struct Linked {
    parameters: &'static [(&'static str, u64)],
    word_bits: usize,
    ports: &'static [&'static str],
    digest: &'static str,
    factory: Factory,
}

const LINKED: &[Linked] = include!(concat!(env!("OUT_DIR"), "/linked.rs"));

/// How to build.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BuildOptions {
    /// Whether to count lines, branches and toggles, which slows the design.
    pub coverage: bool,
}

/// What a coverage counter counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum CoverageKind {
    /// Runs of a block.
    Line,
    /// Runs of one arm of an `if`.
    Branch,
    /// Changes of a bit.
    #[default]
    Toggle,
}

/// The place in the RTL of one counter.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CoveragePoint {
    /// What it counts.
    pub kind: CoverageKind,
    /// The source, by way of the manifest's path; ours are under `rtl/`.
    pub file: PathBuf,
    /// Where the block, the branch or the signal is declared.
    pub line: u32,
    /// The lines that run when it counts; none for a toggle or an arm that is not written.
    pub lines: Vec<u32>,
    /// Verilator's word for it: `if`, `else`, `case`, or the bit's name.
    pub label: String,
}

/// A built controller, of which any number of instances can run at once. Cheap to clone.
#[derive(Clone, Debug)]
pub struct Design {
    blueprint: Blueprint,
    digest: Arc<str>,
    dropped_delays: Arc<[String]>,
    crossings: Arc<Crossings>,
    abilities: Abilities,
    timed: Option<Arc<TimedDesign>>,
    encoding: Arc<dyn Encoding>,
    points: Arc<[CoveragePoint]>,
    probes: Arc<Probes>,
}

/// What the timed engine needs to know of a design.
#[derive(Debug)]
pub(crate) struct TimedDesign {
    pub wiring: TimedWiring,
    /// The pictures that its manifest says it shows, as the device's lines, each with its name.
    pub pictures: Vec<(Arc<Plane>, Arc<str>)>,
    /// Found by the first run.
    pub startup: OnceLock<Startup>,
}

/// How a design comes out of its reset.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Startup {
    /// When its pins begin to mean something.
    pub end: Picoseconds,
    /// Whether each of its PLLs has locked by then.
    pub locked: bool,
}

impl Design {
    /// Builds `rtl` with the device's parameters, or finds it built.
    pub fn build(rtl: &Rtl, profile: &Profile, options: BuildOptions) -> Result<Self, BuildError> {
        let instruments = if options.coverage { Instruments::Coverage } else { Instruments::None };
        Self::with(rtl, profile, instruments)
    }

    /// The same with the fuzzer's probes, whose marks are in [`Instance::coverage`].
    pub fn build_probed(rtl: &Rtl, profile: &Profile) -> Result<Self, BuildError> {
        Self::with(rtl, profile, Instruments::Probes)
    }

    fn with(rtl: &Rtl, profile: &Profile, instruments: Instruments) -> Result<Self, BuildError> {
        let encoding = rtl.encoding(profile)?;
        let is_plain = instruments == Instruments::None;
        let linked = LINKED.iter().filter(|_| rtl.is_ours() && is_plain).find(|linked| {
            linked.parameters == ports::parameters(profile)
                && linked.word_bits == profile.word_bits()
        });
        let (mut dropped_delays, mut wiring, mut probes) = (Vec::new(), None, Probes::default());
        let mut crossings = Ok(Vec::new());
        let (factory, digest, ports): (_, _, Arc<[Port]>) = match linked {
            Some(linked) => {
                let ports = ports::ALL.iter().filter(|port| linked.ports.contains(&port.name));
                (linked.factory, linked.digest.into(), ports.copied().collect())
            }
            None => {
                let toolchain = toolchain_for(rtl.is_timed(profile)?)?;
                let mut design = toolchain.verilate(rtl, profile, instruments)?;
                // Machines with and without Yosys must agree on this.
                let digest = design.digest().into();
                (design, crossings) =
                    check_crossings(design, (rtl, profile, instruments), toolchain, &say)?;
                let announce = || say(&format!("building the RTL for the {}", profile.part));
                let library = toolchain.library(&design, &announce)?;
                dropped_delays.clone_from(&design.dropped_delays);
                wiring.clone_from(&design.timed);
                probes.clone_from(&design.probes);
                (load(&library, &design.factory())?, digest, design.ports.into())
            }
        };
        // Neither a plusarg nor a path that has been read can hold a zero byte.
        let c_string = |bytes: &[u8]| Arc::new(CString::new(bytes).unwrap_or_default());
        let blueprint = Blueprint {
            factory,
            mutant: 0,
            widths: wiring.iter().flat_map(|it| it.widths.iter().copied()).collect(),
            lists_points: false,
            echoes: true,
            plusargs: c_string(rtl.plusargs(profile)?.join("\n").as_bytes()),
            folder: c_string(rtl.path_of(".").as_os_str().as_encoded_bytes()),
        };
        let has_points = instruments == Instruments::Coverage;
        let points = if has_points { coverage_points(&blueprint, rtl) } else { Vec::new() };
        let abilities = Abilities {
            profile: Arc::new(profile.clone()),
            host: rtl.host(profile)?,
            pins: wiring
                .as_ref()
                .map_or_else(|| pins_of(&ports) & profile.pins(), |it| it.connected.present()),
            can_reset: wiring
                .as_ref()
                .map_or(ports.contains(&ports::RST_N), |it| !it.resets.is_empty()),
            ports,
            faults: rtl.allows_faults(profile)?,
            own_clocks: wiring.is_some(),
        };
        let timed = wiring.map(|wiring| TimedDesign::new(wiring, &abilities.profile).map(Arc::new));
        let (dropped_delays, points) = (dropped_delays.into(), points.into());
        Ok(Self {
            blueprint,
            digest,
            dropped_delays,
            crossings: crossings.into(),
            abilities,
            timed: timed.transpose()?,
            encoding,
            points,
            probes: probes.into(),
        })
    }

    /// What it can be asked to do.
    pub fn abilities(&self) -> &Abilities {
        &self.abilities
    }

    pub(crate) fn blueprint(&self) -> &Blueprint {
        &self.blueprint
    }

    /// `None` if it is for the cycle engine.
    pub(crate) fn timed(&self) -> Option<&TimedDesign> {
        self.timed.as_deref()
    }

    /// The place of each `#` delay that its engine ignores, as `file:line`.
    pub fn dropped_delays(&self) -> &[String] {
        &self.dropped_delays
    }

    /// Says which of its clock crossings are checked.
    pub(crate) fn list_crossings(&self, ledger: &mut Ledger) {
        match &*self.crossings {
            Ok(notes) => notes.iter().for_each(|note| ledger.note(note)),
            Err(reason) => ledger.unchecked(Rule::RtlCrossing, reason),
        }
    }

    /// Whether it has this port. An absent output reads as 0.
    pub fn has(&self, port: Port) -> bool {
        self.abilities.has(port)
    }

    /// A hash that changes with its logic, its parameters and its ports, but not with its folder.
    pub fn digest(&self) -> &str {
        &self.digest
    }

    /// How its pins are to be decoded.
    pub fn encoding(&self) -> Arc<dyn Encoding> {
        self.encoding.clone()
    }

    /// What each of [`Instance::coverage`] counts. Empty unless it was built for coverage.
    pub fn coverage_points(&self) -> &[CoveragePoint] {
        &self.points
    }

    /// Empty unless it was built with them.
    pub fn probes(&self) -> &Arc<Probes> {
        &self.probes
    }

    /// The same netlist with one of its mutants switched on; 0 is none.
    #[must_use]
    pub fn with_mutant(&self, mutant: u32) -> Self {
        Self { blueprint: Blueprint { mutant, ..self.blueprint.clone() }, ..self.clone() }
    }

    /// The same, with what it prints kept off stderr.
    #[must_use]
    pub fn silenced(&self) -> Self {
        Self { blueprint: Blueprint { echoes: false, ..self.blueprint.clone() }, ..self.clone() }
    }
}

impl TimedDesign {
    fn new(wiring: TimedWiring, profile: &Arc<Profile>) -> Result<Self, BuildError> {
        let mut pictures = Vec::new();
        let paths = if let HostChoice::None(paths) = &wiring.host { &paths[..] } else { &[] };
        for path in paths {
            let show = Step::show(Picture::Image(ImageFile::new(path)), Loading::default());
            for op in Scenario::new(vec![show]).ops(profile, 0)?.for_host(HostKind::None) {
                if let Op::Show { planes, bit } = op {
                    pictures
                        .push((planes[bit].clone(), format!("frame {}", pictures.len()).into()));
                }
            }
        }
        Ok(Self { wiring, pictures, startup: OnceLock::new() })
    }
}

/// The DMD's pins among these ports of our controller.
fn pins_of(ports: &[Port]) -> Pins {
    let of_port = |port: &Port| match port.slot {
        Slot::Pins(word) => Pins::in_word(word, port.mask()),
        Slot::Control if !port.is_hosts() => Pins::in_word(RETURN_WORD, port.mask()),
        _ => Pins::NONE,
    };
    ports.iter().map(of_port).fold(Pins::NONE, |all, pins| all | pins)
}

/// The tools and the cache, which are looked for once.
pub fn toolchain() -> Result<&'static Toolchain, BuildError> {
    toolchain_for(false)
}

/// The timed engine may need a newer Verilator than the machine has.
fn toolchain_for(timed: bool) -> Result<&'static Toolchain, BuildError> {
    static FOUND: [OnceLock<Result<Toolchain, BuildError>>; 2] = [const { OnceLock::new() }; 2];
    let find = || {
        let cache = Cache::of_user()?;
        let used_by_cargo = Path::new(env!("BUILD_VERILATOR_ROOT"));
        Toolchain::new(Verilator::find(&cache, timed, Some(used_by_cargo), &say)?, cache)
    };
    FOUND[usize::from(timed)].get_or_init(find).as_ref().map_err(Clone::clone)
}

fn say(text: &str) {
    writeln!(std::io::stderr(), "{text}").ok();
}

/// The library is never unloaded: it leaves destructors with each thread that has run it.
fn load(path: &Path, symbol: &str) -> Result<Factory, BuildError> {
    // SAFETY: we built this library, and the shim defines `symbol` as a `dmd::Factory`.
    let loaded = unsafe {
        libloading::Library::new(path).and_then(|library| {
            let library = std::mem::ManuallyDrop::new(library);
            library.get::<Factory>(symbol).map(|factory| *factory)
        })
    };
    loaded.map_err(|error| {
        let cause =
            std::error::Error::source(&error).map_or(error.to_string(), ToString::to_string);
        let remedy = "take any DPI import out of the RTL, or delete that file's folder";
        BuildError::Tool(format!("cannot load {}: {cause}; {remedy}", path.display()))
    })
}

fn coverage_points(blueprint: &Blueprint, rtl: &Rtl) -> Vec<CoveragePoint> {
    let listing = Blueprint { lists_points: true, echoes: false, ..blueprint.clone() };
    let dut = Instance::new(&listing, InitialState::Zeros, 0);
    let mut points = vec![CoveragePoint::default(); dut.coverage().len()];
    // Signals that are wired together share a counter, which goes by the first of them.
    for entry in dut.listed_points().lines().rev() {
        let fields: Vec<_> = entry.splitn(6, '\t').collect();
        let &[counter, page, line, lines, label, file] = &fields[..] else { continue };
        let Some(point) = counter.parse().ok().and_then(|n: usize| points.get_mut(n)) else {
            continue;
        };
        let range = |text: &str| {
            let (first, last) = text.split_once('-').unwrap_or((text, text));
            Some(first.parse::<u32>().ok()?..=last.parse().ok()?)
        };
        *point = CoveragePoint {
            kind: match page.split('/').next() {
                Some("v_line") => CoverageKind::Line,
                Some("v_branch") => CoverageKind::Branch,
                _ => CoverageKind::Toggle,
            },
            file: rtl.path_of(file),
            line: line.parse().unwrap_or(0),
            lines: lines.split(',').filter_map(range).flatten().collect(),
            label: label.into(),
        };
    }
    points
}
