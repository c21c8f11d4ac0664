//! Puts a draft's text together.

use super::clocks::{clock_table, is_active_low, reset_table, take_clocks};
use super::hierarchy::Hierarchy;
use super::pins::Pins;
use super::row_ports::RowPorts;
use super::stream::Stream;
use crate::manifest::{VERSION, device_values};
use crate::recipe::Recipe;
use crate::top_ports::{Direction, TopPort};
use crate::{BuildError, Toolchain};
use dmd_cosim_devices::Profile;
use dmd_cosim_host::ports::{self, Slot};
use dmd_cosim_input::Error;
use std::path::PathBuf;
use toml::Value;

const PORTS: &str =
    "\n# ours = \"yours\"; \"!yours\" inverts. Leave out an interface that you lack.\n[ports]";
const NO_HOST: &str = "\n[host]\nkind = \"none\"\n# pictures = [\"expected.png\"] \
                       # What the design shows. Without this, `regress` checks no picture.";
const CONSTANTS: &str = "\n# Each input that is left over needs a value here.\n[constants]";

/// What is known of a design that has no manifest yet.
#[derive(Clone, Debug)]
pub struct Draft {
    /// The folder that the manifest is for. The paths below are from there.
    pub folder: PathBuf,
    /// Files and `.f` lists.
    pub sources: Vec<String>,
    /// Folders of included files.
    pub includes: Vec<String>,
    /// `NAME` or `NAME=text`.
    pub defines: Vec<String>,
    /// `None` where just one module is used by no other.
    pub top: Option<String>,
}

impl Draft {
    /// The manifest's text, for `profile` or for the controller in front of it.
    pub fn write(&self, profile: &Profile, toolchain: &Toolchain) -> Result<String, BuildError> {
        let (recipe, hierarchy) = self.recipe(profile)?;
        let ports = toolchain.elaborate(&recipe, crate::Instruments::None)?.1.ports;
        let behind = Profile::behind_controllers();
        let known = |profile| Pins::among(&ports, profile).known;
        let behind = behind.iter().rev().max_by_key(|it| (known(it), it.name == profile.name));
        let profile =
            behind.map(|it| &**it).filter(|it| known(it) > known(profile)).unwrap_or(profile);

        let list = |items: &[String]| Value::from(items.to_vec());
        let mut lines = vec![
            "# Drafted by `dmd-cosim manifest`. Paths are from this file's folder.".into(),
            format!("version = {VERSION}"),
            format!("top = {}", Value::from(&*recipe.top)),
            format!("sources = {}", list(&self.sources)),
            format!("includes = {}", list(&self.includes)),
        ];
        lines.extend(hierarchy.vendor().map(|(_, name)| format!("primitives = \"{name}\"")));
        lines.extend(profile.via().map(|via| format!("via = \"{via}\"")));
        let device = Value::from(&*profile.name);
        lines.push(format!("# devices = [{device}] # Without this, `regress` tries every device."));
        lines.push("\n[defines]".into());
        lines.extend(self.defines.iter().map(|define| match define.split_once('=') {
            Some((name, text)) => format!("{name} = {}", Value::from(text)),
            None => format!("{define} = true"),
        }));
        let values = device_values(profile).into_iter().map(|(name, _)| format!("${name}"));
        lines.push(format!("\n# The device gives {}.", values.collect::<Vec<_>>().join(" ")));
        lines.push("[parameters]".into());
        let from_device =
            |name: &str| Some(format!("{name} = \"${}\"", device_value(name, profile)?.0));
        lines.extend(recipe.parameters.iter().filter_map(|(name, _)| from_device(name)));
        lines.extend(port_tables(ports, profile, &hierarchy));
        Ok(lines.join("\n") + "\n")
    }

    fn recipe(&self, profile: &Profile) -> Result<(Recipe, Hierarchy), Error> {
        let mut recipe = Recipe {
            name: match &self.sources[..] {
                [first, others @ ..] if others.len() > 2 => {
                    format!("{first} and {} more files", others.len())
                }
                few => few.join(" "),
            },
            folder: std::path::absolute(self.folder.join(".")).map_err(Error::new)?,
            shown_folder: self.folder.clone(),
            defines: self.defines.clone(),
            takes_vhdl: true,
            timed: true,
            ..Recipe::default()
        };
        self.includes
            .iter()
            .try_for_each(|folder| recipe.add_include(folder))
            .map_err(Error::new)?;
        self.sources.iter().try_for_each(|file| recipe.add(file, &Error::new))?;
        if recipe.sources.is_empty() {
            let message = format!("{}: no source file is named; add the top module's", recipe.name);
            return Err(Error::new(message));
        }
        let hierarchy = Hierarchy::of(&recipe)?;
        recipe.top = self.top.clone().map_or_else(|| hierarchy.only_top(), Ok)?;
        recipe.primitives = hierarchy.vendor().map(|(vendor, _)| vendor);
        let set = |name: &str| Some((name.into(), device_value(name, profile)?.1.to_string()));
        recipe.parameters =
            hierarchy.parameter_names(&recipe.top).into_iter().filter_map(set).collect();
        Ok((recipe, hierarchy))
    }
}

/// `LINE_BITS` is `LineBits`.
fn device_value(name: &str, profile: &Profile) -> Option<(&'static str, u64)> {
    let name = name.replace('_', "");
    device_values(profile).into_iter().find(|(ours, _)| ours.eq_ignore_ascii_case(&name))
}

