//! Turns RTL into object code. We call the compiler ourselves: make cannot bear spaces in paths.

use crate::binding::{HostChoice, PortRoles, TimedWiring, cycle, timed};
use crate::cache::{Key, setting};
use crate::error::At;
use crate::generated::Generated;
use crate::probes::{self, Probes};
use crate::process::{excerpt, run};
use crate::recipe::Recipe;
use crate::translate::{Instruments, Translation, translate};
use crate::{BuildError, Cache, Rtl, Verilator, ghdl, primitives, shim};
use dmd_cosim_devices::Profile;
use dmd_cosim_host::ports::Port;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, thread};

/// The C++ interface of every model.
pub const MODEL_HEADER: &str = include_str!("../cpp/model.h");

const SUPPORT: [(&str, &str); 7] = [
    ("model.h", MODEL_HEADER),
    ("context.h", include_str!("../cpp/context.h")),
    ("adapter.h", include_str!("../cpp/adapter.h")),
    ("sampler.h", include_str!("../cpp/sampler.h")),
    ("cycle_adapter.h", include_str!("../cpp/cycle_adapter.h")),
    ("regions.h", include_str!("../cpp/regions.h")),
    ("runtime.cpp", include_str!("../cpp/runtime.cpp")),
];

const FLAGS: &[&str] = &[
    "-w",
    "-pipe",
    "-fPIC",
    "-pthread",
    "-fvisibility=hidden",
    "-fvisibility-inlines-hidden",
    "-fno-stack-protector",
    "-DVL_TIME_CONTEXT",
];

/// The further flags of the runtime and of the model, for one engine.
struct EngineFlags {
    runtime: &'static [&'static str],
    model: &'static [&'static str],
}

const CYCLE: EngineFlags =
    EngineFlags { runtime: &["-std=c++17", "-O1"], model: &["-std=c++17", "-O3"] };
/// A delay is a coroutine, which needs C++20.
const TIMED: EngineFlags = EngineFlags {
    runtime: &["-std=c++20", "-DVM_TIMING=1", "-O1"],
    model: &["-std=c++20", "-DVM_TIMING=1", "-O2"],
};

/// Verilator, a C++ compiler, and the cache that they work into.
pub struct Toolchain {
    verilator: Verilator,
    compiler: Vec<String>,
    /// Of both tools.
    identity: Key,
    cache: Cache,
}

/// A design that has been through Verilator, and whose ports are in order.
pub struct Verilated {
    translation: Translation,
    shim: String,
    /// Those of our controller's ports that it has.
    pub ports: Vec<Port>,
    /// How it is joined to the timed engine. `None` if it is for the cycle engine.
    pub timed: Option<TimedWiring>,
    /// The place of each `#` delay that the cycle engine ignores, as `file:line`.
    pub dropped_delays: Vec<String>,
    /// Empty unless they were asked for.
    pub probes: Probes,
    /// Its clocks and resets, and its outputs that lead nowhere.
    pub roles: PortRoles,
}

impl Verilated {
    /// A hash of its generated code and of how its ports are joined.
    pub fn digest(&self) -> String {
        // A picture's path depends on where the manifest lies.
        let placeless = |it: &TimedWiring| match it.host {
            HostChoice::None(_) => TimedWiring { host: HostChoice::None(Vec::new()), ..it.clone() },
            _ => it.clone(),
        };
        self.timed
            .iter()
            .fold(self.code(), |key, it| key.and(format!("{:?}", placeless(it))))
            .name()
    }

    fn code(&self) -> Key {
        Key::default().and(&self.translation.name).and(&self.shim)
    }

    fn flags(&self) -> &'static EngineFlags {
        if self.timed.is_some() { &TIMED } else { &CYCLE }
    }

    /// The symbol of its `dmd::Factory`.
    pub fn factory(&self) -> String {
        shim::factory(&self.translation.prefix)
    }
}

impl Toolchain {
    /// Pairs `verilator` with the compiler that `CXX` names, or else `c++`.
    pub fn new(verilator: Verilator, cache: Cache) -> Result<Self, BuildError> {
        let compiler = setting("CXX").and_then(|words| shlex::split(words.to_str()?));
        let compiler = compiler.filter(|words| !words.is_empty()).unwrap_or(vec!["c++".into()]);
        let about = |question| {
            run(Command::new(&compiler[0]).args(&compiler[1..]).arg(question)).map_err(|said| {
                BuildError::tool(said, "install g++, or set CXX to a C++20 compiler")
            })
        };
        let identity = Key::default().and(verilator.identity()).and(compiler.join(" "));
        let identity = identity.and(about("--version")?).and(about("-dumpmachine")?);
        Ok(Self { verilator, compiler, identity, cache })
    }

    pub(crate) fn cache(&self) -> &Cache {
        &self.cache
    }

    pub(crate) fn verilator(&self) -> &Verilator {
        &self.verilator
    }

