//! `rtl.crossing`, on the smallest example with a second clock and many kinds of crossing added.

use crate::support::{Sandbox, broken_rules, scenario};

/// An SCP byte of b1, b2 or b3 makes one of the first three values change two bits at once.
const CROSSINGS: &str = "
  logic [7:0] mode = '0;
  always_ff @(posedge clk) if (scp_valid) mode <= scp_wdata;

  // A pointer, through one vector of stages.
  logic [3:0] count = '0, pointer = '0;
  logic [7:0] pointer_sync;
  wire [3:0] next = count + 1'b1;
  always_ff @(posedge clk) {count, pointer} <= {next, mode == 8'hb1 ? next : next ^ next >> 1};
  always_ff @(posedge host_clk) pointer_sync <= {pointer_sync[3:0], pointer};

  // A pointer that moves now and then, through a synchroniser for each bit and a decoder.
  logic [2:0] lines = '0, lines_gray = '0, lines_sync, lines_seen;
  wire [2:0] more = lines + (mode == 8'hb2 ? 3'd2 : 3'd1);
  always_ff @(posedge clk) if (count == 0) {lines, lines_gray} <= {more, more ^ more >> 1};
  for (genvar i = 0; i < 3; i++) begin : lane
    logic [1:0] stages;
    always_ff @(posedge host_clk) stages <= rst_n ? {stages[0], lines_gray[i]} : '0;
    assign lines_sync[i] = stages[1];
  end
  always_ff @(posedge host_clk) lines_seen <= {lines_sync[2], ^lines_sync[2:1], ^lines_sync};

  // A state, in the other direction, where nothing could be its handshake.
  logic [1:0] stage = '0, stage_1, stage_2;
  wire wild = mode == 8'hb3;
  always_ff @(posedge host_clk) stage <= wild ? {!stage[1], stage[1]} : {stage[0], !stage[1]};
  always_ff @(posedge clk) {stage_2, stage_1} <= {stage_1, stage};

  // Under a handshake: a counter, and data that is free to change between requests.
  logic request = 1'b0;
  logic [2:0] request_sync;
  logic [3:0] serial = '0, serial_1, serial_2, data, data_1, data_2, sum, held;
  always_ff @(posedge clk) begin
    if (count == 0) serial <= serial + 1'b1;
    if (count == 1) request <= !request;
    if (count > 9) data <= scp_rdata[3:0] ^ {data[2:0], !data[3]};
  end
  always_ff @(posedge host_clk) begin
    request_sync <= {request_sync[1:0], request};
    {serial_2, serial_1, data_2, data_1} <= {serial_1, serial, data_1, data};
    if (request_sync[2] != request_sync[1]) {sum, held} <= {sum + serial_2 + data_2, data};
  end

  // A binary counter behind a filter, and one between two phases of a clock.
  logic [3:0] slow = '0, slow_1, slow_2, slow_3, steady, near_1, near_2;
  always_ff @(posedge clk) if (count == 0) slow <= slow + 4'd3;
  always_ff @(posedge host_clk) begin
    {slow_3, slow_2, slow_1} <= {slow_2, slow_1, slow};
    if (slow_2 == slow_3) steady <= slow_3;
  end
  always_ff @(posedge clk90) {near_2, near_1} <= {near_1, count};

  assign probes = {pointer_sync[7:4] == (sum ^ held), lines_seen < 3'd5, stage_2 == 2'd1, steady > 4'd5,
                   near_2 == 4'd9};";

fn project(manifest_line: &str) -> Sandbox {
    with_second_clock(CROSSINGS, manifest_line)
}

fn with_second_clock(logic: &str, manifest_line: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write_scp_master_with(logic);
    let ports = "input logic clk, clk90, host_clk, output logic [4:0] probes,";
    sandbox.write("scp_port.sv", sandbox.read("scp_port.sv").replace("input logic clk,", ports));
    sandbox.write("dut.toml", sandbox.read("dut.toml") + manifest_line);
    sandbox
}

fn send(sandbox: &Sandbox, byte: &str, status: i32) -> serde_json::Value {
    let steps = format!("{{ host_clock = 73 }}, {{ scp = '{byte}' }}");
    sandbox.write("test.toml", scenario("dlp6500", &steps));
    sandbox.json(&["run", "test.toml", "--rtl", "dut.toml"], status)
}

#[test]
fn a_torn_value_fails_and_gray_codes_handshakes_and_filters_pass() {
    let sandbox = project("");
    let notes = send(&sandbox, "00", 0)["notes"].to_string();
    assert!(notes.contains("checked: lines_gray, pointer, serial, stage\""), "{notes}");
    assert!(notes.contains("late at random: data, slow\""), "{notes}");
    for (byte, name) in [("b1", "pointer"), ("b2", "lines_gray"), ("b3", "stage")] {
        let report = send(&sandbox, byte, 1);
        assert_eq!(broken_rules(&report), ["rtl.crossing"]);
        let message = report["findings"][0]["message"].as_str().unwrap();
        assert!(message.starts_with(&format!("{name} changed from")), "{message}");
    }
}

#[test]
fn the_manifest_can_leave_a_value_out() {
    let sandbox = project("unchecked_crossings = ['pointer']");
    send(&sandbox, "b1", 0);
    send(&sandbox, "b3", 1);
}

#[test]
fn a_design_that_yosys_cannot_read_runs_with_the_rule_unchecked() {
    let sandbox = project("");
    let refused = "`ifdef SYNTHESIS\n missing_module u ();\n`endif\nendmodule";
    sandbox.write("scp_port.sv", sandbox.read("scp_port.sv").replace("endmodule", refused));
    let unchecked = send(&sandbox, "b1", 0)["unchecked"].to_string();
    assert!(
        unchecked.contains("rtl.crossing") && unchecked.contains("missing_module"),
        "{unchecked}"
    );
}

/// A word goes through synchronisers beside its request, which follows it by `LEAD` cycles.
const HANDSHAKE: &str = "
  logic [3:0] count = '0, word = 4'b0011, word_1, word_2, held = 4'b0011;
  logic request = 1'b0;
  logic [2:0] request_sync = '0;
  always_ff @(posedge clk) begin
    count <= count + 1'b1;
    if (count == 0) word <= ~word;
    if (count == LEAD) request <= !request;
  end
  always_ff @(posedge host_clk) begin
    {request_sync, word_2, word_1} <= {request_sync[1:0], request, word_1, word};
    if (request_sync[2] != request_sync[1]) held <= word_2;
  end
  assign probes = 5'(held);
`ifndef SYNTHESIS
  always @(posedge host_clk) if (rst_n && $countones(held) != 2) $fatal(1, \"torn\");
`endif";

#[test]
fn bits_that_arrive_late_tear_a_word_only_if_its_request_does_not_wait() {
    for (lead, status) in [("0", 1), ("1", 0)] {
        let sandbox = with_second_clock(&HANDSHAKE.replace("LEAD", lead), "");
        let report = send(&sandbox, "00", status);
        assert!(report["notes"].to_string().contains("late at random: word"), "{report}");
        assert_eq!(report["findings"].to_string().contains("torn"), status == 1, "{report}");
    }
}
