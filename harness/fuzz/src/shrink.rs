//! Makes a failing scenario as short and as plain as it can be while it still fails.

use crate::fields::{BYTES_THAT_MATTER, MOST_TIMES};
use crate::stimulus::is_illegal;
use dmd_cosim_core::{BlockOp, Command, Picoseconds, RowOp};
use dmd_cosim_devices::Profile;
use dmd_cosim_input::{
    BoardFile, Fault, InitialState, Loading, Pattern, Picture, Scenario, ScenarioBoard, Step, Tile,
};

/// A long count is not searched to its last digit, since each try then takes seconds.
const EXACT_COUNT: u32 = 2000;

/// Gives the ways to make a scenario simpler in one respect.
type Pass = fn(&Scenario, &Profile) -> Vec<Scenario>;

/// Takes away steps, then simplifies values, until neither leaves a scenario that `fails`.
///
/// Every change is towards something strictly simpler, so this ends. What makes the most difference
/// to a reader comes first, in case the caller's time runs out.
pub fn shrink(
    mut scenario: Scenario,
    profile: &Profile,
    mut fails: impl FnMut(&Scenario) -> bool,
) -> Scenario {
    let passes: [Pass; 6] = [
        |it, _| with_steps(it, in_every_list(&it.steps, &fewer_steps)),
        |it, _| with_steps(it, in_every_list(&it.steps, &fewer_repeats)),
        |it, _| plainer_settings(it),
        |it, profile| with_steps(it, in_every_list(&it.steps, &|it| plainer_steps(it, profile))),
        |it, _| with_steps(it, two_fewer_steps(&it.steps)),
        |it, _| with_steps(it, in_every_list(&it.steps, &counted_commands)),
    ];
    let mut passed = Vec::new();
    loop {
        let before = scenario.clone();
        for pass in passes {
            // After a success the search goes on from the same place, and not from the start.
            let (mut candidates, mut next) = (pass(&scenario, profile), 0);
            while let Some(candidate) = candidates.get(next) {
                if *candidate == scenario || passed.contains(candidate) {
                    next += 1;
                } else if fails(candidate) {
                    scenario = candidate.clone();
                    candidates = pass(&scenario, profile);
                } else {
                    passed.push(candidate.clone());
                }
            }
        }
        if scenario == before {
            return scenario;
        }
    }
}

fn with_steps(scenario: &Scenario, lists: Vec<Vec<Step>>) -> Vec<Scenario> {
    lists.into_iter().map(|steps| Scenario { steps, ..scenario.clone() }).collect()
}

/// `change` applied to the list itself, and to the list in each repeat.
fn in_every_list(steps: &[Step], change: &dyn Fn(&[Step]) -> Vec<Vec<Step>>) -> Vec<Vec<Step>> {
    let inner = |step: &Step| match step {
        &Step::Repeat { times, ref steps } => {
            let repeat = |steps| vec![Step::Repeat { times, steps }];
            in_every_list(steps, change).into_iter().map(repeat).collect()
        }
        _ => Vec::new(),
    };
    [change(steps), with_one_replaced(steps, inner)].concat()
}

/// Each list in which one step has given way to one of its `replacements`.
fn with_one_replaced(
    steps: &[Step],
    replacements: impl Fn(&Step) -> Vec<Vec<Step>>,
) -> Vec<Vec<Step>> {
    let at = |(index, step)| {
        let splice = move |new: Vec<Step>| [&steps[..index], &new, &steps[index + 1..]].concat();
        replacements(step).into_iter().map(splice)
    };
    steps.iter().enumerate().flat_map(at).collect()
}

