//! ROM tables, the font and glyph slots.

use crate::support::Module;
use hd44780_proto::{Font, Geometry};
use hd44780_text::*;

fn show(mut screen: Screen, rom: &'static Rom, text: &str) -> (Module, Flushed) {
    let mut module = Module::new(screen.geometry(), rom);
    screen.all().print(text);
    let flushed = screen.flush(&mut module).unwrap();
    (module, flushed)
}

fn on(rom: &'static Rom, text: &str) -> (Module, Flushed) {
    show(Screen::new(Geometry::G20X1, rom).unwrap(), rom, text)
}

#[test]
fn table_4_codes() {
    for (rom, pairs) in [
        (
            Rom::A00,
            &[
                (0x41, 'A'),
                (0x5C, '¥'),
                (0x7E, '→'),
                (0xB1, 'ｱ'),
                (0xDF, '°'),
                (0xE4, 'μ'),
                (0xF4, 'Ω'),
                (0xFF, '█'),
            ],
        ),
        (
            Rom::A02,
            &[
                (0x10, '▶'),
                (0x5C, '\\'),
                (0x7F, '⌂'),
                (0x8F, 'Э'),
                (0x98, '🔔'),
                (0xAC, 'Ю'),
                (0xB0, '°'),
                (0xFF, 'ÿ'),
            ],
        ),
    ] {
        for &(code, character) in pairs {
            assert_eq!((rom.decode(code), rom.encode(character)), (Some(character), Some(code)));
        }
        assert_eq!(
            (rom.decode(0x0F), rom.encode(' '), rom.encode('Р')),
            (None, Some(0x20), Some(b'P'))
        );
    }
    assert_eq!(
        ['\\', '~', 'µ', '·', 'ﾟ'].map(|c| Rom::A00.encode(c)),
        [None, None, Some(0xE4), Some(0xA5), Some(0xDF)]
    );
}

#[test]
fn every_promised_character_has_its_own_picture() {
    let alphabets = [
        "\\~€ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÐÑÒÓÔÕÖØÙÚÛÜÝÞßàáâãäåæçèéêëìíîïðñòóôõöøùúûüýþÿŒœŸĄąĆćĘęŁłŃńŚśŹźŻż\
         ČčĎďĚěŇňŘřŠšŤťŮůŽžĹĺĽľŔŕŐőŰűĂăȘșȚțđĞğİıŞşĀāĒēĖėĢģĪīĮįĶķĻļŅņŪūŲų",
        "АБВГДЕЁЖЗИЙКЛМНОПРСТУФХЦЧШЩЪЫЬЭЮЯабвгдеёжзийклмнопрстуфхцчшщъыьэюяЄєІіЇїҐґЎўЂђЉљЊњЋћЏџЈјЃѓЌќ",
        "ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩαβγδεζηθικλμνξοπρςστυφχψωάέήίόύώϊϋΐΰΆΈΉΊΌΎΏ",
    ];
    for rom in [Rom::A00, Rom::A02] {
        for alphabet in alphabets {
            let mut seen = std::collections::HashMap::new();
            for letter in alphabet.chars() {
                let picture =
                    rom.font_glyph(letter).unwrap_or_else(|| panic!("{letter} is missing"));
                assert_eq!(seen.insert(picture, letter), None, "looks like {letter}");
            }
        }
        for other in [Rom::A00, Rom::A02] {
            assert!(
                (0x10..=0xFF).all(|code| rom.font_glyph(other.decode(code).unwrap()).is_some())
            );
        }
    }
}

#[test]
fn phrases_show_on_both_roms() {
    // Letters that look like one in the ROM read back as that one.
    for (text, a00, a02) in [
        ("Grüße 21°C €5 \\~", "Grüβe 21°C €5 \\~", "Grüße 21°C €5 \\~"),
        ("Zażółć", "Zażółć", "Zażółć"),
        ("Привет", "Пpивeт", "Пpивeт"),
        ("コンニチハ", "ｺﾝﾆﾁﾊ", "ｺﾝﾆﾁﾊ"),
    ] {
        for (rom, expected) in [(Rom::A00, a00), (Rom::A02, a02)] {
            let (module, flushed) = on(rom, text);
            assert_eq!(module.glass().to_string().trim_end(), expected);
            assert_eq!((flushed.approximated, flushed.replaced), (0, 0));
        }
    }
}

