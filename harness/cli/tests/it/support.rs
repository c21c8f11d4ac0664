//! Runs the binary in a folder of its own.

use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The binary under test.
pub const BINARY: &str = env!("CARGO_BIN_EXE_dmd-cosim");

/// A path from the root of the repository.
pub fn repo(path: &str) -> String {
    format!("{}/../../{path}", env!("CARGO_MANIFEST_DIR"))
}

/// A real input. Mark its test `#[cfg_attr(not(shared_inputs), ignore = "needs ../shared")]`.
pub fn shared(path: &str) -> String {
    repo(&format!("../shared/inputs/{path}"))
}

/// A temporary working directory.
pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// The names in a folder, in order.
    pub fn names(&self, folder: &str) -> Vec<String> {
        let entries = self.path(folder).read_dir().unwrap();
        let mut names: Vec<_> =
            entries.map(|it| it.unwrap().file_name().display().to_string()).collect();
        names.sort();
        names
    }

    /// Copies the example SCP master here as `dut.toml`, with `more` at the end of its module.
    pub fn write_scp_master_with(&self, more: &str) {
        let example =
            |name| std::fs::read_to_string(repo(&format!("examples/scp_only/{name}"))).unwrap();
        let source = example("scp_port.sv").replace("endmodule", &format!("{more}\nendmodule"));
        self.write("scp_port.sv", source);
        self.write("dut.toml", example("dut.toml"));
    }

    /// The binary, ready to start here.
    pub fn command(&self, args: &[&str]) -> Command {
        let mut command = Command::new(BINARY);
        command.args(args).current_dir(self.0.path());
        command
    }

    pub fn run(&self, args: &[&str]) -> Ran {
        Ran::from(self.command(args).output().unwrap())
    }

    /// Runs with `--json`, requires this exit status, and gives the value.
    #[track_caller]
    pub fn json(&self, args: &[&str], status: i32) -> Value {
        self.run(&[args, &["--json"]].concat()).exits(status).json()
    }
}

/// What a finished process left.
#[derive(Debug)]
pub struct Ran {
    /// `None` if a signal killed it.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<std::process::Output> for Ran {
    fn from(output: std::process::Output) -> Self {
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        let (stdout, stderr) = (text(&output.stdout), text(&output.stderr));
        Self { status: output.status.code(), stdout, stderr }
    }
}

impl Ran {
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "\n{}\n{}", self.stdout, self.stderr);
        self
    }

    /// Requires `text` on stdout or stderr.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        let all = format!("{}\n{}", self.stdout, self.stderr);
        assert!(all.contains(text), "no `{text}` in:\n{all}");
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).expect("stdout is one JSON value")
    }
}

/// The text of a scenario for one device.
pub fn scenario(device: &str, steps: &str) -> String {
    format!("version = 1\ndevice = \"{device}\"\nsteps = [{steps}]\n")
}

/// The rule of each finding in a report, earliest first.
pub fn broken_rules(report: &Value) -> Vec<String> {
    let findings = report["findings"].as_array().unwrap();
    findings.iter().map(|finding| finding["rule"].as_str().unwrap().into()).collect()
}
