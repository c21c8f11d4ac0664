// Kept as a class of its own, so that each instance has its own state and counters.
module twin (
    input  logic clk,
    input  logic chosen,
    output logic seen
);
  /* verilator no_inline_module */
  logic [3:0] count;
  always_ff @(posedge clk) if (chosen) count <= count + 4'd1;
  assign seen = count != 0;
endmodule
