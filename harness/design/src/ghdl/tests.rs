//! Runs translated VHDL under Icarus. GHDL's own simulator gives the expected values.

use crate::manifest::Vendor;
use crate::process::run;
use crate::recipe::Recipe;
use crate::{BuildError, Cache, Toolchain, Verilator};
use std::path::{Path, PathBuf};
use std::process::Command;

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/vhdl")
}

fn toolchain() -> Toolchain {
    let cache = Cache::or_at(std::env::temp_dir().join("dmd-cosim-tests"));
    Toolchain::new(Verilator::find(&cache, true, None, &|_| ()).unwrap(), cache).unwrap()
}

fn recipe(top: &str, sources: &[&str], parameters: &[(&str, &str)]) -> Recipe {
    Recipe {
        name: "dut.toml".into(),
        folder: folder(),
        top: top.into(),
        sources: sources.iter().map(|&source| source.into()).collect(),
        parameters: parameters.iter().map(|&(name, value)| (name.into(), value.into())).collect(),
        primitives: Some(Vendor::Xilinx),
        timed: true,
        ..Recipe::default()
    }
}

/// What the bench prints, once Verilator has accepted the design too.
fn simulate(recipe: &Recipe, bench: &str) -> String {
    let toolchain = toolchain();
    toolchain.elaborate(recipe, crate::Instruments::None).unwrap();
    let lowered = toolchain.lower(recipe).unwrap();
    let scratch = tempfile::tempdir().unwrap();
    let (program, netlist) = (scratch.path().join("bench"), scratch.path().join("netlist.sv"));
    // Icarus 11 has no `$error` outside a process.
    let text = std::fs::read_to_string(lowered.sources.last().unwrap()).unwrap();
    std::fs::write(&netlist, text.replace(": vhdl $error", ": vhdl initial $error")).unwrap();
    let mut icarus = Command::new("iverilog");
    icarus.current_dir(folder()).args(["-g2012", "-Y.sv", "-s", bench, "-o"]).arg(&program);
    icarus.args(lowered.includes.iter().flat_map(|it| [format!("-y{it}"), format!("-I{it}")]));
    run(icarus.arg(format!("{bench}.v")).arg(netlist)).unwrap();
    run(Command::new("vvp").arg("-n").arg(program)).unwrap()
}

#[test]
fn every_operator_does_what_it_does_in_ghdls_simulator() {
    compare_operators("false");
}

#[test]
fn a_memory_that_ghdl_cannot_infer_still_works() {
    compare_operators("true");
}

fn compare_operators(second_ram: &str) {
    let work = tempfile::tempdir().unwrap();
    let mut ghdl = Command::new("ghdl");
    ghdl.current_dir(work.path()).args(["-c", "--std=08"]);
    ghdl.args(["operators.vhd", "operators_bench.vhd"].map(|file| folder().join(file)));
    ghdl.args(["-r", "operators_bench", "--ieee-asserts=disable"]);
    let expected = run(ghdl.arg(format!("-gsecond_ram={second_ram}"))).unwrap();
    let design = recipe("operators", &["operators.vhd"], &[("second_ram", second_ram)]);
    let found = simulate(&design, "operators_bench");
    assert_eq!((expected.lines().count(), found.lines().count()), (2000, 2000));
    for (cycle, (expected, found)) in expected.lines().zip(found.lines()).enumerate() {
        let pairs = expected.bytes().rev().zip(found.bytes().rev()).enumerate();
        let wrong: Vec<_> = pairs.filter(|(_, (one, other))| one != other).map(|it| it.0).collect();
        assert!(wrong.is_empty(), "cycle {cycle}: bits {wrong:?} differ");
    }
}

const MIXED: [&str; 2] = ["mixed_bench.v", "mixed.vhd"];

