//! Our controller against both oracles, through the session's own interface.

use dmd_cosim_core::{
    BlockOp, Command, Disturbance, Expectation, Finding, Line, Op, Pause, Picoseconds, Plane,
    RowOp, Rule, Verdict,
};
use dmd_cosim_devices::Profile;
use dmd_cosim_devices::dmd::pin;
use dmd_cosim_sim::{
    BuildOptions, Design, InitialState, Lockstep, Outcome, Rtl, Session, Settings,
};
use std::sync::Arc;

fn ours(profile: &Profile) -> Design {
    Design::build(&Rtl::ours(), profile, BuildOptions::default()).unwrap()
}

fn run(design: &Design, settings: &Settings, ops: &[Op]) -> Outcome {
    let mut session = Session::new(design, settings);
    session.play(ops.iter().cloned());
    session.finish()
}

fn noise(profile: &Profile) -> Plane {
    let mut state = 0x2545_f491_4f6c_dd1d_u64;
    Plane::from_words(profile.columns, profile.rows, |_, _| {
        state ^= state << 13;
        state ^= state >> 7;
        state ^= state << 17;
        state
    })
}

/// The first `count` lines of noise, and then `block`.
fn lines(profile: &Profile, count: usize, block: BlockOp) -> Vec<Op> {
    let plane = Arc::new(noise(profile).reoriented(profile.geometry()));
    let line = |index| {
        let row = if index == 0 { RowOp::First } else { RowOp::Next };
        let block = if index + 1 == count { block } else { BlockOp::None };
        Op::Command(
            Command { row, block, ..Command::default() },
            Some(Line { plane: plane.clone(), index }),
        )
    };
    (0..count).map(line).collect()
}

/// Something of everything, with long waits in it.
fn tour(profile: &Profile) -> Vec<Op> {
    let scp = |send: &[u8], expect: &[u8]| Op::Scp {
        send: send.into(),
        expect: expect.into(),
        background: true,
    };
    let restart = Op::Disturb { what: Disturbance::Restart, after: Picoseconds::us(14) };
    [
        vec![scp(&[5, 0x3c], &[]), Op::HostClock(73), Op::Throttle(30)],
        lines(profile, 9, BlockOp::Single(0)),
        vec![
            scp(&[0x85, 0], &[0xa5, 0x3c]),
            Op::Wait(Picoseconds::us(60)),
            Op::HostClock(170),
            restart,
        ],
        lines(profile, 5, BlockOp::Global),
        lines(profile, 5, BlockOp::Global),
        vec![Op::Drain],
        lines(profile, 3, BlockOp::Quad(0)),
        vec![Op::PowerDown, Op::Expect(Expectation::Parked)],
    ]
    .concat()
}

#[test]
fn noise_reaches_the_mirrors_of_every_device() {
    for profile in Profile::built_in() {
        let ops = lines(&profile, profile.lines(), BlockOp::Global);
        let outcome = run(&ours(&profile), &Settings::new(profile.clone()), &ops);
        assert_eq!(outcome.judgement.findings, [], "{}", profile.name);
        assert!(outcome.mirrors().on == noise(&profile), "{}", profile.name);
        assert_eq!(outcome.judgement.rules[&Rule::LockstepPins].evaluated, 2 * outcome.dclk_cycles);
    }
}

#[test]
fn skipping_idle_cycles_changes_no_result() {
    for profile in Profile::built_in() {
        let mut settings = Settings::new(profile.clone());
        (settings.initial_state, settings.seed) = (InitialState::Random, 7);
        settings.board.jitter = Picoseconds(40);
        settings.board.delay[..32].fill(Picoseconds(-300));
        settings.board.delay[usize::from(pin::SAC_CLK.0)] = Picoseconds(900);
        let (design, ops) = (ours(&profile), tour(&profile));
        let skipping = run(&design, &settings, &ops);
        let plain = run(&design, &Settings { skip_idle: false, ..settings }, &ops);
        assert_eq!(plain.judgement.findings, [], "{}", profile.name);
        assert_eq!(
            (skipping.end, &skipping.judgement),
            (plain.end, &plain.judgement),
            "{}",
            profile.name
        );
        assert!(skipping.simulated_cycles * 3 < plain.simulated_cycles, "{}", profile.name);
    }
}

