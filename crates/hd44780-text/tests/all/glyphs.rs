//! The user's own glyphs.

use crate::support::Module;
use core::fmt::Write;
use hd44780_text::*;

const ROWS: [u8; 8] = [1, 2, 3, 4, 5, 6, 7, 8];

fn top(module: &Module, column: u8) -> [u8; 8] {
    module.glass().picture(column, 0).unwrap()[..8].try_into().unwrap()
}

#[test]
fn any_character_can_have_a_glyph_wherever_text_goes() {
    let ways: [fn(&mut Screen<8>, &str); 4] = [
        |screen, text| screen.write_str(text).unwrap(),
        |screen, text| _ = screen.row(0).print(text),
        |screen, text| _ = screen.row(0).append(text),
        |screen, text| screen.row(0).marquee(&Marquee::new(text)),
    ];
    for character in
        ['\0', '\u{8}', '\n', 'x', 'ガ', '\u{A0}', '\u{301}', '\u{200B}', '\u{E000}', '🇦', '𝄞']
    {
        let glyphs = Box::leak(Box::new([Glyph::from_rows(character, ROWS)]));
        for draw in ways {
            let mut screen = Screen::new(Geometry::G8X1, Rom::A00).unwrap().with_glyphs(glyphs);
            let mut module = Module::new(Geometry::G8X1, Rom::A00);
            draw(&mut screen, &format!("a{character}b"));
            screen.flush(&mut module).unwrap();
            assert_eq!(
                (module.glass().to_string().as_str(), top(&module, 1)),
                ("a₀b     ", ROWS),
                "{character:?}"
            );
        }
    }
}

#[test]
fn a_marquee_goes_round_by_the_cells_of_its_glyphs() {
    static GLYPHS: [Glyph; 1] = [Glyph::from_rows('ガ', ROWS)];
    static BLANK: Screen<8> =
        const_screen!(Screen::new(Geometry::G8X1, Rom::A00)).with_glyphs(&GLYPHS);
    let (mut screen, mut marquee) = (BLANK.clone(), Marquee::new("ガab"));
    let firsts = (0..7).map(|_| {
        screen.region(0, 0, 2, 1).marquee(&marquee);
        marquee.step();
        screen.character(0, 0).unwrap()
    });
    assert_eq!(String::from_iter(firsts), "ガab   ガ");
}

#[test]
fn a_glyph_is_found_for_a_letter_in_either_form() {
    static GLYPHS: [Glyph; 1] = [Glyph::from_rows('ế', ROWS)];
    let mut screen = Screen::<8>::new(Geometry::G8X1, Rom::A00).unwrap().with_glyphs(&GLYPHS);
    let mut module = Module::new(Geometry::G8X1, Rom::A00);
    screen.write_str("ếe\u{302}\u{301}").unwrap();
    assert_eq!(screen.flush(&mut module).unwrap().approximated, 0);
    assert_eq!([top(&module, 0), top(&module, 1)], [ROWS; 2]);
}

#[test]
fn a_changing_glyph_goes_from_one_whole_picture_to_the_next() {
    let mut screen = Screen::<8, 1>::new(Geometry::G8X1, Rom::A00).unwrap();
    let mut module = Module::new(Geometry::G8X1, Rom::A00);
    screen.write_str("*é*").unwrap();
    screen.flush(&mut module).unwrap();
    for frame in 1..20 {
        let (before, rows) = (module.pictures(), ROWS.map(|row| row + frame));
        screen.set_glyph(Glyph::from_rows('*', rows)).unwrap();
        module.film = Some(Vec::new());
        screen.flush(&mut module).unwrap();
        assert_eq!([top(&module, 0), top(&module, 2)], [rows; 2]);
        let after = module.pictures();
        for (cell, picture) in
            module.film.take().unwrap().into_iter().flat_map(|frame| frame.into_iter().enumerate())
        {
            assert!([before[cell], after[cell]].contains(&picture), "frame {frame}");
        }

        module.sent.clear();
        screen.set_glyph(Glyph::from_rows('*', rows)).unwrap();
        screen.flush(&mut module).unwrap();
        assert_eq!(module.sent, []);
    }
    assert_eq!(screen.set_glyph(Glyph::from_rows('+', ROWS)), Err(ScreenError::NoRoomForGlyph));
}

#[test]
fn bits_beyond_the_dots_are_ignored() {
    assert_eq!(
        Glyph::from_rows('x', [0xFF; 7]),
        glyph!('x', "##### ##### ##### ##### ##### ##### #####")
    );
}
