//! The rules, one concern to a file.

pub(crate) mod absent;
pub(crate) mod clock;
pub(crate) mod judge;
pub mod ledger;
pub(crate) mod power;
pub(crate) mod power_down;
pub(crate) mod power_up;
pub(crate) mod pwrdnz;
pub(crate) mod rail_delta;
pub(crate) mod rail_range;
pub(crate) mod rail_zone;
pub(crate) mod rails;
pub(crate) mod reset_latch;
pub(crate) mod reset_settle;
pub(crate) mod sac;
pub(crate) mod scp;
pub(crate) mod scp_byte;
pub(crate) mod scp_clock;
pub(crate) mod scp_data;
pub(crate) mod scp_enable;
pub(crate) mod scp_log;
pub(crate) mod skew;
pub(crate) mod strobes;
pub(crate) mod unclocked;
pub(crate) mod validity;
pub(crate) mod window;

pub(crate) use scp_log::MAX_FRAMES as MAX_SCP_FRAMES;
