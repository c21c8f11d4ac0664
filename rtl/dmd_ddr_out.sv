// A double-data-rate output register. On an FPGA, put the vendor's ODDR primitive here.
//
// Inputs that change on a rising edge of clk_i go out in the next cycle: first_i while clk_i is
// high, then second_i. Each register changes only while the other is selected, so q_o is clean.
module dmd_ddr_out #(
    parameter int Width = 1
) (
    input  logic             clk_i,
    input  logic [Width-1:0] first_i,
    input  logic [Width-1:0] second_i,
    output logic [Width-1:0] q_o
);

  logic [Width-1:0] first_q, second_q;

  always_ff @(negedge clk_i) first_q <= first_i;
  always_ff @(posedge clk_i) second_q <= second_i;

  assign q_o = clk_i ? first_q : second_q;

endmodule
