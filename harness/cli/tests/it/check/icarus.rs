//! Our own RTL in `examples/icarus`, where no part of the harness helps to make the dump.

use super::findings;
use crate::support::{Ran, Sandbox, repo};

fn simulate(sandbox: &Sandbox, lane_3_ps: u32) -> Ran {
    let list = std::fs::read_to_string(repo("rtl/dmd_controller.f")).unwrap();
    let mut args = vec!["-g2012".into(), format!("-Pbench.Lane3Ps={lane_3_ps}")];
    args.push(repo("examples/icarus/bench.sv"));
    args.splice(2..2, list.lines().map(|file| repo(&format!("rtl/{file}"))));
    sandbox.tool("iverilog", &args.iter().map(String::as_str).collect::<Vec<_>>());
    sandbox.tool("vvp", &["a.out"]);
    sandbox.run(&["check", "bench.vcd", "--device", "dlp6500", "--decode", "--json"])
}

#[test]
fn at_the_longest_delay_it_passes_and_gives_the_picture() {
    let sandbox = Sandbox::new();
    let report = simulate(&sandbox, 825).exits(0).json();
    assert_eq!(report["rules"]["data.setup"]["worst_margin_ps"], 0);
    let path = sandbox.path(report["artifacts"]["mirrors"].as_str().unwrap());
    let mirrors = image::open(path).unwrap().to_rgb8();
    assert_eq!(mirrors.dimensions(), (1920, 1080));
    for (x, y, pixel) in mirrors.enumerate_pixels() {
        let on = ((x / 64 + y / 64) % 2 == 1) != (x % 16 == 3 && y % 2 == 1);
        assert_eq!(pixel.0, [if on { 255 } else { 0 }; 3], "at {x}, {y}");
    }
}

#[test]
fn a_picosecond_longer_it_fails() {
    let report = simulate(&Sandbox::new(), 826).exits(1).json();
    assert_eq!(findings(&report), ["data.setup d_a[3] 99"]);
}
