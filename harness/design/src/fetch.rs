//! Fetches a tool that the machine lacks: conda-forge's build, or failing that a Python wheel.

use crate::cache::setting;
use crate::process::{excerpt, run};
use crate::{BuildError, Cache};
use std::path::{Path, PathBuf};
use std::process::Command;

/// Set to anything but `0`, it forbids downloads.
pub const OFFLINE: &str = "DMD_COSIM_OFFLINE";

/// The pinned packages of one tool.
pub(crate) struct Tool {
    /// What its makers call it.
    pub name: &'static str,
    /// On conda-forge.
    pub conda: &'static str,
    /// What its program loads. Its package asks for far more, such as a whole compiler.
    pub conda_libraries: &'static [&'static str],
    /// On PyPI, where it is not the tool's makers who publish it.
    pub wheel: &'static str,
    pub wheel_needs_dependencies: bool,
    /// What to do in place of a download.
    pub remedy: &'static str,
}

/// The folder that a tool was installed into.
pub(crate) enum Fetched {
    Conda(PathBuf),
    Wheel(PathBuf),
}

type Installer = fn(&Tool, &Path) -> Result<(), String>;

impl Tool {
    /// The copy that was fetched before, if there is one.
    pub fn fetched(&self, cache: &Cache) -> Option<Fetched> {
        let folder = |package| Some(cache.path("tools", &entry(package))).filter(|it| it.is_dir());
        folder(self.conda).map(Fetched::Conda).or_else(|| folder(self.wheel).map(Fetched::Wheel))
    }

    /// A copy that was fetched before; else one from micromamba, if the machine has that and it
    /// succeeds; else one from pip. Each uses whatever mirror it is set up for.
    pub fn fetch(&self, cache: &Cache, say: &dyn Fn(&str)) -> Result<Fetched, BuildError> {
        if let Some(fetched) = self.fetched(cache) {
            return Ok(fetched);
        }
        let is_on = |name: &&str| {
            setting(name).is_some_and(|value| !matches!(value.to_str(), Some("0" | "false")))
        };
        if let Some(switch) = [OFFLINE, "CARGO_NET_OFFLINE"].into_iter().find(is_on) {
            let message = format!("{} is needed, and {switch} forbids downloads", self.conda);
            return Err(BuildError::tool(message, self.remedy));
        }
        let install = |package: &str, origin: &str, installer: Installer| {
            cache.entry("tools", &entry(package), |folder| {
                say(&format!(
                    "this machine has no usable {}, so {package}, {origin}, is being \
                     installed into {} ({OFFLINE}=1 forbids this)",
                    self.name,
                    cache.path("tools", &entry(package)).display()
                ));
                installer(self, folder).map_err(|said| {
                    let message = format!("{package} could not be installed:\n{}", excerpt(&said));
                    BuildError::tool(message, self.remedy)
                })
            })
        };
        if which::which("micromamba").is_ok() {
            match install(self.conda, "conda-forge's build", Self::micromamba) {
                Ok(folder) => return Ok(Fetched::Conda(folder)),
                Err(error) => error.to_string().lines().for_each(say),
            }
        }
        install(self.wheel, "a third party's build on PyPI", Self::pip).map(Fetched::Wheel)
    }

    fn micromamba(&self, folder: &Path) -> Result<(), String> {
        // It takes only a folder that it has made itself.
        std::fs::remove_dir(folder).map_err(|error| error.to_string())?;
        let mut micromamba = Command::new("micromamba");
        micromamba.args(["create", "--quiet", "--yes", "--no-deps", "--override-channels"]);
        micromamba.args(["--channel", "conda-forge", "--prefix"]).arg(folder).arg(self.conda);
        run(micromamba.args(["libgcc", "libstdcxx", "libzlib"]).args(self.conda_libraries))
            .map(drop)
    }

    fn pip(&self, folder: &Path) -> Result<(), String> {
        let mut pip = Command::new("python3");
        pip.args(["-m", "pip", "install", "--quiet", "--only-binary", ":all:", "--no-user"]);
        pip.args((!self.wheel_needs_dependencies).then_some("--no-deps"));
        run(pip.arg("--target").arg(folder).arg(self.wheel)).map(drop)
    }
}

/// The name of a package's folder.
fn entry(package: &str) -> String {
    package.replace("==", "-")
}
