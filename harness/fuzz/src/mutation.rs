//! New programs from old ones.

use crate::fields::{self, Field, fields};
use crate::generator::{Generator, Topic};
use crate::program::{Program, leaves_mut};
use crate::repertoire::global_reset;
use crate::soak;
use crate::substitution::substitute;
use crate::values::recent;
use dmd_cosim_core::{BlockOp, Command, RowOp};
use dmd_cosim_input::{Pattern, Step};
use dmd_cosim_sim::Constant;
use std::mem::discriminant;

const LONGEST_UNROLLED: usize = 24;

/// `parent` with more steps at its end, so that it can go on from the parent's snapshot.
pub fn grow(generator: &mut Generator, parent: &Program) -> Program {
    let mut child = parent.clone();
    if generator.prng.one_in(4) && grant_wish(generator, &mut child.steps).is_some() {
        return child;
    }
    // The parent may have got where it did only by what closes every input.
    match generator.prng.below(6) {
        0 if generator.has_rows() => child.steps.push(global_reset()),
        1 => child.steps.push(Step::Drain),
        _ => {}
    }
    let end = child.steps.len();
    insert(generator, &mut child.steps, end);
    child
}

/// Goes on with a number that the design has compared something with: as one more byte of an SCP
/// frame, or in a copy of a recent step.
fn grant_wish(generator: &mut Generator, steps: &mut Vec<Step>) -> Option<()> {
    let (operands, prng) = (generator.values.own_operands?, &mut *generator.prng);
    let (wish, at) = (prng.pick(operands), recent(&Vec::from_iter(0..steps.len()), prng)?);
    let mut copy = steps[at].clone();
    if let Step::Scp { send, .. } = &mut steps[at]
        && !prng.one_in(3)
    {
        send.push(wish as u8);
        return Some(());
    }
    let mut names = fields(std::slice::from_mut(&mut copy));
    names.retain(|field| !field.is_amount());
    prng.take(names)?.set(wish);
    steps.push(copy);
    Some(())
}

/// Gives some of the fields that have one value another, so that what was the same stays so in part.
fn rename(generator: &mut Generator, steps: &mut [Step]) -> Option<()> {
    let mut names = fields(steps);
    names.retain(|field| !field.is_amount());
    let mut first = names.swap_remove(generator.prng.below(names.len().checked_sub(1)? + 1));
    let old = first.get();
    generator.redraw(&mut first);
    let is_alike =
        |field: &&mut Field| discriminant(*field) == discriminant(&first) && field.get() == old;
    for field in names.iter_mut().filter(is_alike) {
        if generator.prng.one_in(2) {
            field.set(first.get());
        }
    }
    Some(())
}

/// Mostly a few steps of `parent`, for a design that is too slow to have its inputs trimmed.
pub fn excerpt(generator: &mut Generator, parent: &Program) -> Program {
    if generator.prng.one_in(3) {
        return parent.clone();
    }
    let (steps, length) = (Step::leaves(&parent.steps), 1 + generator.prng.below(4));
    let first = generator.prng.below(steps.len().saturating_sub(length) + 1);
    Program { steps: steps.into_iter().skip(first).take(length).cloned().collect(), ..*parent }
}

/// `parent` with `constants` in all of its data, just where a condition looks for them: in one word,
/// or in one word after another. `None` if they are all small enough to be addresses or counts.
pub fn with_constants(
    generator: &mut Generator,
    parent: &Program,
    constants: &[Constant],
    together: bool,
) -> Option<Program> {
    constants.iter().find(|it| it.value > 0xfff || it.at >= 8)?;
    let tile = generator.data().literally(constants.into(), together)?;
    let mut child = parent.clone();
    send_some_data(generator, &mut child.steps);
    let patterns = leaves_mut(&mut child.steps).into_iter().filter_map(fields::data);
    patterns.for_each(|pattern| *pattern = Pattern::Hex(tile));
    Some(child)
}

fn send_some_data(generator: &mut Generator, steps: &mut Vec<Step>) {
    if leaves_mut(steps).into_iter().all(|step| fields::data(step).is_none()) {
        steps.extend(generator.sequel(0).into_iter().flatten());
    }
}

