//! Long files, a full disk, a closed pipe and Ctrl-C.

use super::stimulus::short_hold;
use crate::support::{BINARY, Ran, Sandbox};
use std::io::{BufWriter, Write};
use std::process::{Child, Command, Stdio};

const FROM_STDIN: &str = "check /dev/stdin --device dlp6500";

/// Starts the binary through a shell that first applies `limits`.
fn start(sandbox: &Sandbox, limits: &str, args: &str) -> Child {
    let script = format!("ulimit -t 600; {limits}; exec \"$0\" {args}");
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, BINARY]).current_dir(sandbox.path("."));
    shell.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

/// Writes so many beats, in each of which all 16 lanes miss their hold time, and `padding` bytes
/// are spent on a signal that is no pin.
fn stream(to: impl Write, beats: u64, padding: usize) {
    let (mut to, wide) = (BufWriter::new(to), "0".repeat(padding));
    let header = "$timescale 1ps $end $var wire 1 c dclk_a $end $var wire 16 d d_a $end";
    writeln!(to, "{header} $var wire {padding} w wide $end $enddefinitions $end #0 0c b0 d")
        .unwrap();
    for beat in 1..=beats {
        let (time, level) = (beat * 1250, beat % 2);
        writeln!(to, "#{time}\n{level}c\nb{wide} w\n#{}\nb{:b} d", time + 300, level * 0xffff)
            .unwrap();
    }
}

#[test]
fn three_gigabytes_and_millions_of_violations_need_little_memory_and_one_screen() {
    let sandbox = Sandbox::new();
    let mut child = start(&sandbox, "ulimit -d 65536", FROM_STDIN);
    stream(child.stdin.take().unwrap(), 1_000_000, 3000);
    let ran = Ran::from(child.wait_with_output().unwrap()).exits(1).says("16,000,000 like it");
    assert!(ran.stdout.lines().count() < 60, "{}", ran.stdout);
}

#[test]
fn ctrl_c_ends_it_with_no_verdict() {
    let sandbox = Sandbox::new();
    let mut child = start(&sandbox, ":", &format!("{FROM_STDIN} --json"));
    // More than a pipe holds, so the check is under way once this returns.
    let mut stdin = child.stdin.take().unwrap();
    stream(&mut stdin, 1000, 1000);
    sandbox.tool("sh", &["-c", &format!("kill -INT {}", child.id())]);
    let ran = Ran::from(child.wait_with_output().unwrap()).exits(2).says("interrupted");
    assert_eq!(ran.json()["verdict"], "error");
}

#[test]
fn a_closed_pipe_leaves_the_verdict() {
    let sandbox = Sandbox::new();
    let mut child = start(&sandbox, ":", FROM_STDIN);
    drop(child.stdout.take());
    stream(child.stdin.take().unwrap(), 10, 1);
    assert_eq!(Ran::from(child.wait_with_output().unwrap()).exits(1).stderr, "");
}

#[test]
fn a_full_disk_leaves_the_verdict_and_no_half_file() {
    let sandbox = Sandbox::new();
    sandbox.write("in.vcd", short_hold().vcd());
    let run = |limits, more| {
        let child = start(&sandbox, limits, &format!("check in.vcd --device dlp6500 {more}"));
        Ran::from(child.wait_with_output().unwrap())
    };
    run("ulimit -f 1", "").exits(1).says("FAIL data.hold").says("there is no excerpt");
    assert!(!sandbox.path("out/excerpt.vcd").exists());
    run("ulimit -f 1", "--html").exits(2).says("report.html: cannot be written");
    run(":", "--out in.vcd/folder").exits(2).says("cannot be written");
    run(":", "> /dev/full").exits(2).says("cannot write to stdout");
}
