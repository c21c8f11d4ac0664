//! Every digital pin of every device, as one bit of one 128-bit word.
//!
//! The word has four 32-bit quarters: the first data bus, the second data bus, the other pins
//! that the controller drives, and the pins that it listens to.

use std::ops::{BitAnd, BitOr, BitOrAssign, BitXor, BitXorAssign, Not};

/// One digital pin. Its name depends on the device: see [`crate::Profile::pin_name`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pin(pub u8);

/// Bit positions within the quarter of a data bus.
pub mod lane {
    /// The data lanes, from bit 0.
    pub const DATA: u32 = 0x00ff_ffff;
    /// The serial control lane.
    pub const SCTRL: u8 = 24;
    /// DLP4500: toggle rate control.
    pub const TRC: u8 = 25;
    /// DLP4500: load enable, active low.
    pub const LOADB: u8 = 26;
    /// The bus's own clock.
    pub const DCLK: u8 = 31;
}

/// The quarter of the controller's outputs that are on neither data bus.
pub const CONTROL_WORD: usize = 2;
/// The quarter of the pins that the DMD and the regulators drive.
pub const RETURN_WORD: usize = 3;

#[allow(missing_docs, reason = "each is the pin of that name")]
impl Pin {
    pub const SCP_CLK: Self = Self(64);
    pub const SCP_DI: Self = Self(65);
    pub const SCP_ENZ: Self = Self(66);
    pub const PWRDNZ: Self = Self(67);
    /// Bit 0 of four.
    pub const RESET_ADDR: Self = Self(68);
    /// Bit 0 of two.
    pub const RESET_MODE: Self = Self(72);
    /// Bit 0 of two.
    pub const RESET_SEL: Self = Self(74);
    pub const RESET_STROBE: Self = Self(76);
    pub const RESET_OEZ: Self = Self(77);
    pub const RESETZ: Self = Self(78);
    pub const SAC_CLK: Self = Self(80);
    pub const SAC_BUS: Self = Self(81);
    pub const DRC_BUS: Self = Self(82);
    /// Active low.
    pub const DRC_OE: Self = Self(83);
    pub const DRC_STROBE: Self = Self(84);
    pub const EN_VCC: Self = Self(88);
    pub const EN_OFFSET: Self = Self(89);
    pub const EN_BIAS: Self = Self(90);
    pub const EN_RESET: Self = Self(91);

    pub const SCP_DO: Self = Self(96);
    pub const RESET_IRQZ: Self = Self(97);
    pub const PG_VCC: Self = Self(100);
    pub const PG_OFFSET: Self = Self(101);
    pub const PG_BIAS: Self = Self(102);
    pub const PG_RESET: Self = Self(103);
}

impl Pin {
    /// A data lane, or one of [`lane`], on bus 0 or 1.
    pub const fn on_bus(bus: usize, lane: u8) -> Self {
        Self(bus as u8 * 32 + lane)
    }

    /// Bit `bit` of the vector whose bit 0 this is.
    pub const fn plus(self, bit: u8) -> Self {
        Self(self.0 + bit)
    }

    /// The set of this pin alone.
    #[inline]
    pub const fn mask(self) -> Pins {
        Pins(1 << self.0)
    }

    /// The set of `width` pins from this one up.
    pub const fn vector(self, width: u8) -> Pins {
        Pins(((1 << width) - 1) << self.0)
    }

    /// This pin's bit within its own quarter.
    #[inline]
    pub const fn bit(self) -> u32 {
        1 << (self.0 % 32)
    }
}

/// A set of pins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Pins(pub u128);

impl Pins {
    /// The empty set.
    pub const NONE: Self = Self(0);

    /// From the four quarters.
    #[inline]
    pub const fn from_words([a, b, c, d]: [u32; 4]) -> Self {
        Self(a as u128 | (b as u128) << 32 | (c as u128) << 64 | (d as u128) << 96)
    }

    /// The pins `bits` of quarter `index`.
    #[inline]
    pub const fn in_word(index: usize, bits: u32) -> Self {
        Self((bits as u128) << (32 * index))
    }

    /// One quarter.
    #[inline]
    pub const fn word(self, index: usize) -> u32 {
        (self.0 >> (32 * index)) as u32
    }

    /// Whether `pin` is in the set.
    #[inline]
    pub const fn has(self, pin: Pin) -> bool {
        self.0 >> pin.0 & 1 != 0
    }

    /// Whether the set has any pin.
    #[inline]
    pub const fn any(self) -> bool {
        self.0 != 0
    }

    /// The value of the `width`-bit vector whose bit 0 is `first`.
    #[inline]
    pub const fn field(self, first: Pin, width: u8) -> u32 {
        (self.0 >> first.0) as u32 & ((1u64 << width) - 1) as u32
    }

    /// Adds or removes `pin`.
    #[inline]
    pub fn set(&mut self, pin: Pin, member: bool) {
        self.0 = self.0 & !(1 << pin.0) | u128::from(member) << pin.0;
    }

