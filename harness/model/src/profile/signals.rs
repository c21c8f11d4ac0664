//! The pins that a device has, and their names.

use super::{Driver, Family, Profile, Regulator};
use crate::pins::lane;
use crate::{Pin, Pins, Signal};

const SCP_AND_RESET: [(&str, Pin, u8); 12] = [
    ("scp_clk", Pin::SCP_CLK, 1),
    ("scp_di", Pin::SCP_DI, 1),
    ("scp_do", Pin::SCP_DO, 1),
    ("scp_enz", Pin::SCP_ENZ, 1),
    ("reset_addr", Pin::RESET_ADDR, 4),
    ("reset_mode", Pin::RESET_MODE, 2),
    ("reset_sel", Pin::RESET_SEL, 2),
    ("reset_strobe", Pin::RESET_STROBE, 1),
    ("reset_oez", Pin::RESET_OEZ, 1),
    ("resetz", Pin::RESETZ, 1),
    ("reset_irqz", Pin::RESET_IRQZ, 1),
    ("pwrdnz", Pin::PWRDNZ, 1),
];

const SAC_AND_DRC: [(&str, Pin, u8); 7] = [
    ("trc", Pin::on_bus(0, lane::TRC), 1),
    ("loadb", Pin::on_bus(0, lane::LOADB), 1),
    ("sac_clk", Pin::SAC_CLK, 1),
    ("sac_bus", Pin::SAC_BUS, 1),
    ("drc_bus", Pin::DRC_BUS, 1),
    ("drc_oe", Pin::DRC_OE, 1),
    ("drc_strobe", Pin::DRC_STROBE, 1),
];

const REGULATORS: [(&str, Regulator); 4] = [
    ("vcc", Regulator::Vcc),
    ("offset", Regulator::Offset),
    ("bias", Regulator::Bias),
    ("reset", Regulator::Reset),
];

impl Profile {
    /// Every digital signal between the controller and the DMD, its driver and its regulators.
    pub fn signals(&self) -> Vec<Signal> {
        let signal =
            |name, first: Pin, width| Signal { name, first, width, used: first.vector(width) };
        let mut signals = Vec::new();
        for (bus, letter) in self.bus.names.iter().enumerate() {
            let [dclk, sctrl, data] = match self.family {
                Family::Lvds => ["dclk", "sctrl", "d"].map(|stem| format!("{stem}_{letter}")),
                Family::Lvcmos => ["dclk", "sctrl", "data"].map(String::from),
            };
            signals.push(signal(dclk, Pin::on_bus(bus, lane::DCLK), 1));
            signals.push(signal(sctrl, Pin::on_bus(bus, lane::SCTRL), 1));
            let used = Pins::in_word(bus, self.lane_mask());
            signals.push(Signal { used, ..signal(data, Pin::on_bus(bus, 0), self.bus.width) });
        }
        let others = match self.family {
            Family::Lvds => &SCP_AND_RESET[..],
            Family::Lvcmos => &SAC_AND_DRC[..],
        };
        signals.extend(others.iter().map(|&(name, pin, width)| signal(name.into(), pin, width)));
        for (name, regulator) in REGULATORS {
            if self.has_regulator(regulator) {
                signals.push(signal(format!("en_{name}"), regulator.enable(), 1));
                signals.push(signal(format!("pg_{name}"), regulator.good(), 1));
            }
        }
        signals
    }

    /// Every pin of [`Self::signals`].
    pub fn pins(&self) -> Pins {
        self.signals().iter().fold(Pins::NONE, |all, signal| all | signal.used)
    }

    /// Each fast clock, the buses' first, with the pins that are routed to match it.
    pub fn clocked_pins(&self) -> Vec<(Pin, Pins)> {
        let pins = self.pins();
        let mut groups: Vec<_> = (0..self.bus.names.len())
            .map(|bus| {
                (Pin::on_bus(bus, lane::DCLK), Pins::in_word(bus, !(1 << lane::DCLK)) & pins)
            })
            .collect();
        groups.extend(pins.has(Pin::SAC_CLK).then_some((Pin::SAC_CLK, Pin::SAC_BUS.vector(4))));
        groups
    }

    /// `d_a[3]`, `scp_clk`.
    pub fn pin_name(&self, pin: Pin) -> String {
        match self.signals().into_iter().find(|signal| signal.first.vector(signal.width).has(pin)) {
            Some(signal) if signal.width == 1 => signal.name,
            Some(signal) => format!("{}[{}]", signal.name, pin.0 - signal.first.0),
            None => format!("pin {}", pin.0),
        }
    }

    /// The pins that `name` means: one for `d_a[3]`, every lane for `d_a`.
    pub fn pins_named(&self, name: &str) -> Option<Pins> {
        let name = name.to_ascii_lowercase();
        let (stem, bit) = match name.strip_suffix(']').and_then(|rest| rest.split_once('[')) {
            Some((stem, bit)) => (stem, Some(bit.parse::<u8>().ok()?)),
            None => (name.as_str(), None),
        };
        let signal = self.signals().into_iter().find(|signal| signal.name == stem)?;
        match bit {
            None => Some(signal.used),
            Some(bit) if bit < signal.width => {
                Some(signal.first.plus(bit).mask() & signal.used).filter(|pins| pins.any())
            }
            Some(_) => None,
        }
    }

    /// Whether any rail follows `regulator`.
    pub fn has_regulator(&self, regulator: Regulator) -> bool {
        self.rails.iter().any(|rail| rail.regulator == regulator)
    }

    /// Whether the reset pins belong to a driver chip beside the DMD.
    pub fn has_external_driver(&self) -> bool {
        self.driver != Driver::OnChip
    }
}