#[test]
fn a_design_that_never_rests_gets_the_same_results_with_its_quiet_cycles_counted() {
    let restless = Rtl::ours().with_edit(
        "dmd_power_sequencer.sv",
        "assign expired = timer_q == '0;",
        "logic [39:0] age = '0; always_ff @(posedge clk_i) age <= age + 1'b1;
         assign expired = timer_q == '0 && age != '1;",
    );
    let profile = Profile::named("dlp4500").unwrap();
    let design = Design::build(&restless, &profile, BuildOptions::default()).unwrap();
    let (settings, ops) = (Settings::new(profile.clone()), tour(&profile));
    let counted = run(&design, &settings, &ops);
    let plain = run(&design, &Settings { skip_idle: false, ..settings }, &ops);
    assert_eq!(plain.judgement.findings, []);
    assert_eq!(
        (counted.end, counted.simulated_cycles, &counted.judgement),
        (plain.end, plain.simulated_cycles, &plain.judgement)
    );
}

/// Runs with and without streaming, requires the same of both, and gives the findings.
fn streamed_and_not(design: &Design, settings: &Settings, ops: &[Op]) -> Vec<Finding> {
    let streamed = run(design, settings, ops);
    let plain = run(design, &Settings { stream_rows: false, ..settings.clone() }, ops);
    assert_eq!(
        (streamed.end, &streamed.judgement, &streamed.last_commands),
        (plain.end, &plain.judgement, &plain.last_commands)
    );
    assert!(streamed.mirrors() == plain.mirrors());
    plain.judgement.findings
}

#[test]
fn streaming_rows_changes_no_result() {
    for profile in Profile::built_in() {
        // Pauses, resets, an SCP frame and a restart all fall in the middle of rows.
        let ops = [
            vec![Op::Scp { send: vec![5, 0x3c], expect: Vec::new(), background: true }],
            vec![Op::Pause(Pause { clocks: 3, beat: 17, every: 101 })],
            lines(&profile, 70, BlockOp::Single(0)),
            lines(&profile, 150, BlockOp::Global),
            vec![Op::Disturb { what: Disturbance::Restart, after: Picoseconds::ns(5037) }],
            lines(&profile, 150, BlockOp::Global),
        ]
        .concat();
        let (design, mut settings) = (ours(&profile), Settings::new(profile.clone()));
        settings.board.jitter = Picoseconds(40);
        assert_eq!(streamed_and_not(&design, &settings, &ops), [], "{}", profile.name);
        settings.board.delay[3] = settings.board.quarter_period();
        assert_ne!(streamed_and_not(&design, &settings, &ops), [], "{}", profile.name);
    }
}

/// Eight rows, dark but for one pixel of the first.
fn rows_with_one_pixel(profile: &Profile, column: usize) -> Vec<Op> {
    let plane = Arc::new(Plane::from_fn(profile.columns, 8, |x, y| (x, y) == (column, 0)));
    let line = |index| {
        let row = if index == 0 { RowOp::First } else { RowOp::Next };
        let line = Line { plane: plane.clone(), index };
        Op::Command(Command { row, ..Command::default() }, Some(line))
    };
    (0..8).map(line).collect()
}

#[test]
fn one_wrong_bit_in_any_beat_of_a_row_is_caught_at_its_time() {
    let profile = Profile::named("dlp6500").unwrap();
    // It drops a word's only bit: bit 0 goes out in a cycle's first beat, and bit 63 in its second.
    let lossy = Rtl::ours().with_edit(
        "dmd_row_formatter.sv",
        "shown_q && fetching_q ? word_i",
        "shown_q && fetching_q && !$onehot(word_i) ? word_i",
    );
    let design = Design::build(&lossy, &profile, BuildOptions::default()).unwrap();
    let mut times = Vec::new();
    for beat in 0..profile.columns / 32 {
        let column = beat / 2 * 64 + beat % 2 * 63;
        let ops = rows_with_one_pixel(&profile, column);
        let first = streamed_and_not(&design, &Settings::new(profile.clone()), &ops).remove(0);
        assert_eq!(first.rule, Rule::LockstepPins, "beat {beat}");
        times.push(first.time_ps);
    }
    assert!(times.windows(2).all(|pair| pair[1] - pair[0] == Picoseconds(1250)), "{times:?}");
}

