//! The timed engine and its hosts, on a design whose plusargs switch its bugs on.

use crate::support::{Sandbox, broken_rules, repo};
use serde_json::Value;
use std::fs;

const DEVICE: [&str; 4] = ["--device", "small.toml", "--rtl", "dut.toml"];
const NOISE: &str = r#"{ pattern = "noise" }"#;
const NO_HOST: &str = "kind = \"none\"
[constants]
s_axis_tdata = 0
s_axis_tvalid = 0
s_axis_tlast = 0
s_axis_tuser = 0
";

/// A copy of the design, and the three pictures that it can show by itself.
struct Project(Sandbox);

impl Project {
    fn new() -> Self {
        let sandbox = Sandbox::new();
        for file in fs::read_dir(repo("harness/cli/tests/designs/stream")).unwrap().flatten() {
            sandbox.write(file.file_name().to_str().unwrap(), fs::read(file.path()).unwrap());
        }
        sandbox.write("small.toml", fs::read(repo("examples/cocotb/small.toml")).unwrap());
        for width in [1, 2, 4] {
            let pixels = (0..1024 * 32).map(|at| if at / width % 2 == 0 { 255 } else { 0 });
            let image: Vec<u8> = "P5 1024 32 255\n".bytes().chain(pixels).collect();
            sandbox.write(&format!("{width}.pgm"), image);
        }
        Self(sandbox)
    }

    /// With these lines added to `[host]`.
    fn with_host(self, lines: &str) -> Self {
        self.0.write("dut.toml", self.0.read("dut.toml") + lines + "\n");
        self
    }

    fn with(self, old: &str, new: &str) -> Self {
        assert!(self.0.read("dut.toml").contains(old), "{old}");
        self.0.write("dut.toml", self.0.read("dut.toml").replace(old, new));
        self
    }

    fn autonomous() -> Self {
        let project = Self::new().with("kind = \"axis\"\n", "").with_host(NO_HOST);
        project.with("[clocks]", "plusargs = [\"+own_pictures\"]\n[clocks]")
    }

    #[track_caller]
    fn json(&self, command: &[&str], plusargs: &[&str], status: i32) -> Value {
        let plusargs = plusargs.iter().flat_map(|it| ["--plusarg", it]);
        let words: Vec<_> = command.iter().copied().chain(DEVICE).chain(plusargs).collect();
        self.0.json(&words, status)
    }

    #[track_caller]
    fn play(&self, steps: &[&str], plusargs: &[&str], status: i32) -> Value {
        self.0.write("test.toml", format!("version = 1\nsteps = [{}]", steps.join(", ")));
        self.json(&["run", "test.toml"], plusargs, status)
    }
}

fn first<'a>(report: &'a Value, list: &str, key: &str) -> &'a str {
    report[list][0][key].as_str().unwrap_or_else(|| panic!("no {list} in {report}"))
}

#[test]
fn a_stream_reaches_the_mirrors_in_either_reset_mode_from_any_initial_state() {
    let project = Project::new();
    for (state, mode) in [("zeros", "+by_block"), ("ones", "+global"), ("random", "+by_block")] {
        let report =
            project.json(&["run", "1.pgm", "1.pgm", "4.pgm", "--initial-state", state], &[mode], 0);
        assert_eq!(report["rules"]["lockstep.mirrors"]["evaluated"], 3 * 4);
        // DCLK is centred in beats of 1,250 ps, and the DLP6500 needs 100 ps of setup.
        assert_eq!(report["rules"]["data.setup"]["worst_margin_ps"], 525);
        for rule in ["axis.ready", "pair.complement", "power.up_order", "reset.settle"] {
            assert!(report["rules"][rule]["evaluated"].as_u64() > Some(0), "{rule}");
        }
    }
}

#[test]
fn the_demonstration_suits_the_host() {
    let report = Project::new().json(&["run", "--demo"], &[], 0);
    // Two pictures, of four blocks each.
    assert_eq!(report["rules"]["lockstep.mirrors"]["evaluated"], 2 * 4);
    let refusal = Project::autonomous().json(&["run", "--demo"], &[], 2);
    assert!(refusal["error"].as_str().unwrap().contains("--for 1ms"), "{refusal}");
}

