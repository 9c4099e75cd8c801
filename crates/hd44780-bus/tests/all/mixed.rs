//! Direct calls, two screens, budgets and faults in any order: a flush that ends shows its buffer.

use crate::support::*;
use core::fmt::Write;
use embedded_hal::delay::DelayNs;
use fastrand::Rng;
use hd44780_bus::{Error, Lcd, Transport, proto::*};
use hd44780_sim::{Fault, Sim};
use hd44780_text::{Glyph, Rom, Screen};

/// The one character whose picture changes.
const ANIMATED: char = '🌀';

/// With it, each page's alphabet needs eight slots at most.
const ALPHABETS: [&str; 2] = ["abc XY\n°ąćęłńśź🌀", "012 +-\nбгджзил🌀"];

struct Page {
    screen: Screen<160, 1>,
    alphabet: Vec<char>,
    animated: [u8; 8],
    cursor: bool,
}

impl Page {
    fn new(geometry: Geometry, alphabet: &str) -> Self {
        let mut screen = Screen::new(geometry, Rom::A00).unwrap();
        screen.set_glyph(Glyph::from_rows(ANIMATED, BELL)).unwrap();
        Self { screen, alphabet: alphabet.chars().collect(), animated: BELL, cursor: false }
    }

    fn edit(&mut self, random: &mut Rng) {
        match random.u8(..8) {
            0 => self.screen.set_cursor(random.u8(..40), random.u8(..4)),
            1 => {
                self.cursor = random.bool();
                self.screen.show_cursor(self.cursor);
            }
            2 => {
                self.animated = [(); 8].map(|()| random.u8(..32));
                self.screen.set_glyph(Glyph::from_rows(ANIMATED, self.animated)).unwrap();
            }
            _ => {
                let text = (0..random.usize(..9)).filter_map(|_| random.choice(&self.alphabet));
                self.screen.write_str(&text.collect::<String>()).unwrap();
            }
        }
    }

    fn assert_is_shown(&self, sim: &Sim, context: &str) {
        for ((column, row), shown) in positions(self.screen.geometry()).zip(pictures(sim)) {
            let character = self.screen.character(column, row).unwrap();
            let wanted = match Rom::A00.encode(character) {
                _ if character == ANIMATED => self.animated,
                Some(code) => Rom::A00.dots(code).unwrap()[..8].try_into().unwrap(),
                None => Rom::A00.font_glyph(character).unwrap(),
            };
            assert_eq!(
                shown.unwrap()[..8],
                wanted,
                "{context}: {character} at {column},{row}\n{sim}"
            );
            assert_eq!(sim.with_glass(|glass| glass.is_row_on(row)), Some(true), "{context}");
        }
        let cursor = Vec::from_iter(self.cursor.then(|| self.screen.cursor()));
        assert_eq!(visible_cursors(sim), cursor, "{context}");
    }
}

fn call_directly<T: Transport>(lcd: &mut Lcd<T>, random: &mut Rng) -> Result<(), Error<T::Error>> {
    let direction = if random.bool() { Direction::Left } else { Direction::Right };
    match random.u8(..12) {
        0 => lcd.clear(),
        1 => lcd.home(),
        2 => lcd.set_cursor(random.u8(..8), random.u8(..lcd.geometry().rows())),
        3 => lcd.move_cursor(direction),
        4 => lcd.write_str("direct\ntext"),
        5 => lcd.write_codes(&[random.u8(..), 0]),
        6 => lcd.define_glyph(random.u8(..8), &BELL),
        7 => lcd.shift_display(direction),
        8 => lcd.set_entry_mode(EntryMode { direction, shift: random.bool() }),
        9 => lcd.write_commands(&[random.u8(..)]),
        10 => lcd.set_backlight(random.bool()),
        _ => lcd.init(),
    }
}

/// Returns how many flushes came to their end.
fn exercise<T: Transport>(sim: &Sim, mut lcd: Lcd<T>, random: &mut Rng, context: &str) -> usize {
    let mut pages = ALPHABETS.map(|alphabet| Page::new(lcd.geometry(), alphabet));
    let (mut current, mut ended, mut elapsed) = (0, 0, Nanos::ZERO);
    for step in 0..400 {
        let page = &mut pages[current];
        let outcome = match random.u8(..20) {
            0 => {
                current = 1 - current;
                continue;
            }
            1 => {
                let faults = [Fault::NackByte, Fault::BusErrorOnByte, Fault::PinError];
                sim.inject(faults[random.usize(..3)](random.u32(..200)));
                continue;
            }
            2 | 3 => call_directly(&mut lcd, random).map(|()| false),
            4..=9 => {
                page.edit(random);
                continue;
            }
            10 | 11 => page.screen.flush(&mut lcd).map(|_| true),
            _ => {
                let budget = Budget::new(
                    Nanos::from_micros(random.u32(..30_000) >> random.u8(..5)),
                    elapsed,
                );
                page.screen.flush_within(&mut lcd, budget).map(|progress| progress.is_done())
            }
        };
        match outcome {
            Ok(true) => {
                page.assert_is_shown(sim, &format!("{context}, step {step}"));
                ended += 1;
            }
            Ok(false) => {}
            // An error may have been the supply failing.
            Err(_) if random.bool() => sim.inject(Fault::PowerCycle),
            Err(_) => {}
        }
        elapsed = Nanos::from_micros(random.u32(..20_000) >> random.u8(..12));
        sim.delay().delay_ns(elapsed.0);
    }
    while pages[current].screen.flush(&mut lcd).is_err() {}
    pages[current].assert_is_shown(sim, context);
    ended
}

#[test]
fn the_glass_equals_the_buffer() {
    let mut random = Rng::with_seed(44780);
    let dual = (Rig::Backpack(Expander::Pcf8574, Wiring::DUAL), Geometry::G40X4);
    let panels = [Geometry::G8X1, Geometry::G16X1, Geometry::G16X2, Geometry::G20X4];
    let benches = Rig::KINDS.into_iter().flat_map(|rig| panels.map(|panel| (rig, panel)));
    for (rig, geometry) in benches.chain([dual; 3]) {
        let (sim, context) = (rig.builder(geometry).build(), format!("{geometry} on {rig:?}"));
        let ended = with_transport!(rig, &sim, STANDARD, |transport| {
            exercise(&sim, Lcd::new(transport, geometry), &mut random, &context)
        });
        assert!(ended > 20, "{context}: {ended}");
    }
}
