//! Campaigns, bounded by executions so that the machine's speed decides nothing.

use crate::capped::Capped;
use crate::support::{Sandbox, repo};
use serde_json::Value;
use std::io::{BufRead, BufReader};
use std::time::Duration;

/// Functional guidance uses the linked-in controller, so these campaigns build nothing.
const QUICK: [&str; 6] = ["--device", "dlp6500", "--guidance", "functional", "--time", "600"];

fn fuzz(sandbox: &Sandbox, options: &[&[&str]], status: i32) -> Value {
    sandbox.json(&[&["fuzz"], &options.concat()[..]].concat(), status)
}

/// A long campaign with two workers, once it has reported progress.
fn under_way(sandbox: &Sandbox) -> Capped {
    let arguments = format!("fuzz --jobs 2 --corpus corpus --json {}", QUICK.join(" "));
    let mut campaign = sandbox.start_capped(1000, "", &arguments);
    let mut lines = BufReader::new(campaign.child.stderr.as_mut().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap().contains("executions at")));
    campaign
}

/// The live processes whose working directory is the sandbox.
fn processes_in(sandbox: &Sandbox) -> usize {
    let here = sandbox.path("").canonicalize().unwrap();
    let processes = std::fs::read_dir("/proc").unwrap().flatten();
    processes.filter(|it| it.path().join("cwd").read_link().is_ok_and(|cwd| cwd == here)).count()
}

#[test]
fn a_clean_campaign_passes_and_covers_the_rtl() {
    let options = ["--device", "dlp6500", "--time", "600", "--runs", "1500", "--seed", "1"];
    let report = fuzz(&Sandbox::new(), &[&options], 0);
    let stat = |name: &str| report["stats"][name].as_u64().unwrap();
    assert_eq!(stat("executions"), 1500);
    assert!(stat("rtl_points_reached") > stat("rtl_points") / 2, "{}", report["stats"]);
    assert!(stat("functional_bins_reached") > stat("functional_bins") / 2, "{}", report["stats"]);
    assert!(report["rules"]["scp.period"]["evaluated"].as_u64() > Some(0));
}

#[test]
fn a_deep_bug_is_found_and_its_replay_fails_only_with_it() {
    let sandbox = Sandbox::new();
    let bug = ["--inject", "pointer-survives-restart"];
    let report = fuzz(&sandbox, &[&QUICK, &bug, &["--seed", "1", "--runs", "20000"]], 1);
    assert!(report["failures"][0]["steps"].as_u64().unwrap() <= 10, "{report}");
    assert!(sandbox.path(report["artifacts"]["waves"].as_str().unwrap()).is_file());

    let replay = ["run", report["artifacts"]["replay"].as_str().unwrap(), "--out", "again"];
    let again = sandbox.json(&[&replay[..], &bug].concat(), 1);
    assert_eq!(again["findings"], report["findings"]);
    sandbox.json(&replay, 0);

    // The failing input was kept, so the next campaign meets it while it reads the corpus.
    let enough = (report["stats"]["corpus_inputs"].as_u64().unwrap() + 1).to_string();
    fuzz(&sandbox, &[&QUICK, &bug, &["--seed", "2", "--runs", &enough]], 1);
}

