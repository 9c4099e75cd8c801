//! The handle that tests hold.

use crate::{
    Builder, Delay, Fault, I2c, I2cViolation, Pin, Spi,
    fault::Countdown,
    hal::Wire,
    panel::bit,
    spi_target::SpiWire,
    world::{Memory, SCL, SDA, SPI, VCC, World},
};
use hd44780_proto::{Colour, Geometry, Line, Nanos, SpiChip, Time, model::Controller};
use hd44780_rules::{
    Change,
    check::{Finding, Rule, Severity},
    write_vcd,
};
use hd44780_text::Glass;
use std::{
    fmt, io,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

/// The rules about limits of the chip, as opposed to what the firmware chose to show.
const LIMITS: [Rule; 9] = [
    Rule::Busy,
    Rule::PowerOn,
    Rule::Init,
    Rule::Desync,
    Rule::PulseWidth,
    Rule::CycleTime,
    Rule::Setup,
    Rule::Hold,
    Rule::Contention,
];

/// What has crossed the I2C bus.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Traffic {
    /// Addresses included.
    pub bytes: u64,
    /// STARTs, repeated ones included.
    pub transactions: u64,
}

/// The glass's own name for the glyph in a cell, if `wanted` is another: its slot as `₀` to `₇`, or
/// any character with its picture.
fn glyph_named(glass: &Glass<'_>, wanted: char, column: u8, row: u8) -> Option<char> {
    let code = glass.code(column, row).filter(|&code| code < 0x10)?;
    let is_slot = u32::from(wanted) == u32::from('₀') + u32::from(code & 7);
    let drawn = glass.rom().font_glyph(wanted).zip(glass.picture(column, row));
    let is_picture = wanted != ' ' && drawn.is_some_and(|(drawn, shown)| shown[..8] == drawn);
    (is_slot || is_picture).then(|| glass.character(column, row))
}

/// A virtual module. Clones refer to the same one.
#[derive(Clone)]
pub struct Sim {
    world: Arc<Mutex<World>>,
    pub(crate) index: usize,
}

impl Sim {
    /// Starts to describe a module.
    pub fn builder(geometry: Geometry) -> Builder {
        Builder::new(geometry)
    }

    pub(crate) fn new(builder: &Builder) -> Self {
        Self { world: Arc::new(Mutex::new(World::new(builder))), index: 0 }.attach(builder)
    }

    pub(crate) fn attach(&self, builder: &Builder) -> Self {
        Self { world: self.world.clone(), index: self.world().attach(builder) }
    }

    pub(crate) fn world(&self) -> MutexGuard<'_, World> {
        self.world.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The I2C bus.
    pub fn i2c(&self) -> I2c {
        I2c(self.clone())
    }

    /// The module's port on SPI.
    pub fn spi(&self) -> Spi {
        Spi(self.clone())
    }

    /// SCK, MOSI, MISO and chip select, for a host that clocks SPI itself. They keep their levels
    /// until they are set.
    pub fn spi_pins(&self) -> [Pin; 4] {
        let wires = [
            Wire::Spi(SpiWire::Sck),
            Wire::Spi(SpiWire::Mosi),
            Wire::Miso,
            Wire::Spi(SpiWire::Select),
        ];
        wires.map(|wire| Pin { sim: self.clone(), wire, open_drain: false })
    }

    /// A delay on the virtual clock.
    pub fn delay(&self) -> Delay {
        Delay(self.clone())
    }

    fn make_pin(&self, wire: Wire, open_drain: bool) -> Pin {
        let mut pin = Pin { sim: self.clone(), wire, open_drain };
        pin.drive((!open_drain).then_some(false));
        pin
    }

    /// An output on a line of a parallel module, low at first. Until it has a pin, RW is grounded
    /// and the backlight is lit.
    pub fn pin(&self, line: Line) -> Pin {
        self.make_pin(Wire::Line(line), false)
    }

    /// A pin that only pulls low, and so can be read while it is set high.
    pub fn open_drain_pin(&self, line: Line) -> Pin {
        self.make_pin(Wire::Line(line), true)
    }

