//! Numbers that are likelier to matter than random ones: the design's own, and relatives of those
//! that an input has already used.

use crate::feedback::Operands;
use crate::prng::Prng;
use dmd_cosim_sim::{Constant, Probes};

/// A probe's neighbours, as far as this, may belong to the same piece of logic.
pub const NEIGHBOURS: usize = 12;

/// Where numbers come from. With no probes, only earlier ones do.
#[derive(Clone, Default)]
pub struct Values<'a> {
    /// Each of the design's constants once.
    pub dictionary: &'a [Constant],
    /// Those around the logic that is being aimed at, in the order of its code.
    pub near: &'a [Constant],
    /// What was compared around there, when the input that is being changed ran.
    pub operands: Vec<[u64; 2]>,
    /// One pair of those, from about the nearest comparison.
    pub own_operands: Option<[u64; 2]>,
    /// The addresses and bytes that come before, the latest last.
    pub earlier: Vec<u64>,
    /// The lines that earlier commands have named, and the first line of each block that they have.
    pub places: Vec<u64>,
}

/// Each constant of `probes` once. The small ones are left out, since chance finds them.
pub fn dictionary(probes: &Probes) -> Vec<Constant> {
    let mut constants: Vec<_> =
        probes.constants.iter().filter(|it| it.value > 15).copied().collect();
    constants.sort_by_key(|it| (it.value, it.at));
    constants.dedup_by_key(|it| (it.value, it.at));
    constants
}

impl<'a> Values<'a> {
    /// Prefers what is in and around `probe`.
    pub fn aim(&mut self, probes: &'a Probes, probe: usize, logged: &[Operands], prng: &mut Prng) {
        let own = &probes.probes[probe].constants;
        let least = if own.is_empty() { 1 } else { 0 };
        let reach = if prng.one_in(2) { least } else { prng.pick([1, 2, 4, 8, 16]) };
        let end = (own.end + reach).min(probes.constants.len());
        self.near = &probes.constants[own.start.saturating_sub(reach)..end];
        let around = logged.iter().filter(|it| it.probe.abs_diff(probe) <= NEIGHBOURS);
        self.operands = around.map(|it| it.values).collect();
        self.own_operands = logged
            .iter()
            .min_by_key(|it| it.probe.abs_diff(probe) + prng.below(3))
            .filter(|it| it.probe.abs_diff(probe) <= NEIGHBOURS)
            .map(|it| it.values);
    }

    /// Starts again at the beginning of an input.
    pub fn forget_earlier(&mut self) {
        self.earlier.clear();
        self.places.clear();
    }

    /// One of the design's constants or operands.
    pub fn constant(&self, prng: &mut Prng) -> Option<Constant> {
        let operand = prng.any(&self.operands).filter(|_| prng.one_in(6)).map(|pair| {
            let value = pair[prng.below(2)];
            Constant { value, bits: bits_of(value), at: 0 }
        });
        let near = prng.any(self.near).filter(|_| !prng.one_in(4));
        operand.or(near.or(prng.any(self.dictionary)).copied())
    }

    /// A number for a field of `bits` bits. `None` if there is nothing to go by.
    pub fn number(&self, bits: u32, prng: &mut Prng) -> Option<u64> {
        let number = if prng.one_in(3) { self.relative(prng) } else { None };
        let number = number.or_else(|| self.part_of_constant(bits, prng));
        number.or_else(|| self.relative(prng))
    }

    /// A constant that fits, or else some bits of one that does not.
    fn part_of_constant(&self, bits: u32, prng: &mut Prng) -> Option<u64> {
        let fits = |it: &Constant| bits_of(it.value) <= bits;
        let first = self.constant(prng)?;
        let Constant { value, at, .. } =
            if fits(&first) || prng.one_in(3) { first } else { self.constant(prng)? };
        Some(match (bits_of(value).saturating_sub(bits), prng.below(8)) {
            (0, 0) => value.wrapping_add_signed(prng.around(1)),
            // Only some bits of the field are compared.
            (0, 1 | 2) if at < bits => (value << at) | (prng.word() % (1 << at)),
            (0, _) => value,
            (spare, 0..3) => value >> prng.below(spare as usize + 1),
            (spare, _) => value >> (bits * prng.below(spare.div_ceil(bits) as usize + 1) as u32),
        })
    }

    /// An earlier number, or a simple function of one or two.
    fn relative(&self, prng: &mut Prng) -> Option<u64> {
        let (first, second) = (recent(&self.earlier, prng)?, recent(&self.earlier, prng)?);
        Some(match prng.below(12) {
            0 => first.wrapping_add(second),
            1 => first ^ second,
            2 => first.wrapping_mul(2).wrapping_sub(second),
            _ => self.function_of(first, prng),
        })
    }

    /// What a design might compare a later value with, having stored `value`.
    pub fn function_of(&self, value: u64, prng: &mut Prng) -> u64 {
        let constant = self.constant(prng).map_or(1 << prng.below(11), |it| it.value);
        match prng.below(16) {
            0..4 => value,
            4 | 5 => value.wrapping_add(1),
            6 => value.wrapping_sub(1),
            7 => value.wrapping_add_signed(prng.around(8)),
            8 | 9 => !value,
            10 => value ^ constant,
            11 => value.wrapping_add(constant),
            12 => constant.wrapping_sub(value),
            13 => value.rotate_left(prng.pick([1, 8, 16, 32])),
            14 => value.rotate_right(prng.pick([1, 4, 8])),
            _ => prng.pick([value.reverse_bits(), value.swap_bytes()]),
        }
    }
}

/// One of the last seven of `all`, and the likelier the later.
pub fn recent<T: Clone>(all: &[T], prng: &mut Prng) -> Option<T> {
    let back = prng.magnitude(3) as usize - 1;
    all.iter().rev().nth(back % all.len().max(1)).cloned()
}

/// How many bits it takes to write `value`.
pub fn bits_of(value: u64) -> u32 {
    u64::BITS - value.leading_zeros()
}