/// The period stays as long as anything that was sized by it, so the board stays within limits.
fn plainer_settings(scenario: &Scenario) -> Vec<Scenario> {
    let mut plainer = vec![
        Scenario { board: None, ..scenario.clone() },
        Scenario { initial_state: Some(InitialState::Zeros), ..scenario.clone() },
    ];
    if let Some(ScenarioBoard::Inline(board)) = &scenario.board {
        let board = || BoardFile::clone(board);
        let boards = [
            BoardFile { delay_ps: Default::default(), ..board() },
            BoardFile { jitter_ps: None, duty_percent: None, ..board() },
            BoardFile { rise_mv_per_us: None, fall_mv_per_us: None, ..board() },
        ];
        let inline = |board: BoardFile| Some(ScenarioBoard::Inline(board.into()));
        plainer.extend(boards.map(|board| Scenario { board: inline(board), ..scenario.clone() }));
    }
    plainer
}

fn without(steps: &[Step], dropped: impl Fn(usize) -> bool) -> Option<Vec<Step>> {
    let kept = steps.iter().enumerate().filter(|&(index, _)| !dropped(index));
    Some(kept.map(|(_, step)| step.clone()).collect::<Vec<_>>()).filter(|it| !it.is_empty())
}

/// Runs of steps, halving in length, and the last first.
fn fewer_steps(steps: &[Step]) -> Vec<Vec<Step>> {
    let length = steps.len();
    let sizes =
        std::iter::successors(Some(length.div_ceil(2)), |&size| (size > 1).then_some(size / 2));
    let of_size = |size: usize| {
        let run = move |run| without(steps, |index| index / size == run);
        (0..length.div_ceil(size.max(1))).rev().filter_map(run)
    };
    sizes.flat_map(of_size).collect()
}

/// Some steps cancel each other, as a power-down and the power-up after it do.
fn two_fewer_steps(steps: &[Step]) -> Vec<Vec<Step>> {
    let before = |second| {
        let pair = move |first| without(steps, |index| index == first || index == second);
        (0..second).filter_map(pair)
    };
    (0..steps.len()).flat_map(before).collect()
}

/// A repeat's steps just once, or a repeat of a repeat as one.
fn fewer_repeats(steps: &[Step]) -> Vec<Vec<Step>> {
    with_one_replaced(steps, |step| {
        let Step::Repeat { times, steps } = step else { return Vec::new() };
        let merged = match &steps[..] {
            [Step::Repeat { times: inner, steps }] => {
                let times = times.checked_mul(*inner).filter(|&it| it <= MOST_TIMES);
                times.map(|times| vec![Step::Repeat { times, steps: steps.clone() }])
            }
            _ => None,
        };
        [steps.clone()].into_iter().chain(merged).collect()
    })
}

/// A repeat of one command as a count. It comes last, since a long count is only roughly minimised.
fn counted_commands(steps: &[Step]) -> Vec<Vec<Step>> {
    with_one_replaced(steps, |step| {
        let Step::Repeat { times, steps } = step else { return Vec::new() };
        let &[Step::Command { command, count, data, illegal }] = &steps[..] else {
            return Vec::new();
        };
        let count = times.checked_mul(count).filter(|&it| it <= MOST_TIMES);
        Vec::from_iter(count.map(|count| vec![Step::Command { command, count, data, illegal }]))
    })
}

fn plainer_steps(steps: &[Step], profile: &Profile) -> Vec<Vec<Step>> {
    with_one_replaced(steps, |step| plainer(step, profile).into_iter().map(|it| vec![it]).collect())
}

/// 1, and then ever nearer to `count`, so that the least that fails is found by bisection.
fn fewer(count: u32) -> impl Iterator<Item = u32> {
    let finest = if count <= EXACT_COUNT { 1 } else { count / 16 };
    let cuts = (1..32).map(move |halvings| count >> halvings).take_while(move |&it| it >= finest);
    [1].into_iter().chain(cuts.map(move |cut| count - cut)).filter(move |&it| it < count)
}