#[test]
fn a_design_that_gives_up_in_the_middle_of_a_row_is_blamed_for_nothing_else() {
    let profile = Profile::named("dlp6500").unwrap();
    let looping = Rtl::ours().with_edit(
        "dmd_row_formatter.sv",
        "assign word_pop_o = fetching_q;",
        "logic ring; assign ring = fetching_q && $onehot(word_i) && !ring;
         assign word_pop_o = fetching_q || ring;",
    );
    let design = Design::build(&looping, &profile, BuildOptions::default()).unwrap();
    let ops = rows_with_one_pixel(&profile, 640);
    for stream_rows in [true, false] {
        let settings = Settings { stream_rows, ..Settings::new(profile.clone()) };
        let findings = run(&design, &settings, &ops).judgement.findings;
        assert_eq!(findings.iter().map(|it| it.rule).collect::<Vec<_>>(), [Rule::RtlStop]);
    }
}

#[test]
fn a_long_wait_costs_no_more_than_a_short_one() {
    let profile = Profile::named("dlp6500").unwrap();
    let ops = [Op::PowerUp, Op::Wait(Picoseconds::us(10_000_000))];
    let outcome = run(&ours(&profile), &Settings::new(profile), &ops);
    assert_eq!(outcome.judgement.verdict(), Verdict::Pass);
    assert!(outcome.dclk_cycles > 4_000_000_000 && outcome.simulated_cycles < 10_000);
}

#[test]
fn a_restored_snapshot_plays_on_as_the_original() {
    let profile = Profile::named("dlp650lnir").unwrap();
    let (design, settings, ops) = (ours(&profile), Settings::new(profile.clone()), tour(&profile));
    let mut session = Session::new(&design, &settings);
    session.play([Op::PowerUp]);
    let snapshot = session.save().unwrap();
    session.play(lines(&profile, 70, BlockOp::Float));
    session.finish();
    session.restore(&snapshot);
    session.play(ops.iter().cloned());
    assert_eq!(session.finish().judgement, run(&design, &settings, &ops).judgement);
}

#[test]
fn a_failure_is_placed_by_row_and_label() {
    let profile = Profile::named("dlp6500").unwrap();
    let mut settings = Settings::new(profile.clone());
    settings.board.delay[3] = Picoseconds(-226);
    let zeros = Op::Command(Command { row: RowOp::At(500), ..Command::default() }, None);
    let ops =
        [vec![zeros, Op::Label("frame 0".into())], lines(&profile, 20, BlockOp::Global)].concat();
    let outcome = run(&ours(&profile), &settings, &ops);
    let rules: Vec<_> =
        outcome.judgement.findings.iter().map(|it| (it.rule, it.measured_ps)).collect();
    assert_eq!(rules, [(Rule::DataHold, Some(Picoseconds(399)))]);
    assert_eq!(outcome.place.as_deref(), Some("row 0 of frame 0"));
}

#[test]
fn a_stuck_design_ends_in_a_hang() {
    let profile = Profile::named("dlp6500").unwrap();
    let stuck =
        Rtl::ours().with_edit("dmd_row_formatter.sv", "!busy_q || clock_q == LastClock", "1'b0");
    let design = Design::build(&stuck, &profile, BuildOptions::default()).unwrap();
    let settings = Settings { lockstep: Lockstep::Transaction, ..Settings::new(profile.clone()) };
    for count in [1, 20] {
        let outcome = run(&design, &settings, &lines(&profile, count, BlockOp::Global));
        assert_eq!(outcome.judgement.findings[0].rule, Rule::LockstepHang);
    }
}

#[test]
fn a_wrong_picture_is_blamed_on_the_moment_that_it_was_loaded() {
    let profile = Profile::named("dlp6500").unwrap();
    // A lane that is a whole beat late meets every limit.
    let mut settings =
        Settings { lockstep: Lockstep::Transaction, ..Settings::new(profile.clone()) };
    settings.board.delay[3] = Picoseconds(1250);
    let ops = [vec![Op::Label("frame 0".into())], lines(&profile, 1080, BlockOp::Global)].concat();
    let outcome = run(&ours(&profile), &settings, &ops);
    let first = &outcome.judgement.findings[0];
    assert_eq!((first.rule, outcome.place.as_deref()), (Rule::LockstepMirrors, Some("frame 0")));
    assert!(outcome.end - first.time_ps > Picoseconds(1079 * 32 * 2500), "{first:?}");
}
