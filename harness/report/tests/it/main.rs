//! The reports, from made-up results.

mod merge;
mod page;
mod pictures;
mod suite;
mod support;
mod text;