/// `parent` with a change or two. `other` may lend it steps.
pub fn mutate(generator: &mut Generator, parent: &Program, other: &Program) -> Program {
    let mut child = parent.clone();
    if !generator.prng.one_in(4) {
        child.steps = child.steps.into_iter().flat_map(unrolled).collect();
    }
    if let Some(operands) = generator.values.own_operands.filter(|_| generator.prng.one_in(3))
        && substitute(generator, &mut child.steps, operands).is_some()
    {
        return child;
    }
    // A large constant nearby is most likely looked for in the data.
    if generator.values.near.iter().any(|it| it.value > 0xfff) && generator.prng.one_in(2) {
        send_some_data(generator, &mut child.steps);
        if change_data(generator, &mut child.steps).is_some() {
            return child;
        }
    }
    let polite = child.is_polite().then(|| child.steps.remove(0));
    let (mut changes, mut tries) = (generator.prng.pick([1, 1, 1, 2, 3]), 12);
    while changes > 0 && tries > 0 {
        generator.values.forget_earlier();
        changes -= usize::from(change(generator, &mut child, other).is_some());
        tries -= 1;
    }
    if polite.is_some() != generator.prng.one_in(8) {
        child.steps.insert(0, Step::Garbage(false));
    }
    child
}

/// A short run as single steps, so that one of them can change by itself.
fn unrolled(step: Step) -> Vec<Step> {
    match step {
        Step::Repeat { times, steps } if times as usize * steps.len() <= LONGEST_UNROLLED => {
            vec![steps; times as usize].concat()
        }
        Step::Command { command, count, data, illegal }
            if count as usize <= LONGEST_UNROLLED / 2 =>
        {
            let has_rows = command.row != RowOp::None;
            let single = |index| {
                let row = if has_rows && index > 0 { RowOp::Next } else { command.row };
                let block =
                    if has_rows && index + 1 < count { BlockOp::None } else { command.block };
                Step::Command {
                    command: Command { row, block, ..command },
                    count: 1,
                    data,
                    illegal,
                }
            };
            (0..count).map(single).collect()
        }
        step => vec![step],
    }
}

/// `None` if the change that was drawn does not apply.
fn change(generator: &mut Generator, program: &mut Program, other: &Program) -> Option<()> {
    let steps = &mut program.steps;
    let (length, prng) = (steps.len(), &mut *generator.prng);
    let gap = prng.below(length + 1);
    // The last steps of a trimmed input are the ones that came nearest to something.
    let at = if prng.one_in(3) { length.saturating_sub(1) } else { prng.below(length.max(1)) };
    match prng.below(32) {
        0 => *program = generator.on_any_bench(std::mem::take(steps)),
        1..5 => insert(generator, steps, gap),
        5 | 6 => {
            let lent = &other.steps[prng.below(other.steps.len().max(1))..];
            let lent = if prng.one_in(2) { &other.steps } else { lent };
            let gap = prng.pick([0, gap, length]);
            steps.splice(gap..gap, lent.iter().cloned());
        }
        _ if steps.is_empty() => return None,
        7 => drop(steps.drain(at..length.min(at + 1 + prng.below(3)))),
        8 => {
            let step = steps.remove(at);
            steps.insert(gap.min(length - 1), step);
        }
        9 | 10 => {
            let topic = Topic::of(&steps[at]);
            generator.recall(&mut steps[..at]);
            steps.splice(at..=at, generator.phrase(topic));
        }
        11 | 12 => {
            let range = if prng.one_in(3) { 0..length } else { gap.min(at)..gap.max(at + 1) };
            let times = if prng.one_in(2) { 2 + prng.below(3) as u64 } else { generator.amount() };
            let body = steps.drain(range.clone()).collect();
            steps.insert(range.start, soak::repeated(generator, times.max(2) as u32, body));
        }
        13..16 => {
            let &operands = generator.prng.any(&generator.values.operands)?;
            substitute(generator, steps, operands)?;
        }
        16..20 => change_data(generator, steps)?,
        20 | 21 => rename(generator, steps)?,
        _ => {
            let (before, rest) = steps.split_at_mut(at);
            generator.recall(before);
            alter(generator, &mut rest[0])?;
        }
    }
    Some(())
}

fn change_data(generator: &mut Generator, steps: &mut [Step]) -> Option<()> {
    let patterns = leaves_mut(steps).into_iter().filter_map(fields::data);
    let pattern = generator.prng.take(patterns.collect())?;
    generator.data().change(pattern);
    Some(())
}

