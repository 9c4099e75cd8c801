//! How a bus is wired to a simulated module. The emulated FT232H of `xtask` uses this file too.

use hd44780_host::Bus;
use hd44780_sim::Builder;

/// Wires the simulated module to `bus`.
pub fn attached(builder: Builder, bus: &Bus) -> Builder {
    match bus {
        Bus::Parallel(map) => builder.parallel(map.width()),
        Bus::Backpack(backpack) => builder
            .backpack(backpack.expander, backpack.address.get(), backpack.wiring)
            .i2c_clock(backpack.clock_or_standard()),
        Bus::NativeI2c(native) => native
            .rgb
            .copied()
            .into_iter()
            .fold(builder, Builder::rgb)
            .native_i2c(native.address.get())
            .i2c_clock(native.clock_or_standard()),
        Bus::Spi(port) => builder.spi(port.chip, port.address, port.wiring).spi_clock(port.clock),
        _ => builder,
    }
}
