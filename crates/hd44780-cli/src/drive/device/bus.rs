//! The bus and the controller that the options describe.

use super::{Device, DeviceArgs, simulated::attached};
use crate::terminal::remark;
use anyhow::{bail, ensure};
use hd44780_bus::Address;
use hd44780_host::{BackpackBus, Bus, NativeBus, SpiBus, ft232h};
use hd44780_proto::{
    Colour, Expander, Geometry, Hertz, Line, PinMap, Profile, SpiChip, Width, Wiring,
    dialect::Dialect,
};
use hd44780_sim::{Builder, Sim};
use hd44780_text::Rom;
use hd44780_trace::BusKind;

struct BusOptions {
    bus: Option<BusKind>,
    address: Option<u8>,
    wiring: Option<Wiring>,
    pins: Option<PinMap>,
}

impl DeviceArgs {
    fn is_on(&self, kind_of_file: &str) -> bool {
        matches!(&self.device, Some(Device::Linux(path)) if path.to_string_lossy().contains(kind_of_file))
    }

    /// If the command line asks for one kind of bus, environment variables for the other kind are ignored.
    fn bus_options(&self) -> BusOptions {
        let typed = |field| self.typed.has(field);
        let names_parallel = matches!(self.bus, Some(BusKind::Parallel(_)));
        let wants_parallel = typed("pins")
            || (typed("bus") && names_parallel)
            || (typed("device") && self.is_on("gpiochip"));
        let wants_backpack = typed("address")
            || typed("wiring")
            || (typed("bus") && !names_parallel)
            || (typed("device") && (self.is_on("i2c-") || self.is_on("spidev")));
        let bus_gives_way =
            if names_parallel { wants_backpack || typed("pins") } else { wants_parallel };
        BusOptions {
            bus: self.bus.filter(|_| typed("bus") || !bus_gives_way),
            address: self.address.filter(|_| typed("address") || !wants_parallel),
            wiring: self.wiring.filter(|_| typed("wiring") || !wants_parallel),
            pins: self.pins.filter(|_| typed("pins") || !wants_backpack),
        }
    }

