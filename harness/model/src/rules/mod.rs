//! The rules, one concern to a file.

pub mod ledger;
