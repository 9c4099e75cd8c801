// screen: E is the clock|after a long wait
// Eight lines. E is the gated clock, nothing is defined before reset, and a counter runs beside it.
`timescale 1us / 1ns

module LcdWriter (input Clock, input Reset, output LcdEnable, output reg RegisterSelect, output reg [7:0] Bus_Out);
    localparam [8*36-1:0] SCRIPT = {32'h380C0106, "E is the clock", 8'hC0, "after a long wait"};
    localparam WAIT = 3000;
    reg [15:0] Count;
    reg Running = 0;
    wire [7:0] Step = Count - WAIT;
    assign LcdEnable = Clock & Running;
    always @(negedge Clock) Running <= !Reset && Count < WAIT + 36;
    always @(posedge Clock) begin
        Count <= Reset ? 0 : Count + 1;
        if (Reset || Count < WAIT) {RegisterSelect, Bus_Out} <= 0;
        else if (Count < WAIT + 36) {RegisterSelect, Bus_Out} <= {Step > 3 && Step != 18, SCRIPT[8 * (35 - Step) +: 8]};
    end
endmodule

module Bench;
    reg Clock = 0, Reset = 1, Enable = 1;
    wire LcdEnable, RegisterSelect;
    wire [7:0] Bus_Out;
    LcdWriter Writer (Clock, Reset, LcdEnable, RegisterSelect, Bus_Out);
    always #1 Clock = !Clock;
    initial begin
        $dumpfile("dump.vcd");
        $dumpvars;
        #9 Reset = 0;
        #6200 $finish;
    end
endmodule
