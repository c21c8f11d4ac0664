//! Random draws that depend on nothing but a seed.

use rand_core::{RngCore, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

pub struct Prng {
    generator: Xoshiro256PlusPlus,
    /// The cards that [`Self::deal`] has left.
    deck: Vec<usize>,
}

impl Prng {
    pub fn new(seed: u64) -> Self {
        Self { generator: Xoshiro256PlusPlus::seed_from_u64(seed), deck: Vec::new() }
    }

    pub fn word(&mut self) -> u64 {
        self.generator.next_u64()
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.generator.next_u32() as usize % bound
    }

    /// A number below `cards`, with none repeated before all have come. There is one deck.
    pub fn deal(&mut self, cards: usize) -> usize {
        if self.deck.is_empty() {
            self.deck.extend(0..cards);
        }
        let index = self.below(self.deck.len());
        self.deck.swap_remove(index)
    }

    pub fn one_in(&mut self, chances: usize) -> bool {
        self.below(chances) == 0
    }

    /// From `least` to `most`, both included.
    pub fn within(&mut self, least: i64, most: i64) -> i64 {
        least + (self.word() % (most.abs_diff(least) + 1)) as i64
    }

    /// No further from zero than `reach`.
    pub fn around(&mut self, reach: i64) -> i64 {
        self.within(-reach, reach)
    }

    /// A number of 1 to `bits` bits, each length as likely as another.
    pub fn magnitude(&mut self, bits: usize) -> u64 {
        let top = 1 << self.below(bits);
        top + self.word() % top
    }

    pub fn pick<T: Copy, const N: usize>(&mut self, choices: [T; N]) -> T {
        choices[self.below(N)]
    }

    /// `None` if there are no `items`.
    pub fn any<'a, T>(&mut self, items: &'a [T]) -> Option<&'a T> {
        items.get(self.below(items.len().max(1)))
    }

    /// The same, taken out of them.
    pub fn take<T>(&mut self, mut items: Vec<T>) -> Option<T> {
        (!items.is_empty()).then(|| items.swap_remove(self.below(items.len())))
    }
}