    /// SCL and SDA as open-drain pins, for a host that clocks the bus itself.
    pub fn i2c_pins(&self) -> (Pin, Pin) {
        (self.make_pin(Wire::Scl, true), self.make_pin(Wire::Sda, true))
    }

    /// Puts some other device on the I2C bus: 256 bytes of memory behind a register pointer.
    pub fn add_i2c_memory(&self, address: u8) {
        self.world().bench.memories.insert(address, Memory { bytes: [0; 256], pointer: 0 });
    }

    /// Makes something go wrong.
    pub fn inject(&self, fault: Fault) {
        let mut world = self.world();
        let panel = &mut world.bench.displays[self.index].panel;
        match fault {
            Fault::LostStrobe(nth) => panel.lost_strobe = Countdown(Some(nth)),
            Fault::Unplugged => panel.powered = false,
            Fault::Stuck(line, true) => panel.stuck.high |= bit(line),
            Fault::Stuck(line, false) => panel.stuck.low |= bit(line),
            Fault::Swapped(a, b) => panel.swapped = Some((a, b)),
            Fault::NackByte(nth) => world.bench.nack = Countdown(Some(nth)),
            Fault::BusErrorOnByte(nth) => world.bus_error = Countdown(Some(nth)),
            Fault::PinError(nth) => world.pin_error = Countdown(Some(nth)),
            Fault::PowerCycle => world.power_cycle(self.index),
            Fault::ExtraStrobe => {
                // A module that is busy would ignore it.
                let busy = world.bench.displays[self.index].panel.busy_for(world.bench.now);
                world.wait(busy);
                for _ in 0..2 {
                    world.wait(Nanos::from_micros(1));
                    let now = world.bench.now;
                    let panel = &mut world.bench.displays[self.index].panel;
                    panel.stuck.high ^= bit(Line::E);
                    panel.update(now);
                    world.record();
                }
            }
        }
    }

    /// The virtual clock.
    pub fn now(&self) -> Time {
        self.world().bench.now
    }

    /// What has crossed the I2C bus so far.
    pub fn traffic(&self) -> Traffic {
        let target = self.world().target;
        Traffic { bytes: target.bytes, transactions: target.transactions }
    }

    /// The controllers' state; the second matters only on a 40x4.
    pub fn controllers(&self) -> [Controller; 2] {
        self.world().bench.displays[self.index].panel.module.controllers().clone()
    }

