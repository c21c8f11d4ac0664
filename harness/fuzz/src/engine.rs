//! The edge to libFuzzer. Nothing of it runs, its signal handlers included, until [`drive`].
#![allow(unsafe_code, reason = "libFuzzer has a C interface, and finds its counters by section")]

use crate::mutation;
use std::cell::RefCell;
use std::ffi::{CString, OsString, c_char, c_int};
use std::os::unix::ffi::OsStringExt;
use std::sync::atomic::{AtomicU8, Ordering};
use std::time::Duration;

/// A design with more counters than this shares them, which only blunts the guidance.
const SLOTS: usize = 1 << 15;

/// libFuzzer clears these a word at a time before each input, and reads them after it.
#[repr(align(64))]
struct Counters([AtomicU8; SLOTS]);

#[used]
#[cfg_attr(target_os = "linux", unsafe(link_section = "__libfuzzer_extra_counters"))]
static COUNTERS: Counters = Counters([const { AtomicU8::new(0) }; SLOTS]);

/// Tells libFuzzer how often the current input reached coverage point `index`.
pub fn count(index: usize, hits: u8) {
    COUNTERS.0[index % SLOTS].store(hits, Ordering::Relaxed);
}

/// What libFuzzer drives.
pub trait Subject {
    /// Runs one input, and says whether it may join the corpus.
    fn execute(&mut self, input: &[u8]) -> bool;

    /// Whether new inputs descend from the corpus. If not, each is drawn afresh.
    fn is_guided(&self) -> bool;
}

thread_local! {
    static SUBJECT: RefCell<Option<Box<dyn Subject>>> = const { RefCell::new(None) };
}

/// Gives this process to libFuzzer, with these command-line flags.
pub fn drive(flags: Vec<OsString>, subject: impl Subject + 'static) -> ! {
    unsafe extern "C" {
        fn LLVMFuzzerRunDriver(
            argc: *mut c_int,
            argv: *mut *mut *mut c_char,
            callback: unsafe extern "C" fn(*const u8, usize) -> c_int,
        ) -> c_int;
    }
    SUBJECT.set(Some(Box::new(subject)));
    let mut arguments: Vec<_> = std::iter::once("dmd-cosim".into())
        .chain(flags)
        .map(|flag| CString::new(flag.into_vec()).expect("an argument has no NUL").into_raw())
        .collect();
    let (mut argc, mut argv) = (arguments.len() as c_int, arguments.as_mut_ptr());
    // SAFETY: `argv` holds `argc` C strings, which are never freed.
    exit(unsafe { LLVMFuzzerRunDriver(&mut argc, &mut argv, execute) })
}

/// Ends the process without libFuzzer's exit handler, which would call that a crash.
pub fn exit(status: i32) -> ! {
    // SAFETY: `_exit` may be called at any time.
    unsafe { libc::_exit(status) }
}

/// The processor time that this process has used.
pub fn cpu_time() -> Duration {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the pointer is to a live `timespec`.
    unsafe { libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut time) };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

unsafe extern "C" fn execute(data: *const u8, size: usize) -> c_int {
    // SAFETY: libFuzzer passes a fresh allocation of `size` bytes.
    let input = unsafe { std::slice::from_raw_parts(data, size) };
    let keep = SUBJECT.with_borrow_mut(|subject| subject.as_mut().map(|it| it.execute(input)));
    if keep == Some(true) { 0 } else { -1 }
}

/// `None` in the `cargo fuzz` targets, which link the two hooks below but have no subject.
fn is_guided() -> Option<bool> {
    SUBJECT.with_borrow(|subject| subject.as_ref().map(|subject| subject.is_guided()))
}

#[unsafe(export_name = "LLVMFuzzerCustomMutator")]
unsafe extern "C" fn mutate(data: *mut u8, size: usize, capacity: usize, seed: u32) -> usize {
    // SAFETY: libFuzzer lends a buffer of `capacity` bytes, whose first `size` are the input.
    let buffer = unsafe { std::slice::from_raw_parts_mut(data, capacity.max(size)) };
    let child = match is_guided() {
        None => return libfuzzer_sys::fuzzer_mutate(buffer, size, capacity),
        Some(true) => mutation::mutate(&buffer[..size], seed.into()),
        Some(false) => mutation::random_input(seed.into()),
    };
    fill(&mut buffer[..capacity], &child)
}

/// Returning 0 makes libFuzzer draw again between this and [`mutate`].
#[unsafe(export_name = "LLVMFuzzerCustomCrossOver")]
unsafe extern "C" fn cross(
    first: *const u8,
    first_size: usize,
    second: *const u8,
    second_size: usize,
    out: *mut u8,
    capacity: usize,
    seed: u32,
) -> usize {
    if is_guided() != Some(true) || !seed.is_multiple_of(4) {
        return 0;
    }
    // SAFETY: libFuzzer lends two inputs and a separate buffer, of the sizes that it gives.
    let (first, second, out) = unsafe {
        (
            std::slice::from_raw_parts(first, first_size),
            std::slice::from_raw_parts(second, second_size),
            std::slice::from_raw_parts_mut(out, capacity),
        )
    };
    fill(out, &mutation::splice(first, second, seed.into()))
}

fn fill(buffer: &mut [u8], input: &[u8]) -> usize {
    let size = input.len().min(buffer.len());
    buffer[..size].copy_from_slice(&input[..size]);
    size
}