/// A flat colour, plain noise, or a tile in which more is left to noise.
fn plainer_data(data: Pattern) -> Vec<Pattern> {
    let plain = [Pattern::Off, Pattern::On, Pattern::Noise(None)];
    let mut plainer: Vec<_> = plain.into_iter().take_while(|&it| it != data).collect();
    let Pattern::Hex(tile) = data else { return plainer };
    let (width, groups) = (tile.width(), tile.groups());
    let part = |(first_group, groups), (first, width)| {
        let mut part = Tile::new(width, groups, tile.seed);
        for (group, place) in (0..groups * width).map(|it| (it / width, it % width)) {
            part.set_digit(group, place, tile.digit(first_group + group, first + place));
        }
        Pattern::Hex(part)
    };
    plainer.extend((0..groups).map(|group| part((group, 1), (0, width))));
    for narrow in [2, 8, 16, 32, 64].into_iter().filter(|&it| it < width) {
        plainer
            .extend((0..width / narrow).take(8).map(|it| part((0, groups), (it * narrow, narrow))));
    }
    for size in [32, 8, 2] {
        for start in (0..groups * width).step_by(size) {
            let mut looser = tile;
            let digits = start..(start + size).min(groups * width);
            digits.for_each(|it| looser.set_digit(it / width, it % width, None));
            plainer.push(Pattern::Hex(looser));
        }
    }
    plainer
}

fn plainer(step: &Step, profile: &Profile) -> Vec<Step> {
    match *step {
        Step::Command { command, count, data, .. } => {
            let step = |command: Command, count, data| {
                let data = if command.row == RowOp::None { Pattern::Off } else { data };
                Step::Command { command, count, data, illegal: is_illegal(&command, profile) }
            };
            (plainer_commands(command).into_iter().map(|command| step(command, count, data)))
                .chain(fewer(count).map(|count| step(command, count, data)))
                .chain(plainer_data(data).into_iter().map(|data| step(command, count, data)))
                .collect()
        }
        Step::Scp { ref send, background, .. } => {
            let step = |send, background| Step::Scp { send, reply: Vec::new(), background };
            let shorter = fewer(send.len() as u32).map(|length| send[..length as usize].to_vec());
            let with = |at: usize, new: &[u8]| [&send[..at], new, &send[at + 1..]].concat();
            let first_bytes = 0..send.len().min(BYTES_THAT_MATTER);
            let bytes = first_bytes.flat_map(|at| [with(at, &[]), with(at, &[0])]);
            let frames = shorter.chain([vec![0; send.len()]]).chain(bytes);
            let frames = frames.filter(|send| !send.is_empty()).map(|send| step(send, background));
            frames.chain([step(send.clone(), false)]).collect()
        }
        Step::Show { picture: Picture::Pattern(data), loading, .. } => {
            let step = |data, loading| Step::show(Picture::Pattern(data), loading);
            let loadings = [Loading::default(), Loading::from(loading.reset)];
            let loadings = loadings.into_iter().take_while(|&it| it != loading);
            let patterns = plainer_data(data).into_iter().map(|data| step(data, loading));
            loadings.map(|loading| step(data, loading)).chain(patterns).collect()
        }
        Step::Repeat { times, ref steps } => {
            fewer(times).map(|times| Step::Repeat { times, steps: steps.clone() }).collect()
        }
        Step::Pause { clocks, beat, every } => {
            let shorter = fewer(clocks).map(|clocks| Step::Pause { clocks, beat, every });
            let sooner = fewer(beat).map(|beat| Step::Pause { clocks, beat, every });
            [Step::Pause { clocks, beat, every: 0 }]
                .into_iter()
                .chain(shorter)
                .chain(sooner)
                .collect()
        }
        Step::Wait(time) => shorter(time).map(Step::Wait).collect(),
        Step::Fault { ref what, after } => {
            let sooner = shorter(after).map(|after| Step::Fault { what: what.clone(), after });
            let mut steps: Vec<_> = sooner.collect();
            if let Fault::BrownOut { ref rail, to, duration } = *what {
                let sag = |duration| Fault::BrownOut { rail: rail.clone(), to, duration };
                steps.extend(shorter(duration).map(|time| Step::Fault { what: sag(time), after }));
            }
            steps
        }
        _ => Vec::new(),
    }
}