    fn own_addresses(&self) -> &'static [u8] {
        self.controller.dialect.map_or(&[], Dialect::i2c_addresses)
    }

    /// Whether the command line names an I2C expander.
    pub fn names_expander(&self) -> bool {
        self.typed.has("bus") && matches!(self.bus, Some(BusKind::I2c(_)))
    }

    fn implied_bus(&self, BusOptions { wiring, pins, .. }: &BusOptions) -> BusKind {
        match (pins, *wiring) {
            (Some(pins), _) => BusKind::Parallel(pins.width()),
            _ if self.is_on("gpiochip") => BusKind::Parallel(Width::Four),
            (_, Some(Wiring::RGB_SHIELD)) => BusKind::I2c(Expander::Mcp23017),
            (_, Some(Wiring::PIFACE_CAD)) if !self.is_on("i2c-") => BusKind::Spi(SpiChip::Mcp23s17),
            (_, Some(Wiring::ADAFRUIT_SPI)) if !self.is_on("i2c-") => BusKind::Spi(SpiChip::Hc595),
            _ if self.is_on("spidev") => BusKind::Spi(SpiChip::Hc595),
            (_, None) if !self.own_addresses().is_empty() || self.rgb.is_some() => {
                BusKind::NativeI2c
            }
            _ => BusKind::I2c(Expander::Pcf8574),
        }
    }

    fn parallel(&self, width: Width, pins: Option<PinMap>, is_dual: bool) -> anyhow::Result<Bus> {
        ensure!(
            pins.is_some() || !matches!(self.device, Some(Device::Linux(_))),
            "give the chip's line numbers, as in --pins rs=25,e=24,d4=23,d5=17,d6=18,d7=22"
        );
        let default = ft232h::default_pins(width);
        let map = pins.unwrap_or(if is_dual { default } else { default.without(Line::E2) });
        ensure!(
            map.width() == width,
            "--pins must have d0 to d3 for parallel8, and not for parallel4"
        );
        Ok(Bus::Parallel(map))
    }

    fn checked_i2c_clock(&self) -> anyhow::Result<Option<Hertz>> {
        let is_possible = |clock: Hertz| (10_000..=3_400_000).contains(&clock.0);
        ensure!(self.i2c_clock.is_none_or(is_possible), "--i2c-clock must be from 10kHz to 3.4MHz");
        Ok(self.i2c_clock)
    }

    pub fn bus(&self, geometry: Geometry) -> anyhow::Result<Bus> {
        let (is_dual, options) = (geometry.controllers().len() > 1, self.bus_options());
        let kind = options.bus.unwrap_or(self.implied_bus(&options));
        let BusOptions { address, wiring, pins, .. } = options;
        let colour = self.colour.unwrap_or(Colour::WHITE);
        let bus = match kind {
            BusKind::Parallel(width) => {
                ensure!(
                    address.is_none() && wiring.is_none(),
                    "--address and --wiring are for a backpack, not a parallel bus"
                );
                self.parallel(width, pins, is_dual)?
            }
            _ if pins.is_some() => {
                bail!("--pins is for a parallel bus; a backpack's map is --wiring")
            }
            BusKind::I2c(expander) => {
                let mut backpack = BackpackBus::new(expander);
                backpack.address = address.and_then(Address::new).unwrap_or(backpack.address);
                backpack.wiring =
                    wiring.unwrap_or(if is_dual { Wiring::DUAL } else { backpack.wiring });
                (backpack.clock, backpack.colour) = (self.checked_i2c_clock()?, colour);
                Bus::Backpack(backpack)
            }
            BusKind::NativeI2c => {
                ensure!(
                    wiring.is_none() || !self.typed.has("wiring"),
                    "--wiring is for a backpack, and native-i2c has none"
                );
                ensure!(
                    !is_dual,
                    "a {geometry} has two controllers, and native-i2c reaches only one"
                );
                let address = address.or(self.own_addresses().first().copied());
                let mut native =
                    NativeBus::new(address.and_then(Address::new).unwrap_or(Address::NATIVE));
                (native.clock, native.rgb, native.colour) =
                    (self.checked_i2c_clock()?, self.rgb, colour);
                Bus::NativeI2c(native)
            }
            BusKind::Spi(chip) => {
                let mut port = SpiBus::new(chip);
                (port.address, port.wiring) = (address.unwrap_or(0), wiring.unwrap_or(port.wiring));
                port.clock = self.spi_clock.unwrap_or(port.clock);
                ensure!(
                    (10_000..=10_000_000).contains(&port.clock.0),
                    "--spi-clock must be from 10kHz to 10MHz"
                );
                Bus::Spi(port)
            }
            other => bail!("a module cannot be driven over {other}"),
        };
        let has_colours = match bus {
            Bus::NativeI2c(native) => native.rgb.is_some(),
            _ if self.typed.has("rgb") => {
                bail!("--rgb is for a backlight beside a native-i2c controller")
            }
            _ => wiring == Some(Wiring::RGB_SHIELD),
        };
        ensure!(
            has_colours || !self.typed.has("colour"),
            "--colour needs an RGB backlight: give --rgb, or --wiring rgb-shield"
        );
        Ok(bus)
    }

    /// The profile of the controller on this bus, with the contrast and font table applied.
    pub fn profile(&self, bus: &Bus) -> anyhow::Result<Profile> {
        let mut profile = self.controller;
        if matches!(bus, Bus::NativeI2c(_)) && self.own_addresses().is_empty() {
            ensure!(
                profile == Profile::ANY,
                "the {} has no I2C interface of its own",
                profile.name
            );
            remark(
                "note",
                "the controller is taken for an AiP31068; name any other with --controller",
            );
            profile = Profile::AIP31068;
        }
        let (name, dialect) = (profile.name, profile.dialect);
        match (self.contrast, dialect.and_then(Dialect::most_contrast)) {
            (Some(contrast), Some(most)) => {
                ensure!(contrast <= most, "--contrast must be from 0 to {most} on the {name}");
                profile = profile.with_contrast(contrast);
            }
            _ if self.typed.has("contrast") => bail!(
                "--contrast needs a --controller that can set it; on others, turn the trimmer"
            ),
            _ => {}
        }
        match (self.font_table, dialect.map_or(1, Dialect::font_tables)) {
            (Some(table), count @ 2..) => {
                ensure!(
                    table < count,
                    "--font-table must be from 0 to {} on the {name}",
                    count - 1
                );
                profile = profile.with_font_table(table);
            }
            _ if self.typed.has("font_table") => {
                bail!("--font-table needs a --controller that has several; on others, give --rom")
            }
            _ => {}
        }
        Ok(profile)
    }

    /// Configures a simulated module that is wired as the options say.
    pub fn simulator(
        &self,
        bus: &Bus,
        profile: Profile,
        geometry: Geometry,
        rom: Option<&'static Rom>,
    ) -> Builder {
        let mut builder =
            rom.into_iter().fold(Sim::builder(geometry).controller(profile), Builder::rom);
        if self.record.is_some() {
            builder = builder.record();
        }
        attached(builder, bus)
    }
}
