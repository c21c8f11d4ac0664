//! Runs the binary under caps on memory and time, for the tests of limits and faults: if the code
//! under test runs away or hangs, its test fails and the machine is spared.

use crate::support::{BINARY, Ran, Sandbox};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

/// The cap on processor time and on wall time. It allows for building RTL on a busy machine.
const SECONDS: u64 = 900;

/// A running process, with a pipe on each standard stream.
pub struct Capped {
    pub child: Child,
    /// Dropping it calls off the kill at the end of the wall time.
    _watchdog: Sender<()>,
}

impl Sandbox {
    /// Starts `dmd-cosim ARGUMENTS` with so many megabytes of data, as bash takes it after the
    /// commands `before`.
    pub fn start_capped(&self, megabytes: u32, before: &str, arguments: &str) -> Capped {
        let caps = format!("ulimit -d {} -t {SECONDS} || exit", megabytes * 1024);
        let child = Command::new("bash")
            .args(["-c", &format!("{caps}\n{before}\nexec \"$0\" {arguments}"), BINARY])
            .current_dir(self.path(""))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let (id, (watchdog, called_off)) = (child.id(), mpsc::channel());
        std::thread::spawn(move || {
            if called_off.recv_timeout(Duration::from_secs(SECONDS))
                == Err(RecvTimeoutError::Timeout)
            {
                signal("KILL", id);
            }
        });
        Capped { child, _watchdog: watchdog }
    }
}

impl Capped {
    pub fn finish(self) -> Ran {
        self.child.wait_with_output().unwrap().into()
    }

    /// Ctrl-C.
    pub fn interrupt(self) -> Ran {
        signal("INT", self.child.id());
        self.finish()
    }

    pub fn kill(mut self) {
        self.child.kill().and_then(|()| self.child.wait()).unwrap();
    }
}

fn signal(name: &str, process: u32) {
    let kill = format!("kill -{name} {process}");
    assert!(Command::new("bash").args(["-c", &kill]).status().unwrap().success());
}
