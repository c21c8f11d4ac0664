//! `dmd::Model`, the abstract C++ class that every Verilated controller implements.

#![allow(unsafe_code, reason = "this is the edge to C++")]
#![allow(clippy::missing_safety_doc, reason = "`Dut` is the only caller, and states its reasons")]

pub(crate) use ffi::Model;

/// `dmd::Factory`. The caller owns the model.
pub(crate) type Factory =
    unsafe extern "C" fn(fill: i32, seed: i32, mutant: u32, list_points: bool) -> *mut Model;

#[cxx::bridge(namespace = "dmd")]
mod ffi {
    unsafe extern "C++" {
        include!("model.h");

        type Model;

        fn results(&self) -> *const u8;
        fn stop_reason(&self) -> *const c_char;

        fn set(self: Pin<&mut Self>, din: u64, command: u32, control: u32);
        fn half_cycle(
            self: Pin<&mut Self>,
            level: bool,
            host_edge: bool,
            din: u64,
            command: u32,
            control: u32,
        );
        unsafe fn stream(
            self: Pin<&mut Self>,
            words: *const u64,
            cycles: *mut u8,
            count: usize,
        ) -> usize;
        fn sac_edge(self: Pin<&mut Self>, level: bool);
        unsafe fn run_bare(
            self: Pin<&mut Self>,
            first_inputs: *const u8,
            first_host_edge: *const u8,
            stride: usize,
            count: usize,
        ) -> u64;

        fn state_size(&self) -> usize;
        unsafe fn save(&self, state: *mut u8);
        unsafe fn restore(self: Pin<&mut Self>, state: *const u8);
        unsafe fn same_as(&self, state: *const u8) -> bool;

        fn counter_count(&self) -> usize;
        fn counters(&self) -> *const u32;
        fn clear_counters(self: Pin<&mut Self>);
        fn coverage_points(&self) -> *const c_char;

        fn trace(self: Pin<&mut Self>, on: bool);
        fn take_trace(self: Pin<&mut Self>) -> *const c_char;
    }

    impl UniquePtr<Model> {}
}