fn plainer_commands(command: Command) -> Vec<Command> {
    let mut commands = vec![
        Command { block: BlockOp::None, ..command },
        Command { block: command.block, ..Command::default() },
        Command { ns_flip: false, ..command },
        Command { comp_data: false, ..command },
        Command { load4: false, ..command },
    ];
    if let RowOp::At(row) = command.row {
        commands.extend([0, row / 2].map(|row| Command { row: RowOp::At(row), ..command }));
    }
    let blocks = match command.block {
        BlockOp::Clear(_) => vec![BlockOp::Clear(0)],
        BlockOp::Single(_) | BlockOp::Global => vec![BlockOp::Single(0)],
        BlockOp::Dual(pair) => (pair * 2..pair * 2 + 2).map(BlockOp::Single).collect(),
        BlockOp::Quad(quad) => (quad * 4..quad * 4 + 4).map(BlockOp::Single).collect(),
        BlockOp::None | BlockOp::Float => Vec::new(),
    };
    commands.extend(blocks.into_iter().map(|block| Command { block, ..command }));
    commands
}

/// No time, half of it, or the same with its last digits cleared; in whole nanoseconds.
fn shorter(time: Picoseconds) -> impl Iterator<Item = Picoseconds> {
    let whole = time.0 / 1000;
    let rounded = [100_000, 10_000, 1000, 100, 10].map(|unit| whole / unit * unit);
    [0, whole / 2].into_iter().chain(rounded).map(Picoseconds::ns)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scenario(text: &str) -> Scenario {
        Scenario { source: None, ..Scenario::parse("test", text).unwrap() }
    }

    #[test]
    fn only_what_the_failure_needs_is_left() {
        let found = scenario(
            r#"version = 1
            initial_state = "ones"
            board = { jitter_ps = 9, delay_ps = { d_a = 30 } }
            steps = [
                { throttle = 50 },
                { row = 700, count = 5, ns_flip = true, load4 = true, data = "noise 3" },
                { scp = "05 c0 de" },
                { wait = "12345 ns" },
                { reset = "global" },
            ]"#,
        );
        let fails = |scenario: &Scenario| {
            let has = |wanted: fn(&Step) -> bool| scenario.steps.iter().any(wanted);
            has(|step| matches!(step, Step::Command { command, count: 2.., .. } if command.load4))
                && has(|step| matches!(step, Step::Wait(time) if *time > Picoseconds::us(5)))
        };
        let expected = scenario(
            r#"version = 1
            initial_state = "zeros"
            steps = [{ row = 0, count = 2, load4 = true, data = "off" }, { wait = "6 us" }]"#,
        );
        assert_eq!(shrink(found, &Profile::named("dlp6500").unwrap(), fails), expected);
    }

    #[test]
    fn a_hundred_thousand_rows_come_down_to_one_line_in_few_tries() {
        let found = scenario(
            r#"version = 1
            steps = [
                { scp = "05 c0 de" },
                { repeat = 3, steps = [
                    { repeat = 60, steps = [
                        { row = "next", count = 1000, data = "hex 1234beef" }, { wait = "idle" },
                    ] },
                    { clear = 3 },
                ] },
            ]"#,
        );
        fn rows(steps: &[Step]) -> u32 {
            let of_step = |step: &Step| match step {
                Step::Repeat { times, steps } => times * rows(steps),
                Step::Command { count, data, .. } if data.to_string().contains("be") => *count,
                _ => 0,
            };
            steps.iter().map(of_step).sum()
        }
        let mut tries = 0;
        let fails = |scenario: &Scenario| {
            tries += 1;
            rows(&scenario.steps) >= 100_000
        };
        let shrunk = shrink(found, &Profile::named("dlp6500").unwrap(), fails).steps;
        assert_eq!(shrunk.len(), 1);
        assert!(shrunk[0].to_string().contains(r#"data = "hex be""#), "{}", shrunk[0]);
        assert!(matches!(shrunk[0], Step::Command { .. }), "{}", shrunk[0]);
        assert!((100_000..101_000).contains(&rows(&shrunk)) && tries < 100, "{tries}");
    }
}