#[test]
fn accents_sit_on_their_letters() {
    assert_eq!(
        on(Rom::A00, "żółćÉą").0.dots(0, 6, 8),
        [
            "..#.. ...#. .##.. ...#. ...#. .....",
            "..... ..#.. ..#.. ..#.. ..#.. .....",
            "##### .###. ..##. .###. ##### .###.",
            "...#. #...# .##.. #.... #.... ....#",
            "..#.. #...# ..#.. #.... ####. .####",
            ".#... #...# ..#.. #...# #.... #...#",
            "##### .###. .###. .###. ##### .####",
            "..... ..... ..... ..... ..... ...##",
        ]
    );
}

#[test]
fn decomposed_text_gives_the_same_cells() {
    let (composed, decomposed) = ("éЙΐガñ", "e\u{301}И\u{306}ι\u{308}\u{301}カ\u{3099}n\u{303}");
    assert_eq!(on(Rom::A00, composed).0.pictures(), on(Rom::A00, decomposed).0.pictures());
    assert!(cells(composed).eq(cells(decomposed)));
}

#[test]
fn beyond_eight_glyphs_look_alikes_come_before_replacements() {
    let (module, flushed) = on(Rom::A00, "áàâãéèêëíжд☃");
    assert_eq!(module.glass().to_string().trim_end(), "áàâãéèeeiжд?");
    assert_eq!((flushed.approximated, flushed.replaced), (3, 1));

    let (module, flushed) =
        show(Screen::without_font(Geometry::G8X1, Rom::A00).unwrap(), Rom::A00, "é€ü");
    assert_eq!((module.glass().to_string().as_str(), flushed.approximated), ("eEü     ", 2));
}

#[test]
fn a_rom_of_ones_own() {
    static ROM: Rom = {
        let mut table = [' '; 240];
        (table[0x31], table[0xD0]) = ('A', 'Ж');
        Rom::new(&table).unwrap()
    };
    let glass_of = show(Screen::new(Geometry::G8X1, &ROM).unwrap(), &ROM, "ЖAB").0;
    assert_eq!(
        [0, 1, 2].map(|column| glass_of.glass().code(column, 0)),
        [Some(0xE0), Some(0x41), Some(0)]
    );
}

#[test]
fn tall_glyphs_share_slots_with_the_font() {
    static GLYPHS: [Glyph; 1] =
        [glyph!('⚓', "..#.. .#.#. ..#.. ##### ..#.. ..#.. ..#.. #.#.# #.#.# .###.")];
    let screen = Screen::new(Geometry::G8X1, Rom::A00)
        .unwrap()
        .with_glyphs(&GLYPHS)
        .with_tall_cells()
        .unwrap();
    let (module, flushed) = show(screen, Rom::A00, "⚓áéíó");
    assert_eq!((module.glass().font(), flushed.approximated), (Font::Dots5x10, 1));
    assert_eq!(module.glass().picture(0, 0), Some([4, 10, 4, 31, 4, 4, 4, 21, 21, 14, 0]));
    assert_eq!(module.glass().to_string(), "₀áéío   ");
    let two_lines = Screen::<32>::new(Geometry::G16X2, Rom::A00).unwrap();
    assert_eq!(two_lines.with_tall_cells().unwrap_err(), ScreenError::FontNeedsOneLine);
}

