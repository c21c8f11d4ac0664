//! An FST, through `fst-reader`, which holds one block of the wanted signals at a time.

use super::fst_blocks::{self, Switches};
use super::header::Declarations;
use super::time::Timeline;
use super::{Header, Kind, Sink, Stop};
use crate::Progress;
use fst_reader::{
    FstFilter, FstHierarchyEntry, FstReader, FstSignalHandle, FstSignalValue, FstVarType,
    ReadSignalsError, ReaderError,
};
use std::cell::Cell;
use std::fmt::Display;
use std::fs::File;
use std::io::{BufReader, Seek};
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::sync::Once;

const TIMES_BETWEEN_REPORTS: u64 = 1 << 14;

pub(super) struct Fst {
    reader: FstReader<BufReader<File>>,
    switches: Switches,
    codes: usize,
    /// Its writer was killed, and the declarations came from the `.hier` file beside it.
    unfinished: bool,
}

impl Fst {
    pub fn open(file: File, path: &Path) -> Result<(Self, Header), String> {
        let file = fst_blocks::unwrapped(file).map_err(damaged)?;
        let switches = fst_blocks::walk(&file).map_err(damaged)?;
        let from_start = || {
            let mut file = file.try_clone()?;
            file.rewind().map(|()| BufReader::new(file))
        };
        let hierarchy = path.with_added_extension("hier");
        let (mut reader, unfinished) = guarded(|| match FstReader::open(from_start()?) {
            Err(ReaderError::MissingGeometry() | ReaderError::MissingHierarchy())
                if hierarchy.exists() =>
            {
                let hierarchy = BufReader::new(File::open(&hierarchy)?);
                Ok((FstReader::open_incomplete(from_start()?, hierarchy)?, true))
            }
            opened => opened.map(|reader| (reader, false)),
        })?
        .map_err(damaged)?;
        let header = guarded(|| header(&mut reader))??;
        Ok((Self { reader, switches, codes: header.codes, unfinished }, header))
    }

    /// Streams to the file's end, and says whether it was cut short.
    pub fn read(
        mut self,
        timeline: &mut Timeline,
        sink: &mut impl Sink,
        progress: Option<Progress>,
    ) -> Result<bool, Stop> {
        let wanted = (0..self.codes).filter(|&code| sink.wants(code));
        let filter = FstFilter::new(0, u64::MAX, wanted.map(FstSignalHandle::from_index).collect());
        let last_tick = self.reader.get_header().end_time;
        let mut switches = &self.switches[..];
        let (mut now, mut times) = (None, 0);
        let change = |tick, handle: FstSignalHandle, value: FstSignalValue| {
            if now.replace(tick) != Some(tick) {
                switch_before(tick, &mut switches, timeline, sink)?;
                sink.time(timeline.tick(tick)?)?;
                times += 1;
                if times % TIMES_BETWEEN_REPORTS == 0 {
                    super::report(progress.as_ref(), tick, last_tick)?;
                }
            }
            // `$dumpoff`'s own X values are mixed with the true changes of its timestamp.
            let going_off = switches.first() == Some(&(tick, false));
            match value {
                FstSignalValue::Real(value) if going_off && value.is_nan() => {}
                FstSignalValue::String(digits)
                    if digits.is_empty() || going_off && digits.iter().all(|&it| it == b'x') => {}
                FstSignalValue::Real(value) => sink.real(handle.get_index(), value)?,
                FstSignalValue::String(digits) => sink.bits(handle.get_index(), digits)?,
            }
            Ok(())
        };
        match guarded(|| self.reader.read_signals(&filter, change)).map_err(Stop::Here)? {
            Err(ReadSignalsError::CallbackError(stop)) => return Err(stop),
            Err(ReadSignalsError::ReadError(error)) => return Err(Stop::Here(damaged(error))),
            Ok(()) => switch_before(u64::MAX, &mut switches, timeline, sink)?,
        }
        if now.is_some_and(|now| now < last_tick) {
            sink.time(timeline.tick(last_tick)?)?;
        }
        Ok(self.unfinished)
    }
}

/// Plays the switches that come before `tick`, each after the changes of its own time.
fn switch_before(
    tick: u64,
    switches: &mut &[(u64, bool)],
    timeline: &mut Timeline,
    sink: &mut impl Sink,
) -> Result<(), Stop> {
    while let [(at, on), rest @ ..] = *switches
        && *at < tick
    {
        sink.time(timeline.tick(*at)?)?;
        sink.dumping(*on)?;
        *switches = rest;
    }
    Ok(())
}

fn header(reader: &mut FstReader<BufReader<File>>) -> Result<Header, String> {
    let (mut declarations, mut codes, mut problem) = (Declarations::default(), 0, None);
    let declare = |entry| match entry {
        FstHierarchyEntry::Scope { name, .. } => {
            problem = problem.take().or(declarations.enter(&name).err());
        }
        FstHierarchyEntry::UpScope => declarations.leave(),
        FstHierarchyEntry::Var { tpe, name, length, handle, is_alias, .. } => {
            let (kind, width) = match tpe {
                _ if tpe.is_real() => (Kind::Real, 64),
                FstVarType::GenericString | FstVarType::Event | FstVarType::Parameter => {
                    (Kind::Other, length)
                }
                _ => (Kind::Bits, length),
            };
            codes += usize::from(!is_alias);
            declarations.add(&name, width, kind, handle.get_index());
        }
        _ => {}
    };
    reader.read_hierarchy(declare).map_err(damaged)?;
    let stray = declarations.variables.iter().find(|variable| variable.code >= codes);
    if let Some(problem) = problem.or(stray.map(|it| damaged(format!("{} has no data", it.name()))))
    {
        return Err(problem);
    }
    let header = reader.get_header();
    let exponent = header.timescale_exponent;
    let tick_fs = (u32::try_from(i32::from(exponent) + 15).ok())
        .and_then(|power| 10u64.checked_pow(power))
        .ok_or(format!("its timescale, 1e{exponent} s, is not from 1 fs to 1000 s"));
    Ok(Header { variables: declarations.variables, codes, tick_fs, version: header.version })
}

fn damaged(cause: impl Display) -> String {
    format!("this FST is damaged or cut short ({cause}); dump it again, or as VCD")
}

/// Runs the library, which panics on some damaged files. Its message is not printed.
fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    thread_local!(static GUARDED: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !GUARDED.get() {
                usual(panic);
            }
        }));
    });
    GUARDED.set(true);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    GUARDED.set(false);
    result.map_err(|_| damaged("its blocks contradict each other"))
}
