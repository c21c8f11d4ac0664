//! The seam between a session and the way that its design is clocked.

use crate::instance::Instance;
use crate::outcome::Outcome;
use crate::waves::TraceRequest;
use dmd_cosim_core::{Landing, Levels, Op, Picoseconds};
use dmd_cosim_wave::Written;
use std::any::Any;
use std::io;
use std::sync::Arc;

/// Takes the time of a change, and every pin's level from then on.
pub type PinWatcher = Box<dyn FnMut(Picoseconds, &Levels) + Send>;

/// Runs one instance of a design from power-on, between its host and its target.
///
/// An engine makes the design's clocks and reset, hands the edges of its pins to the feed, and brings
/// the target's answers back.
pub trait Engine: Send {
    /// Runs the design until the host has done `op`. Some of its effects may still be under way.
    fn perform(&mut self, op: Op);

    /// Whether the run has ended early, after which [`Self::perform`] does nothing.
    fn is_halted(&self) -> bool;

    /// The simulated time.
    fn now(&self) -> Picoseconds;

    /// Takes the moves of the mirrors since the last call, which are kept only if `keep` was true.
    fn take_landings(&mut self, keep: bool) -> Vec<Landing>;

    /// Tells `watcher` of the pins as the design drives them, at each change. The cycle engine does
    /// not, since its edges are all on the bench's clocks.
    fn watch_pins(&mut self, _watcher: PinWatcher) {}

    /// Waits for what is under way, and gives the conclusions.
    fn finish(&mut self) -> Outcome;

    /// The design.
    fn instance(&mut self) -> &mut Instance;

    /// Writes a waveform of the run, and ends the run after the span that is asked for.
    fn trace(&mut self, request: TraceRequest);

    /// Ends a run that [`Self::trace`] has been called for.
    fn finish_trace(&mut self) -> io::Result<Written>;

    /// Copies the run, if the design's state can be copied. The host's history is left out, since it
    /// is long and serves only reports.
    fn save(&self) -> Option<Snapshot> {
        None
    }

    /// Goes back to a copy that an engine of the same design has made, with its board and seed.
    fn restore(&mut self, _snapshot: &Snapshot) {}
}

/// A whole run at one moment. Only the kind of engine that made it can read it.
#[derive(Clone, Debug)]
pub struct Snapshot(pub(crate) Arc<dyn Any + Send + Sync>);
