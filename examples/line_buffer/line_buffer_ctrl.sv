// A small DMD controller that shares no code with rtl/: one clock, no FIFO, one job at a time.
//
// It stores a whole row, sends it, then carries out the block operation and waits for the mirrors
// to settle; only then does it take the next command. It has no SCP and no power sequencer.
// The SCTRL header, lane order and reset codes are this project's (docs/encoding.md), not TI's.
module line_buffer_ctrl #(
    parameter int LINES           = 1080,
    parameter int LINE_BITS       = 1920,
    parameter int BLOCKS          = 15,
    parameter int CLOCKS_PER_LINE = 32,
    parameter int SWITCH_NS       = 10_000
) (
    input logic sys_clk,  // 400 MHz at most
    input logic sys_clk_q,  // sys_clk, a quarter period later
    input logic sys_rst,  // synchronous
    input logic test_pattern,  // sends stripes in place of the data

    input  logic        cmd_valid,
    output logic        cmd_ready,
    input  logic [63:0] cmd_data,
    input  logic [ 1:0] cmd_row_mode,
    input  logic [10:0] cmd_row,
    input  logic        cmd_upward,
    input  logic        cmd_invert,
    input  logic        cmd_load4,
    input  logic [ 1:0] cmd_block_mode,
    input  logic [ 3:0] cmd_block,
    input  logic        cmd_quad,
    output logic        busy,

    output logic        dmd_dclk_a,
    output logic        dmd_sctrl_a,
    output logic [15:0] dmd_d_a,
    output logic        dmd_dclk_b,
    output logic        dmd_sctrl_b,
    output logic [15:0] dmd_d_b,
    output logic [ 3:0] dmd_reset_addr,
    output logic [ 1:0] dmd_reset_mode,
    output logic [ 1:0] dmd_reset_sel,
    output logic        dmd_reset_strobe
);

  localparam int WORDS = (LINE_BITS + 63) / 64;
  localparam int STROBE_CLOCKS = 16;
  localparam int SETTLE_CLOCKS = SWITCH_NS * 2 / 5;

  localparam logic [1:0] ROW_NONE = 0, ROW_NEXT = 1, ROW_AT = 2;
  localparam logic [1:0] BLOCK_CLEAR = 1, BLOCK_SINGLE = 2, BLOCK_GROUP = 3;
  localparam logic [1:0] OP_WRITE = 1, OP_WRITE4 = 2, OP_CLEAR = 3;
  localparam logic [1:0] SINGLE = 0, DUAL = 1, QUAD = 2, GLOBAL = 3;
  localparam logic [1:0] VOFFSET = 0, VBIAS = 1, VRESET = 2;

  typedef enum logic [2:0] {
    IDLE,
    FILL,
    SEND,
    BLOCK_OP,
    STROBE,
    SETTLE
  } state_t;

  state_t state;
  logic [15:0] count;  // words in FILL, clocks elsewhere
  logic [63:0] buffer[32];
  logic [15:0] header;  // the SCTRL bits still to go, the next one highest
  logic [10:0] row;  // the last one written
  logic row_exists, invert, quad, parking, sending;
  logic [1:0] block_mode;
  logic [3:0] block;

  function automatic logic [15:0] header_for(logic [1:0] op, logic [10:0] address);
    header_for = {1'b1, op, address, ^{1'b1, op, address}, 1'b0};
  endfunction

  // The row that the command on the port names.
  logic [10:0] stride, here, target;
  always_comb begin
    stride = cmd_load4 ? 11'd4 : 11'd1;
    here   = row & ~(stride - 11'd1);
    if (cmd_row_mode == ROW_AT) target = cmd_row;
    else if (cmd_row_mode != ROW_NEXT) target = cmd_upward ? 11'(LINES - 1) : 11'd0;
    else if (cmd_upward) target = (here == 0 ? 11'(LINES) : here) - stride;
    else target = here + stride == 11'(LINES) ? 11'd0 : here + stride;
    target = target & ~(stride - 11'd1);
  end

  assign cmd_ready = !sys_rst && (state == IDLE || state == FILL);
  assign busy = state != IDLE;

  always_ff @(posedge sys_clk) begin
    count <= count + 16'd1;
    case (state)
      IDLE: begin
        count <= 16'd1;
        if (cmd_valid) begin
          {invert, block_mode, block, quad} <= {cmd_invert, cmd_block_mode, cmd_block, cmd_quad};
          buffer[0] <= cmd_data;
          header <= header_for(cmd_load4 ? OP_WRITE4 : OP_WRITE, target);
          row_exists <= target < 11'(LINES);
          if (cmd_row_mode != ROW_NONE && target < 11'(LINES)) row <= target;
          state <= cmd_row_mode == ROW_NONE ? BLOCK_OP : FILL;
        end
      end

      FILL:
      if (!cmd_valid) count <= count;
      else begin
        buffer[count[4:0]] <= cmd_data;
        if (count == 16'(WORDS - 1)) {state, count} <= {row_exists ? SEND : BLOCK_OP, 16'd0};
      end

      SEND: begin
        header <= header << 2;
        if (count == 16'(CLOCKS_PER_LINE - 1)) state <= BLOCK_OP;
      end

      // Waits for the line to leave the serialiser, so that a reset cannot overtake it.
      BLOCK_OP:
      if (!sending) begin
        {count, block_mode, parking} <= '0;
        {dmd_reset_addr, dmd_reset_sel} <= {block, VRESET};
        state <= STROBE;
        if (block_mode == BLOCK_CLEAR && 5'(block) < 5'(BLOCKS)) begin
          header <= header_for(OP_CLEAR, 11'(block));
          state  <= SEND;
        end else if (block_mode == BLOCK_SINGLE) dmd_reset_mode <= SINGLE;
        else if (block_mode != BLOCK_GROUP) state <= IDLE;
        else if (block[3]) begin
          dmd_reset_mode <= GLOBAL;
          if (block[2]) {parking, dmd_reset_sel} <= {1'b1, VOFFSET};
        end else begin
          dmd_reset_mode <= quad ? QUAD : DUAL;
          dmd_reset_addr <= block << 1;
        end
      end

      STROBE:
      if (count == 16'(STROBE_CLOCKS - 1)) begin
        count <= 16'd0;
        if (parking || dmd_reset_sel == VBIAS) state <= SETTLE;
        else dmd_reset_sel <= dmd_reset_sel == VRESET ? VOFFSET : VBIAS;
      end

      default: if (count == 16'(SETTLE_CLOCKS)) state <= IDLE;
    endcase

    dmd_reset_strobe <= state == STROBE && count >= 4 && count < 12;
    if (sys_rst) begin
      state <= IDLE;
      row <= '0;
      {dmd_reset_addr, dmd_reset_mode, dmd_reset_sel, dmd_reset_strobe} <= '0;
    end
  end

  // A word leaves in two beats: its low half while the clock is high, then its high half.
  logic [63:0] word;
  logic [32:0] early, late, late_held;
  assign word = test_pattern ? {32{2'b01}} : buffer[count[4:0]] ^ {64{invert}};

  always_ff @(posedge sys_clk) begin
    sending <= state == SEND;
    {late, early} <= state == SEND ? {header[14], word[63:32], header[15], word[31:0]} : '0;
  end

  always_ff @(negedge sys_clk) late_held <= late;

  assign {dmd_sctrl_a, dmd_d_b, dmd_d_a} = sys_clk ? early : late_held;
  assign dmd_sctrl_b = dmd_sctrl_a;
  assign {dmd_dclk_a, dmd_dclk_b} = {2{sys_clk_q}};

endmodule
