// Serialises one LVDS bus, one cycle behind its inputs, and forwards its clock.
//
// DCLK leaves on clk90_i, so its edges fall in the middle of the data. It runs while enable_i is
// high. The DLP650LNIR has only the odd lanes.
module dmd_lvds_bus #(
    parameter int Lanes = 16  // 16, or 8 for the odd lanes
) (
    input logic clk_i,
    input logic clk90_i,
    input logic enable_i,

    input logic [Lanes-1:0] first_i,
    input logic [Lanes-1:0] second_i,
    input logic [      1:0] sctrl_i,

    output logic        dclk_o,
    output logic        sctrl_o,
    output logic [15:0] d_o
);

  logic [Lanes-1:0] lanes;

  dmd_ddr_out #(
      .Width(Lanes + 1)
  ) u_data (
      .clk_i,
      .first_i ({sctrl_i[1], first_i}),
      .second_i({sctrl_i[0], second_i}),
      .q_o     ({sctrl_o, lanes})
  );

  dmd_ddr_out u_dclk (.clk_i(clk90_i), .first_i(enable_i), .second_i(1'b0), .q_o(dclk_o));

  if (Lanes == 16) begin : gen_all_lanes
    assign d_o = lanes;
  end else begin : gen_odd_lanes
    for (genvar i = 0; i < Lanes; i++) begin : gen_lane
      assign d_o[2*i+:2] = {lanes[i], 1'b0};
    end
  end

endmodule
