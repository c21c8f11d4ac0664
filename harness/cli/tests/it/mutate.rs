//! `mutate`, on the smallest example.

use crate::support::{Sandbox, repo};

fn with_vector(steps: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox
        .write("tests/one.toml", format!("version = 1\ndevices = \"dlp6500\"\nsteps = [{steps}]"));
    sandbox
}

fn mutate(sandbox: &Sandbox, more: &[&str], status: i32) -> serde_json::Value {
    let manifest = repo("examples/scp_only/dut.toml");
    sandbox
        .json(&[&["mutate", "tests", "--rtl", &manifest, "--count", "24"], more].concat(), status)
}

#[test]
fn a_better_vector_kills_more_and_survivors_have_their_lines() {
    let weak = mutate(&with_vector(r#"{ scp = "00" }"#), &["--require", "100"], 1);
    let thorough = r#"{ scp = "05 c3 5a" }, { scp = "85 00 00", reply = "c3 5a" }"#;
    let strong = mutate(&with_vector(thorough), &[], 0);
    assert_eq!((&weak["mutants"], &strong["mutants"]), (&24.into(), &24.into()));
    assert!(weak["killed"].as_u64() < strong["killed"].as_u64(), "{weak}\n{strong}");
    assert_eq!(weak["equivalent"], strong["equivalent"], "no mutant that can be killed is proved");

    let survivors = weak["survivors"].as_array().unwrap();
    assert_eq!(survivors.len() as u64, 24 - weak["killed"].as_u64().unwrap());
    for survivor in survivors {
        let source = std::fs::read_to_string(survivor["file"].as_str().unwrap()).unwrap();
        let line = source.lines().nth(survivor["line"].as_u64().unwrap() as usize - 1).unwrap();
        let code = survivor["code"].as_str().unwrap();
        assert!(!code.is_empty() && line.contains(code), "{survivor}");
    }
}

#[test]
fn vectors_that_fail_unmutated_or_check_nothing_give_no_score() {
    for (steps, reason) in [
        (r#"{ scp = "85 00", reply = "77" }"#, "unmutated netlist fails"),
        (r#"{ pattern = "noise" }"#, "no vector checks anything"),
    ] {
        let answer = mutate(&with_vector(steps), &[], 2);
        assert!(answer["error"].as_str().unwrap().contains(reason), "{answer}");
    }
}

#[test]
fn only_logic_that_cannot_matter_is_proved_equivalent() {
    let sandbox = with_vector(r#"{ scp = "00" }"#);
    let source = std::fs::read_to_string(repo("examples/scp_only/scp_port.sv")).unwrap();
    // A sum of two 8-bit numbers never reaches 511, so a bit of it that sticks at 0 cannot matter.
    let idle = "logic [8:0] sum;\nassign sum = 9'(scp_wdata) + 9'(scp_rdata);\nassign scp_ready = sum != 9'd511 &&";
    sandbox.write("scp_port.sv", source.replace("assign scp_ready =", idle));
    sandbox.write("dut.toml", std::fs::read(repo("examples/scp_only/dut.toml")).unwrap());
    let score = sandbox.json(&["mutate", "tests", "--rtl", "dut.toml", "--count", "20"], 0);
    let equivalent = score["equivalent"].as_array().unwrap();
    let is_idle = |entry: &serde_json::Value| entry["code"].as_str().unwrap().contains("sum");
    assert!(equivalent.iter().any(is_idle), "{score}");
    assert_eq!(score["mutants"], 20);
    assert!(score["killed"].as_u64() < Some(20), "a survivor that matters is not excused");
}

#[test]
fn the_fuzzer_turns_survivors_into_vectors_that_kill_them() {
    let sandbox = with_vector(r#"{ scp = "00" }"#);
    let manifest = repo("examples/scp_only/dut.toml");
    let command = ["mutate", "tests", "--rtl", &manifest, "--count", "8"];
    let before = sandbox.json(&[&command[..], &["--fuzz", "2"]].concat(), 0);
    let survivors = before["survivors"].as_array().unwrap();
    let vectors: Vec<_> =
        survivors.iter().filter_map(|it| it["fuzzer"]["vector"].as_str()).collect();
    assert!(!vectors.is_empty(), "{before}");
    for (index, vector) in vectors.iter().enumerate() {
        sandbox.write(&format!("tests/{index}.toml"), sandbox.read(vector));
    }
    let killed = |score: &serde_json::Value| score["killed"].as_u64().unwrap() as usize;
    assert!(killed(&sandbox.json(&command, 0)) >= killed(&before) + vectors.len(), "{before}");
}