    /// The members, lowest first.
    pub fn iter(self) -> impl Iterator<Item = Pin> {
        let mut rest = self.0;
        std::iter::from_fn(move || {
            let pin = (rest != 0).then(|| Pin(rest.trailing_zeros() as u8))?;
            rest &= rest - 1;
            Some(pin)
        })
    }
}

impl FromIterator<Pin> for Pins {
    fn from_iter<I: IntoIterator<Item = Pin>>(pins: I) -> Self {
        pins.into_iter().fold(Self::NONE, |set, pin| set | pin.mask())
    }
}

macro_rules! set_operator {
    ($($trait:ident $method:ident $operator:tt),*) => {$(
        impl $trait for Pins {
            type Output = Self;
            #[inline]
            fn $method(self, other: Self) -> Self {
                Self(self.0 $operator other.0)
            }
        }
    )*};
}
set_operator!(BitAnd bitand &, BitOr bitor |, BitXor bitxor ^);

impl BitOrAssign for Pins {
    #[inline]
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl BitXorAssign for Pins {
    #[inline]
    fn bitxor_assign(&mut self, other: Self) {
        self.0 ^= other.0;
    }
}

impl Not for Pins {
    type Output = Self;
    #[inline]
    fn not(self) -> Self {
        Self(!self.0)
    }
}

/// The state of every pin at one moment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Levels {
    /// Pins at 1. An unknown pin is never among them.
    pub high: Pins,
    /// Pins at X or Z.
    pub unknown: Pins,
    /// Differential pairs whose N equals their P. `high` follows P.
    pub clash: Pins,
}

impl Levels {
    /// Two-state levels.
    #[inline]
    pub const fn known(high: Pins) -> Self {
        Self { high, unknown: Pins::NONE, clash: Pins::NONE }
    }

    /// The level of `pin`, or `None` at X or Z.
    #[inline]
    pub const fn get(&self, pin: Pin) -> Option<bool> {
        if self.unknown.has(pin) { None } else { Some(self.high.has(pin)) }
    }

    /// Sets `pin`; `None` is X or Z.
    pub fn set(&mut self, pin: Pin, level: Option<bool>) {
        self.high.set(pin, level == Some(true));
        self.unknown.set(pin, level.is_none());
    }

    /// These levels, with every pin outside `pins` low.
    #[inline]
    pub fn only(&self, pins: Pins) -> Self {
        Self { high: self.high & pins, unknown: self.unknown & pins, clash: self.clash & pins }
    }

    #[inline]
    pub(crate) fn word(&self, index: usize) -> Word {
        let [high, unknown, clash] =
            [self.high, self.unknown, self.clash].map(|pins| pins.word(index));
        Word { high, unknown, clash }
    }

    #[inline]
    pub(crate) fn set_word(&mut self, index: usize, word: Word) {
        *self = self.only(!Pins::in_word(index, u32::MAX));
        self.high |= Pins::in_word(index, word.high);
        self.unknown |= Pins::in_word(index, word.unknown);
        self.clash |= Pins::in_word(index, word.clash);
    }

    /// The pins whose level differs from `other`'s.
    #[inline]
    pub fn changed(&self, other: &Self) -> Pins {
        (self.high ^ other.high) | (self.unknown ^ other.unknown)
    }
}

/// One quarter of [`Levels`], or the bits in which two quarters differ.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Word {
    pub high: u32,
    pub unknown: u32,
    pub clash: u32,
}

impl Word {
    #[inline]
    pub const fn known(high: u32) -> Self {
        Self { high, unknown: 0, clash: 0 }
    }

    /// The level of the pin whose bit is `bit`, or `None` at X or Z.
    #[inline]
    pub const fn get(self, bit: u32) -> Option<bool> {
        if self.unknown & bit != 0 { None } else { Some(self.high & bit != 0) }
    }

    #[inline]
    pub const fn changed(self, other: Self) -> u32 {
        self.high ^ other.high | self.unknown ^ other.unknown
    }

    #[inline]
    pub const fn only(self, bits: u32) -> Self {
        Self { high: self.high & bits, unknown: self.unknown & bits, clash: self.clash & bits }
    }

    #[inline]
    pub const fn touches(self, bits: u32) -> bool {
        (self.high | self.unknown | self.clash) & bits != 0
    }

    #[inline]
    pub const fn is_two_state(self) -> bool {
        self.unknown | self.clash == 0
    }
}

impl BitXorAssign for Word {
    #[inline]
    fn bitxor_assign(&mut self, other: Self) {
        self.high ^= other.high;
        self.unknown ^= other.unknown;
        self.clash ^= other.clash;
    }
}

/// A named pin or vector of a device.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signal {
    /// As users write it: `d_a`, `scp_clk`.
    pub name: String,
    /// Bit 0.
    pub first: Pin,
    /// 1 for a lone pin.
    pub width: u8,
    /// The bits that the device has: the DLP650LNIR has only the odd lanes.
    pub used: Pins,
}
