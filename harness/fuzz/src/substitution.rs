//! Makes a comparison come out equal, by finding one of its operands in the input and putting the
//! other in its place. This is the idea of Redqueen and of AFL++'s CmpLog.

use crate::data::{read, write};
use crate::fields::{self, Field, fields};
use crate::generator::Generator;
use crate::program::leaves_mut;
use crate::values::bits_of;
use dmd_cosim_host::ports::TICK;
use dmd_cosim_input::{Pattern, Step, Tile};

/// Changes `steps` by the operands of a comparison that they led to. `None` if there is no such
/// change. Verilator writes a constant on the left.
pub fn substitute(
    generator: &mut Generator,
    steps: &mut [Step],
    [wanted, seen]: [u64; 2],
) -> Option<()> {
    let (wanted, seen) = if generator.prng.below(5) < 2 { (seen, wanted) } else { (wanted, seen) };
    // A small number is also found where it means something else.
    let ways = [in_data, in_fields, by_difference];
    let first = generator.prng.pick([0, 0, 1, 2]);
    (first..first + 3).find_map(|way| ways[way % 3](generator, steps, seen, wanted))
}

fn tiles(steps: &mut [Step]) -> Vec<&mut Tile> {
    let patterns = leaves_mut(steps).into_iter().filter_map(fields::data);
    patterns.filter_map(|it| if let Pattern::Hex(tile) = it { Some(tile) } else { None }).collect()
}

/// At any bit of a tile.
fn in_data(generator: &mut Generator, steps: &mut [Step], seen: u64, wanted: u64) -> Option<()> {
    let bits = bits_of(seen | wanted) as usize;
    let tile =
        generator.prng.take(tiles(steps)).filter(|_| bits > 11 || generator.prng.one_in(4))?;
    let (width, unit) = (4 * tile.width(), generator.prng.pick([1, 4, 8]));
    let places = (0..tile.groups() * width).step_by(unit).map(|at| (at / width, at % width));
    let found = places.filter(|&(group, at)| read(tile, group, at, bits) == Some(seen));
    let (group, at) = generator.prng.take(found.collect())?;
    write(tile, group, at, bits, wanted);
    Some(())
}

/// As a whole, or as one of the addresses or bytes that the design has shifted into a history.
fn in_fields(generator: &mut Generator, steps: &mut [Step], seen: u64, wanted: u64) -> Option<()> {
    let bits = generator.prng.pick([64, 64, 4, 8, 8, 11]);
    let part = |value: u64, at: u32| value >> at & u64::MAX >> (64 - bits);
    let differing = (0..64).step_by(bits as usize).filter(|&at| part(seen ^ wanted, at) != 0);
    let at = generator.prng.take(differing.collect())?;
    let found = fields(steps).into_iter().filter(|field| field.get() == part(seen, at));
    generator.prng.take(found.collect())?.set(part(wanted, at));
    Some(())
}

/// The operand may be a count, a time, a sum or a checksum of the input, or several of its numbers
/// side by side. Then one part can make up for the difference.
fn by_difference(
    generator: &mut Generator,
    steps: &mut [Step],
    seen: u64,
    wanted: u64,
) -> Option<()> {
    let (is_sum, difference) = (generator.prng.one_in(2), wanted.wrapping_sub(seen) as i64);
    let bits = bits_of(seen | wanted) as usize;
    if generator.prng.one_in(if bits > 17 { 2 } else { 6 })
        && let Some(tile) = generator.prng.take(tiles(steps))
    {
        let mend =
            |it: u64| if is_sum { it.wrapping_add_signed(difference) } else { it ^ seen ^ wanted };
        let (group, at) = (generator.prng.below(tile.groups()), generator.data().word_start(tile));
        write(tile, group, at, bits, read(tile, group, at, bits).map_or(wanted, mend));
        return Some(());
    }
    let (prng, clock) = (&mut *generator.prng, generator.repertoire.profile().bus.period_ps);
    let mut all = fields(steps);
    let wants_amount = prng.one_in(3) || all.iter().all(Field::is_amount);
    all.retain(|field| field.is_amount() == wants_amount);
    let mut field = prng.take(all)?;
    // A timer may count down, and an edge may lie on either side of its limit.
    let change =
        difference.saturating_add(prng.pick([0, 0, 1, -1])).saturating_mul(prng.pick([1, -1]));
    let value = match field {
        Field::Time(_) => {
            let unit = prng.pick([TICK, TICK, TICK, clock, clock * 2, clock * 4]);
            field.get().saturating_add_signed(change.saturating_mul(unit.0) / 1000)
        }
        Field::Count(_) => field.get().saturating_add_signed(change),
        _ if is_sum => field.get().wrapping_add_signed(difference),
        _ => {
            let lowest = (seen ^ wanted).trailing_zeros().min(63);
            let shift =
                if prng.one_in(2) { 0 } else { lowest.saturating_sub(prng.below(4) as u32) };
            field.get() ^ (seen ^ wanted) >> shift
        }
    };
    field.set(value);
    Some(())
}
