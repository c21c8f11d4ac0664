//! Writes the SystemVerilog that lets the bits of a synchroniser arrive a clock late, at random.
//!
//! It serves the values that a handshake or a filter may protect. Whether that works shows in what
//! the design then does.

use super::names::{concatenation, named};
use super::search::Crossing;
use crate::mutation::json::Module;

/// Only a bit that changed at the sender's latest edge can be late, and only once. The dice are
/// thrown only then, so a design at rest stays at rest.
pub const DICE: &str = "
module dmd_cosim_late_bits #(parameter int Width = 2) (
    input logic sender_clk, input logic clk, input logic [Width-1:0] value,
    input logic [Width-1:0] stage, output logic [Width-1:0] flip);
  logic [Width-1:0] earlier = '0, late = '0, taken = '0;
  logic [63:0] dice = 64'd1;
  wire [Width-1:0] racing = (value ^ earlier) & (value ^ stage) & ~late;
  always @(posedge sender_clk) earlier <= value;
  always @(posedge clk) begin
    {late, taken} <= {racing & dice[63-:Width], value};
    if (racing != '0) dice <= dice * 64'h5851f42d4c957f2d + 64'd1;
  end
  assign flip = late & ~(stage ^ taken);
endmodule
";

/// Takes back the late bits of the first stage, half a cycle after it has loaded them. `None` if a
/// signal that it needs has no name in the RTL.
pub fn code(crossing: &Crossing, module: &Module, top: &str) -> Option<String> {
    let path = |bits: &[_]| concatenation(bits, module, top);
    let value = path(&crossing.stage_inputs).or_else(|| path(&crossing.bits))?;
    let (sender_clock, clock) = (path(&[crossing.clock])?, path(&[crossing.stage_clock])?);
    let (width, stage) = (crossing.stages.len(), path(&crossing.stages)?);
    let mut masks = std::collections::BTreeMap::<_, Vec<_>>::new();
    for (index, &bit) in crossing.stages.iter().enumerate() {
        let (name, net) = named(&[bit], module)?;
        let (place, size) = (net.bits.iter().position(|&it| it == bit)?, net.bits.len());
        masks.entry(name).or_default().push(format!("({size}'(flip[{index}]) << {place})"));
    }
    let write = |(name, mask): (&str, Vec<_>)| {
        format!("      {top}.{name} <= {top}.{name} ^ {};\n", mask.join(" ^ "))
    };
    let writes: String = masks.into_iter().map(write).collect();
    Some(format!(
        "wire clk = {clock};
    wire [{width}-1:0] flip;
    dmd_cosim_late_bits #({width}) dice ({sender_clock}, clk, {value}, {stage}, flip);
    always @(negedge clk) if (flip != '0) begin\n{writes}    end"
    ))
}
