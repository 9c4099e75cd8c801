// screen: Level ?? %|
// error: undefined
// The byte inside is right, but the port takes two characters from an input that the bench leaves open.
`timescale 1us / 1ns

module gauge (input clk, input [7:0] override, output reg LCD_EN = 0, output LCD_RS, output LCD_RW, output [7:0] LCD_DATA);
    localparam [8*17-1:0] SCRIPT = {56'h303030380C0106, "Level 42 %"};
    reg [4:0] step = 0;
    reg [1:0] phase = 0;
    wire [7:0] data = SCRIPT[8 * (16 - step) +: 8];
    assign LCD_DATA = step == 13 || step == 14 ? override ^ 8'h20 : data;
    assign {LCD_RS, LCD_RW} = {step > 6, 1'b0};
    always @(posedge clk) begin
        phase <= phase + 1;
        LCD_EN <= phase == 1;
        if (phase == 3 && step < 16) step <= step + 1;
    end
endmodule

module gauge_tb;
    reg clk = 0;
    reg [7:0] override;
    wire LCD_EN, LCD_RS, LCD_RW;
    wire [7:0] LCD_DATA;
    gauge uut (clk, override, LCD_EN, LCD_RS, LCD_RW, LCD_DATA);
    always #600 clk = !clk;
    initial begin
        $dumpfile("dump.vcd");
        $dumpvars;
        #81500 $finish;
    end
endmodule