    /// Looks at the glass: its codes, characters and dots.
    pub fn with_glass<T>(&self, look: impl FnOnce(Glass<'_>) -> T) -> T {
        let (geometry, rom) = {
            let panel = &self.world().bench.displays[self.index].panel;
            (panel.geometry, panel.rom())
        };
        look(Glass::new(&self.controllers(), geometry, rom))
    }

    /// What can be read on the glass: spaces while the display is off.
    pub fn rows(&self) -> Vec<String> {
        self.with_glass(|glass| {
            let visible = |row| {
                let on = glass.is_row_on(row) == Some(true);
                glass.row(row).map(|character| if on { character } else { ' ' }).collect()
            };
            (0..glass.geometry().rows()).map(visible).collect()
        })
    }

    /// Whether the backlight is lit.
    pub fn backlight(&self) -> bool {
        self.world().bench.displays[self.index].panel.levels & bit(Line::Backlight) != 0
    }

    /// The colour of an RGB backlight.
    pub fn backlight_colour(&self) -> Option<Colour> {
        self.world().bench.displays[self.index].colour()
    }

    /// Everything that the rules have to say so far, also about what was shown.
    pub fn findings(&self) -> Vec<Finding> {
        let panel = &self.world().bench.displays[self.index].panel;
        panel.checker.report(&panel.module).findings
    }

    /// The findings about broken limits of the controller.
    pub fn violations(&self) -> Vec<Finding> {
        self.findings()
            .into_iter()
            .filter(|finding| finding.severity > Severity::Note && LIMITS.contains(&finding.rule))
            .collect()
    }

    /// The times on the [I2C pins](Self::i2c_pins) that were too short for the mode of the builder's
    /// [clock](Builder::i2c_clock), one of each kind. The assertions leave them out.
    pub fn i2c_violations(&self) -> Vec<I2cViolation> {
        self.world().timing.violations.clone()
    }

    /// Panics, listing them, if any limit has been broken.
    #[track_caller]
    pub fn assert_no_violations(&self) {
        let listed: String = self
            .violations()
            .iter()
            .map(|finding| format!("\n{finding}\n  fix: {}", finding.fix))
            .collect();
        assert!(listed.is_empty(), "the module's limits were broken:{listed}");
    }

    /// Panics unless the glass shows these rows and no limit has been broken. Spaces at the ends of
    /// rows and blank rows at the bottom may be left out.
    #[track_caller]
    pub fn assert_shows(&self, rows: &[&str]) {
        let (shown, rom) = (self.rows(), self.with_glass(|glass| glass.rom().clone()));
        // The expected text is read as the module would have to show it: Cyrillic Р is a Latin P.
        let on_glass = |character| {
            rom.encode(character).and_then(|code| rom.decode(code)).unwrap_or(character)
        };
        let picture = |rows: Vec<String>| {
            rows.iter()
                .map(|row| format!("\n|{row:width$}|", width = shown[0].chars().count()))
                .collect::<String>()
        };
        let name = |character, column, row| {
            let glyph = self.with_glass(|glass| glyph_named(&glass, character, column, row));
            glyph.unwrap_or_else(|| on_glass(character))
        };
        let named = |(row, text): (u8, &&str)| {
            let columns = (0..=u8::MAX).chain(std::iter::repeat(u8::MAX));
            hd44780_text::cells(text)
                .zip(columns)
                .map(|(character, column)| name(character, column, row))
                .collect()
        };
        let mut expected: Vec<String> = (0..=u8::MAX).zip(rows).map(named).collect();
        expected.resize(expected.len().max(shown.len()), String::new());
        let (expected, found) = (picture(expected), picture(shown.clone()));
        assert!(expected == found, "expected the glass to show{expected}\nbut it shows{found}");
        self.assert_no_violations();
    }

    /// Writes what a logic analyzer would have seen at the first module: its serial bus, or the
    /// lines that have pins, and the supply as VCC. It fails unless the builder was told to record.
    pub fn write_vcd(&self, out: impl io::Write) -> io::Result<()> {
        let world = self.world();
        let changes = world.recording.as_ref().ok_or_else(|| {
            io::Error::other("nothing was recorded: call record() on the builder")
        })?;
        let first = &world.bench.displays[0];
        let wired = Line::ALL
            .iter()
            .filter(|&&line| first.pins & bit(line) != 0)
            .map(|&line| (line.name().to_uppercase(), line as u8));
        let serial: &[(&str, u8)] = match first.spi().map(|target| target.kind) {
            Some(SpiChip::Hc595) => &[("SCK", SPI), ("MOSI", SPI + 1), ("LATCH", SPI + 2)],
            Some(_) => &[("SCK", SPI), ("MOSI", SPI + 1), ("CS", SPI + 2), ("MISO", SPI + 3)],
            None if first.i2c_address().is_some() => &[("SCL", SCL), ("SDA", SDA)],
            None => &[],
        };
        let serial = serial.iter().map(|&(name, bit)| (name.to_owned(), bit));
        let (names, bits): (Vec<_>, Vec<_>) =
            serial.chain(wired).chain([("VCC".to_owned(), VCC)]).unzip();
        let probed = |change: &Change| Change {
            levels: bits.iter().rev().fold(0, |levels, bit| levels << 1 | change.levels >> bit & 1),
            ..*change
        };
        // The closing time stamp lets other tools see the last edge.
        let end =
            changes.last().map(|last| Change { time: world.bench.now + Time(1_000), ..*last });
        write_vcd(
            io::BufWriter::new(out),
            "simulated by hd44780-sim, not measured",
            &names,
            changes.iter().chain(&end).map(probed),
        )
    }
}

impl fmt::Debug for Sim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sim").field("now", &self.now()).field("rows", &self.rows()).finish()
    }
}

/// The glass in a frame.
impl fmt::Display for Sim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = self.rows();
        let rule = "─".repeat(rows[0].chars().count());
        write!(f, "┌{rule}┐\n│{}│\n└{rule}┘", rows.join("│\n│"))
    }
}
