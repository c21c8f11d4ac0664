//! A campaign in the caller's own thread, for a test that cannot give its process to libFuzzer.
//!
//! It has the same inputs, search and corpus.

use crate::explorer::{Explorer, Lesson};
use crate::{Campaign, Cause, Error, FuzzTarget, Standing};
use std::time::Instant;

impl Campaign {
    /// Runs the corpus, and then new inputs, until the time or the runs are used up or one fails.
    pub fn run_in_process(&self, target: &mut FuzzTarget) -> Result<Standing, Error> {
        let mut explorer = Explorer::new(target, self.guidance, self.seed);
        let mut stored = self.corpus.inputs()?;
        stored.sort();
        let (mut standing, began) = (Standing::default(), Instant::now());
        while standing.totals.elapsed < self.time
            && self.runs.is_none_or(|runs| standing.totals.executions < runs)
            && (self.keep_going || standing.failures.is_empty())
        {
            let is_child = stored.is_empty();
            let input = stored.pop().unwrap_or_else(|| explorer.next(&[]));
            let is_first = standing.totals.executions == 0;
            target.deadline = began.checked_add(self.time).filter(|_| !is_first);
            let is_late = || !is_first && began.elapsed() >= self.time;
            let Lesson { execution, is_new, .. } = explorer.run(target, &input, &is_late);
            standing.totals.add(&execution);
            standing.totals.elapsed = began.elapsed();
            if let Some(cause) = Cause::of(&execution.judgement) {
                self.record(&mut standing, cause, input)?;
            } else if is_new && is_child {
                self.corpus.add("found", &input)?;
            }
        }
        target.deadline = None;
        standing.totals.cpu_time = standing.totals.elapsed;
        Ok(standing)
    }
}
