//! What a capture holds, for the message that it holds no display.

use super::{claims::Claims, i2c::Bus};
use crate::{
    Options,
    capture::{Change, Info, Timing},
    pulses::Pulses,
    stage::I2cKind,
};
use hd44780_proto::{Expander, Line, Time};
use std::{collections::BTreeSet, fmt::Write};

/// Four samples to a bit of I2C at 100 kHz, the slowest bus that a display is on.
const COARSEST: Time = Time(2_500);
/// RS, E and four data lines.
const LEAST_LINES: u32 = 6;

/// The channels of SCL and SDA; `None` in a log.
type Lines = Option<(u8, u8)>;

#[derive(Default)]
pub(super) struct Inventory {
    toggled: u64,
    /// The channels, bus number and address of each I2C device, and whether it answered.
    devices: BTreeSet<(Lines, u8, u8, bool)>,
    glitch: Option<u16>,
    /// The pulses of each channel, in the last window.
    pulses: Vec<Pulses>,
}

impl Inventory {
    pub fn add(&mut self, changes: &[Change], buses: &[Bus], info: &Info) {
        let pulses = |channel| Pulses::of(changes.iter().copied(), 1u64 << channel);
        self.pulses = (0..info.channels.len()).map(pulses).collect();
        self.toggled |=
            changes.windows(2).fold(0, |mask, pair| mask | (pair[0].levels ^ pair[1].levels));
        for bus in buses {
            for event in bus.devices.values().flatten() {
                match event.kind {
                    I2cKind::Address { acked, .. } => {
                        _ = self.devices.insert((
                            bus.lines,
                            event.device.bus,
                            event.device.address,
                            acked,
                        ))
                    }
                    I2cKind::Glitch { nanos } => self.glitch = self.glitch.max(Some(nanos)),
                    _ => {}
                }
            }
        }
    }

    pub fn describe(&self, info: &Info, claims: &Claims, options: &Options) -> String {
        let mut text = format!("read as {}", info.format);
        let mut line = |label: &str, items: Vec<String>| {
            if !items.is_empty() {
                _ = write!(text, "\n{label}: {}", items.join(", "));
            }
        };
        for (label, toggled) in [("channels that change", 1), ("channels that never change", 0)] {
            let channels =
                info.channels.iter().enumerate().filter(|(index, name)| {
                    self.toggled >> index & 1 == toggled && !name.is_empty()
                });
            line(label, channels.map(|(_, name)| name.clone()).collect());
        }
        let buses: BTreeSet<_> = self.devices.iter().map(|device| (device.0, device.1)).collect();
        // Two lines of a parallel bus can look like I2C.
        let is_named = |channel| claims.known().connected().any(|pin| pin.1 == channel);
        let is_bus =
            |bus: &(Lines, u8)| !bus.0.is_some_and(|(scl, sda)| is_named(scl) || is_named(sda));
        for (lines, bus) in buses.into_iter().filter(is_bus) {
            let name = |channel: u8| &info.channels[usize::from(channel)];
            let place = lines.map_or_else(
                || format!("bus {bus}"),
                |(scl, sda)| format!("SCL={}, SDA={}", name(scl), name(sda)),
            );
            for (label, answered) in
                [("I2C addresses", true), ("I2C addresses that did not answer", false)]
            {
                let has = |address: &u8| {
                    self.devices.contains(&(lines, bus, *address, answered))
                        && (answered || !self.devices.contains(&(lines, bus, *address, true)))
                };
                line(
                    &format!("{label} ({place})"),
                    (0..128).filter(has).map(|address| format!("0x{address:02X}")).collect(),
                );
            }
        }
        line("note", info.notes.clone());
        let hints = [
            self.shifted_address(options),
            self.missing_lines(claims),
            self.ringing(info),
            self.undersampling(info),
        ];
        hints.into_iter().for_each(|hint| line("note", Vec::from_iter(hint)));
        text + "\nIf a display is there, name its lines with --pins, or its backpack with --address and --wiring."
    }

    fn shifted_address(&self, options: &Options) -> Option<String> {
        let (given, meant) = options.address.zip(Expander::Pcf8574.unshifted(options.address?))?;
        // An address that was shifted right has lost its last bit.
        let meant = [meant, meant & !u8::from(given < meant)]
            .into_iter()
            .find(|&address| self.devices.iter().any(|device| device.2 == address))?;
        Some(format!(
            "--address 0x{given:02X} is 0x{meant:02X} shifted by one bit; give the seven-bit form, --address 0x{meant:02X}"
        ))
    }

    fn missing_lines(&self, claims: &Claims) -> Option<String> {
        let (known, changing) = (claims.known(), self.toggled.count_ones());
        let needed = [Line::Rs, Line::E, Line::D4, Line::D5, Line::D6, Line::D7];
        let missing: Vec<_> =
            needed.into_iter().filter(|&line| known.pin(line).is_none()).collect();
        let names: Vec<_> = missing.iter().map(|line| line.name().to_uppercase()).collect();
        match missing.len() {
            1..=3 => Some(format!(
                "no channel is found for {}; a line without a probe cannot be decoded",
                names.join(" and ")
            )),
            _ if self.devices.is_empty() && (LEAST_LINES - 2..LEAST_LINES).contains(&changing) => {
                Some(format!(
                    "a 4-bit bus has RS, E and D4 to D7, and only {changing} channels change: a line may have no probe, or be stuck"
                ))
            }
            _ => None,
        }
    }

    fn ringing(&self, info: &Info) -> Option<String> {
        let on_i2c =
            self.glitch.map(|nanos| format!("the I2C lines have glitches; try --glitch {nanos}ns"));
        let mut channels = self.pulses.iter().zip(&info.channels);
        let direct = channels.find_map(|(pulses, name)| {
            Some(format!("the edges of {name} ring; try --glitch {}ns", pulses.ringing()?.0))
        });
        direct.or(on_i2c)
    }

    fn undersampling(&self, info: &Info) -> Option<String> {
        let Timing::Sampled(period) = info.timing else { return None };
        let advice = "sample at 1 MHz or more for I2C, and 10 MHz for E";
        let mut channels = self.pulses.iter().zip(&info.channels);
        match channels.find(|(pulses, _)| pulses.are_single_samples(period)) {
            Some((_, name)) => Some(format!(
                "the pulses of {name} last one sample, so the analyzer may have missed some; {advice}"
            )),
            None => (period >= COARSEST)
                .then(|| format!("a sample every {period} is too few for most displays; {advice}")),
        }
    }
}
