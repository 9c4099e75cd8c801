//! Every transport on a simulated module.

use hd44780_bus::proto::*;
use hd44780_sim::{Builder, Fault, Pin, Sim};

#[derive(Clone, Copy, Debug)]
pub enum Rig {
    Parallel {
        width: Width,
        rw: bool,
    },
    Backpack(Expander, Wiring),
    /// With a PCA9633 for its backlight.
    NativeI2c,
    Spi(SpiChip, Wiring),
}

impl Rig {
    /// One of each kind.
    pub const KINDS: [Self; 11] = [
        Self::Parallel { width: Width::Four, rw: false },
        Self::Parallel { width: Width::Four, rw: true },
        Self::Parallel { width: Width::Eight, rw: false },
        Self::Parallel { width: Width::Eight, rw: true },
        Self::Backpack(Expander::Pcf8574, Wiring::COMMON),
        Self::Backpack(Expander::Mcp23008, Wiring::WIDE_HK),
        Self::Backpack(Expander::Mcp23017, Wiring::WIDE_HK.on_port_b()),
        Self::Backpack(Expander::Mcp23017, Wiring::RGB_SHIELD),
        Self::NativeI2c,
        Self::Spi(SpiChip::Hc595, Wiring::ADAFRUIT_SPI),
        Self::Spi(SpiChip::Mcp23s17, Wiring::PIFACE_CAD),
    ];

    pub fn builder(self, geometry: Geometry) -> Builder {
        match self {
            Self::Parallel { width, .. } => Sim::builder(geometry).parallel(width),
            Self::Backpack(expander, wiring) => {
                Sim::builder(geometry).backpack(expander, 0x27, wiring)
            }
            Self::NativeI2c => Sim::builder(geometry).native_i2c(0x3E).rgb(RgbChip::PCA9633),
            Self::Spi(chip, wiring) => {
                Sim::builder(geometry).spi(chip, 5, wiring).spi_clock(Hertz::from_khz(10_000))
            }
        }
    }

    pub fn is_i2c(self) -> bool {
        matches!(self, Self::Backpack(..) | Self::NativeI2c)
    }

    /// The ways in which a write can fail.
    pub fn faults(self) -> &'static [fn(u32) -> Fault] {
        match self {
            Self::Parallel { .. } => &[Fault::PinError],
            Self::Spi(..) => &[Fault::BusErrorOnByte],
            _ => &[Fault::NackByte, Fault::BusErrorOnByte],
        }
    }

    /// Whether the controller can be on this bus.
    pub fn carries(self, profile: &Profile) -> bool {
        let has_i2c = profile.dialect.is_some_and(|dialect| !dialect.i2c_addresses().is_empty());
        has_i2c || !matches!(self, Self::NativeI2c)
    }

    pub fn reads(self) -> bool {
        match self {
            Self::Parallel { rw, .. } => rw,
            Self::Backpack(_, wiring) | Self::Spi(SpiChip::Mcp23s17, wiring) => {
                wiring.mask(Line::Rw) != 0
            }
            Self::NativeI2c | Self::Spi(..) => false,
        }
    }
}

pub fn data_pins<const N: usize>(sim: &Sim, make: fn(&Sim, Line) -> Pin) -> [Pin; N] {
    std::array::from_fn(|bit| make(sim, Line::DATA[8 - N + bit]))
}

