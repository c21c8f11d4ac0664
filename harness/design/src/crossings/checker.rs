//! Writes the SystemVerilog that watches each crossing. It is bound into the top module, so it works
//! on both engines, and its state is part of a snapshot.

use super::late_bits::{self, DICE};
use super::names::{concatenation, named};
use super::search::Crossing;
use crate::mutation::json::{Bit, Module};
use std::fmt::Write;

/// How the checker's complaint begins, which tells it from the design's own.
pub const CROSSING_COMPLAINT: &str = "clock crossing: ";

/// A change to zero is taken for a reset.
const WATCHER: &str = r#"
module dmd_cosim_crossing #(parameter int Width = 2, parameter int Handshakes = 1) (
    input logic clk, input logic [Width-1:0] value, input logic [Handshakes-1:0] handshake,
    output logic torn, output logic [Width-1:0] last);
  logic [Handshakes-1:0] last_handshake;
  logic started = 1'b0, excused = 1'b1;
  wire signalled = handshake != last_handshake;
  assign torn = started && !excused && !signalled && value != '0 && !$onehot0(value ^ last);
  always @(posedge clk) begin
    {started, last, last_handshake} <= {1'b1, value, handshake};
    if (started && (signalled || value != last)) excused <= signalled;
  end
endmodule
"#;

/// The checker of one crossing.
pub struct Watch {
    /// The RTL's name for the value.
    pub name: String,
    /// Whether the value is checked. If not, its bits arrive late.
    pub is_gray: bool,
    code: String,
}

impl Watch {
    /// `None` if a signal that it needs has no name in the RTL.
    pub fn new(crossing: &Crossing, module: &Module, top: &str) -> Option<Self> {
        let path = |bits: &[Bit]| concatenation(bits, module, top);
        let name = named(&crossing.bits, module)?.0.to_owned();
        if !crossing.is_gray {
            return Some(Self {
                name,
                is_gray: false,
                code: late_bits::code(crossing, module, top)?,
            });
        }
        let stage = named(&crossing.stages[..1], module)?.0;
        let (clock, value) = (path(&[crossing.clock])?, path(&crossing.bits)?);
        let (width, handshakes) = (crossing.bits.len(), crossing.handshake.len() + 1);
        let handshake = match crossing.handshake[..] {
            [] => "1'b0".into(),
            _ => format!("1'b0, {}", path(&crossing.handshake)?),
        };
        let code = format!(
            "wire torn, clk = {clock};
    wire [{width}-1:0] last, value = {value};
    dmd_cosim_crossing #({width}, {handshakes}) watcher (clk, value, {{{handshake}}}, torn, last);
    always @(posedge clk) if (torn) $error(\"{CROSSING_COMPLAINT}{name} changed from %b to %b, \
             and {stage} on another clock may take some of those bits a cycle late; send a Gray \
             code, or hold the value under a handshake\", last, value);"
        );
        Some(Self { name, is_gray: true, code })
    }
}

/// One source file with all of them.
pub fn source(watches: &[Watch], top: &str) -> String {
    let mut text = format!(
        "/* verilator coverage_off */\n/* verilator tracing_off */{WATCHER}{DICE}module dmd_cosim_crossings;\n"
    );
    for (index, watch) in watches.iter().enumerate() {
        _ = writeln!(text, "  if (1) begin : crossing_{index}\n    {}\n  end", watch.code);
    }
    text + &format!("endmodule\nbind {top} dmd_cosim_crossings dmd_cosim_crossings ();\n")
}
