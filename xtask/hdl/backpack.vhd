-- screen: Over fast I2C|
-- An I2C master with a shortened clock, whose own e and rs are bits of the byte that it sends.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity master is
    port (scl, sda : inout std_logic; answer : out std_logic := '0');
end;

architecture model of master is
    signal e, rs : std_logic := '0';
    signal data : unsigned(3 downto 0) := x"0";
begin
    process
        procedure drive(signal line : inout std_logic; level : std_logic) is begin
            if level = '1' then line <= 'Z'; else line <= '0'; end if;
            wait for 40 ns;
        end;
        procedure clock(level : std_logic) is begin
            drive(sda, level); drive(scl, '1'); drive(scl, '0');
        end;
        procedure put(byte : unsigned(7 downto 0)) is begin
            for at in 7 downto 0 loop clock(byte(at)); end loop;
            answer <= '1'; clock('1'); answer <= '0';
        end;
        procedure send(kind : std_logic; byte : unsigned(7 downto 0)) is begin
            drive(sda, '0'); drive(scl, '0'); put(x"4E");
            for half in 1 downto 0 loop
                for step in 0 to 2 loop
                    rs <= kind; data <= byte(4 * half + 3 downto 4 * half);
                    if step = 1 then e <= '1'; else e <= '0'; end if;
                    wait for 1 ns;
                    put(data & '1' & e & '0' & rs);
                end loop;
            end loop;
            drive(sda, '0'); drive(scl, '1'); drive(sda, '1');
        end;
        constant setup : unsigned(47 downto 0) := x"3332280C0106";
        constant text : string := "Over fast I2C";
    begin
        drive(scl, '1'); drive(sda, '1');
        for at in 5 downto 0 loop send('0', setup(8 * at + 7 downto 8 * at)); end loop;
        for at in text'range loop send('1', to_unsigned(character'pos(text(at)), 8)); end loop;
        wait;
    end process;
end;

library ieee;
use ieee.std_logic_1164.all;

entity bench is end;

architecture test of bench is
    signal i2c_scl, i2c_sda, answer : std_logic;
begin
    dut : entity work.master port map (i2c_scl, i2c_sda, answer);
    i2c_scl <= 'H';
    i2c_sda <= '0' when answer = '1' else 'H';
end;
