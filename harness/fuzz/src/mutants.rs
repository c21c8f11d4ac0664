//! Fuzzes the mutants that no scenario has killed.

use crate::explorer::Explorer;
use crate::{Cause, FuzzTarget, Guidance};
use dmd_cosim_core::Rule;
use dmd_cosim_flows::mutate::Hunter;
use dmd_cosim_input::{Lockstep, Scenario};
use dmd_cosim_sim::Design;
use std::time::{Duration, Instant};

/// Gives each mutant a campaign of this length, from an empty corpus.
#[derive(Clone, Copy, Debug)]
pub struct MutantFuzzer(pub Duration);

impl Hunter for MutantFuzzer {
    fn hunt(&self, mutant: &Design, lockstep: Lockstep, seed: u64) -> Option<Scenario> {
        let profile = mutant.abilities().profile.clone();
        let mut target = FuzzTarget::new(mutant.silenced(), profile, lockstep, None);
        // Probes would mostly measure the switches of the netlist's other mutants.
        let mut explorer = Explorer::new(&mut target, Guidance::Functional, seed);
        let began = Instant::now();
        target.deadline = began.checked_add(self.0);
        let is_over = || began.elapsed() >= self.0;
        while !is_over() {
            let input = explorer.next(&[]);
            let execution = explorer.run(&mut target, &input, &is_over).execution;
            // A netlist stops only when the simulator gives up on it, which is no kill.
            if Cause::of(&execution.judgement).is_some_and(|cause| cause.rule != Rule::RtlStop)
                && let Some(scenario) = target.reproduce(&input, mutant)
            {
                return Some(scenario);
            }
        }
        None
    }
}
