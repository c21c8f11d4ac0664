//! Stimuli on the real controller, and the bodies of the `cargo fuzz` targets.

#[path = "../../../../fuzz/src/bodies.rs"]
mod bodies;
mod corpus;
mod lockstep;
mod parsers;