/// Puts new steps at `gap`, often like the one before it.
fn insert(generator: &mut Generator, steps: &mut Vec<Step>, gap: usize) {
    generator.recall(&mut steps[..gap]);
    let mut new = Vec::new();
    for _ in 0..generator.prng.pick([1, 1, 1, 2, 2, 4]) {
        match (generator.prng.below(8), recent(&steps[..gap], generator.prng)) {
            (0 | 1, Some(mut relative)) => {
                if !generator.prng.one_in(3) {
                    alter(generator, &mut relative);
                }
                new.push(relative);
            }
            (2..5, Some(recent))
                if Topic::of(&recent) != Topic::Power || generator.prng.one_in(3) =>
            {
                new.extend(generator.phrase(Topic::of(&recent)));
            }
            _ => {
                let topic = generator.topic();
                new.extend(generator.phrase(topic));
            }
        }
    }
    steps.splice(gap..gap, new);
}

/// Changes one thing about a step.
fn alter(generator: &mut Generator, step: &mut Step) -> Option<()> {
    match (&mut *step, generator.prng.below(8)) {
        (Step::Repeat { steps, .. }, 0..5) => {
            let at = generator.prng.below(steps.len());
            match generator.prng.one_in(3) {
                true => insert(generator, steps, at + 1),
                false => alter(generator, &mut steps[at])?,
            }
        }
        (Step::Command { command, data, .. }, choice @ 0..5) => {
            let Step::Command { command: other, data: other_data, .. } = generator.command() else {
                return None;
            };
            match choice {
                0 | 1 if command.row != RowOp::None => {
                    let flags = [&mut command.ns_flip, &mut command.comp_data, &mut command.load4];
                    flags.into_iter().for_each(|flag| *flag ^= generator.prng.one_in(2));
                }
                2 if command.row == RowOp::None => (command.row, *data) = (other.row, other_data),
                2 => command.row = other.row,
                3 if command.row != RowOp::None => generator.data().change(data),
                _ if other.block == BlockOp::None && command.row == RowOp::None => return None,
                _ => command.block = other.block,
            }
        }
        (Step::Scp { send, background, .. }, choice @ 0..5) => {
            let gap = generator.prng.pick([0, send.len(), send.len(), send.len() / 2]);
            generator.values.earlier.extend(send[..gap].iter().take(24).map(|&it| u64::from(it)));
            match choice {
                0 => *background ^= true,
                1 => send.truncate(1 + generator.prng.below(send.len())),
                _ => drop(send.splice(gap..gap, generator.bytes())),
            }
        }
        (Step::Fault { what, .. }, 0..3) => *what = generator.fault(),
        (Step::Show { .. }, _) => generator.data().change(fields::data(step)?),
        (Step::Throttle(_) | Step::HostClock(_) | Step::Garbage(_), _) => {
            *step = generator.phrase(Topic::Pace).pop()?
        }
        _ => {
            let mut all = fields(std::slice::from_mut(step));
            // An amount makes an input dearer, so an address or a byte gets most of the changes.
            if all.iter().any(|field| !field.is_amount()) && !generator.prng.one_in(5) {
                all.retain(|field| !field.is_amount());
            }
            let field = generator.prng.take(all)?;
            nudge(generator, field);
        }
    }
    Some(())
}

fn nudge(generator: &mut Generator, mut field: Field) {
    let (value, prng) = (field.get(), &mut *generator.prng);
    match prng.below(6) {
        0 | 1 if field.is_amount() => {
            let change = prng.magnitude(value.max(2).ilog2() as usize) as i64;
            field.set(value.saturating_add_signed(prng.pick([change, -change])));
        }
        0 => field.set(value.wrapping_add_signed(prng.around(4))),
        1 => field.set(value ^ 1 << prng.below(11)),
        _ => generator.redraw(&mut field),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use dmd_cosim_input::Scenario;

    fn steps(text: &str) -> Vec<Step> {
        Scenario::parse("test", &format!("version = 1\nsteps = [{text}]")).unwrap().steps
    }

    #[test]
    fn a_short_run_is_unrolled_into_the_same_commands_and_a_long_one_is_kept() {
        let runs = steps(
            r#"{ row = 7, count = 3, clear = 1 }, { clear = 2, count = 2 }, { row = 0, count = 99 }"#,
        );
        let singles = steps(
            r#"{ row = 7 }, { row = "next" }, { row = "next", clear = 1 }, { clear = 2 }, { clear = 2 },
               { row = 0, count = 99 }"#,
        );
        assert_eq!(runs.into_iter().flat_map(unrolled).collect::<Vec<_>>(), singles);
    }
}
