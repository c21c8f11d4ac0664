//! Runs on for as long as only clocks and ticks move, with the host and the DMD left out.
//!
//! Cycles that provably change nothing are skipped, and the others are simulated. The rules count the
//! clock edges of both without seeing them.

use super::backlog::Backlog;
use super::clocks::whole_periods;
use super::dut::Dut;
use super::idle::{IdleProver, Rest};
use super::outputs::beyond_clocks;
use super::testbench::Testbench;
use dmd_cosim_core::Picoseconds;
use dmd_cosim_host::ports::{self, Outputs};

/// To begin costs about as much as this many cycles.
const WORTHWHILE_CYCLES: i64 = 2;
/// The engine gets to look at the wall clock after so many ticks.
const MOST_TICKS: u32 = 4096;
/// A design that has counted one tick will most likely count the next, so only one in so many is
/// tested for whether it changes anything.
const TICKS_BETWEEN_TESTS: u32 = 8;

/// Goes on from a cycle after which the design is at `rest`, with cycles that begin before `limit`.
#[inline(never)]
pub fn coast(
    bench: &mut Testbench,
    dut: &mut Dut,
    (prover, rest): (&mut IdleProver, Rest),
    limit: Picoseconds,
) {
    let (period, start) = (bench.clocks.period, bench.clocks.now);
    // What is due must not arrive among the edges that are left out.
    let arrival = bench.feed.target.next_arrival() - period - bench.clocks.sac_period;
    let mut limit = limit.min(arrival).min(bench.host.due());
    if bench.host.is_timing_the_start() {
        limit = limit.min(bench.clocks.next_tick);
    }
    if whole_periods(limit - start, period) < WORTHWHILE_CYCLES {
        return;
    }
    let (monitor, pins) = (&mut *bench.feed.target, bench.outputs.pins);
    let mut backlog = Backlog::begin(monitor, &bench.clocks, pins, prover.running());
    let (mut rest, mut ticks) = (Some(rest), 0);
    while backlog.is_some() && !bench.halted && ticks < MOST_TICKS {
        // The host has yet to hear of the last change, and does so at a tick.
        let until = match rest {
            Some(Rest::ThroughTicks) if !beyond_clocks(&bench.changed_since_tick) => limit,
            Some(Rest::ThroughTicks | Rest::UntilTick) => limit.min(bench.clocks.next_tick),
            Some(Rest::Restless) | None => bench.clocks.now,
        };
        if until > bench.clocks.now {
            let cycles = whole_periods(until - bench.clocks.now, period) as u64;
            let sac_cycles = bench.clocks.sac_cycles_in(cycles);
            backlog.iter_mut().for_each(|it| it.take_skipped(cycles, sac_cycles));
            bench.clocks.skip(cycles);
            let mut changed = Outputs::default();
            bench.sac_edges(dut, bench.clocks.now, &mut changed, (None, &mut backlog));
            if beyond_clocks(&changed) {
                prover.forget();
            }
        }
        if bench.clocks.now >= limit || backlog.is_none() {
            break;
        }
        let (is_tick, mut control) =
            (bench.clocks.now >= bench.clocks.next_tick, bench.inputs.control);
        ports::TICK_IN.set(&mut control, is_tick);
        if is_tick {
            bench.begin_tick();
            if ticks % TICKS_BETWEEN_TESTS != 0 && rest == Some(Rest::UntilTick) {
                prover.forget();
            }
            ticks += 1;
        }
        let changed = bench.cycle(dut, control, (None, &mut backlog));
        if beyond_clocks(&changed) || dut.has_stopped() {
            prover.forget();
            break;
        }
        prover.follow(&changed);
        rest = if is_tick { None } else { prover.judge(bench, dut) };
    }
    bench.hand_over(&mut backlog);
}
