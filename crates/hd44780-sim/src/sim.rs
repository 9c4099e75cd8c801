//! The handle that tests hold.

use crate::{
    Builder, Fault, I2cViolation,
    fault::Countdown,
    panel::bit,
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

/// The rules about the chip's limits, as opposed to those about what the firmware displays.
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
    /// The number of bytes, including address bytes.
    pub bytes: u64,
    /// The number of STARTs, including repeated STARTs.
    pub transactions: u64,
}

/// If the cell holds a custom character that `wanted` describes, returns the character that [`Glass`]
/// reports for it. `wanted` may be the CGRAM slot, `₀` to `₇`, or any character with the same bitmap.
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
    /// Returns a builder for a module with this geometry.
    pub fn builder(geometry: Geometry) -> Builder {
        Builder::new(geometry)
    }

    fn new(builder: &Builder) -> Self {
        Self { world: Arc::new(Mutex::new(World::new(builder))), index: 0 }.attach(builder)
    }

    fn attach(&self, builder: &Builder) -> Self {
        Self { world: self.world.clone(), index: self.world().attach(builder) }
    }

    pub(crate) fn world(&self) -> MutexGuard<'_, World> {
        self.world.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds an unrelated device to the I2C bus: 256 bytes of memory behind a register pointer.
    pub fn add_i2c_memory(&self, address: u8) {
        self.world().hardware.memories.insert(address, Memory { bytes: [0; 256], pointer: 0 });
    }

    /// Injects a fault.
    pub fn inject(&self, fault: Fault) {
        let mut world = self.world();
        let panel = &mut world.hardware.displays[self.index].panel;
        match fault {
            Fault::LostStrobe(nth) => panel.lost_strobe = Countdown(Some(nth)),
            Fault::Unplugged => panel.powered = false,
            Fault::Stuck(line, true) => panel.stuck.high |= bit(line),
            Fault::Stuck(line, false) => panel.stuck.low |= bit(line),
            Fault::Swapped(a, b) => panel.swapped = Some((a, b)),
            Fault::NackByte(nth) => world.hardware.nack = Countdown(Some(nth)),
            Fault::BusErrorOnByte(nth) => world.bus_error = Countdown(Some(nth)),
            Fault::PinError(nth) => world.pin_error = Countdown(Some(nth)),
            Fault::PowerCycle => world.power_cycle(self.index),
            Fault::ExtraStrobe => {
                // Wait first, because a busy module would ignore the strobe.
                let busy = world.hardware.displays[self.index].panel.busy_for(world.hardware.now);
                world.wait(busy);
                for _ in 0..2 {
                    world.wait(Nanos::from_micros(1));
                    let now = world.hardware.now;
                    let panel = &mut world.hardware.displays[self.index].panel;
                    panel.stuck.high ^= bit(Line::E);
                    panel.update(now);
                    world.record();
                }
            }
        }
    }

    /// The virtual clock.
    pub fn now(&self) -> Time {
        self.world().hardware.now
    }

    /// What has crossed the I2C bus so far.
    pub fn traffic(&self) -> Traffic {
        let target = self.world().target;
        Traffic { bytes: target.bytes, transactions: target.transactions }
    }

    /// The controllers' state; the second matters only on a 40x4.
    pub fn controllers(&self) -> [Controller; 2] {
        self.world().hardware.displays[self.index].panel.module.controllers().clone()
    }

    /// Calls `look` with a view of the screen's codes, characters and dots.
    pub fn with_glass<T>(&self, look: impl FnOnce(Glass<'_>) -> T) -> T {
        let (geometry, rom) = {
            let panel = &self.world().hardware.displays[self.index].panel;
            (panel.geometry, panel.rom())
        };
        look(Glass::new(&self.controllers(), geometry, rom))
    }

    /// The visible text of each row, which is all spaces while the display is off.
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
        self.world().hardware.displays[self.index].panel.levels & bit(Line::Backlight) != 0
    }

    /// The colour of an RGB backlight.
    pub fn backlight_colour(&self) -> Option<Colour> {
        self.world().hardware.displays[self.index].colour()
    }

    /// All findings of the rules so far, including those about what was displayed.
    pub fn findings(&self) -> Vec<Finding> {
        let panel = &self.world().hardware.displays[self.index].panel;
        panel.checker.report(&panel.module).findings
    }

    /// The findings that report a violation of the controller's limits.
    pub fn violations(&self) -> Vec<Finding> {
        self.findings()
            .into_iter()
            .filter(|finding| finding.severity > Severity::Note && LIMITS.contains(&finding.rule))
            .collect()
    }

    /// The timing violations on the [I2C pins](Self::i2c_pins) for the mode of the builder's
    /// [clock](Builder::i2c_clock), the worst of each kind. The `assert_` methods do not check these.
    pub fn i2c_violations(&self) -> Vec<I2cViolation> {
        self.world().timing.violations.clone()
    }

    /// Panics with a list of the [violations](Self::violations), if there are any.
    #[track_caller]
    pub fn assert_no_violations(&self) {
        let listed: String = self
            .violations()
            .iter()
            .map(|finding| format!("\n{finding}\n  fix: {}", finding.fix))
            .collect();
        assert!(listed.is_empty(), "the module's limits were broken:{listed}");
    }

    /// Panics unless the screen shows these rows and no limit has been violated. Trailing spaces
    /// and blank rows at the bottom may be left out.
    #[track_caller]
    pub fn assert_shows(&self, rows: &[&str]) {
        let (shown, rom) = (self.rows(), self.with_glass(|glass| glass.rom().clone()));
        // Map the expected text to what the ROM can show: Cyrillic Р is displayed as a Latin P.
        let as_shown = |character| {
            rom.encode(character).and_then(|code| rom.decode(code)).unwrap_or(character)
        };
        let picture = |rows: Vec<String>| {
            rows.iter()
                .map(|row| format!("\n|{row:width$}|", width = shown[0].chars().count()))
                .collect::<String>()
        };
        let name = |character, column, row| {
            let glyph = self.with_glass(|glass| glyph_named(&glass, character, column, row));
            glyph.unwrap_or_else(|| as_shown(character))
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
        assert!(expected == found, "expected the screen to show{expected}\nbut it shows{found}");
        self.assert_no_violations();
    }

    /// Writes a VCD of what a logic analyzer would have seen at the first module: its serial bus or the
    /// lines that have pins, and the supply as VCC. Fails unless [`Builder::record`] was called.
    pub fn write_vcd(&self, out: impl io::Write) -> io::Result<()> {
        let world = self.world();
        let changes = world.recording.as_ref().ok_or_else(|| {
            io::Error::other("nothing was recorded: call record() on the builder")
        })?;
        let first = &world.hardware.displays[0];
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
            changes.last().map(|last| Change { time: world.hardware.now + Time(1_000), ..*last });
        write_vcd(
            io::BufWriter::new(out),
            "simulated by hd44780-sim, not measured",
            &names,
            changes.iter().chain(&end).map(probed),
        )
    }
}

impl Builder {
    /// Builds a module that has just been powered on, with its own virtual clock and bus.
    pub fn build(self) -> Sim {
        Sim::new(&self)
    }

    /// Builds a module that shares the virtual clock and the I2C bus of `other`.
    pub fn build_beside(self, other: &Sim) -> Sim {
        other.attach(&self)
    }
}

impl fmt::Debug for Sim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sim").field("now", &self.now()).field("rows", &self.rows()).finish()
    }
}

/// Prints the screen in a frame.
impl fmt::Display for Sim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = self.rows();
        let rule = "─".repeat(rows[0].chars().count());
        write!(f, "┌{rule}┐\n│{}│\n└{rule}┘", rows.join("│\n│"))
    }
}
