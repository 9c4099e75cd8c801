//! An open module, real or simulated.

use super::{
    device::{Device, DeviceArgs},
    recording::Recording,
};
use crate::terminal::{DIM, Output};
use anyhow::{bail, ensure};
use embedded_hal::delay::DelayNs;
use hd44780_bus::{Lcd, OpenDrain, Parallel, Strobe, Transport, TransportInfo};
use hd44780_host::{Bus, Connection, Error};
use hd44780_proto::{Colour, Geometry, Line, Lines, PinMap, Profile, Register, Sink, Width};
use hd44780_sim::{Pin, Sim};
use hd44780_text::{Rom, Screen};
use std::{
    io::{self, IsTerminal, Write},
    path::Path,
    time::Duration,
};

/// Large enough for every geometry.
pub type AnyScreen = Screen<160>;

/// Converts a driver error to the host crate's error, for its messages.
pub fn plain<T>(result: Result<T, hd44780_bus::Error<hd44780_host::Error>>) -> anyhow::Result<T> {
    Ok(result.map_err(hd44780_host::Error::from)?)
}

fn simulated_pins<const N: usize>(sim: &Sim, map: &PinMap) -> Connection
where
    OpenDrain<[Pin; N]>: hd44780_bus::DataBus<Error = embedded_hal::digital::ErrorKind>,
{
    let data = OpenDrain(std::array::from_fn(|bit| sim.open_drain_pin(Line::DATA[8 - N + bit])));
    let mut bus = Parallel::new(sim.pin(Line::Rs), sim.pin(Line::E), data, sim.delay());
    for (line, _) in map.connected() {
        bus = match line {
            Line::Rw => bus.with_rw(sim.pin(line)),
            Line::E2 => bus.with_second_enable(sim.pin(line)),
            Line::Backlight => bus.with_backlight(sim.pin(line)),
            _ => bus,
        };
    }
    Connection::new(bus)
}

/// Connects to a simulated module.
pub fn simulated(sim: &Sim, bus: &Bus) -> anyhow::Result<Connection> {
    match bus {
        Bus::Backpack(backpack) => Ok(Connection::backpack(sim.i2c(), sim.delay(), backpack)?),
        Bus::NativeI2c(native) => Ok(Connection::native_i2c(sim.i2c(), sim.delay(), native)),
        Bus::Spi(port) => Ok(Connection::spi(sim.spi(), sim.delay(), port)?),
        Bus::Parallel(map) if map.width() == Width::Four => Ok(simulated_pins::<4>(sim, map)),
        Bus::Parallel(map) => Ok(simulated_pins::<8>(sim, map)),
        _ => bail!("this bus cannot be simulated"),
    }
}

pub struct Session<'a> {
    args: &'a DeviceArgs,
    device: Device,
    bus: Bus,
    profile: Profile,
    geometry: Geometry,
    rom: &'static Rom,
    sim: Option<Sim>,
    recording: Option<Recording>,
    /// The number of lines in the last drawing, if the next one is to overwrite it.
    drawn: usize,
}

impl<'a> Session<'a> {
    /// `geometry` and `rom` apply unless the options give them. A recording never overwrites the `inputs`.
    pub fn new(
        args: &'a DeviceArgs,
        geometry: Option<Geometry>,
        rom: Option<&'static Rom>,
        inputs: &[&Path],
    ) -> anyhow::Result<Self> {
        let (geometry, rom) =
            (args.geometry.or(geometry).unwrap_or(Geometry::G16X2), args.rom.or(rom));
        let (bus, device) = (args.bus(geometry)?, args.device_or_sim());
        let profile = args.profile(&bus)?;
        let geometry = profile.arrange(geometry);
        ensure!(
            args.record.is_none() || device == Device::Sim,
            "--record needs --device sim; for a real module, use a logic analyzer"
        );
        let sim =
            (device == Device::Sim).then(|| args.simulator(&bus, profile, geometry, rom).build());
        let recording = sim.as_ref().zip(args.record.as_deref());
        let recording =
            recording.map(|(sim, path)| Recording::start(sim, path, inputs)).transpose()?;
        let rom = rom.unwrap_or(Rom::of(&profile));
        Ok(Self { args, device, bus, profile, geometry, rom, sim, recording, drawn: 0 })
    }

    #[cfg(test)]
    pub fn with_sim(self, sim: &Sim) -> Self {
        Self { sim: Some(sim.clone()), ..self }
    }

    pub fn connect(&self) -> anyhow::Result<Connection> {
        match &self.sim {
            Some(sim) => simulated(sim, &self.bus),
            None => self.args.connect(&self.device, &self.bus),
        }
    }

