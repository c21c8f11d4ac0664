//! What the host knows of the controller: its status, and whether it should be running.

use super::ports::{self, Port};
use dmd_cosim_core::{Picoseconds, Rule};
use dmd_cosim_devices::Monitor;
use dmd_cosim_devices::dmd::pin;

/// The longest that a controller may take to see a request, and the shortest alarm that it must see.
pub const INPUT_DELAY: Picoseconds = Picoseconds::us(2);

#[derive(Clone, Debug)]
pub struct ControllerState {
    /// The time and the status ports, as the host last saw them.
    pub now: Picoseconds,
    pub status: u32,
    /// When a pin other than a clock last moved, or the host did anything.
    pub last_activity: Picoseconds,
    /// When `rst_active` was last seen to be high, or to have fallen.
    last_reset: Picoseconds,
    /// The level that the host gives `pwr_float`.
    pub pwr_float: bool,
    /// Whether it takes commands.
    pub running: bool,
    /// When the host last pulsed `restart`, or held `pwr_float` high.
    pub last_request: Picoseconds,
    /// Excuses for a stop: a restart or a float since about when it last started, and a fault of a
    /// rail or of the driver since the last power-up that began with none.
    pub asked_to_stop: bool,
    pub troubled: bool,
    pub has_init_active: bool,
    pub tick_period: Picoseconds,
}

impl ControllerState {
    /// That of a controller which has just left its reset.
    pub fn new(has: impl Fn(Port) -> bool, now: Picoseconds, tick_period: Picoseconds) -> Self {
        Self {
            now,
            status: 0,
            last_activity: now,
            last_reset: -Picoseconds::NEVER,
            pwr_float: has(ports::PWR_FLOAT),
            running: false,
            last_request: -Picoseconds::NEVER,
            asked_to_stop: false,
            troubled: false,
            has_init_active: has(ports::INIT_ACTIVE),
            tick_period,
        }
    }

    #[inline]
    pub fn see(&mut self, now: Picoseconds, status: u32) {
        if ports::RST_ACTIVE.is_set(self.status | status) {
            self.last_reset = now;
        }
        (self.now, self.status) = (now, status);
    }

    /// Whether `rst_active` has been high at some time in the last `span`.
    pub fn has_shown_a_reset_within(&self, span: Picoseconds) -> bool {
        self.last_reset >= self.now - span
    }

    /// Moves `pwr_float`.
    pub fn float(&mut self, level: bool) {
        if std::mem::replace(&mut self.pwr_float, level) || level {
            self.last_request = self.now;
        }
        self.asked_to_stop |= level;
    }

    /// Whether a request to stop may have been at its inputs at any time from `time` on.
    pub fn was_asked_since(&self, time: Picoseconds) -> bool {
        self.pwr_float || self.last_request + INPUT_DELAY >= time
    }

    #[inline]
    pub fn shows(&self, port: Port) -> bool {
        port.is_set(self.status)
    }

    /// Whether it has stopped, and will stay so until it is powered up again.
    #[inline]
    pub fn is_down(&self) -> bool {
        !self.running && (self.pwr_float || self.shows(ports::FAULT))
    }

    pub fn still_for(&self) -> Picoseconds {
        self.now - self.last_activity
    }

    /// What [`Self::running`] should be by now.
    pub fn looks_running(&self, monitor: &Monitor) -> bool {
        if self.has_init_active {
            return !self.shows(ports::INIT_ACTIVE);
        }
        // With no word from the controller, go by the DMD: powered, awake, and left in peace for
        // as long as its receivers need.
        let setup = monitor.setup();
        let needed = setup.present & (pin::PG_VCC.vector(4) | pin::PWRDNZ.mask());
        let up = monitor.levels().high & needed == needed;
        let recovery = setup.profile.min_time(Rule::PwrdnzRecovery) + self.tick_period * 2;
        up && !self.pwr_float
            && !self.shows(ports::FAULT)
            && (self.running || self.still_for() >= recovery)
    }
}
