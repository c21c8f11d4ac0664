//! Garbage, pauses, resets and faults on the row host. The design is a copy of our controller with
//! its assertions on, and with bugs that plusargs switch on, so that one build serves every test.

use crate::support::{Sandbox, broken_rules, repo, scenario};
use serde_json::Value;
use std::fs;

/// The module, its text, and what stands there in the copy. `BUG(x)` is true with the plusarg `+x`.
const EDITS: [(&str, &str, &str); 13] = [
    (
        "host_port",
        "word_q <= din_i;",
        "word_q <= din_i; if (BUG(reads_late)) complement_q <= comp_data_i;",
    ),
    ("host_port", "(row_md_i == RowAt &&", "((row_md_i == RowAt || BUG(reads_address)) &&"),
    ("scp_master", "else if (last_q)", "else if (BUG(reads_last) ? last_i : last_q)"),
    (
        "host_port",
        "  always_ff @(posedge clk_i) begin\n    if (!rst_ni) begin",
        "  logic [8:0] idle_q = '0;
  always_ff @(posedge clk_i) idle_q <= dvalid_i || between_commands ? '0 : idle_q + 1'b1;
  always_ff @(posedge clk_i) begin
    if (!rst_ni || idle_q[8] && BUG(tires)) begin",
    ),
    ("host_port", "beat_q      <= '0;", "if (!BUG(keeps_beat)) beat_q <= '0;"),
    (
        "power_sequencer",
        "!all_good || !irq_n;",
        "!(BUG(ignores_loss) ? offset_good : all_good) || !irq_n;",
    ),
    ("power_sequencer", "(stop || restart_q)", "(stop || restart_q && !BUG(ignores_restart))"),
    (
        "power_sequencer",
        "(fault_o || failing)",
        "(fault_o && !(BUG(forgets) && state_q == Off) || failing)",
    ),
    ("power_sequencer", "Park && quiet_i;", "Park && quiet_i && !BUG(never_parks);"),
    (
        "power_sequencer",
        "TimerW'(PowerGoodTicks);",
        "TimerW'(BUG(hurries) ? PowerGoodTicks - 8 : PowerGoodTicks);",
    ),
    (
        "controller",
        "assign rst_active_o  = |switching;",
        "assign rst_active_o = |switching && !BUG(hides);",
    ),
    (
        "power_sequencer",
        "{awake_o, drive_o} <= 2'b00;",
        "{awake_o, drive_o} <= {BUG(stays_awake) && !stop, 1'b0};",
    ),
    ("async_fifo", "gray(rcount_q + 1'b1)", "gray(rcount_q + 1'b1) ^ (AddrW + 1)'(BUG(skips))"),
];

fn project() -> Sandbox {
    let sandbox = Sandbox::new();
    for file in fs::read_dir(repo("rtl")).unwrap().flatten() {
        sandbox.write(file.file_name().to_str().unwrap(), fs::read(file.path()).unwrap());
    }
    for (module, old, new) in EDITS {
        let file = format!("dmd_{module}.sv");
        assert_eq!(sandbox.read(&file).matches(old).count(), 1, "{old}");
        sandbox.write(&file, sandbox.read(&file).replace(old, &new.replace("BUG", "`BUG")));
    }
    let bug = "`ifdef SYNTHESIS\n`define BUG(name) 1'b0\n`else
               `define BUG(name) ($test$plusargs(`\"name`\") != 0)\n`endif\n";
    sandbox.write("dmd_pkg.sv", bug.to_owned() + &sandbox.read("dmd_pkg.sv"));
    sandbox.write("dut.toml", sandbox.read("dut.toml") + "[defines]\nDMD_ASSERTIONS = true\n");
    sandbox
}

#[track_caller]
fn play(sandbox: &Sandbox, steps: &str, bug: &str, status: i32) -> Value {
    sandbox.write("test.toml", scenario("dlp6500", steps));
    let options = ["--lockstep", "transaction", "--initial-state", "zeros", "--waves", "never"];
    let run = ["run", "test.toml", "--rtl", "dut.toml", "--plusarg", &format!("+{bug}")];
    sandbox.json(&[&run[..], &options].concat(), status)
}

