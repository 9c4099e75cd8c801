//! Describes what a capture contains, for the error that no display was found.

use super::{candidate::Candidate, claims::Claims, i2c::Bus, infer::toggled};
use crate::{
    BusKind, Options,
    decode::pulses::Pulses,
    names::has_word,
    parse::{Change, Info, Timing},
    printable::{for_shell, listed},
    stage::I2cKind,
};
use hd44780_proto::{Expander, Line, Time};
use std::collections::BTreeMap;

/// Four samples to a bit of I2C at 100 kHz, the slowest bus that a display is on.
const COARSEST: Time = Time(2_500);
const NEEDED: [Line; 6] = [Line::Rs, Line::E, Line::D4, Line::D5, Line::D6, Line::D7];

/// The channels of SCL and SDA, or `None` in a log, and the bus's number.
type Place = (Option<(u8, u8)>, u8);

#[derive(Default)]
pub(super) struct Inventory {
    toggled: u64,
    /// Whether each address on each I2C bus has answered.
    devices: BTreeMap<Place, BTreeMap<u8, bool>>,
    glitch: Option<u16>,
    /// The pulses of each channel, in the last window.
    pulses: Vec<Pulses>,
    /// The `--pins` value of the parallel map that came closest.
    nearest: Option<String>,
}

impl Inventory {
    pub fn add(&mut self, changes: &[Change], buses: &[Bus], rejected: &[Candidate], info: &Info) {
        let pulses = |channel| Pulses::of(changes.iter().copied(), 1u64 << channel);
        self.pulses = (0..info.channels.len()).map(pulses).collect();
        self.toggled |= toggled(changes);
        // Among many signals that are not I2C, some pair decodes as an address or two by chance.
        let has_few_lines = self.toggled.count_ones() <= 3;
        for bus in buses.iter().filter(|bus| bus.certain || has_few_lines || bus.is_busy()) {
            for (device, answered) in bus.called() {
                let known = self.devices.entry((bus.lines, device.bus)).or_default();
                *known.entry(device.address).or_default() |= answered;
            }
            for event in bus.devices.values().flatten() {
                if let I2cKind::Glitch { nanos } = event.kind {
                    self.glitch = self.glitch.max(Some(nanos));
                }
            }
        }
        let mut readings = rejected.iter().filter(|own| own.found.score.shows_traffic());
        let nearest = readings.find(|own| own.detection.reading.device.is_none());
        self.nearest = nearest.map(|own| own.detection.reading.pins(info)).or(self.nearest.take());
    }

    pub fn describe(mut self, info: &Info, claims: &Claims, options: &Options) -> String {
        // Two lines of a parallel bus can look like I2C.
        let is_named = |channel| claims.known().connected().any(|pin| pin.1 == channel);
        self.devices
            .retain(|place, _| !place.0.is_some_and(|(scl, sda)| is_named(scl) || is_named(sda)));

        let mut lines = vec![format!("read as {}", info.format)];
        let mut line = |label: &str, items: String| {
            lines.extend((!items.is_empty()).then(|| format!("{label}: {items}")));
        };
        for (label, toggled) in [("channels that change", 1), ("channels that never change", 0)] {
            let channels = info.channels.iter().enumerate().filter(|(index, name)| {
                let is_shown = !name.is_empty() && info.selection.excluded >> index & 1 == 0;
                self.toggled >> index & 1 == toggled && is_shown
            });
            line(label, listed(channels.map(|(_, name)| name)));
        }
        let name = |channel: u8| &info.channels[usize::from(channel)];
        for (&(channels, bus), devices) in self.devices.iter().take(4) {
            let place = channels.map_or_else(
                || format!("bus {bus}"),
                |(scl, sda)| format!("SCL={}, SDA={}", name(scl), name(sda)),
            );
            for (label, answered) in
                [("I2C addresses", true), ("I2C addresses that did not answer", false)]
            {
                let those = devices.iter().filter(|device| *device.1 == answered);
                line(
                    &format!("{label} ({place})"),
                    listed(those.map(|device| format!("0x{:02X}", device.0))),
                );
            }
        }
        let shifted = self.shifted_address(options);
        let advice = shifted.is_none().then(|| self.advice(info, claims, options)).flatten();
        let hints = [
            shifted,
            self.silent_i2c(info, claims).or_else(|| self.missing_lines(info, claims)),
            self.ringing(info).filter(|_| options.glitch.is_none()),
            self.undersampling(info),
        ];
        for note in info.notes.iter().cloned().chain(hints.into_iter().flatten()) {
            line("note", note);
        }
        lines.extend(advice.map(|advice| format!("If a display is there, {advice}.")));
        lines.join("\n")
    }

    fn addresses(&self) -> impl Iterator<Item = u8> {
        self.devices.values().flat_map(BTreeMap::keys).copied()
    }

