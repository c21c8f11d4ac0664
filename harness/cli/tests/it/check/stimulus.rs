//! Pin traffic with chosen timing, as lists of changes in picoseconds.

/// The first clock edge.
pub const START: i64 = 20_000;

/// One pin, or one lane such as `d_a[3]`. The first change is its initial value, at time 0.
#[derive(Clone)]
pub struct Wire {
    pub name: String,
    pub changes: Vec<(i64, char)>,
}

#[derive(Clone, Default)]
pub struct Trace {
    pub wires: Vec<Wire>,
    /// Volts.
    pub rails: Vec<(&'static str, Vec<(i64, f64)>)>,
}

impl Trace {
    /// Adds a wire that begins at `initial` and flips at each of `times`.
    pub fn toggling(
        mut self,
        name: &str,
        initial: bool,
        times: impl IntoIterator<Item = i64>,
    ) -> Self {
        let levels = [initial, !initial].map(|high| if high { '1' } else { '0' });
        let changes = [0].into_iter().chain(times).zip(levels.into_iter().cycle()).collect();
        self.wires.retain(|wire| wire.name != name);
        self.wires.push(Wire { name: name.into(), changes });
        self
    }

    pub fn changes(&mut self, name: &str) -> &mut Vec<(i64, char)> {
        &mut self.wires.iter_mut().find(|wire| wire.name == name).expect(name).changes
    }

    /// Moves the change of `name` that is nearest to `time` onto it.
    pub fn moved(mut self, name: &str, time: i64) -> Self {
        self.changes(name).iter_mut().min_by_key(|(at, _)| (at - time).abs()).unwrap().0 = time;
        self
    }

    pub fn only(mut self, keep: impl Fn(&str) -> bool) -> Self {
        self.wires.retain(|wire| keep(&wire.name));
        self
    }

    pub fn and(mut self, other: Self) -> Self {
        self.wires.extend(other.wires);
        self
    }
}

/// A clock of so many cycles, whose first rise is at [`START`].
#[derive(Clone, Copy)]
pub struct Clock {
    pub period: i64,
    pub high: i64,
    pub cycles: i64,
}

impl Clock {
    pub fn of(period: i64) -> Self {
        Self { period, high: period / 2, cycles: 12 }
    }

    pub fn rise(self, cycle: i64) -> i64 {
        START + cycle * self.period
    }

    pub fn fall(self, cycle: i64) -> i64 {
        self.rise(cycle) + self.high
    }

    pub fn edges(self) -> impl Iterator<Item = i64> + Clone {
        (0..self.cycles).flat_map(move |cycle| [self.rise(cycle), self.fall(cycle)])
    }

    /// Halfway between each edge and the next.
    fn middles(self) -> impl Iterator<Item = i64> {
        self.edges().zip(self.edges().skip(1)).map(|(before, after)| (before + after) / 2)
    }
}

/// The names of the clock, SCTRL and the data of each bus.
pub fn bus_pins(device: &str) -> &'static [[&'static str; 3]] {
    match device {
        "dlp4500" => &[["dclk", "sctrl", "data"]],
        "dlp781ne" => &[["dclk_c", "sctrl_c", "d_c"], ["dclk_d", "sctrl_d", "d_d"]],
        _ => &[["dclk_a", "sctrl_a", "d_a"], ["dclk_b", "sctrl_b", "d_b"]],
    }
}

/// Every data bus, with each change centred and the second bus late by `skew`. SCTRL, TRC and
/// lane 3 flip in every beat, and no two lanes alike.
pub fn buses(device: &str, clock: Clock, skew: i64) -> Trace {
    let mut trace = Trace::default();
    for (&[dclk, sctrl, data], late) in bus_pins(device).iter().zip([0, skew]) {
        let beats = |every| clock.middles().step_by(every).map(move |time| time + late);
        trace = trace.toggling(dclk, false, clock.edges().map(|time| time + late));
        trace = trace.toggling(sctrl, false, beats(1));
        for lane in 0..if device == "dlp4500" { 24usize } else { 16 } {
            trace =
                trace.toggling(&format!("{data}[{lane}]"), lane < 3, beats(1 + lane.abs_diff(3)));
        }
    }
    if device == "dlp4500" { trace.toggling("trc", false, clock.middles()) } else { trace }
}

/// The DLP4500's SAC and DRC pins, which change as the clock falls.
pub fn sac(clock: Clock) -> Trace {
    let falls = || (0..clock.cycles).map(move |cycle| clock.fall(cycle));
    (Trace::default().toggling("sac_clk", false, clock.edges()))
        .toggling("sac_bus", false, falls())
        .toggling("drc_bus", true, falls())
        .toggling("drc_strobe", false, [clock.fall(4), clock.fall(5)])
}

/// The timing of SCP frames, in picoseconds.
#[derive(Clone, Copy)]
pub struct Scp {
    pub period: i64,
    pub high: i64,
    /// From a rising clock to the change of `scp_di`, and of `scp_do`.
    pub di_delay: i64,
    pub do_delay: i64,
    /// From `scp_enz` falling to the first rise; from the last fall to its rising; its high time.
    pub lead: i64,
    pub lag: i64,
    pub idle: i64,
    /// From a byte's last fall to the next one's first rise.
    pub between_bytes: i64,
}

impl Scp {
    /// Well within every data sheet.
    pub const EASY: Self = Self {
        period: 2_400_000,
        high: 1_200_000,
        di_delay: 10_000,
        do_delay: 100_000,
        lead: 1_500_000,
        lag: 1_500_000,
        idle: 25_000_000,
        between_bytes: 1_200_000,
    };

    /// `scp_do` answers each bit with its opposite.
    pub fn frames(self, frames: &[&[u8]]) -> Trace {
        let (mut enz, mut clk, mut flips) = (Vec::new(), Vec::new(), Vec::new());
        let (mut now, mut level) = (START, false);
        for frame in frames {
            enz.push(now);
            let mut rise = now + self.lead;
            for byte in *frame {
                for bit in (0..8).rev().map(|place| byte >> place & 1 != 0) {
                    flips.extend((std::mem::replace(&mut level, bit) != bit).then_some(rise));
                    now = rise + self.high;
                    clk.extend([rise, now]);
                    rise += self.period;
                }
                rise = now + self.between_bytes;
            }
            enz.push(now + self.lag);
            now += self.lag + self.idle;
        }
        (Trace::default().toggling("scp_enz", true, enz).toggling("scp_clk", false, clk))
            .toggling("scp_di", false, flips.iter().map(|rise| rise + self.di_delay))
            .toggling("scp_do", true, flips.iter().map(|rise| rise + self.do_delay))
    }
}

/// A DLP6500 trace that passes.
pub fn clean() -> Trace {
    buses("dlp6500", Clock::of(2500), 0)
}

/// The same, but that `d_a[3]` is held for only 399 ps, at 31.649 ns.
pub fn short_hold() -> Trace {
    clean().moved("d_a[3]", Clock::of(2500).fall(4) + 399)
}

/// Its one finding.
pub const SHORT_HOLD: [&str; 1] = ["data.hold d_a[3] 399"];
