//! A GPIO chip's lines, through version 2 of the kernel's interface if that is available.

use super::{
    errno,
    gpio_lines::{CONSUMER, Lines},
    gpio_v1,
};
use crate::{Error, pins::Port};
use embedded_hal::delay::DelayNs;
use gpiocdev_uapi::v2::{self, LineConfig, LineFlags, LineRequest, LineValues, Offsets};
use linux_embedded_hal::Delay;
use std::{
    collections::BTreeMap,
    fs::File,
    io,
    path::{Path, PathBuf},
};

fn os_error(error: gpiocdev_uapi::Error) -> io::Error {
    match error {
        gpiocdev_uapi::Error::Os(code) => io::Error::from_raw_os_error(code.0),
        other => io::Error::other(other),
    }
}

struct Version2 {
    chip: File,
    held: BTreeMap<u8, File>,
}

impl Version2 {
    fn held(&self, line: u8) -> io::Result<&File> {
        self.held.get(&line).ok_or_else(|| io::ErrorKind::InvalidInput.into())
    }
}

impl Lines for Version2 {
    fn configure(&mut self, line: u8, level: Option<bool>) -> io::Result<()> {
        let flags = if level.is_some() { LineFlags::OUTPUT } else { LineFlags::INPUT };
        let mut config = LineConfig { flags, ..LineConfig::default() };
        level.into_iter().for_each(|high| config.add_values(&LineValues::from_slice(&[high])));
        if let Some(held) = self.held.get(&line) {
            return v2::set_line_config(held, config).map_err(os_error);
        }
        let request = LineRequest {
            offsets: Offsets::from_slice(&[line.into()]),
            num_lines: 1,
            consumer: CONSUMER.into(),
            config,
            ..LineRequest::default()
        };
        self.held.insert(line, v2::get_line(&self.chip, request).map_err(os_error)?);
        Ok(())
    }

    fn write(&mut self, line: u8, high: bool) -> io::Result<()> {
        v2::set_line_values(self.held(line)?, &LineValues::from_slice(&[high])).map_err(os_error)
    }

    fn read(&mut self, line: u8) -> io::Result<bool> {
        let mut values = LineValues::from_slice(&[false]);
        v2::get_line_values(self.held(line)?, &mut values).map_err(os_error)?;
        Ok(values.get(0) == Some(true))
    }
}

/// A chip's label and its number of lines.
pub(super) fn describe(chip: &File) -> io::Result<(String, u32)> {
    let info = v2::get_chip_info(chip).map_err(os_error)?;
    Ok((info.label.as_os_str().to_string_lossy().into_owned(), info.num_lines))
}

pub(super) struct Gpio {
    lines: Box<dyn Lines>,
    path: PathBuf,
    /// Each line in use, with its level if it is an output.
    levels: BTreeMap<u8, Option<bool>>,
}

fn explain(error: &io::Error, path: &Path) -> Error {
    errno::explain(error, path, "gpio", "`hd44780 scan` or `gpiodetect` lists the chips")
}

impl Gpio {
    /// Opens a chip that must have the line `highest`.
    pub fn open(path: &Path, highest: u8) -> Result<Self, Error> {
        let explain = |error| explain(&error, path);
        let chip = File::open(path).map_err(explain)?;
        let (label, count) = describe(&chip).map_err(explain)?;
        if u32::from(highest) >= count {
            return Err(Error::Unsupported(format!(
                "{} ({label}) has {count} lines, and so no line {highest}: `hd44780 scan` lists the chips",
                path.display()
            )));
        }
        let lines: Box<dyn Lines> = match v2::get_line_info(&chip, highest.into()) {
            Ok(_) => Box::new(Version2 { chip, held: BTreeMap::new() }),
            Err(_) => Box::new(gpio_v1::Version1::open(path).map_err(explain)?),
        };
        Ok(Self { lines, path: path.to_owned(), levels: BTreeMap::new() })
    }
}

impl Port for Gpio {
    const READABLE: bool = true;

    fn set(&mut self, pin: u8, level: Option<bool>) -> Result<(), Error> {
        match (self.levels.remove(&pin), level) {
            (Some(now), _) if now == level => Ok(()),
            (Some(Some(_)), Some(high)) => self.lines.write(pin, high),
            _ => self.lines.configure(pin, level),
        }
        .map_err(|error| explain(&error, &self.path))?;
        self.levels.insert(pin, level);
        Ok(())
    }

    fn get(&mut self, pins: &[u8]) -> Result<u8, Error> {
        pins.iter().rev().try_fold(0, |byte, &pin| {
            let high = self.lines.read(pin).map_err(|error| explain(&error, &self.path))?;
            Ok(byte << 1 | u8::from(high))
        })
    }

    fn wait(&mut self, nanos: u32) {
        Delay.delay_ns(nanos);
    }
}
