//! `rates` and `duty`, against the data sheets' tables; and a user's own device.

use crate::support::{Sandbox, repo};
use image::GrayImage;
use serde_json::{Value, json};

fn hz(result: &Value, mode: &str, bits: u8) -> f64 {
    let mut rates = result["rates"].as_array().unwrap().iter();
    rates.find(|rate| rate["mode"] == mode && rate["bits"] == bits).unwrap()["hz"].as_f64().unwrap()
}

#[test]
fn measured_rates_are_within_two_percent_of_the_published_ones() {
    let sandbox = Sandbox::new();
    let [dlp6500, dlp650lnir] =
        ["dlp6500", "dlp650lnir"].map(|device| sandbox.json(&["rates", "--device", device], 0));
    for (measured, published) in [
        (hz(&dlp6500, "quad", 1), 11_574.0),
        (hz(&dlp6500, "quad", 8), 1446.0),
        (hz(&dlp650lnir, "quad", 1), 12_500.0),
        (hz(&dlp650lnir, "global", 1), 10_811.0),
    ] {
        assert!((measured / published - 1.0).abs() < 0.02, "{measured} for {published}");
    }
    assert_eq!(dlp650lnir["rates"][0]["published_hz"], 10_811);
}

#[test]
fn a_rate_follows_the_boards_clock_and_is_withheld_if_a_rule_breaks() {
    let sandbox = Sandbox::new();
    let args = ["rates", "--device", "dlp4500", "--board", "board.toml"];
    sandbox.write("board.toml", "version = 1\ndclk_period_ps = 12500\n");
    let microseconds = 1e6 / hz(&sandbox.json(&args, 0), "global", 1);
    // 912 columns × 24 clocks × 12.5 ns, and 16 µs to switch.
    assert!((289.6..292.0).contains(&microseconds), "{microseconds}");
    sandbox.write("board.toml", "version = 1\ndclk_period_ps = 12501\n");
    let result = sandbox.json(&args, 1);
    assert_eq!(
        (&result["findings"][0]["rule"], &result["rates"]),
        (&json!("dclk.period"), &Value::Null)
    );
}

/// A DLP650LNIR picture of upright bands, each at a level from 0 to 1.
fn bands(sandbox: &Sandbox, name: &str, levels: &[f64]) {
    let level = |x: u32| levels[x as usize * levels.len() / 1280];
    let image = GrayImage::from_fn(1280, 800, |x, _| [(255.0 * level(x)).round() as u8].into());
    image.save(sandbox.path(name)).unwrap();
}

/// The time on, in whole percent, that the heat map shows in the middle of each of `count` bands.
fn on_percents(sandbox: &Sandbox, count: u32) -> Vec<u32> {
    let map = image::open(sandbox.path("out/duty.png")).unwrap().into_rgb8();
    let on = |band: u32| match map.get_pixel((2 * band + 1) * 640 / count, 400).0.map(f64::from) {
        [red, _, blue] if blue > red => 50.0 - 50.0 * (255.0 - red) / (255.0 - 33.0),
        [_, green, _] => 50.0 + 50.0 * (255.0 - green) / (255.0 - 24.0),
    };
    (0..count).map(|band| on(band).round() as u32).collect()
}

#[test]
fn the_sheets_table_of_grey_levels_is_reproduced_with_the_gamma_example() {
    let sandbox = Sandbox::new();
    let mut levels: Vec<_> = (0..=10).map(|tenths| f64::from(tenths) / 10.0).collect();
    levels.push(0.4f64.powf(2.2));
    bands(&sandbox, "grey.png", &levels);
    sandbox.json(&["duty", "grey.png", "--device", "dlp650lnir"], 0);
    assert_eq!(on_percents(&sandbox, 12), [0, 10, 20, 30, 40, 50, 60, 70, 80, 90, 100, 13]);
}

#[test]
fn the_sheets_table_of_colours_is_reproduced() {
    const TABLE: [([u8; 3], u32); 14] = [
        ([0, 0, 0], 0),
        ([100, 0, 0], 50),
        ([0, 100, 0], 20),
        ([0, 0, 100], 30),
        ([12, 0, 0], 6),
        ([0, 35, 0], 7),
        ([0, 0, 60], 18),
        ([100, 100, 0], 70),
        ([0, 100, 100], 50),
        ([100, 0, 100], 80),
        ([12, 35, 0], 13),
        ([0, 35, 60], 25),
        ([12, 0, 60], 24),
        ([100, 100, 100], 100),
    ];
    let sandbox = Sandbox::new();
    let mut steps = Vec::new();
    // Red, green and blue have 50%, 20% and 30% of the frame.
    for (colour, hold) in [500, 200, 300].into_iter().enumerate() {
        let name = format!("{colour}.png");
        bands(&sandbox, &name, &TABLE.map(|(scale, _)| f64::from(scale[colour]) / 100.0));
        steps.push(format!("{{ image = \"{name}\", hold = \"{hold} us\", weighted = true }}"));
    }
    sandbox.write("frame.toml", format!("version = 1\nsteps = [{}]\n", steps.join(", ")));
    sandbox.json(&["duty", "frame.toml", "--device", "dlp650lnir"], 0);
    assert_eq!(on_percents(&sandbox, 14), TABLE.map(|(_, on)| on));
}

#[test]
fn the_worst_region_is_named_and_a_limit_fails_it() {
    let sandbox = Sandbox::new();
    bands(&sandbox, "a.png", &[1.0, 0.0, 0.0, 1.0]);
    bands(&sandbox, "b.png", &[0.0, 0.0, 1.0, 0.0]);
    bands(&sandbox, "not-a.png", &[0.0, 1.0, 1.0, 0.0]);
    let duty =
        |second| sandbox.run(&["duty", "a.png", second, "--device", "dlp650lnir", "--limit", "50"]);
    duty("b.png").exits(1).says("columns 320 to 639 of rows 0 to 799, at 0/100").says("256,000");
    duty("not-a.png").exits(0).says("The mean duty cycle is 50/50");
    sandbox.write("idle.toml", "version = 1\nsteps = [{ power = \"up\" }]\n");
    sandbox.run(&["duty", "idle.toml", "--device", "dlp6500"]).exits(2).says("no mirror landed");
}

#[test]
fn the_example_profile_runs_under_its_own_limits() {
    let (sandbox, device) = (Sandbox::new(), repo("examples/profile/xga.toml"));
    let result = sandbox.json(&["run", "--demo", "--device", &device], 0);
    assert_eq!(result["device"], "xga");
    assert_eq!(result["rules"]["data.hold"]["worst_margin_ps"], 5000 / 4 - 900);
    let mirrors = sandbox.path(result["artifacts"]["mirrors"].as_str().unwrap());
    assert_eq!(image::image_dimensions(mirrors).unwrap(), (1024, 768));
}
