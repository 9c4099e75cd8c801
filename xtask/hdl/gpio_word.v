// screen: No names here|only gpio bits
// A processor's port, with E and RS on two of its bits and the data on a slice. It has no timescale.

module port_block (input clk, input we, input [31:0] wdata, output reg [31:0] gpio = 0);
    always @(posedge clk) if (we) gpio <= wdata;
endmodule

module soc_tb;
    reg clk = 0, we = 0;
    reg [31:0] wdata = 0;
    reg [3:0] leds = 1;
    wire [31:0] gpio;
    port_block port0 (clk, we, wdata, gpio);
    always #5 clk = !clk;

    task put(input strobe, input select, input [3:0] half);
        begin
            @(negedge clk) {we, wdata} = {1'b1, 12'b0, half, 6'b0, strobe, select, 4'b0, leds};
            @(negedge clk) we = 0;
        end
    endtask
    task pulse(input select, input [3:0] half);
        begin
            put(0, select, half);
            put(1, select, half);
            put(0, select, half);
        end
    endtask
    task send(input select, input [127:0] bytes);
        integer at;
        for (at = 15; at >= 0; at = at - 1)
            if (bytes[8 * at +: 8] != 0) begin
                pulse(select, bytes[8 * at + 4 +: 4]);
                pulse(select, bytes[8 * at +: 4]);
                leds = {leds[2:0], leds[3]};
            end
    endtask

    initial begin
        $dumpfile("dump.vcd");
        $dumpvars;
        send(0, 48'h3332280C0106);
        send(1, "No names here");
        send(0, 8'hC0);
        send(1, "only gpio bits");
        #50 $finish;
    end
endmodule
