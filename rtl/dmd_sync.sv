// Brings a level into clk_i's domain, two edges later.
//
// The bits of a vector may arrive an edge apart: pass independent bits, or a Gray code.
module dmd_sync #(
    parameter int Width = 1
) (
    input  logic             clk_i,
    input  logic [Width-1:0] d_i,
    output logic [Width-1:0] q_o
);

  (* async_reg = "true" *) logic [Width-1:0] meta_q, stable_q;

  always_ff @(posedge clk_i) begin
    meta_q   <= d_i;
    stable_q <= meta_q;
  end

  assign q_o = stable_q;

endmodule