fn port_tables(mut free: Vec<TopPort>, profile: &Profile, hierarchy: &Hierarchy) -> Vec<String> {
    let stream = Stream::take(&mut free);
    let mut left_by_ours = free.clone();
    let ours = RowPorts::take(&mut left_by_ours, profile, |_| true);
    let has_rows = stream.is_none() && profile.via().is_none() && ours.has_host();
    if has_rows && hierarchy.vendor().is_none() {
        // The bench's own clocks and reset drive it, on the cycle engine.
        let unset = |port: &TopPort| format!("# {} = 0 # input [{}]", port.name, port.width);
        return [vec![PORTS.into()], ours.lines(profile), leftovers(&left_by_ours, unset)].concat();
    }

    let mut pins = Pins::among(&free, profile);
    let unplaced = free.into_iter().enumerate().filter(|(index, _)| !pins.ports.contains(index));
    let mut free: Vec<_> = unplaced.map(|(_, port)| port).collect();
    let is_hosts = |port: ports::Port| {
        has_rows && port.is_hosts() && port.slot != Slot::Clock && port != ports::RST_N
    };
    pins.lines.extend(RowPorts::take(&mut free, profile, is_hosts).lines(profile));
    let (resets, clocks) = (reset_table(&mut free), take_clocks(&mut free));
    let stream_clock = stream.as_ref().and_then(|stream| stream.clock(&clocks, &free));
    let host = match &stream {
        Some(stream) => stream.host_table(stream_clock),
        None if has_rows => vec!["\n[host]\nkind = \"rows\"".into()],
        None => vec![NO_HOST.into()],
    };
    let stream_clock = stream_clock.map(String::from);
    free.retain(|port| Some(&port.name) != stream_clock.as_ref());
    let stream_clock = stream_clock.as_deref();
    let clocks = clock_table(&clocks, stream_clock, hierarchy.pll_input_mhz());
    pins.lines.extend(stream.into_iter().flat_map(|stream| stream.renamed));
    let found = format!("# {} ports have the names of pins, and need no line.", pins.known);
    [
        clocks,
        resets,
        host,
        vec![PORTS.into(), found],
        pins.lines,
        leftovers(&free, guessed_constant),
    ]
    .concat()
}

/// The end of `[ports]`, which names the outputs that are left, and `[constants]` for the inputs.
fn leftovers(free: &[TopPort], constant: impl Fn(&TopPort) -> String) -> Vec<String> {
    let (inputs, outputs): (Vec<_>, Vec<_>) =
        free.iter().partition(|it| it.direction == Direction::Input);
    let unplaced =
        outputs.iter().map(|it| format!("# Not placed: output {} [{}]", it.name, it.width));
    unplaced.chain([CONSTANTS.into()]).chain(inputs.into_iter().map(constant)).collect()
}

/// An enable is held on, and anything else off.
fn guessed_constant(port: &TopPort) -> String {
    let name = port.name.to_lowercase();
    let enables =
        name.split('_').any(|word| ["en", "enable", "run", "start", "go"].contains(&word));
    let level = u8::from(port.width == 1 && enables != is_active_low(&name));
    format!(
        "{} = {level} # a guess",
        if name.contains('[') { format!("{:?}", port.name) } else { port.name.clone() }
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn draft_of(file: &str, text: &[u8], top: Option<&str>) -> Result<(Recipe, Hierarchy), Error> {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join(file), text).unwrap();
        let (sources, top) = (vec![file.into()], top.map(String::from));
        let draft = Draft {
            folder: folder.path().into(),
            sources,
            includes: Vec::new(),
            defines: Vec::new(),
            top,
        };
        draft.recipe(&Profile::named("dlp6500").unwrap())
    }

    #[test]
    fn a_comment_in_a_legacy_code_page_hides_neither_the_top_nor_its_parameters() {
        let source = b"// \xa9 M\xfcller\nmodule inner #(parameter BLOCKS = 1); endmodule\n\
                       module outer #(parameter LINES = 4, N = 2); inner u (); endmodule\n";
        for top in [None, Some("outer")] {
            let (recipe, _) = draft_of("a.v", source, top).unwrap();
            assert_eq!(recipe.top, "outer");
            assert_eq!(recipe.parameters, [("LINES".into(), "1080".into())]);
        }
    }

    #[test]
    fn the_vendor_is_that_of_the_cells_which_no_source_defines() {
        let top =
            "module top; wire ibuf; altpll #(.inclk0_input_frequency(20000)) u (); endmodule\n";
        let (_, hierarchy) = draft_of("a.v", top.as_bytes(), None).unwrap();
        assert_eq!(
            (hierarchy.vendor().unwrap().1, hierarchy.pll_input_mhz()),
            ("intel", Some(50.0))
        );
        let with_models = format!("{top}module altpll; endmodule\nmodule BUFG; endmodule\n");
        let (recipe, _) = draft_of("a.v", with_models.as_bytes(), None).unwrap();
        assert_eq!((&*recipe.top, recipe.primitives), ("top", None));
    }

    #[test]
    fn an_empty_list_is_named_as_the_cause() {
        let error = draft_of("all.f", b"", None).map(drop).unwrap_err();
        assert_eq!(error.to_string(), "all.f: no source file is named; add the top module's");
    }
}