#[test]
fn generics_of_every_kind_cross_between_the_languages_in_both_directions() {
    let parameters = [
        ("PERIOD", "11.5"),
        ("offset", "-7"),
        ("Mask", "15"),
        ("Inverted", "1"),
        ("Caption", "\"LVCMOS33\""),
    ];
    // The MMCM makes 11.5 ns / 10 * 2.5, and the scalers give -4 * 5.75 and 4.
    let printed = simulate(&recipe("mixed", &MIXED, &parameters), "mixed_bench");
    assert_eq!(printed, "5.75 -7 LVCMOS33\n2875 ps f0fe94 1\n");
}

#[test]
fn an_assertion_fails_at_its_own_line_unless_it_is_a_note() {
    let printed = simulate(&recipe("mixed", &MIXED, &[("Period", "11.5")]), "mixed_bench");
    assert!(printed.contains("mixed.vhd:41: the mask is empty"), "{printed}");
    assert!(!printed.contains("remark"), "{printed}");
}

#[test]
fn only_a_design_with_a_delay_warns_that_it_is_ignored() {
    let scratch = tempfile::tempdir().unwrap();
    for (delay, warnings) in [("", 0), ("after 550 ps", 1)] {
        let text = format!(
            "entity late is port (a : in bit; b : out bit); end;\n\
             architecture rtl of late is begin b <= a {delay}; end;"
        );
        std::fs::write(scratch.path().join("late.vhd"), text).unwrap();
        let design = Recipe { folder: scratch.path().into(), ..recipe("late", &["late.vhd"], &[]) };
        let netlist = std::fs::read_to_string(&toolchain().lower(&design).unwrap().sources[0]);
        let warning = "`line 2 \"late.vhd\" 0\ninitial $warning";
        assert_eq!(netlist.unwrap().matches(warning).count(), warnings);
    }
}

#[test]
fn an_assignment_that_is_repeated_word_for_word_is_one_driver() {
    let scratch = tempfile::tempdir().unwrap();
    let netlist = |body: &str| {
        let text = format!(
            "entity twice is port (a, b : in bit; y : out bit_vector(1 downto 0)); end;\n\
             architecture rtl of twice is begin {body} end;"
        );
        std::fs::write(scratch.path().join("twice.vhd"), text).unwrap();
        let design = recipe("twice", &["twice.vhd"], &[]);
        let lowered = toolchain().lower(&Recipe { folder: scratch.path().into(), ..design })?;
        Ok::<_, BuildError>(std::fs::read_to_string(&lowered.sources[0]).unwrap())
    };
    let same = |one, other| assert_eq!(netlist(one).unwrap(), netlist(other).unwrap(), "{one}");
    same("y(0) <= a; y(1) <= b; y(0) <= a;", "y(1) <= b; y(0) <= a;");
    // The last assignment of a process wins, and one in another branch is not a repeat.
    let process =
        |body: &str| netlist(&format!("process (a, b) begin {body} end process;")).unwrap();
    assert_eq!(process("y <= a & b; y <= b & a; y <= a & b;"), process("y <= b & a; y <= a & b;"));
    let branches = "y <= \"00\"; if a = '1' then null; y <= a & b; else null; y <= a & b; end if;";
    assert_ne!(process(branches), process(&branches.replacen("y <= a & b;", "", 1)));
    let conflict = netlist("y <= a & b; y <= b & a;").unwrap_err().to_string();
    assert!(conflict.contains("multiple assignments"), "{conflict}");
}

#[test]
fn a_refusal_names_the_users_file_and_what_to_do() {
    let refused = |recipe: Recipe| -> BuildError {
        toolchain().elaborate(&recipe, crate::Instruments::None).err().unwrap()
    };
    for (recipe, expected) in [
        (recipe("mixed", &MIXED, &[("Perod", "1")]), "no generic `Perod`, which [parameters] sets"),
        (recipe("mixed", &MIXED[1..], &[]), "no source defines middle;"),
        (Recipe { primitives: None, ..recipe("mixed", &MIXED, &[]) }, "\nmixed.vhd:5:"),
        (
            recipe("operators_bench", &["operators.vhd", "operators_bench.vhd"], &[]),
            "translate_off",
        ),
    ] {
        let message = refused(recipe).to_string();
        assert!(message.contains(expected), "{message}");
    }
}
