//! Whatever happens between flushes, the glass ends up as the buffer says.

use crate::support::Module;
use core::fmt::Write;
use hd44780_proto::{model::Controller, *};
use hd44780_text::*;

const GEOMETRIES: [&str; 15] = [
    "8x1",
    "8x2",
    "12x2",
    "16x1",
    "16x1-linear",
    "16x2",
    "16x4",
    "20x1",
    "20x2",
    "20x4",
    "24x2",
    "40x2",
    "40x4",
    "39x2",
    "16x4@00,40,14,54",
];

fn edit(random: &mut fastrand::Rng, screen: &mut Screen<160>, alphabet: &[char]) {
    let text: String =
        (0..random.usize(..12)).map(|_| alphabet[random.usize(..alphabet.len())]).collect();
    let (column, row) = (random.u8(..42), random.u8(..5));
    match random.u8(..8) {
        0 => screen.set_cursor(column, row),
        1 => screen.show_cursor(random.bool()),
        2 => {
            _ = screen
                .region(column / 2, row, random.u8(..20), 2)
                .wrap(Wrap::Word)
                .align(Align::Center)
                .print(text)
        }
        3 if random.bool() => screen.clear(),
        _ => screen.write_str(&text).unwrap(),
    }
}

fn picture_of(rom: &Rom, character: char) -> [u8; 8] {
    match rom.encode(character) {
        Some(code) => rom.dots(code).unwrap()[..8].try_into().unwrap(),
        None => rom.font_glyph(character).unwrap(),
    }
}

#[test]
fn the_glass_follows_the_buffer_through_edits_and_failures() {
    let alphabet: Vec<char> = "abc XY\n\r\t\u{8}°ąćęłńśźż".chars().collect();
    let mut random = fastrand::Rng::with_seed(1);
    for (geometry, rom) in GEOMETRIES.iter().flat_map(|name| [(name, Rom::A00), (name, Rom::A02)]) {
        let geometry: Geometry = geometry.parse().unwrap();
        let (mut screen, mut module) =
            (Screen::<160>::new(geometry, rom).unwrap(), Module::new(geometry, rom));
        for _ in 0..120 {
            (0..random.u8(..4)).for_each(|_| edit(&mut random, &mut screen, &alphabet));
            module.fail_after = (random.u8(..4) == 0).then(|| random.usize(..40));
            if screen.flush(&mut module).is_err() {
                // The torn byte may have become any instruction.
                let stray = [Transfer::data(random.u8(..)), Transfer::instruction(random.u8(..))];
                module.controllers[0].execute(stray[random.usize(..2)].decode());
                continue;
            }
            for (column, row) in module.positions() {
                let wanted = picture_of(rom, screen.character(column, row).unwrap());
                assert_eq!(
                    module.glass().picture(column, row).unwrap()[..8],
                    wanted,
                    "{geometry} {column},{row}"
                );
                let controller =
                    &module.controllers[geometry.cell(column, row).unwrap().controller.index()];
                let control = controller.display_control().unwrap();
                assert!(control.display);
                if control.cursor {
                    assert_eq!(
                        module.glass().has_cursor(column, row),
                        screen.cursor() == (column, row)
                    );
                }
            }
            assert!(!module.sent.contains(&Instruction::Clear));
            module.sent.clear();
            module.fail_after = None;
            screen.flush(&mut module).unwrap();
            assert_eq!(module.sent, []);
        }
    }
}

#[test]
fn reloading_slots_never_shows_a_wrong_glyph() {
    let alphabet: Vec<char> = "бвгджзиклмнптфцчшщ ab".chars().collect();
    let mut random = fastrand::Rng::with_seed(2);
    let mut screen = Screen::<160>::new(Geometry::G8X2, Rom::A00).unwrap();
    let mut module = Module::new(Geometry::G8X2, Rom::A00);
    for _ in 0..300 {
        let before = module.pictures();
        edit(&mut random, &mut screen, &alphabet);
        (module.film, module.fail_after) =
            (Some(Vec::new()), random.bool().then(|| random.usize(..30)));
        if screen.flush(&mut module).is_err() {
            module.fail_after = None;
            screen.flush(&mut module).unwrap();
        }
        let after = module.pictures();
        for frame in module.film.take().unwrap() {
            for (cell, picture) in frame.into_iter().enumerate() {
                assert!([before[cell], after[cell], Some([0; 11])].contains(&picture));
            }
        }
    }
}

#[test]
fn a_short_gap_is_bridged_and_a_long_one_jumped() {
    let (mut screen, mut module) = (
        Screen::<80>::new(Geometry::G20X4, Rom::A00).unwrap(),
        Module::new(Geometry::G20X4, Rom::A00),
    );
    screen.row(1).print("12:00:00");
    screen.flush(&mut module).unwrap();
    module.sent.clear();
    screen.row(1).print("13:10:01");
    screen.flush(&mut module).unwrap();
    let sent: Vec<String> = module.sent.iter().map(Instruction::to_string).collect();
    assert_eq!(
        sent,
        ["goto 0x41", "write 0x33", "write 0x3A", "write 0x31", "goto 0x47", "write 0x31"]
    );
}

#[test]
fn a_check_finds_damage_and_the_next_flush_repairs_it() {
    let damages: [fn(&mut Controller); 3] = [
        |controller| *controller = Controller::power_on(),
        |controller| {
            [Transfer::instruction(0xC1), Transfer::data(b'!')]
                .iter()
                .for_each(|t| controller.execute(t.decode()))
        },
        |controller| {
            [Transfer::instruction(0x43), Transfer::data(0x15)]
                .iter()
                .for_each(|t| controller.execute(t.decode()))
        },
    ];
    for damage in damages {
        let (mut screen, mut module) = (
            Screen::<32>::new(Geometry::G16X2, Rom::A00).unwrap(),
            Module::new(Geometry::G16X2, Rom::A00),
        );
        screen.write_str("5 €").unwrap();
        screen.flush(&mut module).unwrap();
        let intact = module.pictures();
        assert_eq!(screen.check(&mut module), Ok(Health::Intact));
        damage(&mut module.controllers[0]);
        assert_eq!(screen.check(&mut module), Ok(Health::Damaged));
        screen.flush(&mut module).unwrap();
        assert_eq!((module.pictures(), module.glass().is_on()), (intact, Some(true)));
    }
}

#[test]
fn an_async_flush_survives_being_dropped_at_any_point() {
    use std::task::{Context, Waker};
    for polls in 0..60 {
        let (mut screen, mut module) = (
            Screen::<32>::new(Geometry::G16X2, Rom::A00).unwrap(),
            Module::new(Geometry::G16X2, Rom::A00),
        );
        screen.write_str("Zażółć").unwrap();
        {
            let mut flush = std::pin::pin!(screen.flush_async(&mut module));
            (0..polls).for_each(|_| {
                assert!(flush.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_pending())
            });
        }
        embassy_futures::block_on(screen.flush_async(&mut module)).unwrap();
        assert_eq!(module.glass().to_string().trim_end(), "Zażółć");
    }
}

#[test]
fn a_20x4_screen_is_small() {
    assert!(size_of::<Screen<80>>() <= 400, "{}", size_of::<Screen<80>>());
    assert_eq!(Screen::<79>::new(Geometry::G20X4, Rom::A00).unwrap_err(), ScreenError::TooSmall);
}