#[test]
fn each_bug_of_the_stream_is_found_by_its_rule() {
    let project = Project::new();
    for (bug, rule, story) in [
        ("+ignores_tvalid", "lockstep.mirrors", "frame 0 was not shown"),
        ("+never_ready", "axis.stall", "beat 0 of line 0 of frame 0"),
        ("+foreign_ready", "axis.ready", "after the stream's clock rose"),
        ("+spoils_second", "lockstep.mirrors", "row 9, column 128"),
        ("+loses_last_row", "lockstep.mirrors", "row 31, column 0, is unknown"),
        ("+skips_settling", "reset.load", ""),
        ("+shorts_pair", "pair.complement", "d_a[5]"),
        ("+stops", "rtl.stop", "the second frame"),
    ] {
        let report = project.play(&[NOISE, NOISE], &[bug], 1);
        assert_eq!(first(&report, "findings", "rule"), rule, "{bug}");
        assert!(first(&report, "findings", "message").contains(story), "{}", report["findings"]);
        if bug == "+loses_last_row" {
            assert_eq!(report["diagnosis"]["fault"], "rows_missing");
        }
    }
}

#[test]
fn a_delay_in_the_design_and_one_on_the_board_add_up_to_the_picosecond() {
    let project = Project::new();
    project.0.write("board.toml", "version = 1\n[delay_ps]\n\"d_a[3]\" = 25");
    project.0.write("test.toml", format!("version = 1\nsteps = [{NOISE}]"));
    let run = ["run", "test.toml", "--board", "board.toml"];
    project.json(&run, &["+late_ps=500"], 0);
    let report = project.json(&run, &["+late_ps=501"], 1);
    assert_eq!(
        (first(&report, "findings", "rule"), first(&report, "findings", "pin")),
        ("data.setup", "d_a[3]")
    );
    assert_eq!(report["findings"][0]["measured_ps"], 99);
    assert_eq!(report["place"], "row 0 of frame 0");

    let waves = report["artifacts"]["waves"].as_str().unwrap();
    let text = project.0.read(waves);
    assert!([" late_lane ", " tdata ", " d_a_n "].iter().all(|name| text.contains(name)));
    let checked = project.0.json(&["check", waves, "--device", "small.toml", "--scope", "dmd"], 1);
    assert_eq!(checked["findings"][0]["time_ps"], report["findings"][0]["time_ps"]);
    let replay: Vec<_> = report["replay_command"].as_str().unwrap().split(' ').skip(1).collect();
    let replay: Vec<_> = replay.iter().map(|word| word.trim_matches('\'')).collect();
    assert_eq!(project.0.json(&replay, 1)["findings"], report["findings"]);
}

