// Feeds each frame on standard input to the core, and prints the reply in hexadecimal.
module bench;
    reg clk = 0, valid = 0;
    reg [7:0] to_core = 0;
    wire [7:0] from_core;
    wire replying;
    integer got;

    core core (
        .clk(clk), .rst(1'b0), .rx__payload(to_core), .rx__valid(valid),
        .tx__payload(from_core), .tx__valid(replying), .tx__ready(1'b1)
    );

    task tick;
        begin
            #1 clk = 1;
            #1 clk = 0;
        end
    endtask

    initial forever begin
        got = $fgetc(32'h8000_0000);
        if (got < 0) $finish;
        to_core = got;
        valid = 1;
        tick;
        valid = 0;
        if (got == 8'hC0) begin
            while (!(replying && from_core == 8'hC0)) begin
                if (replying) $write("%h", from_core);
                tick;
            end
            $display("c0");
            $fflush;
            tick;
        end
    end
endmodule
