// Has the SCP interface only so that the bench will take it. Each scp_wdata asks for one event.
module probe (
    input  logic       clk,
    input  logic       rst_n,
    input  logic       scp_valid,
    input  logic [7:0] scp_wdata,
    input  logic       scp_last,
    input  logic       scp_do,
    input  logic [99:0] wide,
    output logic       scp_ready,
    output logic       scp_rvalid,
    output logic [7:0] scp_rdata,
    /* verilator lint_off UNOPTFLAT */ output logic scp_clk,
    output logic       scp_di,
    output logic       scp_enz
);
  logic [7:0] never_reset;
  logic ring;  // a loop that does not converge, on purpose
  assign ring = scp_wdata == 5 ? !ring : 1'b0;
  assign {scp_clk, scp_di, scp_enz} = {ring, scp_last, wide == 100'd77};
  assign {scp_ready, scp_rvalid, scp_rdata} = {scp_valid, scp_do, never_reset};

  always_ff @(posedge clk) begin
    if (scp_wdata == 1) $fatal(1, "gave up at %0d", scp_wdata);
    if (scp_wdata == 2) $finish;
    if (scp_wdata == 3) $stop;
    assert (scp_wdata != 4) else $error("four");
    if (scp_wdata == 6) never_reset <= never_reset + 8'd1;
  end

  logic unused_reset;
  assign unused_reset = rst_n;

  logic [1:0] unused_seen;
  twin first (.clk, .chosen(scp_wdata == 7), .seen(unused_seen[0]));
  twin second (.clk, .chosen(scp_wdata == 8), .seen(unused_seen[1]));

`ifdef QUEUE
  int log[$];
  always @(posedge clk) log.push_back(1);
  final $display(log.size());
`endif
endmodule
