//! Coverage-guided fuzzing and shrinking for dmd-cosim.
//!
//! A [`Campaign`] starts worker processes, each of which calls [`serve`] with a [`FuzzTarget`].
//! [`FuzzTarget::reproduce`] then turns each failing input into a short scenario.
//!
//! An internal crate of `dmd-cosim`, whose library is the stable interface.

mod boards;
mod campaign;
mod cause;
mod conclusion;
mod corpus;
mod cost;
mod data;
mod engine;
mod error;
mod explorer;
mod feedback;
mod fields;
mod frontier;
mod generator;
mod goals;
mod guidance;
mod in_process;
mod link;
mod merge;
mod mutants;
mod mutation;
mod picture_stimulus;
mod prng;
mod program;
mod repertoire;
mod reproduce;
mod shrink;
mod soak;
mod stimulus;
mod substitution;
mod target;
mod totals;
mod trim;
mod trouble;
mod values;
mod worker;

pub use campaign::{Campaign, Standing};
pub use cause::Cause;
pub use conclusion::{Conclusion, Findings};
pub use corpus::Corpus;
pub use error::Error;
pub use goals::{CoverageGoals, work_done};
pub use guidance::Guidance;
pub use mutants::MutantFuzzer;
pub use target::{Execution, FuzzTarget};
pub use totals::{Reached, Totals};
pub use worker::serve;
