//! The options that say what to drive.

use super::typed::Typed;
use crate::{terminal::remark, values};
use anyhow::{bail, ensure};
use clap::builder::BoolishValueParser;
use hd44780_bus::Address;
use hd44780_host::{
    BackpackBus, Bus, Connection,
    ft232h::{self, Ft232h},
};
use hd44780_proto::{Expander, Geometry, Hertz, Line, PinMap, Profile, Width, Wiring};
use hd44780_sim::{Builder, Sim};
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
            _ => Err("expected sim, ft232h, ft232h:SERIAL, /dev/i2c-N or /dev/gpiochipN".into()),
        }
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "The module")]
pub struct DeviceArgs {
    // It comes first, as each later field takes its value out of the matches.
    #[command(flatten)]
    typed: Typed,
    /// sim, ft232h, ft232h:SERIAL, /dev/i2c-N or /dev/gpiochipN [default: sim]
    #[arg(long, short, env = "HD44780_DEVICE")]
    pub device: Option<Device>,
    /// The panel, such as 20x4 [default: 16x2]
    #[arg(long, short, env = "HD44780_GEOMETRY")]
    pub geometry: Option<Geometry>,
    /// The character set [default: a00]
    #[arg(long, ignore_case = true, value_parser = values::rom(), env = "HD44780_ROM")]
    pub rom: Option<&'static Rom>,
    /// pcf8574, mcp23008, mcp23017, parallel4 or parallel8 [default: pcf8574, or what --pins needs]
    #[arg(long, env = "HD44780_BUS")]
    bus: Option<BusKind>,
    /// The backpack's address [default: 0x27, or 0x20 for an MCP230xx]
    #[arg(long, value_parser = values::address, env = "HD44780_ADDRESS")]
    address: Option<u8>,
    /// The backpack's board or map [default: common, or adafruit for an MCP230xx]
    #[arg(long, value_name = "NAME|MAP", env = "HD44780_WIRING")]
    wiring: Option<Wiring>,
    /// A parallel bus's pin numbers, such as rs=25,e=24,d4=23,d5=17,d6=18,d7=22
    #[arg(long, env = "HD44780_PINS")]
    pins: Option<PinMap>,
    /// The I2C clock [default: 100kHz; on Linux, the bus's own]
    #[arg(long, value_name = "RATE", value_parser = values::rate, env = "HD44780_I2C_CLOCK")]
    i2c_clock: Option<Hertz>,
    /// The controller, for its timing
    #[arg(long, ignore_case = true, default_value = "any", value_parser = values::controller())]
    #[arg(env = "HD44780_CONTROLLER")]
    pub controller: Profile,
    /// On an FT232H, use the HAL's plain I2C and pins in place of batches
    #[arg(long, env = "HD44780_PLAIN", value_parser = BoolishValueParser::new())]
    #[arg(action = clap::ArgAction::Set, num_args = 0..=1, require_equals = true, value_name = "BOOL")]
    #[arg(
        default_value = "false",
        default_missing_value = "true",
        hide_default_value = true,
        hide_possible_values = true
    )]
    plain: bool,
    /// With sim, write what a logic analyzer would have seen
    #[arg(long, value_name = "OUT.vcd", env = "HD44780_RECORD")]
    pub record: Option<PathBuf>,
}

struct BusOptions {
    bus: Option<BusKind>,
    address: Option<u8>,
    wiring: Option<Wiring>,
    pins: Option<PinMap>,
}

impl DeviceArgs {
    /// The device, with a remark if it was left to the default.
    pub fn device_or_sim(&self) -> Device {
        self.device.clone().unwrap_or_else(|| {
            remark(
                "note",
                "this is a simulated module; name a real one with --device or HD44780_DEVICE",
            );
            Device::Sim
        })
    }

    /// The address, if it is on the command line.
    pub fn typed_address(&self) -> Option<u8> {
        self.address.filter(|_| self.typed.has("address"))
    }

    fn is_on(&self, kind_of_file: &str) -> bool {
        matches!(&self.device, Some(Device::Linux(path)) if path.to_string_lossy().contains(kind_of_file))
    }

    /// Where the command line asks for one kind of bus, variables for the other kind give way.
    fn bus_options(&self) -> BusOptions {
        let typed = |field| self.typed.has(field);
        let names_parallel = matches!(self.bus, Some(BusKind::Parallel(_)));
        let wants_parallel = typed("pins")
            || (typed("bus") && names_parallel)
            || (typed("device") && self.is_on("gpiochip"));
        let wants_backpack = typed("address")
            || typed("wiring")
            || (typed("bus") && !names_parallel)
            || (typed("device") && self.is_on("i2c-"));
        let bus_gives_way =
            if names_parallel { wants_backpack || typed("pins") } else { wants_parallel };
        BusOptions {
            bus: self.bus.filter(|_| typed("bus") || !bus_gives_way),
            address: self.address.filter(|_| typed("address") || !wants_parallel),
            wiring: self.wiring.filter(|_| typed("wiring") || !wants_parallel),
            pins: self.pins.filter(|_| typed("pins") || !wants_backpack),
        }
    }

    pub fn bus(&self, geometry: Geometry) -> anyhow::Result<Bus> {
        let dual = geometry.controllers().len() > 1;
        let BusOptions { bus, address, wiring, pins } = self.bus_options();
        let implied = pins
            .map(|pins| pins.width())
            .or(self.is_on("gpiochip").then_some(Width::Four))
            .map(BusKind::Parallel);
        match bus.or(implied).unwrap_or(BusKind::I2c(Expander::Pcf8574)) {
            BusKind::Parallel(width) => {
                ensure!(
                    address.is_none() && wiring.is_none(),
                    "--address and --wiring are for a backpack, not a parallel bus"
                );
                ensure!(
                    pins.is_some() || !matches!(self.device, Some(Device::Linux(_))),
                    "give the chip's line numbers, as in --pins rs=25,e=24,d4=23,d5=17,d6=18,d7=22"
                );
                let default = if dual {
                    ft232h::default_pins(width)
                } else {
                    ft232h::default_pins(width).without(Line::E2)
                };
                let map = pins.unwrap_or(default);
                ensure!(
                    map.width() == width,
                    "--pins must have d0 to d3 for parallel8, and not for parallel4"
                );
                Ok(Bus::Parallel(map))
            }
            BusKind::I2c(expander) => {
                ensure!(
                    pins.is_none(),
                    "--pins is for a parallel bus; a backpack's map is --wiring"
                );
                let mut backpack = BackpackBus::new(expander);
                backpack.address = address.and_then(Address::new).unwrap_or(backpack.address);
                backpack.wiring =
                    wiring.unwrap_or(if dual { Wiring::DUAL } else { backpack.wiring });
                backpack.clock = self.i2c_clock;
                ensure!(
                    (10_000..=3_400_000).contains(&backpack.clock_or_standard().0),
                    "--i2c-clock must be from 10kHz to 3.4MHz"
                );
                Ok(Bus::Backpack(backpack))
            }
            other => bail!("a module cannot be driven over {other}"),
        }
    }

    /// A module that is wired as the options say.
    pub fn simulator(&self, bus: &Bus, geometry: Geometry, rom: &'static Rom) -> Builder {
        let mut builder = Sim::builder(geometry).rom(rom).controller(self.controller);
        if self.record.is_some() {
            builder = builder.record();
        }
        match bus {
            Bus::Parallel(map) => builder.parallel(map.width()),
            Bus::Backpack(backpack) => builder
                .backpack(backpack.expander, backpack.address.get(), backpack.wiring)
                .i2c_clock(backpack.clock_or_standard()),
            _ => builder,
        }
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