    /// Verilates `rtl` for one device and checks its ports.
    pub fn verilate(
        &self,
        rtl: &Rtl,
        profile: &Profile,
        instruments: Instruments,
    ) -> Result<Verilated, BuildError> {
        let (manifest, mut recipe) = rtl.prepare(profile, &self.cache)?;
        let (mut translation, mut generated) = self.elaborate(&recipe, instruments)?;
        if !recipe.timed
            && manifest.version >= 2
            && cycle::needs_timed_engine(&generated.ports, profile)
        {
            recipe.timed = true;
            (translation, generated) = self.elaborate(&recipe, instruments)?;
        }
        let mut probes = Probes::default();
        if instruments == Instruments::Probes {
            let cells = primitives::instances(&self.lower(&recipe)?);
            (translation, probes) = probes::insert(&translation, &cells, &self.cache)?;
            (generated.counters, generated.counters_are_pooled) = (probes.counters, true);
        }
        let (ports, roles, binding, timed) = if recipe.timed {
            let wiring = timed::bind(&manifest, &recipe, &generated.ports, profile)?;
            let roles = PortRoles::on_timed_engine(&wiring, &generated.ports);
            (timed::row_host_ports(&wiring, profile), roles, None, Some(wiring))
        } else {
            let binding = cycle::bind(&manifest, &recipe, &generated.ports, profile)?;
            let roles = PortRoles::on_cycle_engine(&binding, &generated.ports, profile);
            (binding.wires.iter().map(|wire| wire.port).collect(), roles, Some(binding), None)
        };
        Ok(Verilated {
            shim: shim::write(&translation.prefix, &generated, binding.as_ref()),
            dropped_delays: translation.dropped_delays()?,
            ports,
            roles,
            timed,
            probes,
            translation,
        })
    }

    /// The same design in Verilog alone, with the vendor's cells that it lacks.
    pub(crate) fn lower(&self, recipe: &Recipe) -> Result<Recipe, BuildError> {
        let mut recipe = recipe.clone();
        primitives::supply(&mut recipe, &self.cache)?;
        ghdl::lower(&mut recipe, &self.verilator, &self.cache)?;
        Ok(recipe)
    }

    pub(crate) fn elaborate(
        &self,
        recipe: &Recipe,
        instruments: Instruments,
    ) -> Result<(Translation, Generated), BuildError> {
        let translation =
            translate(&self.lower(recipe)?, instruments, &self.verilator, &self.cache)?;
        let generated = Generated::read(&translation)?;
        Ok((translation, generated))
    }

    /// The object file of each design, then that of the runtime which they share. They must all be
    /// for one engine.
    pub fn objects(&self, designs: &[&Verilated]) -> Result<Vec<PathBuf>, BuildError> {
        thread::scope(|scope| {
            let models = designs.iter().map(|design| scope.spawn(|| self.model_object(design)));
            let mut jobs: Vec<_> = models.collect();
            jobs.extend(designs.first().map(|it| scope.spawn(|| self.runtime_object(it.flags()))));
            jobs.into_iter().map(|job| job.join().expect("a build does not panic")).collect()
        })
    }

    /// A shared library of `design` that exports its factory. `announce` runs if it must be built.
    pub fn library(&self, design: &Verilated, announce: &dyn Fn()) -> Result<PathBuf, BuildError> {
        let key = self.model_key(design).and(self.runtime_key(design.flags()).name());
        let entry = self.cache.entry("libraries", &key.name(), |folder| {
            announce();
            let mut linker = self.command();
            linker.args(["-shared", "-pthread"]).args(self.objects(&[design])?);
            run(linker.arg("-o").arg(folder.join("model.so"))).map(drop).map_err(failed)
        })?;
        Ok(entry.join("model.so"))
    }

    fn command(&self) -> Command {
        let mut command = Command::new(&self.compiler[0]);
        command.args(&self.compiler[1..]);
        command
    }

    fn key(&self, flags: &[&str], support: impl Fn(&str) -> bool) -> Key {
        let texts = SUPPORT.iter().filter(|(name, _)| support(name)).map(|(_, text)| text);
        FLAGS.iter().chain(flags).chain(texts).fold(self.identity.clone(), Key::and)
    }

    fn runtime_key(&self, flags: &EngineFlags) -> Key {
        self.key(flags.runtime, |name| ["model.h", "context.h", "runtime.cpp"].contains(&name))
    }

    fn model_key(&self, design: &Verilated) -> Key {
        self.key(design.flags().model, |name| name != "runtime.cpp").and(design.code().name())
    }

    fn runtime_object(&self, flags: &EngineFlags) -> Result<PathBuf, BuildError> {
        self.object(self.runtime_key(flags), "#include \"runtime.cpp\"\n", flags.runtime, None)
    }

    fn model_object(&self, design: &Verilated) -> Result<PathBuf, BuildError> {
        let generated = Some(&*design.translation.folder);
        self.object(self.model_key(design), &design.shim, design.flags().model, generated)
    }

    fn object(
        &self,
        key: Key,
        unit: &str,
        flags: &[&str],
        generated: Option<&Path>,
    ) -> Result<PathBuf, BuildError> {
        // Objects are named apart because they may go into one archive.
        let name = key.name();
        let object = format!("{name}.o");
        let entry = self.cache.entry("objects", &name, |folder| {
            let source = folder.join("unit.cpp");
            fs::write(&source, unit).in_cache(&source)?;
            let runtime = self.verilator.include();
            let includes = [self.cache.folder_of(&SUPPORT)?, runtime.join("vltstd"), runtime];
            let mut compiler = self.command();
            for include in includes.iter().map(PathBuf::as_path).chain(generated) {
                compiler.arg("-I").arg(include);
            }
            compiler.args(FLAGS).args(flags).arg("-c").arg(source);
            run(compiler.arg("-o").arg(folder.join(&object))).map(drop).map_err(failed)
        })?;
        Ok(entry.join(object))
    }
}

fn failed(said: String) -> BuildError {
    BuildError::tool(
        format!("the C++ compiler failed on Verilator's output:\n{}", excerpt(&said)),
        "check the cache's free space; take DPI and `$c` out of the RTL; or try another Verilator",
    )
}
