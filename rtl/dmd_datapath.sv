// From the host's row cycles to formatted words and reset requests, across the two clocks.
//
// run_i is in clk_i's domain. While it is low the host is refused and the queues are emptied.
module dmd_datapath #(
    parameter int Lines         = 1080,
    parameter int LineBits      = 1920,
    parameter int Blocks        = 15,
    parameter int WordBits      = 64,
    parameter int ClocksPerLine = 32
) (
    input logic clk_i,
    input logic rst_ni,
    input logic run_i,

    input  logic                          host_clk_i,
    input  logic                          dvalid_i,
    output logic                          ready_o,
    input  logic [          WordBits-1:0] din_i,
    input  logic [                   1:0] row_md_i,
    input  logic [dmd_pkg::LineAddrW-1:0] row_ad_i,
    input  logic [                   1:0] blk_md_i,
    input  logic [                   3:0] blk_ad_i,
    input  logic                          rst2blkz_i,
    input  logic                          ns_flip_i,
    input  logic                          comp_data_i,
    input  logic                          load4_i,

    output logic                line_free_o,
    output logic                line_active_o,
    output logic                line_last_o,
    output logic [WordBits-1:0] data_o,
    output logic [         1:0] sctrl_o,

    input  logic [Blocks-1:0] switching_i,
    input  logic              reset_free_i,
    output logic              reset_start_o,
    output logic              reset_float_o,
    output logic [       1:0] reset_mode_o,
    output logic [       3:0] reset_addr_o,
    output logic [Blocks-1:0] reset_blocks_o
);

  localparam int AddrW = dmd_pkg::LineAddrW;
  localparam int LineWords = (LineBits + WordBits - 1) / WordBits;
  localparam int CommandW = 10 + AddrW + 2 * Blocks;

  // A command on either side of its FIFO: host_* going in, head_* coming out.
  logic host_write, host_load4, head_write, head_load4;
  logic [AddrW-1:0] host_line, head_line;
  logic [Blocks-1:0] host_line_blocks, host_op_blocks, head_line_blocks;
  logic [1:0] host_op, host_mode, head_op;
  logic [3:0] host_addr;

  logic [WordBits-1:0] host_word, head_word;
  logic host_rst_n, host_enable;
  logic word_push, word_full, word_pop, unused_word_valid;
  logic cmd_push, cmd_full, cmd_pop, cmd_valid;
  logic start_write, start_clear;

  dmd_sync #(
      .Width(2)
  ) u_host_sync (
      .clk_i(host_clk_i),
      .d_i  ({rst_ni, run_i}),
      .q_o  ({host_rst_n, host_enable})
  );

  dmd_host_port #(
      .Lines    (Lines),
      .Blocks   (Blocks),
      .WordBits (WordBits),
      .LineWords(LineWords)
  ) u_host_port (
      .clk_i            (host_clk_i),
      .rst_ni           (host_rst_n),
      .enable_i         (host_enable),
      .dvalid_i,
      .ready_o,
      .din_i,
      .row_md_i,
      .row_ad_i,
      .blk_md_i,
      .blk_ad_i,
      .rst2blkz_i,
      .ns_flip_i,
      .comp_data_i,
      .load4_i,
      .word_full_i      (word_full),
      .word_push_o      (word_push),
      .word_o           (host_word),
      .cmd_full_i       (cmd_full),
      .cmd_push_o       (cmd_push),
      .cmd_write_o      (host_write),
      .cmd_load4_o      (host_load4),
      .cmd_line_o       (host_line),
      .cmd_line_blocks_o(host_line_blocks),
      .cmd_op_o         (host_op),
      .cmd_mode_o       (host_mode),
      .cmd_addr_o       (host_addr),
      .cmd_op_blocks_o  (host_op_blocks)
  );

  // A command is queued behind its words, so they are there whenever it is.
  dmd_async_fifo #(
      .Width(WordBits),
      .AddrW(6)
  ) u_word_fifo (
      .wclk_i (host_clk_i),
      .wrst_ni(host_rst_n),
      .push_i (word_push),
      .wdata_i(host_word),
      .full_o (word_full),
      .rclk_i (clk_i),
      .rrst_ni(rst_ni),
      .pop_i  (word_pop),
      .rdata_o(head_word),
      .valid_o(unused_word_valid)
  );

  dmd_async_fifo #(
      .Width(CommandW),
      .AddrW(2)
  ) u_cmd_fifo (
      .wclk_i(host_clk_i),
      .wrst_ni(host_rst_n),
      .push_i(cmd_push),
      .wdata_i({host_write, host_load4, host_line, host_line_blocks,
                host_op, host_mode, host_addr, host_op_blocks}),
      .full_o(cmd_full),
      .rclk_i(clk_i),
      .rrst_ni(rst_ni),
      .pop_i(cmd_pop),
      .rdata_o({head_write, head_load4, head_line, head_line_blocks,
                head_op, reset_mode_o, reset_addr_o, reset_blocks_o}),
      .valid_o(cmd_valid)
  );

  assign reset_float_o = head_op == dmd_pkg::BlockFloat;

  dmd_dispatcher #(
      .Blocks(Blocks)
  ) u_dispatcher (
      .clk_i,
      .rst_ni,
      .run_i,
      .cmd_valid_i      (cmd_valid),
      .cmd_pop_o        (cmd_pop),
      .cmd_write_i      (head_write),
      .cmd_line_blocks_i(head_line_blocks),
      .cmd_op_i         (head_op),
      .cmd_op_blocks_i  (reset_blocks_o),
      .line_free_i      (line_free_o),
      .start_write_o    (start_write),
      .start_clear_o    (start_clear),
      .switching_i,
      .reset_free_i,
      .start_reset_o    (reset_start_o)
  );

  dmd_row_formatter #(
      .WordBits     (WordBits),
      .LineWords    (LineWords),
      .ClocksPerLine(ClocksPerLine)
  ) u_formatter (
      .clk_i,
      .rst_ni,
      .run_i,
      .free_o       (line_free_o),
      .start_write_i(start_write),
      .load4_i      (head_load4),
      .line_i       (head_line),
      .start_clear_i(start_clear),
      .block_i      (reset_addr_o),
      .word_i       (head_word),
      .word_pop_o   (word_pop),
      .active_o     (line_active_o),
      .last_o       (line_last_o),
      .data_o,
      .sctrl_o
  );

endmodule
