//! One job of a campaign: a process that libFuzzer drives.

use crate::engine::{self, Subject};
use crate::explorer::{Explorer, Lesson};
use crate::link::{self, News, Orders};
use crate::program::MAX_BYTES;
use crate::{Cause, Error, FuzzTarget, Totals};
use std::convert::Infallible;
use std::ffi::OsString;
use std::io::{self, Read};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

const REPORT_EVERY: Duration = Duration::from_millis(250);
/// How long an input may still take once the campaign has hung up.
const GRACE: Duration = Duration::from_secs(5);
/// No input takes this long, unless the simulator itself is stuck.
const TIMEOUT_SECONDS: u32 = 1800;

static HUNG_UP: AtomicBool = AtomicBool::new(false);

/// Fuzzes `target` for the [`crate::Campaign`] that started this process, and ends the process.
pub fn serve(mut target: FuzzTarget) -> Result<Infallible, Error> {
    let link = UnixStream::from(io::stdin().as_fd().try_clone_to_owned()?);
    let orders: Orders = link::receive(&link).next().ok_or(io::Error::other("no orders came"))?;
    let mut listener = link.try_clone()?;
    std::thread::spawn(move || {
        // The campaign says nothing more, so this returns only when its end closes.
        listener.read_to_end(&mut Vec::new()).ok();
        HUNG_UP.store(true, Ordering::Relaxed);
        std::thread::sleep(GRACE);
        engine::exit(0)
    });
    let flags = flags(&orders);
    let worker = Worker {
        explorer: Explorer::new(&mut target, orders.guidance, orders.seed.into()),
        target,
        orders,
        link,
        totals: Totals::default(),
        shortest: Vec::new(),
        began: Instant::now(),
        cpu_before: engine::cpu_time(),
        reported: Duration::ZERO,
    };
    engine::drive(flags, worker)
}

fn flags(orders: &Orders) -> Vec<OsString> {
    let flags = [
        format!("-seed={}", orders.seed),
        format!("-max_len={MAX_BYTES}"),
        format!("-reload={}", u8::from(orders.shared)),
        format!("-timeout={TIMEOUT_SECONDS}"),
        // A long input is no mishap, and must not be put into the corpus as one.
        format!("-report_slow_units={TIMEOUT_SECONDS}"),
        // The explorer chooses the parents, so libFuzzer need not weigh them.
        "-entropic=0".into(),
        "-verbosity=0".into(),
    ];
    // An input that crashes the simulator stays in the corpus, where the next campaign meets it.
    let mut artifacts = OsString::from("-artifact_prefix=");
    artifacts.extend([orders.corpus.clone(), "/".into()]);
    flags.into_iter().map(Into::into).chain([artifacts, orders.corpus.clone()]).collect()
}

struct Worker {
    explorer: Explorer,
    target: FuzzTarget,
    orders: Orders,
    link: UnixStream,
    totals: Totals,
    /// The length of the shortest input that has been sent for each cause.
    shortest: Vec<(Cause, usize)>,
    began: Instant,
    cpu_before: Duration,
    reported: Duration,
}

impl Subject for Worker {
    fn execute(&mut self, input: &[u8]) -> bool {
        // Ending here, and not after an input, lets libFuzzer save the one before.
        self.totals.elapsed = self.began.elapsed();
        if self.is_done() {
            self.report();
            engine::exit(0);
        }
        if self.totals.elapsed >= self.reported + REPORT_EVERY {
            self.report();
        }
        let is_first = self.totals.executions == 0;
        self.target.deadline = self.began.checked_add(self.orders.time).filter(|_| !is_first);
        let is_over = || {
            HUNG_UP.load(Ordering::Relaxed) || !is_first && self.began.elapsed() >= self.orders.time
        };
        let Lesson { execution, holds, .. } = self.explorer.run(&mut self.target, input, &is_over);
        self.totals.add(&execution);
        match Cause::of(&execution.judgement) {
            Some(cause) => {
                self.fail(cause, input);
                false
            }
            None => {
                holds.into_iter().for_each(|(feature, level)| engine::reach(feature, level));
                true
            }
        }
    }

    fn next(&mut self, offered: &[u8]) -> Vec<u8> {
        self.explorer.next(offered)
    }
}

impl Worker {
    fn is_done(&self) -> bool {
        HUNG_UP.load(Ordering::Relaxed)
            || self.totals.elapsed >= self.orders.time
            || self.orders.runs.is_some_and(|runs| self.totals.executions >= runs)
            || !(self.orders.keep_going || self.shortest.is_empty())
    }

    fn fail(&mut self, cause: Cause, input: &[u8]) {
        match self.shortest.iter_mut().find(|(known, _)| *known == cause) {
            Some((_, length)) if *length <= input.len() => return,
            Some((_, length)) => *length = input.len(),
            None => self.shortest.push((cause.clone(), input.len())),
        }
        self.send(&News::Failure { cause, input: input.into() });
    }

    fn report(&mut self) {
        self.totals.cpu_time = engine::cpu_time() - self.cpu_before;
        self.reported = self.totals.elapsed;
        self.send(&News::Progress(self.totals.clone()));
    }

    fn send(&self, news: &News) {
        if link::send(&self.link, news).is_err() {
            engine::exit(0);
        }
    }
}
