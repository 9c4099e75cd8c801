// screen: Three levels down|o_ and i_ affixes
// Four lines, through a sequencer, a byte sender and a pad ring. The host's side has the better names.
`timescale 1ns / 1ps

module byte_sender (
    input clk, input i_start, input i_rs, input i_single, input [7:0] i_lcd_data,
    output o_busy, output reg o_e = 0, output reg o_rs = 0, output reg [3:0] o_nibble = 0
);
    reg [3:0] phase = 0;
    assign o_busy = phase != 0;
    always @(posedge clk) begin
        if (phase != 0 || i_start) phase <= phase + 1;
        case (phase)
            1: {o_rs, o_nibble} <= {i_rs, i_lcd_data[7:4]};
            6: if (!i_single) o_nibble <= i_lcd_data[3:0];
        endcase
        o_e <= phase == 3 || (phase == 8 && !i_single);
    end
endmodule

module sequencer (input clk, input busy, output reg start = 0, output rs, output single, output [7:0] lcd_data);
    localparam [8*42-1:0] SCRIPT = {64'h30303020280C0106, "Three levels down", 8'hC0, "o_ and i_ affixe"};
    reg [5:0] index = 0;
    reg was_busy = 0;
    assign lcd_data = index == 42 ? "s" : SCRIPT[8 * (41 - index) +: 8];
    assign rs = index > 7 && index != 25;
    assign single = index < 4;
    always @(posedge clk) begin
        was_busy <= busy;
        if (was_busy && !busy) index <= index + 1;
        start <= !start && !busy && !was_busy && index <= 42;
    end
endmodule

module core (input clk, output o_e, output o_rs, output [3:0] o_nibble);
    wire start, busy, rs, single;
    wire [7:0] lcd_data;
    sequencer script (clk, busy, start, rs, single, lcd_data);
    byte_sender sender (clk, start, rs, single, lcd_data, busy, o_e, o_rs, o_nibble);
endmodule

module chip (input clk, output reg epin = 0, output reg rspin = 0, output reg [3:0] datapins = 0);
    wire e, rs;
    wire [3:0] nibble;
    core inner (clk, e, rs, nibble);
    always @(posedge clk) {epin, rspin, datapins} <= {e, rs, nibble};
endmodule

module bench;
    reg clk = 0;
    wire epin, rspin;
    wire [3:0] datapins;
    chip dut (clk, epin, rspin, datapins);
    always #10 clk = !clk;
    initial begin
        $dumpfile("dump.vcd");
        $dumpvars;
        #20000 $finish;
    end
endmodule
