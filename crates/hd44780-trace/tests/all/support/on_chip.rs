//! Waveforms as the logic analyzers inside an FPGA export them.

use super::traffic::Wave;

/// A heading, the lowest of a wave's channels that it shows, and how many.
pub type Probe<'a> = (&'a str, u32, u32);

/// The lines of [`parallel`](super::traffic::parallel).
pub const PORT: [Probe<'_>; 3] =
    [("u_lcd/rs", 0, 1), ("u_lcd/e", 1, 1), ("lcd_db_OBUF[3:0]", 2, 4)];

fn cell(value: u64, width: u32, radix: &str) -> String {
    let digits = |bits: u32| width.div_ceil(bits) as usize;
    match radix {
        "BINARY" => format!("{value:0digits$b}", digits = digits(1)),
        "OCTAL" => format!("{value:0digits$o}", digits = digits(3)),
        "UNSIGNED" => value.to_string(),
        "SIGNED" => ((value as i64) << (64 - width) >> (64 - width)).to_string(),
        _ => format!("{value:0digits$x}", digits = digits(4)),
    }
}

/// Vivado's export. Without a radix it is in hex, and does not say so.
pub fn ila(wave: &Wave, probes: &[Probe<'_>], radix: Option<&str>) -> String {
    let names: String = probes.iter().map(|probe| format!(",{}", probe.0)).collect();
    let mut file = format!("Sample in Buffer,Sample in Window,TRIGGER{names}\n");
    if let Some(radix) = radix {
        let radixes = format!(",{radix}").repeat(probes.len());
        file += &format!("Radix - UNSIGNED,UNSIGNED,UNSIGNED{radixes}\n");
    }
    for (index, levels) in wave.samples.iter().enumerate() {
        file += &format!("{index},{index},{}", u8::from(index == 2));
        for &(_, lowest, width) in probes {
            let value = levels >> lowest & u64::MAX >> 64u32.saturating_sub(width);
            file += &format!(",{}", cell(value, width, radix.unwrap_or("HEX")));
        }
        file += "\n";
    }
    file
}

/// SignalTap's export of RS, E and a group of four data lines, after a first row without a sample.
pub fn signal_tap(wave: &Wave, unit: &str, period: usize) -> String {
    let bits = "LCD_D[7], LCD_D[6], LCD_D[5], LCD_D[4]";
    let mut file = format!(
        "Groups:\nLCD_D[7..4] =, {bits},  hex\n\nData:\n\
         time unit: {unit}, lcd:inst|rs, lcd:inst|e~reg0, LCD_D[7..4], {bits}, \n0, X, X, X, X, X, X, X, \n"
    );
    for (levels, index) in wave.samples.iter().zip(1..) {
        let [rs, e, d4, d5, d6, d7] = std::array::from_fn(|bit| levels >> bit & 1);
        let (time, group) = (index * period, levels >> 2);
        file += &format!("{time}, {rs}, {e}, {group:X}, {d7}, {d6}, {d5}, {d4}, \n");
    }
    file
}
