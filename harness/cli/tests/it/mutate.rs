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