    pub fn geometry(&self) -> Geometry {
        self.geometry
    }

    pub fn device(&self) -> &Device {
        &self.device
    }

    pub fn bus(&self) -> Bus {
        self.bus
    }

    pub fn profile(&self) -> &Profile {
        &self.profile
    }

    pub fn sim(&self) -> Option<&Sim> {
        self.sim.as_ref()
    }

    pub fn driver(&self, connection: Connection) -> Lcd<Connection> {
        Lcd::new(connection, self.geometry).with_profile(self.profile)
    }

    /// Prepares for a reinitialisation that does not show on the screen, and waits the power-on time.
    ///
    /// On a 4-bit bus, a running module reads the first two nibbles of initialisation (3, 3) as a
    /// switch to one-line mode. Sending 0x38 first makes them arrive as lone nibbles, with D0 to D3
    /// pulled up. In any other state, these two strobes do no harm.
    pub fn prepare_restart(
        &self,
        connection: &mut Connection,
        backlight: bool,
    ) -> anyhow::Result<()> {
        let profile = &self.profile;
        let is_narrow =
            connection.capabilities().width == Width::Four && profile.leading_zeros == 0;
        let strobes: &[u8] =
            if is_narrow && self.geometry.lines() == Lines::Two { &[0x30, 0x80] } else { &[] };
        plain(
            connection.reset_with_backlight(profile, backlight).and_then(|()| connection.flush()),
        )?;
        connection.idle(profile.power_on);
        for &controller in self.geometry.controllers() {
            for &data in strobes {
                let strobe = Strobe::new(controller, Register::Instruction, data, profile.clear);
                plain(connection.write(strobe, profile))?;
            }
        }
        plain(connection.flush())
    }

    /// Initialises a module from any state, keeping its text and custom characters.
    pub fn take_over(&self, backlight: bool) -> anyhow::Result<Lcd<Connection>> {
        let mut connection = self.connect()?;
        if self.geometry.controllers().len() > 1 && !connection.capabilities().dual {
            let remedy = "give --wiring dual, or a map with e2";
            bail!(Error::Unsupported(format!(
                "a {} needs a second E line: {remedy}",
                self.geometry
            )));
        }
        self.prepare_restart(&mut connection, backlight)?;
        // A module that has only just been powered on has nothing to keep.
        let is_fresh = connection.capabilities().has_written_stray;
        let lcd = self.driver(connection).with_backlight(backlight);
        let mut lcd = if is_fresh { lcd } else { lcd.attached() };
        plain(lcd.flush()).map(|()| lcd)
    }

    pub fn screen(&self) -> anyhow::Result<AnyScreen> {
        Ok(Screen::new(self.geometry, self.rom)?)
    }

    /// Waits. For a simulated module, this only advances the simulator's clock.
    pub fn pause(&self, time: Duration) {
        let Some(sim) = &self.sim else { return std::thread::sleep(time) };
        sim.delay().delay_ms(time.as_millis().try_into().unwrap_or(u32::MAX));
        sim.delay().delay_ns(time.subsec_nanos() % 1_000_000);
    }

    /// Draws the screen of a simulated module.
    pub fn draw(&mut self, out: &mut Output) -> io::Result<()> {
        let Some(sim) = &self.sim else { return Ok(()) };
        if self.drawn > 0 {
            write!(out, "\x1b[{}A\x1b[J", std::mem::take(&mut self.drawn))?;
        }
        let light = match sim.backlight_colour() {
            _ if !sim.backlight() => " backlight off".into(),
            Some(Colour([red, green, blue])) => {
                format!(" backlight {red:02x}{green:02x}{blue:02x}")
            }
            None => String::new(),
        };
        writeln!(out, "{sim}{}", out.paint(DIM, light))?;
        out.flush()
    }

    /// On a terminal, draws the simulated screen so that the next drawing overwrites it.
    pub fn draw_live(&mut self, out: &mut Output) -> io::Result<()> {
        if self.sim.is_some() && io::stdout().is_terminal() {
            self.draw(out)?;
            // Typed lines are echoed below the drawing, so its position is lost.
            self.drawn =
                if io::stdin().is_terminal() { 0 } else { usize::from(self.geometry.rows()) + 2 };
        }
        Ok(())
    }

    /// Writes the recording.
    pub fn save(&self) -> anyhow::Result<()> {
        self.recording.as_ref().map_or(Ok(()), Recording::save)
    }

    /// Writes the recording and draws the simulated screen.
    pub fn finish(mut self, out: &mut Output) -> anyhow::Result<crate::status::Status> {
        self.save()?;
        crate::status::Status::Success.despite_closed_pipe(self.draw(out))
    }
}
