//! `mutate`: the share of machine-made mutants of the RTL that the vectors catch.

mod campaign;
mod hunt;
mod score;
mod trials;

pub use campaign::{Options, run};
pub use hunt::{Hunt, Hunter};
pub use score::Score;