/// Evaluates `$body` with `$transport` bound to the rig's transport, whose type varies.
macro_rules! with_transport {
    ($rig:expr, $sim:expr, $clock:expr, |$transport:ident| $body:expr) => {{
        use hd44780_bus::{
            Address, Backpack, NativeI2c, OpenDrain, Parallel, SpiBackpack, proto::*,
        };
        use {
            hd44780_sim::Sim,
            $crate::support::{Rig, data_pins},
        };
        let sim: &Sim = $sim;
        macro_rules! pins {
            ($data:expr) => {
                Parallel::new(sim.pin(Line::Rs), sim.pin(Line::E), $data, sim.delay())
                    .with_backlight(sim.pin(Line::Backlight))
            };
        }
        macro_rules! run {
            ($made:expr) => {{
                let $transport = $made;
                $body
            }};
        }
        match $rig {
            Rig::Parallel { width: Width::Four, rw: false } => {
                run!(pins!(data_pins::<4>(sim, Sim::pin)))
            }
            Rig::Parallel { width: Width::Eight, rw: false } => {
                run!(pins!(data_pins::<8>(sim, Sim::pin)))
            }
            Rig::Parallel { width: Width::Four, .. } => run!(
                pins!(OpenDrain(data_pins::<4>(sim, Sim::open_drain_pin)))
                    .with_rw(sim.pin(Line::Rw))
            ),
            Rig::Parallel { .. } => run!(
                pins!(OpenDrain(data_pins::<8>(sim, Sim::open_drain_pin)))
                    .with_rw(sim.pin(Line::Rw))
            ),
            Rig::NativeI2c => run!(
                NativeI2c::new(sim.i2c(), sim.delay(), Address::NATIVE, $clock)
                    .with_rgb(&RgbChip::PCA9633, Colour::WHITE)
            ),
            Rig::Spi(chip, wiring) => run!(
                SpiBackpack::new(sim.spi(), sim.delay(), chip).with_wiring(wiring).with_address(5)
            ),
            Rig::Backpack(Expander::Pcf8574, wiring) => run!(
                Backpack::pcf8574(sim.i2c(), sim.delay(), Address::PCF8574, $clock)
                    .with_wiring(wiring)
            ),
            Rig::Backpack(Expander::Mcp23008, wiring) => run!(
                Backpack::mcp23008(sim.i2c(), sim.delay(), Address::PCF8574, $clock)
                    .with_wiring(wiring)
            ),
            Rig::Backpack(_, wiring) => run!(
                Backpack::mcp23017(sim.i2c(), sim.delay(), Address::PCF8574, $clock)
                    .with_wiring(wiring)
            ),
        }
    }};
}
pub(crate) use with_transport;

pub const STANDARD: Hertz = Hertz::from_khz(100);
pub const BELL: [u8; 8] = [0x04, 0x0E, 0x0E, 0x0E, 0x1F, 0x00, 0x04, 0x00];

pub type Pcf8574 = hd44780_bus::Backpack<hd44780_sim::I2c, hd44780_sim::Delay>;

pub fn backpack(sim: &Sim) -> Pcf8574 {
    hd44780_bus::Backpack::pcf8574(sim.i2c(), sim.delay(), hd44780_bus::Address::PCF8574, STANDARD)
}

/// A module on the usual backpack, and its driver.
pub fn module(geometry: Geometry) -> (Sim, hd44780_bus::Lcd<Pcf8574>) {
    let wiring = if geometry.controllers().len() > 1 { Wiring::DUAL } else { Wiring::COMMON };
    let sim = Sim::builder(geometry).backpack(Expander::Pcf8574, 0x27, wiring).build();
    let lcd = hd44780_bus::Lcd::new(backpack(&sim).with_wiring(wiring), geometry);
    (sim, lcd)
}

pub fn screen(geometry: Geometry, text: &str) -> hd44780_text::Screen<160> {
    let mut screen = hd44780_text::Screen::new(geometry, hd44780_text::Rom::A00).unwrap();
    screen.all().print(text);
    screen
}

pub fn positions(geometry: Geometry) -> impl Iterator<Item = (u8, u8)> {
    (0..geometry.rows())
        .flat_map(move |row| (0..geometry.columns()).map(move |column| (column, row)))
}

/// The dots of every cell.
pub fn pictures(sim: &Sim) -> Vec<Option<[u8; 11]>> {
    sim.with_glass(|glass| {
        positions(glass.geometry()).map(|(column, row)| glass.picture(column, row)).collect()
    })
}

/// Where a cursor or a blinking block can be seen.
pub fn visible_cursors(sim: &Sim) -> Vec<(u8, u8)> {
    let controls = sim.controllers().map(|controller| controller.display_control());
    sim.with_glass(|glass| {
        let shown = |&(column, row): &(u8, u8)| {
            let control = controls[glass.geometry().cell(column, row).unwrap().controller.index()];
            glass.has_cursor(column, row)
                && control.is_some_and(|control| control.cursor || control.blink)
        };
        positions(glass.geometry()).filter(shown).collect()
    })
}
