//! What a repaint costs each driver, on the simulator's clock.

use super::frames::FRAMES;
use anyhow::{anyhow, ensure};
use embedded_hal::{delay::DelayNs, i2c::I2c};
use embedded_hal_02::blocking as old;
use hd44780_bus::{Address, Backpack, Lcd, NativeI2c, OpenDrain, Parallel, Transport};
use hd44780_proto::{Budget, Geometry, Hertz, Line, Nanos, Profile, Time, Width};
use hd44780_sim::Sim;
use hd44780_text::{Rom, Screen};
use i2c_character_display::{CharacterDisplayAIP31068, CharacterDisplayPCF8574T, LcdDisplayType};

const ROWS: [&str; 4] = FRAMES[1];

/// The simulator under `embedded-hal` 0.2, which `hd44780-driver` uses.
struct Old(Sim);

impl old::i2c::Write for Old {
    type Error = embedded_hal::i2c::ErrorKind;

    fn write(&mut self, address: u8, bytes: &[u8]) -> Result<(), Self::Error> {
        self.0.i2c().write(address, bytes)
    }
}

impl old::delay::DelayUs<u16> for Old {
    fn delay_us(&mut self, micros: u16) {
        self.0.delay().delay_us(micros.into());
    }
}

impl old::delay::DelayMs<u8> for Old {
    fn delay_ms(&mut self, millis: u8) {
        self.0.delay().delay_ms(millis.into());
    }
}

/// Wire bytes and milliseconds.
fn measure(
    sim: &Sim,
    rows: &[&str],
    repaint: impl FnOnce() -> Option<()>,
) -> anyhow::Result<(u64, f64)> {
    let (bytes, start) = (sim.traffic().bytes, sim.now());
    repaint().ok_or(anyhow!("a driver failed"))?;
    ensure!(sim.rows() == rows, "a driver shows\n{sim}");
    Ok((sim.traffic().bytes - bytes, (sim.now() - start).0 as f64 / 1e6))
}

fn ours(sim: &Sim, transport: impl Transport) -> anyhow::Result<(u64, f64)> {
    let mut lcd = Lcd::new(transport, Geometry::G20X4);
    lcd.set_cursor(5, 1).map_err(|_| anyhow!("start-up failed"))?;
    let measured = measure(sim, &ROWS, || lcd.write_rows(&ROWS).ok())?;
    ensure!(sim.violations().is_empty(), "{}", sim.violations()[0]);
    Ok(measured)
}

/// Each driver's name, module, bytes and milliseconds. The ratios are to the first.
fn table(title: &str, drivers: &[(&str, Sim, (u64, f64))]) {
    println!("{title:34}{:>8}{:>9}{:>8}  broken limits", "bytes", "ms", "ratio");
    for (name, sim, (bytes, millis)) in drivers {
        let mut rules: Vec<_> =
            sim.violations().iter().map(|finding| finding.rule.name()).collect();
        rules.dedup();
        println!(
            "{name:34}{bytes:>8}{millis:>9.2}{:>8.2}  {}",
            millis / drivers[0].2.1,
            if rules.is_empty() { "none".into() } else { rules.join(", ") }
        );
    }
}

fn over_i2c() -> anyhow::Result<()> {
    let [first, second, third] = [(); 3].map(|()| Sim::builder(Geometry::G20X4).build());
    let backpack = |sim: &Sim| {
        Backpack::pcf8574(sim.i2c(), sim.delay(), Address::PCF8574, Hertz::from_khz(100))
    };
    let own = ours(&first, backpack(&first))?;

    let mut lcd =
        CharacterDisplayPCF8574T::new(second.i2c(), LcdDisplayType::Lcd20x4, second.delay());
    lcd.init().map_err(|_| anyhow!("i2c-character-display failed"))?;
    // That initialisation does not wait after Clear, so the module ignores a nibble and falls out of step.
    Lcd::new(backpack(&second), Geometry::G20X4)
        .init()
        .map_err(|_| anyhow!("initialisation failed"))?;
    let character_display = measure(&second, &ROWS, || {
        (0..).zip(ROWS).try_for_each(|(row, text)| {
            lcd.set_cursor(0, row).and_then(|lcd| lcd.print(text)).ok().map(drop)
        })
    })?;

    let delay = &mut Old(third.clone());
    let mut lcd = hd44780_driver::HD44780::new_i2c(Old(third.clone()), 0x27, delay)
        .map_err(|_| anyhow!("hd44780-driver failed"))?;
    let mut rows = [0x00, 0x40, 0x14, 0x54].into_iter().zip(ROWS);
    let driver = measure(&third, &ROWS, || {
        rows.try_for_each(|(address, text)| {
            lcd.set_cursor_pos(address, delay).and_then(|()| lcd.write_str(text, delay)).ok()
        })
    })?;

    table(
        "20x4 repaint, PCF8574 at 100 kHz",
        &[
            ("hd44780-bus", first, own),
            ("i2c-character-display 0.6", second, character_display),
            ("hd44780-driver 0.4", third, driver),
        ],
    );
    Ok(())
}

/// The bytes that a repaint of a 16x2 may take.
const NATIVE_BUDGET: u64 = 45;

