//! The options that say what to drive.

mod bus;
mod simulated;

use super::typed::Typed;
use crate::{terminal::remark, values};
use anyhow::bail;
use clap::builder::BoolishValueParser;
use hd44780_host::{Bus, Connection, ft232h::Ft232h};
use hd44780_proto::{Colour, Geometry, Hertz, PinMap, Profile, RgbChip, Wiring};
use hd44780_text::Rom;
use hd44780_trace::BusKind;
use std::{path::PathBuf, str::FromStr};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Device {
    Sim,
    Ft232h { serial: Option<String>, libftdi: bool },
    Linux(PathBuf),
}

impl FromStr for Device {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (kind, serial) = text
            .split_once(':')
            .map_or((text, None), |(kind, serial)| (kind, Some(serial.to_owned())));
        match kind.to_lowercase().as_str() {
            "sim" if serial.is_none() => Ok(Self::Sim),
            name @ ("ft232h" | "libftdi") => {
                Ok(Self::Ft232h { serial, libftdi: name == "libftdi" })
            }
            _ if text.contains('/') => Ok(Self::Linux(text.into())),
            _ => Err(
                "expected sim, ft232h, ft232h:SERIAL, /dev/i2c-N, /dev/spidevB.C or /dev/gpiochipN"
                    .into(),
            ),
        }
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "The module")]
pub struct DeviceArgs {
    // This field must come first, because each later field removes its value from the matches.
    #[command(flatten)]
    typed: Typed,
    /// The device: sim, ft232h, ft232h:SERIAL, /dev/i2c-N, /dev/spidevB.C or /dev/gpiochipN [default: sim]
    #[arg(long, short, env = "HD44780_DEVICE")]
    pub device: Option<Device>,
    /// The display's columns and rows, such as 20x4 [default: 16x2]
    #[arg(long, short, env = "HD44780_GEOMETRY")]
    pub geometry: Option<Geometry>,
    /// The character ROM [default: the controller's, or a00]
    #[arg(long, ignore_case = true, value_parser = values::rom(), env = "HD44780_ROM")]
    pub rom: Option<&'static Rom>,
    /// The kind of bus: pcf8574, mcp23008, mcp23017, native-i2c, hc595, mcp23s17, parallel4 or
    /// parallel8 [default: pcf8574, or what the other options imply]
    #[arg(long, env = "HD44780_BUS")]
    bus: Option<BusKind>,
    /// The I2C address [default: 0x27; 0x20 for an MCP230xx; the controller's own for native-i2c]
    #[arg(long, value_parser = values::address, env = "HD44780_ADDRESS")]
    address: Option<u8>,
    /// How the backpack is wired: a board's name, or a pin map [default: common, or the chip's usual board]
    #[arg(long, value_name = "NAME|MAP", env = "HD44780_WIRING")]
    wiring: Option<Wiring>,
    /// A parallel bus's pin numbers, such as rs=25,e=24,d4=23,d5=17,d6=18,d7=22
    #[arg(long, env = "HD44780_PINS")]
    pins: Option<PinMap>,
    /// The I2C clock [default: 100kHz; on Linux, the bus's configured clock]
    #[arg(long, value_name = "RATE", value_parser = values::rate, env = "HD44780_I2C_CLOCK")]
    i2c_clock: Option<Hertz>,
    /// The SPI clock [default: 1MHz]
    #[arg(long, value_name = "RATE", value_parser = values::rate, env = "HD44780_SPI_CLOCK")]
    spi_clock: Option<Hertz>,
    /// The controller, which determines the timing and the initialisation
    #[arg(long, ignore_case = true, default_value = "any", value_parser = values::controller())]
    #[arg(env = "HD44780_CONTROLLER")]
    controller: Profile,
    /// The contrast: up to 63 on an ST7032 or ST7036, and up to 255 on a US2066
    #[arg(long, value_name = "NUMBER", env = "HD44780_CONTRAST")]
    contrast: Option<u8>,
    /// The font table of a WS0010 or US2066, from 0 [default: 0]
    #[arg(long, value_name = "NUMBER", env = "HD44780_FONT_TABLE")]
    font_table: Option<u8>,
    /// The driver chip of the RGB backlight, on a native-i2c module
    #[arg(long, value_name = "CHIP", ignore_case = true, value_parser = values::rgb_chip(), env = "HD44780_RGB")]
    rgb: Option<&'static RgbChip>,
    /// The colour of an RGB backlight, such as ff8000 or red [default: white]
    #[arg(long, alias = "color", value_parser = values::colour, env = "HD44780_COLOUR")]
    colour: Option<Colour>,
    /// On an FT232H, use the HAL's plain I2C and GPIO calls instead of batched transfers
    #[arg(long, env = "HD44780_PLAIN", value_parser = BoolishValueParser::new())]
    #[arg(action = clap::ArgAction::Set, num_args = 0..=1, require_equals = true, value_name = "BOOL")]
    #[arg(
        default_value = "false",
        default_missing_value = "true",
        hide_default_value = true,
        hide_possible_values = true
    )]
    plain: bool,
    /// With --device sim, record the bus signals to this VCD file
    #[arg(long, value_name = "OUT.vcd", env = "HD44780_RECORD")]
    pub record: Option<PathBuf>,
}

impl DeviceArgs {
    /// Returns the device. If none was given, prints a note and returns the simulator.
    pub fn device_or_sim(&self) -> Device {
        self.device.clone().unwrap_or_else(|| {
            remark(
                "note",
                "this is a simulated module; name a real one with --device or HD44780_DEVICE",
            );
            Device::Sim
        })
    }

    /// The ROM that the options give or imply.
    pub fn rom_for_text(&self) -> &'static Rom {
        self.rom.unwrap_or(Rom::of(
            &self
                .controller
                .with_font_table(self.font_table.filter(|_| self.has_font_tables()).unwrap_or(0)),
        ))
    }

    fn has_font_tables(&self) -> bool {
        self.controller.dialect.is_some_and(|dialect| dialect.font_tables() > 1)
    }

    /// The address, if it is on the command line.
    pub fn typed_address(&self) -> Option<u8> {
        self.address.filter(|_| self.typed.has("address"))
    }

    pub fn ft232h(&self, serial: Option<&str>, libftdi: bool) -> anyhow::Result<Ft232h> {
        let adapter = match libftdi {
            false => Ft232h::open(serial)?,
            #[cfg(feature = "libftdi")]
            true => Ft232h::open_libftdi(serial)?,
            #[cfg(not(feature = "libftdi"))]
            true => bail!(
                "this build has no libftdi: use --device ft232h, or install with --features libftdi"
            ),
        };
        Ok(if self.plain { adapter.plain() } else { adapter })
    }

    /// Opens a real device.
    pub fn connect(&self, device: &Device, bus: &Bus) -> anyhow::Result<Connection> {
        match device {
            Device::Ft232h { serial, libftdi } => {
                Ok(self.ft232h(serial.as_deref(), *libftdi)?.connect(bus)?)
            }
            #[cfg(target_os = "linux")]
            Device::Linux(path) => Ok(hd44780_host::linux::connect(path, bus)?),
            _ => bail!("device files can be used only on Linux"),
        }
    }
}
