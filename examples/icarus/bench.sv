// A plain test bench with no part of dmd-cosim in it: it powers a DLP6500 up through our
// controller, loads one picture and resets the mirrors. `dmd-cosim check` judges its dump.
//
// The nets at this level are the pins at the DMD, after the board's delays.
`timescale 1ps / 1ps

module bench #(
    parameter int TracePs = 300,  // of every bus pin
    parameter int Lane3Ps = 300   // of d_a[3] alone; past 825 it misses its setup time
);

  localparam int PeriodPs = 2500;
  localparam int TickCycles = 200;  // 500 ns
  localparam int Rows = 1080;
  localparam int RowWords = 30;

  logic clk = 1'b0, clk90 = 1'b0, rst_n = 1'b0;
  int cycle;

  initial forever #(PeriodPs / 2) clk = !clk;
  initial begin
    #(PeriodPs / 4);
    forever #(PeriodPs / 2) clk90 = !clk90;
  end

  initial #(16 * PeriodPs) rst_n = 1'b1;
  always_ff @(posedge clk) cycle <= rst_n ? cycle + 1 : 0;

  // The host: every row, a word at a time, and then a global reset.
  int row, word;
  logic ready, init_active, rst_active, loading, dvalid;
  logic [63:0] din;

  assign loading = row < Rows;
  assign dvalid = rst_n && !init_active && row <= Rows;
  // Mirror x of row y is on where x / 64 + y / 64 is odd, but for every lane 3, which flips by row.
  assign din = {64{word[0] ^ row[6]}} ^ (row[0] ? {4{16'h0008}} : '0);

  always_ff @(posedge clk) begin
    if (!rst_n) begin
      row  <= 0;
      word <= 0;
    end else if (dvalid && ready) begin
      word <= loading && word < RowWords - 1 ? word + 1 : 0;
      if (!loading || word == RowWords - 1) row <= row + 1;
    end
  end

  logic [17:0] sent_a, sent_b;
  logic [3:0] enable, good;
  logic scp_clk, scp_di, scp_enz, pwrdnz, resetz, reset_oez, reset_strobe;
  logic [3:0] reset_addr;
  logic [1:0] reset_mode, reset_sel;

  // Regulators that are good as soon as they are on.
  always_ff @(posedge clk) good <= rst_n ? enable : '0;

  /* verilator lint_off PINMISSING */  // the DLP4500's pins and the SCP's replies
  dmd_controller u_controller (
      .clk_i         (clk),
      .clk90_i       (clk90),
      .sac_ref_clk_i (1'b0),
      .rst_ni        (rst_n),
      .tick_i        (cycle % TickCycles == 0),
      .host_clk_i    (clk),
      .dvalid_i      (dvalid),
      .ready_o       (ready),
      .din_i         (din),
      .row_md_i      (loading ? 2'b10 : 2'b00),
      .row_ad_i      (row[10:0]),
      .blk_md_i      (loading ? 2'b00 : 2'b11),
      .blk_ad_i      (4'b1000),
      .rst2blkz_i    (1'b0),
      .ns_flip_i     (1'b0),
      .comp_data_i   (1'b0),
      .load4_i       (1'b0),
      .pwr_float_i   (1'b0),
      .restart_i     (1'b0),
      .init_active_o (init_active),
      .rst_active_o  (rst_active),
      .scp_valid_i   (1'b0),
      .scp_wdata_i   (8'h00),
      .scp_last_i    (1'b0),
      .en_vcc_o      (enable[0]),
      .en_offset_o   (enable[1]),
      .en_bias_o     (enable[2]),
      .en_reset_o    (enable[3]),
      .pg_vcc_i      (good[0]),
      .pg_offset_i   (good[1]),
      .pg_bias_i     (good[2]),
      .pg_reset_i    (good[3]),
      .dclk_a_o      (sent_a[17]),
      .sctrl_a_o     (sent_a[16]),
      .d_a_o         (sent_a[15:0]),
      .dclk_b_o      (sent_b[17]),
      .sctrl_b_o     (sent_b[16]),
      .d_b_o         (sent_b[15:0]),
      .scp_clk_o     (scp_clk),
      .scp_di_o      (scp_di),
      .scp_enz_o     (scp_enz),
      .scp_do_i      (1'b0),
      .pwrdnz_o      (pwrdnz),
      .reset_addr_o  (reset_addr),
      .reset_mode_o  (reset_mode),
      .reset_sel_o   (reset_sel),
      .reset_strobe_o(reset_strobe),
      .reset_oez_o   (reset_oez),
      .resetz_o      (resetz),
      .reset_irqz_i  (1'b1)
  );
  /* verilator lint_on PINMISSING */

  // The board.
  wire dclk_a, sctrl_a, dclk_b, sctrl_b;
  wire [15:0] d_a, d_b;

  assign #TracePs dclk_a = sent_a[17];
  assign #TracePs dclk_b = sent_b[17];
  assign #TracePs {sctrl_a, d_a[15:4], d_a[2:0]} = {sent_a[16:4], sent_a[2:0]};
  assign #Lane3Ps d_a[3] = sent_a[3];
  assign #TracePs {sctrl_b, d_b} = sent_b[16:0];

  // Only the dump reads the pins.
  logic unused_pins;
  assign unused_pins = ^{
    dclk_a, sctrl_a, d_a, dclk_b, sctrl_b, d_b, scp_clk, scp_di, scp_enz,
    pwrdnz, resetz, reset_oez, reset_strobe, reset_addr, reset_mode, reset_sel
  };

  initial begin
    $dumpfile("bench.vcd");
    $dumpvars(1, bench);
    wait (row > Rows && rst_active);
    wait (!rst_active);
    #(100 * PeriodPs) $finish;
  end

endmodule