#[test]
fn each_bug_needs_its_rudeness_and_no_expect_step() {
    let sandbox = project();
    let rows = r#"{ row = "first", count = 12, data = "columns 64", reset = "single 0" }"#;
    let (polite, up) = ("{ garbage = false },", r#"{ power = "up" },"#);
    let frames = r#"{ throttle = 5 }, { scp = "08 11 22 33 44 55 66 77" }"#;
    let lose = r#"{ fault = "lost-rail", rail = "vreset", after = "1 us" },"#;
    let restart = r#"{ fault = "restart", after = "1 us" },"#;
    let idle = r#"{ wait = "idle" }"#;
    let down = r#"{ power = "down" }"#;
    let late = |by| {
        format!(
            r#"{{ power = "down" }}, {{ fault = "late-rail", rail = "voffset", by = "{by}" }},"#
        )
    };
    let reset = format!(r#"{up} {{ fault = "reset", after = "130 ns" }}, {rows}, {up}"#);
    for (bug, harmless, harmful, last, rule) in [
        ("reads_late", polite, "", rows, "lockstep.mirrors"),
        ("reads_address", polite, "", rows, "lockstep.mirrors"),
        ("reads_last", polite, "", frames, "lockstep.scp"),
        (
            "tires",
            "{ pause = 250, beat = 2 },",
            "{ pause = 300, beat = 2 },",
            rows,
            "lockstep.mirrors",
        ),
        ("keeps_beat", up, &reset, rows, "rtl.stop"),
        ("ignores_loss", up, &format!("{up}{lose}"), idle, "lockstep.fault"),
        ("forgets", up, &format!("{up}{lose}"), r#"{ wait = "1 ms" }"#, "lockstep.fault"),
        ("ignores_restart", up, &format!("{up}{restart}"), idle, "lockstep.fault"),
        ("never_parks", up, &format!("{rows},"), down, "lockstep.mirrors"),
        (
            "never_parks",
            &format!("{up}{restart}"),
            &format!("{rows}, {idle}, {restart}"),
            idle,
            "lockstep.mirrors",
        ),
        ("hurries", &late("100 us"), &late("300 us"), r#"{ power = "up" }"#, "lockstep.fault"),
        ("stays_awake", up, &format!("{up}{restart}"), idle, "lockstep.fault"),
        ("hides", up, &format!("{rows},"), idle, "lockstep.pins"),
    ] {
        play(&sandbox, &format!("{harmless}{last}"), bug, 0);
        play(&sandbox, &format!("{harmful}{last}"), "none", 0);
        let report = play(&sandbox, &format!("{harmful}{last}"), bug, 1);
        assert_eq!(broken_rules(&report)[0], rule, "{bug}");
    }
    let unparked = play(&sandbox, &format!("{rows}, {down}"), "never_parks", 1);
    assert!(broken_rules(&unparked).contains(&"power.park".into()), "{unparked}");
}

#[test]
fn our_assertions_hold_in_the_vectors_and_name_what_fails() {
    let sandbox = project();
    let filters = ["host/r", "host/b", "faults/", "power/c", "commands/random", "scp/phases"];
    let filters = filters.iter().flat_map(|filter| ["--filter", filter]);
    let regress = ["regress", "--rtl", "dut.toml", "--device", "dlp6500"];
    let results = sandbox.json(&regress.into_iter().chain(filters).collect::<Vec<_>>(), 0);
    assert!(results["counts"]["passed"].as_u64() > Some(15), "{}", results["counts"]);

    let report = play(&sandbox, "{ row = 3 }", "skips", 1);
    assert!(report["findings"][0]["message"].as_str().unwrap().contains("ReadPointerIsGray"));
    let checked = report["notes"].to_string();
    assert!(checked.contains("u_word_fifo") && checked.contains("u_cmd_fifo"), "{checked}");
}

#[test]
fn a_reset_in_mid_run_keeps_the_frames_and_the_waveform_from_before_it() {
    let sandbox = Sandbox::new();
    let steps = r#"{ scp = "08 3c" }, { fault = "reset" }, { power = "up" }, { scp = "09 5a" }"#;
    sandbox.write("test.toml", scenario("dlp6500", steps));
    let report = sandbox.json(&["run", "test.toml", "--waves", "always"], 0);
    assert_eq!(
        (&report["scp"][0]["di"], &report["scp"][1]["di"]),
        (&"083c".into(), &"095a".into())
    );
    let check =
        ["check", "out/waves.vcd", "--device", "dlp6500", "--only", "scp", "--out", "again"];
    assert_eq!(sandbox.json(&check, 0)["scp"], report["scp"]);
}
