-- screen: Handshake in VHDL|host has lcd_ names
-- A controller whose host side is called lcd_enable and lcd_bus, while its pins are plain e and rs.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity controller is
    port (
        clk, lcd_enable : in std_logic;
        lcd_bus : in std_logic_vector(9 downto 0);
        busy, rw, rs, e : out std_logic;
        lcd_data : out std_logic_vector(7 downto 0));
end;

architecture rtl of controller is
    type bytes is array (natural range <>) of std_logic_vector(7 downto 0);
    constant settings : bytes := (x"38", x"38", x"38", x"0C", x"01", x"06");
    signal done : natural := 0;
    signal count : unsigned(7 downto 0) := (others => '0');
begin
    busy <= '0' when count = 0 and done = settings'length else '1';
    process (clk) begin
        if rising_edge(clk) then
            e <= '0';
            if count /= 0 then
                count <= count - 1;
                if count > 4 and count < 8 then e <= '1'; end if;
            elsif done < settings'length then
                rs <= '0'; rw <= '0'; lcd_data <= settings(done);
                done <= done + 1; count <= x"09";
            elsif lcd_enable = '1' then
                rs <= lcd_bus(9); rw <= lcd_bus(8); lcd_data <= lcd_bus(7 downto 0);
                count <= x"09";
            end if;
        end if;
    end process;
end;

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity bench is end;

architecture test of bench is
    signal clk, lcd_enable : std_logic := '0';
    signal lcd_bus : std_logic_vector(9 downto 0);
    signal busy, rw, rs, e : std_logic;
    signal lcd_data : std_logic_vector(7 downto 0);
begin
    dut : entity work.controller port map (clk, lcd_enable, lcd_bus, busy, rw, rs, e, lcd_data);
    clk <= not clk after 10 ns when now < 20 us;
    process
        procedure send(kind : std_logic; code : natural) is begin
            wait until falling_edge(clk) and busy = '0';
            lcd_bus <= kind & '0' & std_logic_vector(to_unsigned(code, 8));
            lcd_enable <= '1', '0' after 60 ns;
            wait for 70 ns;
        end;
        procedure print(text : string) is begin
            for at in text'range loop send('1', character'pos(text(at))); end loop;
        end;
    begin
        print("Handshake in VHDL");
        send('0', 16#C0#);
        print("host has lcd_ names");
        wait;
    end process;
end;
