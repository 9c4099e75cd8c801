-- screen: Slice of SF_D|nested entities
-- Four lines on bits 11 to 8 of a bus that is shared with a flash, two entities down.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity nibble_writer is
    port (clk : in std_logic; enable_out, select_out : out std_logic; half_out : out unsigned(3 downto 0));
end;

architecture rtl of nibble_writer is
    constant setup : unsigned(47 downto 0) := x"3332280C0106";
    constant text : string := "Slice of SF_D#nested entities";
    signal tick : unsigned(11 downto 0) := (others => '0');
    signal byte_reg : unsigned(7 downto 0) := x"00";
begin
    process (clk)
        variable at : natural;
    begin
        if rising_edge(clk) then
            at := to_integer(tick(11 downto 4));
            select_out <= '0';
            if at < 6 then
                byte_reg <= setup(47 - 8 * at downto 40 - 8 * at);
            elsif at < 6 + text'length and text(at - 5) = '#' then
                byte_reg <= x"C0";
            elsif at < 6 + text'length then
                byte_reg <= to_unsigned(character'pos(text(at - 5)), 8);
                select_out <= '1';
            end if;
            if at < 6 + text'length then tick <= tick + 1; end if;
            if tick(3) = '0' then half_out <= byte_reg(7 downto 4); else half_out <= byte_reg(3 downto 0); end if;
            enable_out <= tick(2) and not tick(1);
        end if;
    end process;
end;

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity board is
    port (clk_50 : in std_logic; lcd_e, lcd_rs, lcd_rw : out std_logic; sf_d : out unsigned(15 downto 0); led : out unsigned(7 downto 0));
end;

architecture rtl of board is
    signal heartbeat : unsigned(11 downto 0) := (others => '0');
begin
    writer : entity work.nibble_writer port map (clk_50, lcd_e, lcd_rs, sf_d(11 downto 8));
    lcd_rw <= '0';
    sf_d(15 downto 12) <= (others => 'Z');
    sf_d(7 downto 0) <= (others => 'Z');
    heartbeat <= heartbeat + 1 when rising_edge(clk_50);
    led <= heartbeat(11 downto 4);
end;

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity bench is end;

architecture test of bench is
    signal clk_50 : std_logic := '0';
    signal lcd_e, lcd_rs, lcd_rw : std_logic;
    signal sf_d : unsigned(15 downto 0);
    signal led : unsigned(7 downto 0);
begin
    uut : entity work.board port map (clk_50, lcd_e, lcd_rs, lcd_rw, sf_d, led);
    clk_50 <= not clk_50 after 10 ns when now < 15 us;
end;
