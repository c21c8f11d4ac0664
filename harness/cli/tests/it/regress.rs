//! `regress` and `merge`. `ci/slurm-test` covers `slurm`.

use crate::capped::Capped;
use crate::support::{Sandbox, repo};
use serde_json::{Value, json};
use std::time::Duration;

/// Enough for the C++ compiler, which inherits the cap.
const MEGABYTES: u32 = 4000;
const ROWS: &str = "steps = [{ row = \"first\", count = 4, data = \"noise\", reset = \"global\" }]";
const SHORT_HOLD: &str = "board = { jitter_ps = 5, delay_ps = { \"d_a[3]\" = -300 } }";

fn vector(sandbox: &Sandbox, name: &str, devices: &str, rest: &str) {
    sandbox.write(
        &format!("vectors/{name}.toml"),
        format!("version = 1\ndevices = {devices}\n{rest}"),
    );
}

/// `rows` passes on five devices, and `late hold` fails on one.
fn with_a_failure() -> Sandbox {
    let sandbox = Sandbox::new();
    vector(&sandbox, "rows", "'all'", ROWS);
    vector(&sandbox, "late hold", "'dlp6500'", &format!("{SHORT_HOLD}\n{ROWS}"));
    sandbox
}

/// The example SCP master, which segfaults on the byte `ee` and prints without end on `ff`.
fn with_treacherous_rtl() -> Sandbox {
    let sandbox = Sandbox::new();
    let traps = r#"always @(posedge clk) if (rst_n) begin
        if (scp_valid && scp_wdata == 8'hee) $c("*(volatile int*)0 = 0;");
        while (scp_valid && scp_wdata == 8'hff) $display("spinning");
    end"#;
    sandbox.write_scp_master_with(traps);
    for (name, byte) in [("a-fine", "01"), ("b-crash", "ee"), ("c-loop", "ff"), ("d-fine", "02")] {
        vector(
            &sandbox,
            name,
            "'dlp6500'",
            &format!("lockstep = 'transaction'\nsteps = [{{ scp = '{byte}' }}]"),
        );
    }
    sandbox
}

fn field(results: &Value, name: &str) -> Vec<Value> {
    results["tests"].as_array().unwrap().iter().map(|test| test[name].clone()).collect()
}

fn stored(sandbox: &Sandbox) -> Value {
    serde_json::from_str(&sandbox.read("out/results.json")).unwrap()
}

/// A run whose first test has passed and whose second never ends.
fn stuck_run(sandbox: &Sandbox) -> Capped {
    let mut run =
        sandbox.start_capped(MEGABYTES, "", "regress --rtl=dut.toml --skip=crash --jobs=1");
    while !sandbox.path("out/results.json").exists() || stored(sandbox)["counts"]["passed"] != 1 {
        assert_eq!(run.child.try_wait().unwrap(), None, "the first test never passed");
        std::thread::sleep(Duration::from_millis(20));
    }
    run
}

#[test]
fn every_vector_runs_on_every_device_from_every_initial_state() {
    let sandbox = Sandbox::new();
    vector(&sandbox, "rows", "'all'", ROWS);
    let results = sandbox.json(&["regress", "--seeds", "2"], 0);
    assert_eq!(
        results["counts"],
        json!({"passed": 10, "failed": 0, "errors": 0, "skipped": 0, "unfinished": 0})
    );
    assert_eq!(results["tests"][0]["stats"]["initial_states"], json!(["zeros", "ones", "random"]));
    assert_eq!(stored(&sandbox)["verdict"], "pass");
    assert_eq!(sandbox.read("out/junit.xml").matches("<testcase ").count(), 10);
    assert!(sandbox.read("out/report.html").contains("10 tests: 10 passed"));
}

#[test]
fn the_printed_replay_command_repeats_a_failure_alone() {
    let sandbox = with_a_failure();
    let results = sandbox.json(&["regress", "--seed=7", "--seeds=3", "--filter=6500"], 1);
    let [second, third] = [1, 2].map(|index| &results["tests"][index]);
    assert_ne!(second["findings"], third["findings"]);
    let words = shlex::split(third["replay_command"].as_str().unwrap()).unwrap();
    let replayed = sandbox.json(&words[1..].iter().map(String::as_str).collect::<Vec<_>>(), 1);
    assert_eq!(field(&replayed, "name"), ["late hold:dlp6500:3"]);
    assert_eq!(replayed["tests"][0]["findings"], third["findings"]);
    assert_eq!(stored(&sandbox)["counts"], results["counts"]);
}

#[test]
fn only_the_first_failures_of_a_cause_get_files_and_a_later_run_clears_them() {
    let sandbox = with_a_failure();
    let ran = sandbox.run(&["regress", "--filter=hold", "--seeds=4"]).exits(1);
    ran.says("data.hold on d_a, in 4 tests").says("gtkwave 'out/failures/late hold/");
    let waves =
        field(&stored(&sandbox), "artifacts").into_iter().map(|files| files["waves"].clone());
    let waves: Vec<_> = waves.filter_map(|path| path.as_str().map(String::from)).collect();
    assert_eq!(waves.len(), 2);
    assert!(waves.iter().all(|path| sandbox.path("out").join(path).is_file()));
    assert!(sandbox.read("out/report.html").contains("limit: at least 400 ps"));

    sandbox.write("out/failures/mine.txt", "notes");
    sandbox.run(&["regress", "--filter=rows:dlp6500"]).exits(0);
    assert_eq!(sandbox.path("out/failures").read_dir().unwrap().count(), 1);
    assert_eq!(sandbox.read("out/failures/mine.txt"), "notes");
}

#[test]
fn failed_runs_only_what_failed_with_the_seed_that_it_had() {
    let sandbox = with_a_failure();
    let first = sandbox.json(&["regress", "--seed=9", "--waves-per-cause=0"], 1);
    vector(&sandbox, "late hold", "'dlp6500'", ROWS);
    let other_rtl = format!("--rtl={}", repo("rtl/dut.toml"));
    sandbox.run(&["regress", "--failed", &other_rtl]).exits(2).says("give the same --rtl");
    let again = sandbox.json(&["regress", "--failed"], 0);
    assert_eq!(field(&again, "seed"), field(&first, "seed")[..1]);
    sandbox.run(&["regress", "--failed"]).exits(2).says("none failed");
}

#[test]
fn fail_fast_fails_and_owns_up_to_what_it_left() {
    let results = with_a_failure().json(&["regress", "--fail-fast", "--jobs=1"], 1);
    assert_eq!(
        (&results["complete"], &results["counts"]["unfinished"]),
        (&json!(false), &json!(5))
    );
}

#[test]
fn a_vector_that_expects_a_rule_passes_only_if_it_fires() {
    let sandbox = Sandbox::new();
    let expects = "must_break = ['data.hold']\nmay_break = ['lockstep.mirrors']";
    vector(&sandbox, "fires", "'dlp6500'", &format!("{expects}\n{SHORT_HOLD}\n{ROWS}"));
    vector(&sandbox, "holds", "'dlp6500'", &format!("{expects}\n{ROWS}"));
    assert_eq!(field(&sandbox.json(&["regress"], 1), "verdict"), ["pass", "fail"]);
}

#[test]
fn no_test_or_a_bad_vector_is_no_verdict_and_leaves_no_old_pass() {
    let sandbox = with_a_failure();
    sandbox.run(&["regress", "--skip=:"]).exits(2).says("no test is selected");
    sandbox.run(&["regress", "--filter=rows", "--filter=rowz"]).exits(2).says("`rows`");
    sandbox.run(&["regress", "--test=rows:dlp6500"]).exits(0);
    vector(&sandbox, "slip", "'dlp6500'", "stepz = []");
    sandbox.run(&["regress"]).exits(2).says("slip.toml:3");
    assert_eq!(stored(&sandbox)["verdict"], "error");
    assert!(sandbox.read("out/junit.xml").contains("slip.toml"));
    vector(&sandbox, "slip", "[]", ROWS);
    sandbox.run(&["regress"]).exits(2).says("slip names no device");
}

#[test]
fn a_vector_in_a_folder_that_has_been_an_output_still_runs_and_a_replay_does_not() {
    let sandbox = Sandbox::new();
    vector(&sandbox, "rows", "'dlp6500'", ROWS);
    vector(&sandbox, "bus/late", "'dlp6500'", &format!("{SHORT_HOLD}\n{ROWS}"));
    sandbox.run(&["run", "vectors/bus/late.toml", "--out=vectors/bus", "--waves=never"]).exits(1);
    assert!(sandbox.path("vectors/bus/replay.toml").is_file());
    let listed = sandbox.json(&["regress", "--list"], 0);
    assert_eq!(listed["tests"], json!(["bus/late:dlp6500", "rows:dlp6500"]));
}

#[test]
fn a_vector_is_not_lost_behind_a_table_or_a_namesake() {
    let sandbox = Sandbox::new();
    vector(&sandbox, "rows", "'dlp6500'", ROWS);
    vector(&sandbox, "late", "'dlp6500'", &format!("[delay_ps]\nd_a = -300\n{ROWS}"));
    sandbox.run(&["regress", "--list"]).exits(2).says("late.toml");
    vector(&sandbox, "late", "'dlp6500'", ROWS);
    sandbox.write("vectors/rows.TOML", sandbox.read("vectors/rows.toml"));
    sandbox.run(&["regress", "--list"]).exits(2).says("also gives the name `rows`");
}

#[test]
fn a_segfault_or_an_endless_loop_in_the_rtl_costs_only_its_own_test() {
    let sandbox = with_treacherous_rtl();
    let regress = |options| {
        let arguments = format!("regress --rtl=dut.toml --json {options}");
        sandbox.start_capped(MEGABYTES, "", &arguments).finish().exits(2).json()
    };
    let results = regress("--skip=loop --jobs=1");
    assert_eq!(field(&results, "cause"), [Value::Null, "crash".into(), Value::Null]);
    assert!(results["tests"][1]["error"].as_str().unwrap().contains("SIGSEGV"));
    let results = regress("--filter=loop --timeout=1");
    assert_eq!(field(&results, "cause"), ["time limit"]);
}

#[test]
fn a_killed_run_leaves_what_it_finished_and_no_pass() {
    let sandbox = with_treacherous_rtl();
    stuck_run(&sandbox).kill();
    let results = stored(&sandbox);
    assert_eq!(results["verdict"], "error");
    assert_eq!(results["unfinished"], json!(["c-loop:dlp6500", "d-fine:dlp6500"]));
}

#[test]
fn an_interrupted_run_says_how_far_it_came() {
    let sandbox = with_treacherous_rtl();
    stuck_run(&sandbox).interrupt().exits(2).says("1 passed, 2 unfinished");
    assert!(sandbox.read("out/report.html").contains("the run was interrupted"));
}

#[test]
fn shards_merge_into_the_whole_run() {
    let sandbox = with_a_failure();
    let whole = sandbox.json(&["regress", "--out=whole"], 1);
    sandbox.run(&["regress", "--shard=1/2", "--out=one"]).exits(1);
    sandbox.run(&["regress", "--shard=2/2", "--out=two"]).exits(0);
    let merged = sandbox.json(&["merge", "two", "one"], 1);
    for name in ["name", "seed", "findings", "rules", "replay_command"] {
        assert_eq!(field(&merged, name), field(&whole, name), "{name}");
    }
    assert_eq!(merged["coverage"], whole["coverage"]);
    assert!(sandbox.path(merged["tests"][0]["artifacts"]["waves"].as_str().unwrap()).is_file());
    sandbox.run(&["merge", "two"]).exits(2).says("shard 1/2 is missing");
    sandbox.run(&["merge", "one", "two", "--out=two"]).exits(2).says("both a shard and the output");
}

#[test]
fn a_merge_that_breaks_off_leaves_no_old_pass() {
    let sandbox = with_a_failure();
    sandbox.run(&["regress", "--test=rows:dlp6500"]).exits(0);
    sandbox.run(&["regress", "--filter=hold", "--out=one"]).exits(1);
    sandbox.write("out/failures/late hold/dlp6500-1/fail.vcd", "mine");
    sandbox.run(&["merge", "one"]).exits(2).says("in the way");
    assert_eq!(stored(&sandbox)["verdict"], "error");
}

#[test]
fn shards_from_two_checkouts_merge_only_while_their_images_are_the_same() {
    let sandbox = Sandbox::new();
    let shard = |checkout: &str, part, pixels| {
        let steps = "steps = [{ image = 'dot.pbm', fit = 'center' }]";
        let text = format!("version = 1\ndevices = ['dlp4500', 'dlp650lnir']\n{steps}");
        sandbox.write(&format!("{checkout}/dot.toml"), text);
        sandbox.write(&format!("{checkout}/dot.pbm"), format!("P1 2 1 {pixels}"));
        let out = format!("--out={checkout}-out");
        sandbox.run(&["regress", checkout, "--shard", part, &out, "--initial-state=ones"]).exits(0);
    };
    shard("here", "1/2", "0 1");
    shard("there", "2/2", "0 1");
    shard("edited", "2/2", "1 0");
    sandbox.run(&["merge", "here-out", "there-out"]).exits(0);
    sandbox
        .run(&["merge", "here-out", "edited-out"])
        .exits(2)
        .says("does not match here-out: vectors");
}

#[test]
fn coverage_names_the_lines_that_no_vector_ran() {
    let sandbox = with_treacherous_rtl();
    let ran = sandbox.run(&["regress", "--rtl=dut.toml", "--filter=fine", "--coverage"]).exits(0);
    let source = sandbox.read("scp_port.sv");
    let line = |text| source.lines().position(|line| line.contains(text)).unwrap() + 1;
    ran.says(&format!("hole    scp_port.sv:{}", line("volatile")));
    let lcov = sandbox.read("out/coverage.info");
    // Two vectors, from three initial states, each with one byte of sixteen clock phases.
    assert!(lcov.contains(&format!("DA:{},96\n", line("scp_clk <= !scp_clk"))), "{lcov}");
}
