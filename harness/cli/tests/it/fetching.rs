//! Where a missing tool comes from. The installers are stand-ins, so nothing is downloaded.

use crate::support::{Ran, Sandbox};
use std::fs;
use std::os::unix::fs::PermissionsExt;

/// Installs a Yosys that only says that it ran.
const WORKING_MICROMAMBA: &str = r#"
while [ "$1" != --prefix ]; do shift; done
/bin/mkdir -p "$2/bin"
printf '#!/bin/sh\necho the fetched Yosys ran; exit 1' >"$2/bin/yosys"
/bin/chmod +x "$2/bin/yosys""#;
const FAILING: &str = "echo no route; exit 1";

/// Runs `mutate` with a compiler and these programs alone on `PATH`. Each logs its arguments.
fn mutate(sandbox: &Sandbox, programs: &[(&str, &str)], offline: &str) -> (Ran, String) {
    sandbox.write("log", "");
    for (name, body) in programs {
        let path = format!("bin/{name}");
        let log = sandbox.path("log");
        sandbox.write(&path, format!("#!/bin/sh\necho {name} \"$@\" >>{log:?}\n{body}\n"));
        fs::set_permissions(sandbox.path(path), fs::Permissions::from_mode(0o755)).unwrap();
    }
    let mut command = sandbox.command(&["mutate", "--device", "dlp6500"]);
    command.env_remove("DMD_COSIM_YOSYS").env_remove("CARGO_NET_OFFLINE");
    command.env("PATH", sandbox.path("bin")).env("CXX", "/bin/true");
    command.env("DMD_COSIM_CACHE", sandbox.path("cache")).env("DMD_COSIM_OFFLINE", offline);
    (Ran::from(command.output().unwrap()).exits(2), sandbox.read("log"))
}

#[test]
fn conda_forge_comes_first_and_is_asked_once() {
    let (sandbox, programs) =
        (Sandbox::new(), [("micromamba", WORKING_MICROMAMBA), ("python3", FAILING)]);
    let (ran, log) = mutate(&sandbox, &programs, "0");
    ran.says("conda-forge's build").says("the fetched Yosys ran");
    assert!(log.contains("--override-channels --channel conda-forge") && !log.contains("pip"));

    let (ran, log) = mutate(&sandbox, &programs, "1");
    ran.says("the fetched Yosys ran");
    assert_eq!(log, "");
}

#[test]
fn the_wheel_is_the_last_resort_and_is_named_a_third_partys() {
    for programs in [&[("python3", FAILING)][..], &[("micromamba", FAILING), ("python3", FAILING)]]
    {
        let (ran, log) = mutate(&Sandbox::new(), programs, "0");
        ran.says("a third party's build").says("no route").says("install Yosys");
        assert_eq!(log.lines().count(), programs.len());
        assert!(log.lines().last().unwrap().starts_with("python3 -m pip install"));
    }
}

#[test]
fn offline_no_installer_runs() {
    let programs = [("micromamba", WORKING_MICROMAMBA), ("python3", FAILING)];
    let (ran, log) = mutate(&Sandbox::new(), &programs, "1");
    ran.says("DMD_COSIM_OFFLINE forbids downloads");
    assert_eq!(log, "");
}