#[test]
fn guidance_finds_a_key_that_chance_does_not() {
    let sandbox = Sandbox::new();
    sandbox.write_scp_master_with(
        "logic [2:0] step;
        always @(posedge clk)
            if (!rst_n) step <= 0;
            else if (scp_valid && scp_ready)
                if (step == 0 && scp_wdata == 8'h3a) step <= 1;
                else if (step == 1 && scp_wdata == 8'hc7) step <= 2;
                else if (step == 2 && scp_wdata == 8'h19) step <= 3;
                else if (step == 3 && scp_wdata == 8'he4) $fatal;
                else step <= 0;",
    );
    let options = ["--rtl", "dut.toml", "--device", "dlp6500", "--time", "600", "--seed", "1"];
    let report = fuzz(&sandbox, &[&options, &["--runs", "1000"]], 1);
    let replay = sandbox.read(report["artifacts"]["replay"].as_str().unwrap());
    assert!(["3a", "c7", "19", "e4"].iter().all(|byte| replay.contains(byte)), "{replay}");
    let as_many = report["stats"]["executions"].to_string();
    fuzz(&sandbox, &[&options, &["--guidance", "none", "--runs", &as_many, "--out", "blind"]], 0);
}

#[test]
fn guidance_finds_bytes_that_depend_on_earlier_ones() {
    let sandbox = Sandbox::new();
    sandbox.write_scp_master_with(
        "logic [23:0] sent;
        always @(posedge clk)
            if (!rst_n) sent <= 0;
            else if (scp_valid && scp_ready) begin
                sent <= {sent[15:0], scp_wdata};
                if (sent[15:8] == (sent[23:16] ^ 8'h6d) && sent[7:0] == sent[23:16] + sent[15:8]
                    && scp_wdata == sent[7:0] + 8'd77) $fatal;
            end",
    );
    let options = ["--rtl", "dut.toml", "--device", "dlp6500", "--time", "600", "--seed", "1"];
    let report = fuzz(&sandbox, &[&options, &["--runs", "20000"]], 1);
    assert_eq!(report["failures"][0]["rule"], "rtl.stop");
}

#[test]
fn keep_going_leaves_one_replay_for_each_cause() {
    let sandbox = Sandbox::new();
    // Data misses its hold time only if some row has a one, and SCPDI only in an SCP frame.
    sandbox.write("board.toml", "version = 1\n[delay_ps]\nd_a = -300\nscp_di = 900_000\n");
    let options = ["--board", "board.toml", "--keep-going", "--runs", "600", "--seed", "1"];
    let report = fuzz(&sandbox, &[&QUICK, &options], 1);
    assert_eq!(report["stats"]["executions"], 600);
    let failures = report["failures"].as_array().unwrap();
    for rule in ["data.hold", "scp.skew"] {
        let same: Vec<_> = failures.iter().filter(|failure| failure["rule"] == rule).collect();
        assert!(same.len() == 1 && same[0]["inputs"].as_u64() > Some(1), "{failures:?}");
        let replay = same[0]["artifacts"]["replay"].as_str().unwrap();
        let again = sandbox.json(&["run", replay, "--out", "again", "--waves", "never"], 1);
        assert_eq!(again["findings"][0]["rule"], rule);
    }
}

#[test]
fn the_seed_decides_the_campaign_and_corpora_merge() {
    let sandbox = Sandbox::new();
    for (seed, corpus) in [("1", "a"), ("1", "b"), ("2", "c")] {
        fuzz(&sandbox, &[&QUICK, &["--runs", "200", "--seed", seed, "--corpus", corpus]], 0);
    }
    assert_eq!(sandbox.names("a"), sandbox.names("b"));
    assert_ne!(sandbox.names("a"), sandbox.names("c"));
    let merged = |other| {
        fuzz(&sandbox, &[&QUICK, &["--runs", "1", "--corpus", "a", "--merge", other]], 0);
        sandbox.names("a").iter().filter(|name| name.starts_with("merged")).count()
    };
    assert_eq!(merged("b"), 0);
    assert!(merged("c") > 0);
}

#[test]
fn an_unguided_campaign_keeps_nothing_and_still_varies() {
    let options = ["--device", "dlp4500", "--guidance", "none", "--runs", "200", "--seed", "1"];
    let stats = &fuzz(&Sandbox::new(), &[&options, &["--time", "600"]], 0)["stats"];
    assert_eq!(stats["corpus_inputs"], 0);
    assert!(stats["functional_bins_reached"].as_u64() > Some(100), "{stats}");
}

#[test]
fn designs_with_only_some_interfaces_are_fuzzed_on_those() {
    for (example, rule) in [("line_buffer", "data.hold"), ("scp_only", "scp.period")] {
        let manifest = repo(&format!("examples/{example}/dut.toml"));
        let design = ["--rtl", &manifest, "--lockstep", "transaction"];
        let report =
            fuzz(&Sandbox::new(), &[&QUICK, &design, &["--runs", "100", "--seed", "1"]], 0);
        assert!(report["rules"][rule]["evaluated"].as_u64() > Some(0), "{example}");
    }
}

#[test]
fn a_failure_that_does_not_come_again_is_no_pass() {
    let sandbox = Sandbox::new();
    // Once in each process: in the worker, and then in the first of the campaign's own replays.
    // Zeros are left alone, since the worker first sends some to find out what a byte costs.
    sandbox.write_scp_master_with(
        r#"always @(posedge clk)
            if (rst_n && scp_valid && scp_wdata != 0)
            if ($c1("[]{ static int seen; return seen++ == 0; }()")) $fatal;"#,
    );
    let options =
        ["--rtl", "dut.toml", "--lockstep", "transaction", "--seed", "1", "--runs", "100"];
    let error = fuzz(&sandbox, &[&QUICK, &options], 2)["error"].to_string();
    assert!(error.contains("out/unrepeatable-rtl-stop.toml"), "{error}");
}

#[test]
fn ctrl_c_gives_no_verdict_and_keeps_the_corpus() {
    let sandbox = Sandbox::new();
    let report = under_way(&sandbox).interrupt().exits(2).says("interrupted").json();
    assert!(report["stats"]["corpus_inputs"].as_u64() > Some(0));
    assert_eq!(processes_in(&sandbox), 0);
}

#[test]
fn a_kill_leaves_no_worker_and_a_corpus_that_resumes() {
    let sandbox = Sandbox::new();
    let campaign = under_way(&sandbox);
    assert_eq!(processes_in(&sandbox), 3);
    campaign.kill();
    let gone = |_| {
        std::thread::sleep(Duration::from_millis(50));
        processes_in(&sandbox) == 0
    };
    assert!((0..2000).any(gone), "a worker outlived its campaign");
    let resumed = fuzz(&sandbox, &[&QUICK, &["--corpus", "corpus", "--runs", "1"]], 0);
    assert!(resumed["stats"]["corpus_inputs"].as_u64() > Some(0));
}

#[test]
fn bad_options_are_refused_before_any_work() {
    let sandbox = Sandbox::new();
    sandbox.write("newer/dmd-cosim-corpus-version-9", "");
    for (options, words) in [
        (["--time", "0"], "above 0"),
        (["--jobs", "0"], "--jobs"),
        (["--corpus", "newer"], "version 9"),
        (["--merge", "absent"], "absent"),
        (["--inject", "fifo-overun"], "`fifo-overrun`"),
    ] {
        sandbox
            .run(&[&["fuzz", "--device", "dlp6500"], &options[..]].concat())
            .exits(2)
            .says(words);
    }
}

#[test]
fn a_bad_time_is_refused_before_slurm_is_asked() {
    let arguments = ["slurm", "--tasks", "2", "fuzz", "--device", "dlp6500", "--time", "nan"];
    Sandbox::new().run(&arguments).exits(2).says("above 0");
}

#[test]
fn bugs_lists_at_least_five_deep_ones_and_shows_an_edit() {
    let sandbox = Sandbox::new();
    let listing = sandbox.json(&["bugs"], 0);
    let bugs = listing["bugs"].as_array().unwrap();
    assert!(bugs.len() >= 20 && bugs.iter().filter(|bug| bug["deep"] == true).count() >= 5);
    sandbox.run(&["bugs", "wrong-tick"]).exits(0).says("+ TickNs = 1000;");
}
