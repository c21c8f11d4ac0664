//! Writes a scenario as a person would: one line to a step.

use super::{Scenario, ScenarioBoard, Step};
use crate::{Error, Result};
use serde::Serialize;
use std::collections::BTreeMap;
use std::fmt;
use toml::ser::ValueSerializer;

impl Scenario {
    /// The text of its file. It fails only on a path that is not UTF-8, which TOML cannot hold.
    pub fn to_toml(&self) -> Result<String> {
        self.text().map_err(|error| Error::new(format!("cannot write the scenario: {error}")))
    }

    fn text(&self) -> std::result::Result<String, toml::ser::Error> {
        let mut head = self.clone();
        let steps = std::mem::take(&mut head.steps);
        // A table takes every key below it, so it has to come after the steps.
        let table = head.board.take_if(|board| matches!(board, ScenarioBoard::Inline(_)));
        let mut text = toml::to_string(&head)? + "\nsteps = [\n";
        write_steps(&mut text, &steps, 1)?;
        text += "]\n";
        if let Some(board) = table {
            text += "\n";
            text += &toml::to_string(&BTreeMap::from([("board", board)]))?;
        }
        Ok(text)
    }
}

fn write_steps(
    text: &mut String,
    steps: &[Step],
    depth: usize,
) -> std::result::Result<(), toml::ser::Error> {
    let indent = "    ".repeat(depth);
    for step in steps {
        *text += &indent;
        if let Step::Repeat { times, steps } = step {
            *text += &format!("{{ repeat = {times}, steps = [\n");
            write_steps(text, steps, depth + 1)?;
            *text += &format!("{indent}] }}");
        } else {
            step.serialize(ValueSerializer::new(text))?;
        }
        *text += ",\n";
    }
    Ok(())
}

/// The step's line in a scenario.
impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut line = String::new();
        match self.serialize(ValueSerializer::new(&mut line)) {
            Ok(_) => f.write_str(&line),
            Err(_) => write!(f, "{self:?}"),
        }
    }
}