#[test]
fn of_two_accents_the_nearest_letter_is_shown_and_counted() {
    for (forms, nearest) in [
        (&["ế", "e\u{302}\u{301}", "ê\u{301}"][..], "ê"),
        (&["ệ", "e\u{323}\u{302}", "e\u{302}\u{323}", "ê\u{323}"], "ê"),
        (&["ờ", "o\u{31B}\u{300}", "ơ\u{300}"], "ò"),
        (&["ǖ", "u\u{308}\u{304}"], "ü"),
        (&["ự", "u\u{31B}\u{323}"], "u"),
        (&["ᾄ", "α\u{313}\u{301}\u{345}"], "ά"),
        (&["ą\u{303}", "a\u{328}\u{303}"], "ą"),
        (&["q\u{301}"], "q"),
        (&["ṩ", "s\u{323}\u{307}"], "s"),
    ] {
        for (text, rom) in forms.iter().flat_map(|text| [(text, Rom::A00), (text, Rom::A02)]) {
            let (module, flushed) = on(rom, text);
            assert_eq!(module.pictures(), on(rom, nearest).0.pictures(), "{text}");
            assert_eq!((flushed.approximated, flushed.replaced), (1, 0), "{text}");
        }
    }
    let (module, flushed) = on(Rom::A00, "ếềểễệêáàãé");
    assert_eq!((module.glass().to_string().trim_end(), flushed.approximated), ("êêêêêêáàãé", 5));
    let (module, flushed) =
        show(Screen::without_font(Geometry::G8X1, Rom::A02).unwrap(), Rom::A02, "Việt");
    assert_eq!((module.glass().to_string().trim_end(), flushed.approximated), ("Viêt", 1));
}

#[test]
fn an_emoji_sequence_takes_one_cell() {
    for (sequence, cells_taken) in [
        ("👍🏽", 1),
        ("👨\u{200D}👩\u{200D}👧", 1),
        ("🧑🏿\u{200D}❤\u{FE0F}\u{200D}🧑🏻", 1),
        ("🇩🇪", 1),
        ("🇩🇪🇫🇷🇮", 3),
        ("1\u{FE0F}\u{20E3}", 1),
        ("🏴\u{E0067}\u{E0062}\u{E0073}\u{E0063}\u{E0074}\u{E007F}", 1),
        ("a\u{200D}👩", 2),
        ("👩\u{200D}a", 2),
        ("🏽", 1),
    ] {
        let text = format!("{sequence}|");
        assert_eq!(cells(&text).count(), cells_taken + 1, "{sequence}");
        assert_eq!(
            on(Rom::A00, &text).0.glass().character(cells_taken as u8, 0),
            '|',
            "{sequence}"
        );
    }
}

#[test]
fn symbols_and_dashes_have_pictures() {
    for rom in [Rom::A00, Rom::A02] {
        let (module, flushed) = on(rom, "℃‹›❤\u{FE0F}■‐‒–—―−");
        assert_eq!(module.glass().to_string().trim_end(), "℃<>♥■------");
        assert_eq!((flushed.approximated, flushed.replaced), (0, 0));
    }
}

#[test]
fn block_elements_draw_bars() {
    for rom in [Rom::A00, Rom::A02] {
        assert_eq!(
            on(rom, "▁▃▅▇▌▀").0.dots(0, 6, 8),
            [
                "..... ..... ..... ..... ###.. #####",
                "..... ..... ..... ##### ###.. #####",
                "..... ..... ..... ##### ###.. #####",
                "..... ..... ##### ##### ###.. #####",
                "..... ..... ##### ##### ###.. .....",
                "..... ##### ##### ##### ###.. .....",
                "..... ##### ##### ##### ###.. .....",
                "##### ##### ##### ##### ###.. .....",
            ]
        );
        assert!(('▀'..='▟').all(|block| rom.font_glyph(block).is_some()));
    }
    assert_eq!(on(Rom::A00, "▁▃▅▇▌").0.glass().to_string().trim_end(), "▁▃▅▇▌");
}

#[test]
fn a_sign_that_is_struck_out_is_not_shown_as_its_opposite() {
    assert_eq!(on(Rom::A00, "a≠b a=\u{338}b").0.glass().to_string().trim_end(), "a?b a?b");
}