#[test]
fn the_layout_of_a_beat_is_the_manifests() {
    let grey = [r#"{ pattern = "gradient 8" }"#, r#"{ expect = "picture" }"#];
    Project::new().with_host("bits_per_pixel = 8").play(&grey, &["+bytes"], 0);
    Project::new().with_host("bits_per_pixel = 8\nplanes = [6]").play(&grey, &["+bytes"], 1);
    Project::new().with_host("first_pixel = \"msb\"").play(&[NOISE], &[], 1);
    Project::new().with_host("clock = \"aclk_out\"").play(&[NOISE, NOISE], &[], 0);
}

#[test]
fn with_no_host_the_pictures_must_come_in_order() {
    let project = Project::autonomous();
    let report = project.json(&["run", "1.pgm", "2.pgm", "4.pgm"], &["+by_block"], 0);
    assert!(
        report["warnings"].as_array().unwrap().iter().all(|it| it["rule"] != "lockstep.mirrors")
    );
    let report = project.json(&["run", "1.pgm", "4.pgm"], &[], 0);
    assert!(report["warnings"].to_string().contains("1 frame other than the pictures"));
    for (pictures, bug) in [
        (["2.pgm", "1.pgm"], "+none"),
        (["1.pgm", "1.pgm"], "+none"),
        (["1.pgm", "2.pgm"], "+spoils_second"),
    ] {
        let report = project.json(&["run", pictures[0], pictures[1]], &[bug], 1);
        assert_eq!(broken_rules(&report), ["lockstep.mirrors"]);
    }
    let report = project.json(&["run", "4.pgm", "1.pgm"], &[], 1);
    assert_eq!(broken_rules(&report), ["lockstep.hang"]);
}

#[test]
fn a_run_for_a_time_needs_no_picture_and_says_that_it_compared_none() {
    let project = Project::autonomous();
    let report = project.json(&["run", "--for", "100us"], &[], 0);
    assert!((39_990..40_010).contains(&report["stats"]["dclk_cycles"].as_u64().unwrap()));
    assert!(report["warnings"].to_string().contains("compared with no picture"));
    assert_eq!(
        broken_rules(&project.json(&["run", "--for", "100us"], &["+late_ps=526"], 1))[0],
        "data.setup"
    );
}

#[test]
fn a_pll_that_never_locks_is_warned_of() {
    let report =
        Project::new().json(&["run", "1.pgm", "--initial-state", "zeros"], &["+never_locks"], 0);
    assert!(report["warnings"].to_string().contains("had not locked"));
}

#[test]
fn a_step_that_the_host_cannot_do_gives_no_verdict() {
    for (project, step, reason) in [
        (Project::new(), r#"{ scp = "05 00" }"#, "cannot send SCP frames"),
        (Project::new(), r#"{ pattern = "noise", load4 = true }"#, "how a picture is loaded"),
        (Project::new(), r#"{ fault = "driver" }"#, "has no reset_irqz"),
        (Project::autonomous(), NOISE, "cannot send a pattern"),
    ] {
        let report = project.play(&[step], &[], 2);
        assert!(report["error"].as_str().unwrap().contains(reason), "{report}");
    }
}

#[test]
fn regress_has_vectors_for_each_host_and_injects_faults_unless_told_not_to() {
    let regress = |host| ["regress", "--initial-state", "random", "--filter", host];
    let counts = &Project::new().json(&regress("axis/"), &[], 0)["counts"];
    assert_eq!((&counts["passed"], &counts["failed"]), (&9.into(), &0.into()));
    let dead_rail = ["regress", "--filter", "axis/dead", "--filter", "gaps"];
    Project::new().json(&dead_rail, &["+ignores_pg"], 1);
    let excused = Project::new().with("[clocks]", "faults = false\n[clocks]");
    assert_eq!(excused.json(&dead_rail, &["+ignores_pg"], 0)["counts"]["skipped"], 1);

    let listed =
        Project::autonomous().with("kind = ", "pictures = [\"1.pgm\", \"2.pgm\"]\nkind = ");
    assert_eq!(listed.json(&regress("none/"), &[], 0)["counts"]["passed"], 5);
    listed.json(&regress("none/"), &["+spoils_second"], 1);
}

#[test]
fn a_lost_supply_and_a_reset_need_the_right_answer_with_no_expect_step() {
    let lost = [NOISE, r#"{ wait = "idle" }"#, r#"{ fault = "lost-rail", rail = "bias" }"#];
    let project = Project::new();
    assert_eq!(project.play(&lost, &[], 0)["rules"]["lockstep.fault"]["evaluated"], 1);
    assert_eq!(broken_rules(&project.play(&lost, &["+ignores_loss"], 1)), ["lockstep.fault"]);

    let late = [r#"{ fault = "late-rail", rail = "offset", by = "40 us" }"#, NOISE, NOISE];
    assert_eq!(broken_rules(&project.play(&late, &["+spoils_second"], 1)), ["lockstep.mirrors"]);

    let listed =
        Project::autonomous().with("kind = ", "pictures = [\"1.pgm\", \"2.pgm\"]\nkind = ");
    listed.json(&["regress", "--filter", "none/reset"], &["+keeps_frame"], 1);
}

#[test]
fn a_reset_that_leaves_the_dmd_powered_ends_the_run_with_a_warning_and_no_failure() {
    let steps = [NOISE, r#"{ wait = "idle" }"#, r#"{ fault = "reset" }"#, NOISE];
    let report = Project::new().play(&steps, &["+stays_on"], 0);
    assert!(report["warnings"].to_string().contains("leaves a supply of the DMD on"), "{report}");
}

#[test]
fn a_pause_is_no_stall_of_the_design_and_lasts_as_long_as_it_is_asked_to() {
    let project = Project::new().with("300 us", "100 us");
    let cycles =
        |steps: &[&str]| project.play(steps, &[], 0)["stats"]["dclk_cycles"].as_f64().unwrap();
    // After the 100th, 200th and 300th of 352 beats, at 148.5 MHz, counted in cycles of 400 MHz.
    let added = cycles(&[NOISE, "{ pause = 10000, every = 100 }", NOISE]) - cycles(&[NOISE, NOISE]);
    assert!((added / (3.0 * 10_000.0 * 400.0 / 148.5) - 1.0).abs() < 0.1, "{added}");
}

#[test]
fn a_campaign_ends_in_the_middle_of_a_step_that_would_outlast_it() {
    let project = Project::new();
    project.0.write("corpus/long", r#"{"bench":0,"seed":0,"steps":[{"wait":"1000 ms"}]}"#);
    let fuzz = ["fuzz", "--time", "2", "--guidance", "functional", "--corpus", "corpus"];
    let stats = &project.json(&fuzz, &[], 0)["stats"];
    assert!(stats["simulated_cycles"].as_u64() < Some(100_000_000), "{stats}");
}

#[test]
fn the_fuzzer_passes_the_design_and_finds_a_bug_that_needs_two_frames() {
    let project = Project::new();
    let fuzz =
        |runs| ["fuzz", "--time", "100", "--runs", runs, "--seed", "1", "--guidance", "none"];
    project.json(&fuzz("12"), &[], 0);
    let report = project.json(&fuzz("100"), &["+spoils_second"], 1);
    assert_eq!(broken_rules(&report)[0], "lockstep.mirrors");
    assert!(report["failures"][0]["steps"].as_u64().unwrap() <= 2, "{}", report["failures"]);
}

#[test]
fn margins_are_measured_from_the_edges_that_the_design_makes() {
    // The DLP6500 needs 100 ps of setup and 400 ps of hold, and a centred DCLK gives 625 ps.
    let margins = Project::new().json(&["margins"], &["+late_ps=400"], 0);
    let late = &margins["pins"][0];
    assert_eq!(late["pin"], "d_a[3]");
    assert_eq!((&late["setup_slack_ps"], &late["hold_slack_ps"]), (&125.into(), &625.into()));
    assert_eq!(
        (&margins["window"]["min_ps"], &margins["window"]["max_ps"]),
        (&(-125).into(), &225.into())
    );
    // Its own first picture has stripes one mirror wide, which leave the odd lanes low.
    let margins = Project::autonomous().json(&["margins", "--no-sweep"], &["+late_ps=400"], 0);
    assert_eq!(margins["pins"][0]["hold_slack_ps"], 225);
    assert!(first(&margins, "warnings", "message").starts_with("d_a[1], d_a[3], "));
    Project::new().json(&["margins", "--no-sweep"], &["+late_ps=526"], 1);
}

#[test]
fn our_controller_runs_on_clocks_of_its_own_with_the_row_host() {
    let sandbox = Sandbox::new();
    let ours = fs::read_to_string(repo("rtl/dut.toml")).unwrap();
    let clocks = "[clocks]
        clk_i = { mhz = 400 }
        clk90_i = { mhz = 400, phase_degrees = 90 }
        host_clk_i = { mhz = 310 }";
    let ours = ours.replace("version = 1", "version = 2").replace("[ports]", clocks);
    sandbox.write("dut.toml", ours.replace("dmd_controller.f", &repo("rtl/dmd_controller.f")));
    let run = ["run", &repo("vectors/life-cycle.toml"), "--device", "dlp6500", "--rtl", "dut.toml"];
    let report = sandbox.json(&run, 0);
    for rule in ["lockstep.mirrors", "lockstep.scp", "power.park"] {
        assert!(report["rules"][rule]["evaluated"].as_u64() > Some(0), "{rule}");
    }
    sandbox.write("dut.toml", sandbox.read("dut.toml").replace("= 90", "= 10"));
    assert_eq!(broken_rules(&sandbox.json(&run, 1))[0], "data.setup");
}

#[test]
fn mutants_of_a_design_with_vendor_cells_are_killed() {
    let sandbox = Sandbox::new();
    let manifest = fs::read_to_string(repo("ci/benchmarks/serdes/dut.toml")).unwrap();
    let folder = repo("ci/benchmarks/serdes/");
    let pictures = format!("[host]\npictures = [\"{folder}picture.png\"]");
    let manifest = manifest.replace("\"serdes_top.v", &format!("\"{folder}serdes_top.v"));
    sandbox.write(
        "dut.toml",
        manifest.replace("\"dmd_", &format!("\"{folder}dmd_")).replace("[host]", &pictures),
    );
    sandbox.write("tests/start.toml", crate::support::scenario("dlp6500", r#"{ wait = "idle" }"#));
    let score = sandbox.json(&["mutate", "tests", "--rtl", "dut.toml", "--count", "4"], 0);
    assert!(score["mutants"] == 4 && score["killed"].as_u64() > Some(0), "{score}");
}

#[test]
fn a_manifest_that_does_not_fit_the_ports_says_what_to_write() {
    for (old, new, remedy) in [
        ("rst = \"high\"", "", "in the manifest's [resets], as in `rst = \"high\"`"),
        ("ref_clk = { mhz = 100 }", "", "[clocks], as in `ref_clk_p = { mhz = 100 }`"),
        ("aclk = {", "aclk_out = {", "`aclk_out` is an output"),
        ("kind = ", "prefix = \"video\"\nkind = ", "write `prefix = \"s_axis\"`"),
        ("kind = ", "clock = \"rst\"\nkind = ", "`rst` is neither in [clocks]"),
        ("[host]", "[ports]\nsctrl_z = \"sctrl_a\"\n[host]", "no pin `sctrl_z`"),
        (
            "kind = \"axis\"\ntimeout = \"300 us\"",
            "clock = \"aclk\"",
            "nothing drives input `s_axis_tdata`",
        ),
    ] {
        let report = Project::new().with(old, new).json(&["run", "1.pgm"], &[], 2);
        assert!(report["error"].as_str().unwrap().contains(remedy), "{report}");
    }
}

#[test]
fn a_reset_may_be_one_bit_of_a_vector_whose_others_are_constants() {
    let project = |resets: &str, constants: &str| {
        let project = Project::new().with("rst = \"high\"", resets).with_host(constants);
        // The second button holds the design in reset unless it is high.
        let source = project.0.read("stream_ctrl.sv").replace("       rst,", "[2:1]  key,");
        let body = "timeprecision 1ps;\n  wire rst = !key[2] || !key[1];";
        project.0.write("stream_ctrl.sv", source.replace("timeprecision 1ps;", body));
        project
    };
    let reset = "\"key[2]\" = \"low\"";
    project(reset, "[constants]\nkey = 1").json(&["run", "1.pgm"], &[], 0);
    project(reset, "[constants]\nkey = 2").json(&["run", "1.pgm"], &[], 1);
    for (resets, remedy) in [
        (reset, "as in `key = 0`"),
        ("key = \"low\"", "as in `\"key[1]\"`"),
        ("\"key[0]\" = \"low\"", "is declared [2:1]"),
    ] {
        let report = project(resets, "").json(&["run", "1.pgm"], &[], 2);
        assert!(report["error"].as_str().unwrap().contains(remedy), "{report}");
    }
}

#[test]
fn the_library_runs_a_timed_design() {
    let project = Project::new();
    let bench = dmd_cosim::Bench::new(project.0.path("small.toml").display().to_string());
    let bench = bench.rtl(project.0.path("dut.toml"));
    bench.run_picture(|x, y| x % 7 == y % 5).unwrap().assert_pass();
    bench
        .plusarg("+late_ps=526")
        .run_picture(|x, _| x % 64 < 32)
        .unwrap()
        .assert_breaks("data.setup");
}
