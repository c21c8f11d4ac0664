//! Each bus limit of each device, through a board file: at the limit, and a picosecond past it.
//! The figures are the data sheets', and do not come from the profiles.

use crate::support::{Sandbox, broken_rules, scenario};

struct Bench {
    sandbox: Sandbox,
}

impl Bench {
    fn new(device: &str) -> Self {
        let sandbox = Sandbox::new();
        let steps = r#"{ row = 0, count = 4, data = "noise", reset = "global" }, { row = 9 }"#;
        sandbox.write("s.toml", scenario(device, steps));
        Self { sandbox }
    }

    /// `board(0)` puts `rule` at `limit`, and `board(1)` past it.
    fn straddle(&self, rule: &str, limit: i64, board: impl Fn(i64) -> String) {
        let run = |past, status| {
            self.sandbox.write("pcb.toml", format!("version = 1\n{}", board(past)));
            self.sandbox.json(&["run", "s.toml", "--board", "pcb.toml", "--waves", "never"], status)
        };
        assert_eq!(run(0, 0)["rules"][rule]["worst_margin_ps"], 0, "{rule}: {}", board(0));
        let report = run(1, 1);
        let first = &report["findings"][0];
        assert_eq!(broken_rules(&report)[0], rule, "{}", board(1));
        assert_eq!(first["limit_ps"], limit, "{first}");
        assert_eq!((first["measured_ps"].as_i64().unwrap() - limit).abs(), 1, "{first}");
    }

    /// On a board whose nominal setup and hold are both `nominal`.
    fn window(&self, board: &str, nominal: i64, (rule, pin, setup, hold): (&str, &str, i64, i64)) {
        let delayed = |delay| format!("{board}\n[delay_ps]\n\"{pin}\" = {delay}");
        self.straddle(&format!("{rule}.setup"), setup, |past| delayed(nominal - setup + past));
        self.straddle(&format!("{rule}.hold"), hold, |past| delayed(hold - nominal - past));
    }
}

/// The duty cycle that makes the high time `high`.
fn duty(period: i64, high: i64) -> String {
    format!("dclk_period_ps = {period}\nduty_percent = {}", high as f64 * 100.0 / period as f64)
}

fn lvds(device: &str, [a, b]: [char; 2], data: [i64; 2], sctrl: [i64; 2], skew: i64) -> Bench {
    let bench = Bench::new(device);
    bench.window("", 625, ("data", &format!("d_{a}[3]"), data[0], data[1]));
    bench.window("", 625, ("sctrl", &format!("sctrl_{b}"), sctrl[0], sctrl[1]));
    for sign in [1, -1] {
        let whole_bus =
            |delay| format!("[delay_ps]\ndclk_{b}={delay}\nsctrl_{b}={delay}\nd_{b}={delay}");
        bench.straddle("bus.skew", sign * skew, |past| whole_bus(sign * (skew + past)));
    }
    bench
}

fn up_to_400_mhz(bench: &Bench) {
    bench.straddle("dclk.period", 2500, |past| format!("dclk_period_ps = {}", 2500 - past));
    bench.straddle("dclk.pulse", 1190, |past| duty(2500, 1190 - past));
    bench.straddle("dclk.pulse", 1190, |past| duty(2500, 1310 + past));
}

#[test]
fn dlp650ne() {
    up_to_400_mhz(&lvds("dlp650ne", ['a', 'b'], [100, 400], [100, 300], 1250));
}

#[test]
fn dlp6500() {
    up_to_400_mhz(&lvds("dlp6500", ['a', 'b'], [100, 400], [100, 300], 1250));
}

#[test]
fn dlp781ne() {
    let bench = lvds("dlp781ne", ['c', 'd'], [350, 150], [330, 170], 1250);
    up_to_400_mhz(&bench);
    bench.straddle("dclk.duty", 1760, |past| duty(4000, 1760 - past));
}

#[test]
fn dlp650lnir() {
    let bench = lvds("dlp650lnir", ['a', 'b'], [350, 500], [350, 500], 1230);
    // 405 and 395 MHz, rounded inwards.
    bench.straddle("dclk.period", 2470, |past| format!("dclk_period_ps = {}", 2470 - past));
    bench.straddle("dclk.period", 2531, |past| format!("dclk_period_ps = {}", 2531 + past));
    bench.straddle("dclk.pulse", 1070, |past| duty(2500, 1070 - past));
}

#[test]
fn dlp4500() {
    let bench = Bench::new("dlp4500");
    for (rule, pin) in
        [("data", "data[23]"), ("sctrl", "sctrl"), ("trc", "trc"), ("loadb", "loadb")]
    {
        bench.window("dclk_period_ps = 10000", 2500, (rule, pin, 700, 700));
    }
    for (pin, limit) in [("sac_bus", 1000), ("drc_bus", 1000), ("drc_strobe", 2000)] {
        bench.window("sac_period_ps = 14000", 7000, (pin, pin, limit, limit));
    }
    bench.straddle("dclk.period", 8330, |past| format!("dclk_period_ps = {}", 8330 - past));
    bench.straddle("dclk.period", 12_500, |past| format!("dclk_period_ps = {}", 12_500 + past));
    bench.straddle("dclk.pulse", 3330, |past| duty(10_000, 3330 - past));
    bench.straddle("sac_clk.period", 12_500, |past| format!("sac_period_ps = {}", 12_500 - past));
    bench.straddle("sac_clk.period", 14_300, |past| format!("sac_period_ps = {}", 14_300 + past));
}
