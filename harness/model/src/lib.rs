//! The golden model of five DMDs: profiles, rules, board and controller reference.
//!
//! Pure Rust with no I/O. An internal crate of `dmd-cosim`, whose library is the stable interface.

pub mod bench;
pub mod board;
mod coverage;
pub mod dmd;
pub mod duty;
pub mod encoding;
mod explanation;
mod judgement;
mod picture;
pub mod pins;
pub mod ports;
mod profile;
mod program;
mod reference;
mod rule;
pub mod rules;
mod spelling;
mod units;

pub use board::Board;
pub use coverage::{Activity, FunctionalCoverage};
pub use dmd::{Monitor, Setup};
pub use encoding::{Encoding, OurEncoding};
pub use explanation::Explanation;
pub use judgement::{Finding, Judgement, ScpFrame, Tally, Unchecked, Verdict};
pub use picture::{Mirror, Mirrors, Plane};
pub use pins::{Levels, Pin, Pins, Signal};
pub use profile::{
    Buses, Delta, Driver, Family, Flaw, Heating, LayoutRule, LengthLimit, Light, Limit,
    MM_PER_INCH, MirrorThermal, Profile, PublishedRate, Rail, Regulator, Thermal,
};
pub use program::{BlockOp, Command, Disturbance, Expectation, Line, Op, RowOp};
pub use reference::{Reference, Registers};
pub use rule::{Rule, UnknownRule};
pub use spelling::{did_you_mean, nearest};
pub use units::{Millivolts, Picoseconds};