    /// Suggests the options, other than those already given, that would force the closest match.
    fn advice(&self, info: &Info, claims: &Claims, options: &Options) -> Option<String> {
        let is_i2c = options.address.is_some() || matches!(options.bus, Some(BusKind::I2c(_)));
        if info.channels.is_empty() || !self.devices.is_empty() {
            if options.address.is_some_and(|given| self.addresses().all(|own| own != given)) {
                return Some("it is not at that --address".into());
            }
            let answered = self.devices.values().flatten().filter(|device| *device.1);
            let mut usual = answered.filter(|device| Expander::Pcf8574.answers_at(*device.0));
            let Some(address) = options.address.or(usual.next().map(|device| *device.0)) else {
                return Some("give its --address: nothing answers at 0x20 to 0x27 or 0x38 to 0x3F, as a backpack does".into());
            };
            let open = [
                options.address.is_none().then(|| format!("--address 0x{address:02X}")),
                options.wiring.is_none().then(|| "--wiring common".into()),
            ];
            let open = open.into_iter().flatten().collect::<Vec<_>>().join(" ");
            let is_native = options.bus.is_none() && super::native::ADDRESSES.contains(&address);
            let other = if is_native { "; or if it has none, give --bus native-i2c" } else { "" };
            return (!open.is_empty()).then(|| format!("name its backpack, as in {open}{other}"));
        }
        if options.pins.is_complete() || claims.i2c().iter().all(Option::is_some) {
            return None;
        }
        let known = claims.known();
        let pins = match &self.nearest {
            _ if matches!(options.bus, Some(BusKind::Spi(_))) => {
                return Some(
                    "name its --wiring and its lines, as in --pins sck=?,mosi=?,cs=?".into(),
                );
            }
            Some(nearest) => nearest.clone(),
            None if info.channels.iter().any(|name| has_word(name, &["mosi", "copi"])) => {
                return Some("give --bus hc595 or --bus mcp23s17, and its --wiring".into());
            }
            None if is_i2c || (self.toggled.count_ones() <= 2 && known.pin(Line::E).is_none()) => {
                "scl=?,sda=?".into()
            }
            None => {
                let name = |line| {
                    known.pin(line).map_or("?", |channel| &info.channels[usize::from(channel)])
                };
                let has_data = NEEDED[2..].iter().any(|&line| known.pin(line).is_some());
                let is_vector = info.selection.is_design() && !has_data;
                let lines = NEEDED.iter().take(if is_vector { 2 } else { 6 });
                let pins = lines.map(|&line| format!("{}={}", line.name(), name(line)));
                pins.chain(is_vector.then(|| "data=?".into())).collect::<Vec<_>>().join(",")
            }
        };
        Some(format!("name its lines, as in --pins {}", for_shell(pins)))
    }

    fn shifted_address(&self, options: &Options) -> Option<String> {
        let (given, meant) = options.address.zip(Expander::Pcf8574.unshifted(options.address?))?;
        // An address that was shifted right has lost its last bit.
        let meant = [meant, meant & !u8::from(given < meant)]
            .into_iter()
            .find(|&address| self.addresses().any(|own| own == address))?;
        let how = if given > meant { ", which is its 8-bit form" } else { "" };
        Some(format!(
            "--address 0x{given:02X} is 0x{meant:02X} shifted by one bit{how}; give the seven-bit form, --address 0x{meant:02X}"
        ))
    }

    fn silent_i2c(&self, info: &Info, claims: &Claims) -> Option<String> {
        let [Some(scl), Some(sda)] =
            claims.i2c().map(|line| line.filter(|_| self.devices.is_empty()))
        else {
            return None;
        };
        Some(match [scl, sda].into_iter().find(|channel| self.toggled >> channel & 1 == 0) {
            Some(stuck) => {
                format!("{} is stuck, or has no level", info.channels[usize::from(stuck)])
            }
            None => "SCL and SDA carry no sound I2C: they may be crossed, inverted or noisy".into(),
        })
    }

    fn missing_lines(&self, info: &Info, claims: &Claims) -> Option<String> {
        let (known, changing) = (claims.known(), self.toggled.count_ones() as usize);
        let missing: Vec<_> =
            NEEDED.into_iter().filter(|&line| known.pin(line).is_none()).collect();
        let names: Vec<_> = missing.iter().map(|line| line.name().to_uppercase()).collect();
        let unseen =
            if info.selection.is_design() { "that is not dumped" } else { "without a probe" };
        match missing.len() {
            1..=5 if self.devices.is_empty() => Some(format!(
                "no channel is found for {}; a line {unseen} cannot be decoded",
                names.join(if names.len() > 2 { ", " } else { " and " })
            )),
            _ if self.devices.is_empty() && (4..NEEDED.len()).contains(&changing) => {
                Some(format!(
                    "a 4-bit bus has RS, E and D4 to D7, and only {changing} channels change: there may be a line {unseen}, or a stuck one"
                ))
            }
            _ => (info.channels.len() == 1).then(|| "the file has one channel, and a backpack has two: save all channels to one file".into()),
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
