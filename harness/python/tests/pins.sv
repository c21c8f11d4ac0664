// Bare pins for a cocotb test to drive, in the spellings that a design may give them.
module pins (
    input logic        rst,
    input logic        dmd_dclk_a,
    input logic [15:0] dmd_d_a,
    input logic        dmd_pwrdnz,
    input logic        pair_DCLK_AP,
    input logic        pair_DCLK_AN,
    input logic        pair_SCTRL_AP,
    input logic        pair_SCTRL_AN,
    input logic [ 7:0] narrow_d_a,
    input logic        twice_scp_clk,
    input logic        twice_scpclk,
    input logic        on_en_vcc,
    input logic        on_en_bias,
    input logic        on_pg_vcc,
    input logic        on_dclk_a
);
  logic unused_pins;
  assign unused_pins = ^{
    rst, dmd_dclk_a, dmd_d_a, dmd_pwrdnz, pair_DCLK_AP, pair_DCLK_AN, pair_SCTRL_AP,
    pair_SCTRL_AN, narrow_d_a, twice_scp_clk, twice_scpclk, on_en_vcc, on_en_bias,
    on_pg_vcc, on_dclk_a
  };
endmodule