fn over_native_i2c() -> anyhow::Result<()> {
    const ROWS: [&str; 2] = ["Every cell is to", "be painted anew."];
    let module = Sim::builder(Geometry::G16X2).native_i2c(0x3E).controller(Profile::AIP31068);
    let [first, second] = [module.clone().build(), module.build()];
    let transport =
        NativeI2c::new(first.i2c(), first.delay(), Address::NATIVE, Hertz::from_khz(100));
    let mut lcd = Lcd::new(transport, Geometry::G16X2).with_profile(Profile::AIP31068);
    lcd.set_cursor(5, 1).map_err(|_| anyhow!("start-up failed"))?;
    let own = measure(&first, &ROWS, || lcd.write_rows(&ROWS).ok())?;
    ensure!(own.0 <= NATIVE_BUDGET, "the repaint takes {} bytes, over {NATIVE_BUDGET}", own.0);

    let mut lcd =
        CharacterDisplayAIP31068::new(second.i2c(), LcdDisplayType::Lcd16x2, second.delay());
    lcd.init().map_err(|_| anyhow!("i2c-character-display failed"))?;
    let peer = measure(&second, &ROWS, || {
        (0..).zip(ROWS).try_for_each(|(row, text)| {
            lcd.set_cursor(0, row).and_then(|lcd| lcd.print(text)).ok().map(drop)
        })
    })?;
    table(
        "16x2 repaint, AiP31068 at 100 kHz",
        &[("hd44780-bus", first, own), ("i2c-character-display 0.6", second, peer)],
    );
    Ok(())
}

fn over_pins() -> anyhow::Result<()> {
    let floor = f64::from(80 * Profile::ANY.data.0 + Profile::ANY.instruction.0) / 1e6;
    println!(
        "\n{:42}{:>9}{:>8}",
        format!("20x4 repaint on pins; executing takes {floor:.2}"),
        "ms",
        "ratio"
    );
    for (width, polled, khz) in [
        (Width::Four, false, 190),
        (Width::Eight, false, 190),
        (Width::Four, true, 190),
        (Width::Eight, true, 190),
        (Width::Four, true, 270),
    ] {
        let sim = Sim::builder(Geometry::G20X4)
            .parallel(width)
            .controller(Profile::ANY)
            .oscillator(Hertz::from_khz(khz))
            .build();
        let [d0, d1, d2, d3, d4, d5, d6, d7] = Line::DATA.map(|line| sim.open_drain_pin(line));
        fn on<D: hd44780_bus::DataBus<Error = embedded_hal::digital::ErrorKind>>(
            sim: &Sim,
            data: D,
            polled: bool,
        ) -> anyhow::Result<(u64, f64)> {
            let pins = Parallel::new(sim.pin(Line::Rs), sim.pin(Line::E), data, sim.delay());
            ours(sim, if polled { pins.with_rw(sim.pin(Line::Rw)) } else { pins })
        }
        let (bits, (_, millis)) = match width {
            Width::Four => (4, on(&sim, OpenDrain([d4, d5, d6, d7]), polled)?),
            Width::Eight => (8, on(&sim, OpenDrain([d0, d1, d2, d3, d4, d5, d6, d7]), polled)?),
        };
        let name =
            format!("{bits}-bit, {}, module at {khz} kHz", if polled { "polled" } else { "timed" });
        println!("{name:42}{millis:>9.2}{:>8.3}", millis / floor);
    }
    Ok(())
}

/// Start-up and a first flush, then a repaint, in calls of up to `limit`.
fn within(limit: Nanos) -> anyhow::Result<()> {
    let sim = Sim::builder(Geometry::G20X4).build();
    let backpack =
        Backpack::pcf8574(sim.i2c(), sim.delay(), Address::PCF8574, Hertz::from_khz(100));
    let mut lcd = Lcd::new(backpack, Geometry::G20X4);
    let mut screen = Screen::<80>::new(Geometry::G20X4, Rom::A00)?;
    for (name, rows) in ["start-up and first flush", "repaint"].into_iter().zip(FRAMES) {
        screen.all().print(rows.join("\n"));
        let (mut calls, mut wait) = (Vec::new(), Nanos::ZERO);
        loop {
            let start = sim.now();
            let progress = screen.flush_within(&mut lcd, Budget::new(limit, wait))?;
            calls.push(sim.now() - start);
            if progress.is_done() {
                break;
            }
            wait = progress.wait;
            sim.delay().delay_ns(wait.0);
        }
        ensure!(sim.rows() == rows && sim.violations().is_empty(), "the screen shows\n{sim}");
        let (longest, total) = (calls.iter().max(), Time(calls.iter().map(|call| call.0).sum()));
        let longest = longest.copied().unwrap_or_default();
        println!(
            "budget {limit}, {name}: {} calls, the longest {longest}, in all {total}",
            calls.len()
        );
    }
    Ok(())
}

pub fn run() -> anyhow::Result<()> {
    over_i2c()?;
    println!();
    over_native_i2c().and_then(|()| over_pins())?;
    println!("\nA 20x4 screen over a PCF8574 at 100 kHz");
    [2, 1_000].into_iter().try_for_each(|millis| within(Nanos::from_millis(millis)))?;
    println!();
    Ok(())
}
