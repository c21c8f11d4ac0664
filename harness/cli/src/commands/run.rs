//! `run`: one scenario, or images in order, through the RTL and into the model DMD.

use crate::arguments::{BoardArg, DesignArgs, OutArg, SeedArg, one_of};
use crate::console::Console;
use dmd_cosim_input::{
    Duration, Fit, ImageFile, InitialState, Loading, Lockstep, Packed, Picture, ResetMode,
    Scenario, State, Step, load_device,
};
use dmd_cosim_model::{Picoseconds, Profile, Verdict};
use dmd_cosim_run::{Destination, Overrides, Run, Vector, Waves};
use dmd_cosim_sim::{BuildOptions, Design};
use miette::{Result, bail, miette};
use std::path::PathBuf;
use std::sync::Arc;

const EXAMPLES: &str = "\
Examples:
  dmd-cosim run --demo
  dmd-cosim run cat.png --device dlp6500 --fit
  dmd-cosim run packed.bmp --device dlp4500 --plane G3
  dmd-cosim run vectors/life-cycle.toml --device dlp781ne --board pcb.toml --waves always";

/// Lockstep one scenario, or load and show images in order
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// One scenario (.toml), or images (PNG, BMP, TIFF, PBM)
    #[arg(value_name = "INPUT", required_unless_present = "demo")]
    inputs: Vec<PathBuf>,
    /// Run the built-in demonstration, which needs no file
    #[arg(long, conflicts_with = "inputs")]
    demo: bool,
    /// dlp650ne, dlp6500, dlp650lnir, dlp781ne, dlp4500, or the path of a profile [default: the
    /// scenario's first]
    #[arg(long)]
    device: Option<String>,
    #[command(flatten)]
    board: BoardArg,
    #[command(flatten)]
    seed: SeedArg,
    #[command(flatten)]
    design: DesignArgs,
    /// Compare every pin in every cycle, or only what the DMD makes of them [default: cycle]
    #[arg(long, value_name = "MODE", value_parser = one_of::<Lockstep>(Lockstep::WORDS))]
    lockstep: Option<Lockstep>,
    /// What the RTL's registers hold before its reset [default: random]
    #[arg(long, value_name = "BITS", value_parser = one_of::<InitialState>(InitialState::WORDS))]
    initial_state: Option<InitialState>,
    /// Write a waveform around the first failure, of the whole run, or not at all
    #[arg(long, value_name = "WHEN", default_value = "fail")]
    waves: When,
    #[command(flatten)]
    out: OutArg,
    /// Write report.html even if the run passes
    #[arg(long)]
    html: bool,
    /// List every rule with its worst margin, and what went unchecked
    #[arg(long, short)]
    verbose: bool,
    #[command(flatten)]
    images: ImageArgs,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum When {
    Fail,
    Always,
    Never,
}

#[derive(Debug, Default, PartialEq, clap::Args)]
#[command(next_help_heading = "Images")]
struct ImageArgs {
    /// Crop or pad an image of another size, about its center unless told otherwise
    #[arg(long, value_name = "WHERE", value_parser = one_of::<Fit>(Fit::WORDS))]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "center")]
    fit: Option<Fit>,
    /// Take a 24-bit image as packed patterns: one of G0-G7, R0-R7, B0-B7, or all in that order
    #[arg(long)]
    plane: Option<Packed>,
    /// How the blocks are reset [default: global]
    #[arg(long, value_name = "MODE", value_parser = one_of::<ResetMode>(ResetMode::WORDS))]
    reset: Option<ResetMode>,
    /// How long each plane is shown, such as 250us
    #[arg(long, value_name = "TIME")]
    hold: Option<Duration>,
    /// Double the time with each more significant plane
    #[arg(long, requires = "hold")]
    weighted: bool,
}

pub fn execute(args: Args, console: &Console) -> Result<Verdict> {
    let controller = args.design.controller()?;
    let scenario = args.scenario()?;
    let profile = args.profile(&scenario, console)?;
    let overrides = Overrides {
        seed: args.seed.seed,
        board: args.board.board,
        lockstep: args.lockstep,
        initial_state: args.initial_state,
    };
    let run = Run::new(&scenario, &profile, &overrides)?;
    let folder = args.out.open()?;
    if let Some(bug) = controller.bug.filter(|bug| !bug.affects(&profile)) {
        let (name, devices) = (bug.name, bug.devices().join(", "));
        console.note(format!("{name} does no harm on the {}, only on {devices}", profile.part));
    }
    let design = Design::build(&controller.rtl(), &profile, BuildOptions::default())?;

    let mut played = run.play(&design);
    let waves = match args.waves {
        When::Fail => Waves::Fail,
        When::Always => Waves::Always,
        When::Never => Waves::Never,
    };
    let input = args.inputs.first().map(PathBuf::as_path);
    let to = Destination { folder: &folder, waves, controller: &controller, input };
    let written = run.write_artifacts(&design, &mut played, to);
    // What was found is worth knowing even if its files could not be written.
    let folder = written.inspect_err(|_| console.note(played.report.to_string().trim_end()))?;
    let report = &mut played.report;
    if args.html || report.verdict == Verdict::Fail {
        let title = input.map_or("Demonstration".into(), |path| path.display().to_string());
        report.write_page(&title, &profile, &folder)?;
    }
    if args.verbose {
        console.result(report, report.full_text())?;
    } else {
        console.result(report, &report)?;
    }
    Ok(report.verdict)
}

impl Args {
    fn scenario(&self) -> Result<Scenario> {
        let scenario = match &self.inputs[..] {
            [] => Vector::demo()?.scenario,
            [path] if Scenario::is_named_like_one(path) => Scenario::load(path)?,
            paths if paths.iter().any(|path| Scenario::is_named_like_one(path)) => {
                bail!("give one scenario, or only images; `dmd-cosim regress DIR` runs many")
            }
            images => return Ok(self.images.scenario(images)),
        };
        if self.images != ImageArgs::default() {
            bail!(
                "--fit, --plane, --reset, --hold and --weighted are for images; in a scenario, \
                 each step has keys of those names"
            );
        }
        Ok(scenario)
    }

    fn profile(&self, scenario: &Scenario, console: &Console) -> Result<Arc<Profile>> {
        if let Some(device) = &self.device {
            return Ok(load_device(device)?);
        }
        let profiles = scenario.profiles()?;
        let (first, others) = profiles.split_first().ok_or_else(|| {
            let names: Vec<_> = Profile::built_in().iter().map(|it| it.name.clone()).collect();
            miette!("no device is named; add --device with {}, or a profile", names.join(", "))
        })?;
        if !others.is_empty() {
            let (name, count) = (&first.name, profiles.len());
            console.note(format!("{name} is the first of {count} devices; --device picks another"));
        }
        Ok(Arc::clone(first))
    }
}

impl ImageArgs {
    /// Shows each image. The last one stays on the mirrors.
    fn scenario(&self, paths: &[PathBuf]) -> Scenario {
        let Self { fit, plane, weighted, .. } = *self;
        let loading = Loading::from(self.reset.unwrap_or_default());
        let hold = self.hold.map_or(Picoseconds::ZERO, |hold| hold.0);
        let show = |path: &PathBuf| {
            let picture = Picture::Image(ImageFile { path: path.clone(), fit, plane });
            Step::Show { picture, loading, hold, weighted }
        };
        let check = (loading.reset != ResetMode::None).then_some(Step::Expect(State::Picture));
        Scenario::new(paths.iter().map(show).chain(check).collect())
    }
}
