//! Completions, and command lines that make no sense.

use crate::support::Sandbox;

#[test]
fn a_usage_error_is_json_too() {
    let value = Sandbox::new().json(&["completion-s"], 2);
    assert_eq!(value["verdict"], "error");
    assert!(value["error"].as_str().unwrap().contains("'completions'"), "{value}");
}

#[test]
fn bash_completes_an_options_value() {
    let sandbox = Sandbox::new();
    sandbox.write("script", sandbox.run(&["completions", "bash"]).exits(0).stdout);
    let press_tab = "source ./script; COMP_WORDS=(dmd-cosim run --lockstep tr); COMP_CWORD=3; \
                     _dmd__cosim dmd-cosim tr --lockstep; echo $COMPREPLY";
    let mut bash = std::process::Command::new("bash");
    let output = bash.args(["-c", press_tab]).current_dir(sandbox.path("")).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stdout), "transaction\n");
}
