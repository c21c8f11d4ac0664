//! Ctrl-C and SIGTERM. They end the process at once with no verdict, unless the command has asked
//! to wind up by itself; then only a second one does.

use crate::console::Console;
use dmd_cosim_report::OutputFolder;
use miette::miette;
use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;
use std::sync::atomic::{AtomicBool, Ordering};

static WINDS_UP: AtomicBool = AtomicBool::new(false);
static REQUESTED: AtomicBool = AtomicBool::new(false);

/// Starts listening. Where that fails, the signals keep their default effect.
pub fn install(json: bool) {
    // Catching SIGXFSZ turns a limit on file size into a write error, like a full disk.
    let Ok(mut signals) = Signals::new([SIGINT, SIGTERM, SIGXFSZ]) else { return };
    let listen = move || {
        for _ in signals.forever().filter(|&signal| signal != SIGXFSZ) {
            if REQUESTED.swap(true, Ordering::Relaxed) || !WINDS_UP.load(Ordering::Relaxed) {
                Console::new(json).error(&miette!("interrupted before there was a verdict"));
                OutputFolder::abandon_all_and_exit(2);
            }
        }
    };
    std::thread::spawn(listen);
}

/// For a command that has partial results to save: it must poll the flag, and stop when it is set.
pub fn flag() -> &'static AtomicBool {
    WINDS_UP.store(true, Ordering::Relaxed);
    &REQUESTED
}
