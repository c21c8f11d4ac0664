//! Gathers the SCP's bits into bytes that a viewer can show.

use dmd_cosim_model::{Levels, Pin};

#[derive(Debug, Default)]
pub(super) struct ScpBytes {
    /// Bits of the byte so far; `None` until a frame has been seen to begin.
    count: Option<u8>,
    samples: [Levels; 8],
}

impl ScpBytes {
    /// Follows one change of the pins, and says whether it completed a byte.
    pub fn follow(&mut self, before: &Levels, now: &Levels) -> bool {
        let fell = |pin| before.get(pin) == Some(true) && now.get(pin) == Some(false);
        if fell(Pin::SCP_ENZ) {
            self.count = Some(0);
        }
        let selected = before.get(Pin::SCP_ENZ) == Some(false);
        let Some(count) = self.count.filter(|_| selected && fell(Pin::SCP_CLK)) else {
            return false;
        };
        self.samples[usize::from(count)] = *before;
        self.count = Some((count + 1) % 8);
        count == 7
    }

    /// The byte just completed on `pin`, first bit first.
    pub fn byte(&self, pin: Pin) -> impl Iterator<Item = Option<bool>> {
        self.samples.iter().map(move |levels| levels.get(pin))
    }
}
