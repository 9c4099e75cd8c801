//! What a 20x4 repaint costs on the USB cable of an emulated FT232H.

use super::frames::FRAMES;
use crate::mpsse::Rig;
use anyhow::ensure;
use hd44780_bus::Lcd;
use hd44780_host::{Bus, Error, ft232h::default_pins};
use hd44780_proto::{Geometry, Line, Width};
use hd44780_sim::Sim;

pub fn run() -> anyhow::Result<()> {
    println!(
        "{:34}{:>8}{:>13}{:>9}",
        "20x4 repaint, emulated FT232H", "sends", "round trips", "ms"
    );
    let parallel = |width| Bus::Parallel(default_pins(width).without(Line::E2));
    for (name, bus) in [
        ("PCF8574", Bus::default()),
        ("4-bit", parallel(Width::Four)),
        ("8-bit", parallel(Width::Eight)),
    ] {
        for plain in [false, true] {
            let rig = Rig::new(Sim::builder(Geometry::G20X4), &bus);
            let adapter = rig.open()?;
            let mut lcd = Lcd::new(
                if plain { adapter.plain() } else { adapter }.connect(&bus)?,
                Geometry::G20X4,
            );
            lcd.write_rows(&FRAMES[0]).map_err(Error::from)?;
            let (before, start) = (rig.bench().usb, rig.sim.now());
            lcd.write_rows(&FRAMES[1]).map_err(Error::from)?;
            ensure!(
                rig.sim.rows() == FRAMES[1] && rig.sim.violations().is_empty(),
                "{name} shows\n{}",
                rig.sim
            );
            let (usb, millis) = (rig.bench().usb, (rig.sim.now() - start).0 as f64 / 1e6);
            let name = format!("{name}, {}", if plain { "the plain HAL" } else { "batched" });
            println!(
                "{name:34}{:>8}{:>13}{millis:>9.1}",
                usb.sends - before.sends,
                usb.round_trips - before.round_trips
            );
        }
    }
    println!();
    Ok(())
}
