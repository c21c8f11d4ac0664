// Serialises the DLP4500's bus, two cycles behind its inputs, and forwards its clock.
//
// TI does not publish the meaning of TRC and LOADB. Ours: TRC marks a beat that is sent inverted,
// because more than half of the lanes would otherwise toggle; LOADB is low for a line's last
// clock. Every pin is low while enable_i is low, as an unpowered DMD requires.
module dmd_lvcmos_bus (
    input logic clk_i,
    input logic clk90_i,
    input logic enable_i,

    input logic        active_i,
    input logic        last_i,
    input logic [47:0] data_i,
    input logic [ 1:0] sctrl_i,

    output logic        dclk_o,
    output logic        sctrl_o,
    output logic        trc_o,
    output logic        loadb_o,
    output logic [23:0] data_o
);

  // {TRC, lanes} for a beat that follows the lanes `previous`.
  function automatic logic [24:0] calm(input logic [23:0] beat, input logic [23:0] previous);
    logic [4:0] toggles;
    toggles = '0;
    for (int i = 0; i < 24; i++) toggles = toggles + {4'b0, beat[i] ^ previous[i]};
    calm = toggles > 5'd12 ? {1'b1, ~beat} : {1'b0, beat};
  endfunction

  // Both beats of a word, the second on top.
  function automatic logic [49:0] calm_word(input logic [47:0] word, input logic [23:0] previous);
    logic [24:0] first;
    first     = calm(word[23:0], previous);
    calm_word = {calm(word[47:24], first[23:0]), first};
  endfunction

  logic [49:0] beats_q;
  logic [1:0] sctrl_q;
  logic loadb_q;

  always_ff @(posedge clk_i) begin
    if (active_i) beats_q <= calm_word(data_i, beats_q[48:25]);
    else beats_q <= '0;
    sctrl_q <= sctrl_i;
    loadb_q <= enable_i && !last_i;
  end

  dmd_ddr_out #(
      .Width(27)
  ) u_data (
      .clk_i,
      .first_i ({loadb_q, sctrl_q[1], beats_q[24:0]}),
      .second_i({loadb_q, sctrl_q[0], beats_q[49:25]}),
      .q_o     ({loadb_o, sctrl_o, trc_o, data_o})
  );

  dmd_ddr_out u_dclk (.clk_i(clk90_i), .first_i(enable_i), .second_i(1'b0), .q_o(dclk_o));

endmodule
