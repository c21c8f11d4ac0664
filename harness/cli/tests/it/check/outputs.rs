//! The excerpt of a failure, its layouts, the page, and `waves`.

use super::findings;
use super::stimulus::{Clock, SHORT_HOLD, Scp, Trace, buses, clean, short_hold};
use crate::support::{Ran, Sandbox};
use std::os::unix::fs::PermissionsExt;

/// The first finding of `trace` must be the first of its excerpt, read with no options at all.
#[track_caller]
fn excerpt_agrees(trace: &Trace, more: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("skew.toml", "version = 1\njitter_ps = 5\n[delay_ps]\ndclk_b = 1400\n");
    let whole = sandbox.check(trace.vcd(), "dlp6500", more).exits(1).json();
    let excerpt = sandbox.json(&["check", whole["artifacts"]["waves"].as_str().unwrap()], 1);
    assert_eq!(findings(&whole)[0], findings(&excerpt)[0]);
    assert_eq!(whole["findings"][0]["time_ps"], excerpt["findings"][0]["time_ps"]);
    sandbox
}

#[test]
fn an_excerpt_is_small_and_fails_as_the_whole_does() {
    let clock = Clock { cycles: 3000, ..Clock::of(2500) };
    let long = buses("dlp6500", clock, 0).moved("d_a[3]", clock.rise(2000) - 99);
    let sandbox = excerpt_agrees(&long, &[]);
    assert!(sandbox.read("out/excerpt.vcd").len() * 10 < sandbox.read("in.vcd").len());
    excerpt_agrees(&clean().paired().toggling("d_bn[3]", true, []), &[]);
    excerpt_agrees(&short_hold().only(|name| name != "d_a[15]"), &["--map", "d_a[15]=-"]);
    excerpt_agrees(&clean().only(|name| name.starts_with("dclk")), &["--board", "skew.toml"]);
    excerpt_agrees(&Trace { rails: vec![("vcc", vec![(0, 3.3), (30_000, 4.0)])], ..clean() }, &[]);
    let hasty = Scp { between_bytes: 900_000, ..Scp::EASY }.frames(&[&[0x5a, 0x6b]]);
    assert!(excerpt_agrees(&hasty, &[]).read("out/excerpt.vcd").contains("\ns5a "));
}

#[test]
fn gtkwave_opens_a_moved_layout_from_anywhere_on_the_failure() {
    let sandbox = Sandbox::new();
    sandbox.check(short_hold().paired().vcd(), "dlp6500", &["--out", "first"]).exits(1);
    std::fs::rename(sandbox.path("first"), sandbox.path("moved away")).unwrap();
    sandbox.write(
        "ask.tcl",
        "puts \"shown [gtkwave::getDisplayedSignals]\"\nset marker [gtkwave::getMarker]\n\
         set after [expr {$marker - 399 - [gtkwave::getWindowStartTime]}]\n\
         set before [expr {[gtkwave::getWindowEndTime] - $marker}]\n\
         puts \"marker $marker, seen [expr {0 < $after && 0 < $before && $before < 20000}]\"\nexit\n",
    );
    let ran =
        sandbox.tool("xvfb-run", &["-a", "gtkwave", "-S", "ask.tcl", "moved away/excerpt.gtkw"]);
    let ran = ran
        .says("marker 31649, seen 1")
        .says("shown failure.dclk_a failure.dclk_a_N failure.d_a_3");
    ran.says("dmd.d_b_n[15:0]");
}

#[test]
fn surfers_layout_names_signals_that_exist() {
    let sandbox = Sandbox::new();
    sandbox.check(short_hold().vcd(), "dlp6500", &[]).exits(1);
    let listed = sandbox.json(&["check", "out/excerpt.vcd", "--list-signals"], 0).to_string();
    let layout = sandbox.read("out/excerpt.sucl");
    let added: Vec<_> = layout.lines().filter_map(|it| it.strip_prefix("variable_add ")).collect();
    assert_eq!(added[..3], ["failure.dclk_a", "failure.d_a_3", "dmd.dclk_a"]);
    assert!(added.iter().all(|name| listed.contains(&format!("\"{name}\""))));
    assert!(layout.contains("\ncursor_set 31649\n"));
}

#[test]
fn waves_opens_the_failure_in_the_viewer_that_is_installed() {
    let sandbox = Sandbox::new();
    let waves = || {
        Ran::from(sandbox.command(&["waves"]).env("PATH", sandbox.path("bin")).output().unwrap())
    };
    let install = |viewer: &str| {
        let path = format!("bin/{viewer}");
        sandbox.write(&path, format!("#!/bin/sh\necho {viewer} \"$@\" > opened\n"));
        std::fs::set_permissions(sandbox.path(path), PermissionsExt::from_mode(0o755)).unwrap();
    };
    waves().exits(2).says("no waveform");
    sandbox.check(short_hold().vcd(), "dlp6500", &["--out", "out/a"]).exits(1);
    waves().exits(2).says("neither gtkwave nor surfer");
    install("surfer");
    waves().exits(0);
    assert_eq!(
        sandbox.read("opened"),
        "surfer out/a/excerpt.vcd --command-file out/a/excerpt.sucl\n"
    );
    install("gtkwave");
    sandbox.check(short_hold().vcd(), "dlp6500", &["--out", "out/b"]).exits(1);
    waves().exits(0);
    assert_eq!(sandbox.read("opened"), "gtkwave out/b/excerpt.vcd out/b/excerpt.gtkw\n");
}

#[test]
fn a_pass_writes_only_what_is_asked_for() {
    let sandbox = Sandbox::new();
    sandbox.check(clean().vcd(), "dlp6500", &[]).exits(0);
    assert!(!sandbox.path("out").exists());
    let report = sandbox.check(short_hold().vcd(), "dlp6500", &["--html"]).exits(1).json();
    assert!(sandbox.read(report["artifacts"]["html"].as_str().unwrap()).contains("399 ps"));
}

#[test]
fn someone_elses_file_is_kept_and_so_is_the_verdict() {
    let sandbox = Sandbox::new();
    sandbox.write("out/excerpt.vcd", "mine");
    let report =
        sandbox.check(short_hold().vcd(), "dlp6500", &[]).exits(1).says("in the way").json();
    assert_eq!(findings(&report), SHORT_HOLD);
    assert_eq!(sandbox.read("out/excerpt.vcd"), "mine");
}
