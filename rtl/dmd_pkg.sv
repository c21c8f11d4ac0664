// Codes that more than one module of the controller must agree on.
package dmd_pkg;

  // The least time between two pulses of the controller's tick_i.
  localparam int TickNs = 500;

  // Wide enough for ROW_AD.
  localparam int LineAddrW = 11;

  // What a queued command does to blocks, after its row.
  localparam logic [1:0] BlockNone = 2'd0;
  localparam logic [1:0] BlockClear = 2'd1;
  localparam logic [1:0] BlockReset = 2'd2;
  localparam logic [1:0] BlockFloat = 2'd3;

  // RESET_MODE and RESET_SEL. TI does not publish its codes: these are ours.
  localparam logic [1:0] ModeSingle = 2'd0;
  localparam logic [1:0] ModeDual = 2'd1;
  localparam logic [1:0] ModeQuad = 2'd2;
  localparam logic [1:0] ModeGlobal = 2'd3;
  localparam logic [1:0] SelOffset = 2'd0;
  localparam logic [1:0] SelBias = 2'd1;
  localparam logic [1:0] SelReset = 2'd2;

endpackage
