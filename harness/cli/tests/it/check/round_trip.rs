//! The waveform of a failed `run` fails `check` by the same rule, pin and figure.

use super::findings;
use crate::support::{Sandbox, repo};

#[test]
fn check_agrees_with_run() {
    let cases = [
        ("life-cycle", "dlp6500", "[delay_ps]\n\"d_a[3]\" = -226", "data.hold d_a[3] 399"),
        ("life-cycle", "dlp781ne", "[delay_ps]\nsctrl_d = 296", "sctrl.setup sctrl_d 329"),
        ("life-cycle", "dlp650ne", "dclk_period_ps = 2499", "dclk.period dclk_a 2499"),
        // More than half a period, which the nearest edges would show as 1100 ps early.
        (
            "life-cycle",
            "dlp6500",
            "[delay_ps]\ndclk_b = 1400\nsctrl_b = 1400\nd_b = 1400",
            "bus.skew dclk_b 1400",
        ),
        (
            "life-cycle-dlp4500",
            "dlp4500",
            "dclk_period_ps = 10000\n[delay_ps]\n\"data[23]\" = 1801",
            "data.setup data[23] 699",
        ),
    ];
    for (vector, device, board, finding) in cases {
        let (sandbox, vector) = (Sandbox::new(), repo(&format!("vectors/{vector}.toml")));
        sandbox.write("board.toml", format!("version = 1\n{board}\n"));
        let run = sandbox.json(&["run", &vector, "--device", device, "--board", "board.toml"], 1);
        let checked = sandbox.json(&["check", run["artifacts"]["waves"].as_str().unwrap()], 1);
        assert_eq!([&findings(&run)[0], &findings(&checked)[0]], [finding; 2]);
        assert_eq!(run["findings"][0]["time_ps"], checked["findings"][0]["time_ps"], "{finding}");
    }
}
