//! Text and widgets, each with the screen that it should give.

use crate::support::Module;
use core::fmt::Write;
use hd44780_proto::Geometry;
use hd44780_text::*;

fn draw(geometry: &str, paint: impl FnOnce(&mut Screen<160>)) -> Module {
    let geometry: Geometry = geometry.parse().unwrap();
    let (mut screen, mut module) =
        (Screen::new(geometry, Rom::A00).unwrap(), Module::new(geometry, Rom::A00));
    paint(&mut screen);
    screen.flush(&mut module).unwrap();
    module
}

fn shows(geometry: &str, paint: impl FnOnce(&mut Screen<160>)) -> String {
    draw(geometry, paint).glass().to_string().replace('\n', "|")
}

#[test]
fn writing_behaves_like_a_terminal() {
    for (text, expected) in [
        ("abcdefghij", "abcdefgh|ij      "),
        ("abcdefgh\nij", "abcdefgh|ij      "),
        ("0123456789abcdef", "01234567|89abcdef"),
        ("0123456789abcdefg", "89abcdef|g       "),
        ("one\ntwo\nthree", "two     |three   "),
        ("hello\rJ", "Jello   |        "),
        ("a\tb\r\nxy\u{8}z", "a   b   |xz      "),
        ("gone\u{C}new", "new     |        "),
        ("a\0\u{1}\u{7}\u{1B}\u{7F}\u{9B}\u{200B}b", "ab      |        "),
        ("1234567e\u{301}x", "1234567é|x       "),
    ] {
        assert_eq!(shows("8x2", |screen| screen.write_str(text).unwrap()), expected, "{text:?}");
        let singly =
            |screen: &mut Screen<160>| text.chars().for_each(|c| screen.write_char(c).unwrap());
        assert_eq!(shows("8x2", singly), expected, "{text:?}");
    }
}

#[test]
fn rows_come_in_reading_order() {
    assert_eq!(
        shows("4x4", |screen| screen.write_str("aaaabbbbccccdddd").unwrap()),
        "aaaa|bbbb|cccc|dddd"
    );
    assert_eq!(
        shows("16x1", |screen| screen.write_str("left and right").unwrap()),
        "left and right  "
    );
}

#[test]
fn a_window_scrolls_alone() {
    let paint = |screen: &mut Screen<160>| {
        screen.row(0).print("status");
        screen.set_window(1, 1, 5, 2);
        screen.set_wrap(Wrap::Word);
        screen.write_str("one two three").unwrap();
    };
    assert_eq!(shows("6x4", paint), "status| two  | three|      ");
}

#[test]
fn regions_align_wrap_and_clip() {
    use {Align::*, Overflow::*};
    for (align, wrap, overflow, text, expected, fits) in [
        (Center, Wrap::None, Clip, "21°C\nodd", "  21°C  |  odd   ", true),
        (Right, Wrap::None, Clip, "Zo\u{308}e\nガ", "     Zöe|      ｶﾞ", true),
        (Left, Wrap::None, Clip, "much too long\nok", "much too|ok      ", false),
        (Left, Wrap::None, Ellipsis, "much too long\nok", "much to…|ok      ", false),
        (Left, Wrap::None, Ellipsis, "exactly8\nok\n", "exactly8|ok      ", true),
        (Right, Wrap::None, Ellipsis, "a\nb\nc", "       a|      b…", false),
        (Left, Wrap::Word, Clip, "pump is running", "pump is |running ", true),
        (Right, Wrap::Word, Clip, "low water", "     low|   water", true),
        (Left, Wrap::Word, Clip, "fuel low  again", "fuel low|again   ", true),
        (Left, Wrap::Word, Clip, "overcurrent", "overcurr|ent     ", true),
        (Center, Wrap::Word, Ellipsis, "door left open today", "  door  |left op…", false),
        (Left, Wrap::Word, Scroll, "first second third", "second  |third   ", false),
    ] {
        let paint = |screen: &mut Screen<160>| {
            screen.write_str("xxxxxxxxxxxx").unwrap();
            assert_eq!(
                screen.all().align(align).wrap(wrap).overflow(overflow).print(text),
                fits,
                "{text}"
            );
        };
        assert_eq!(shows("8x2", paint), expected);
    }
    assert_eq!(
        shows("8x1", |screen| write!(screen.region(5, 0, 9, 9), "{:>4}", 42).unwrap()),
        "       4"
    );
    assert_eq!(shows("8x1", |screen| assert!(!screen.region(9, 9, 3, 3).print("off"))), "        ");
}

#[test]
fn bars_are_exact_to_the_dot() {
    for dots in 0..=15 {
        let row =
            draw("3x1", |screen| screen.all().bar(dots, 15)).dots(0, 3, 1)[0].replace(' ', "");
        assert_eq!(row, format!("{:.<15}", "#".repeat(dots as usize)));
    }
    assert_eq!(
        draw("2x1", |screen| screen.all().bar(u32::MAX / 2, u32::MAX)).dots(0, 2, 1),
        ["##### ....."]
    );
    assert_eq!(draw("1x1", |screen| screen.all().bar(5, 0)).dots(0, 1, 1), ["....."]);
    for dots in 0..=16 {
        let module = draw("1x2", |screen| screen.all().vertical_bar(dots, 16));
        let dark: Vec<bool> =
            (0..2).flat_map(|row| module.dots(row, 1, 8)).map(|row| row == "#####").collect();
        assert_eq!(dark, (0..16).map(|y| y >= 16 - dots).collect::<Vec<_>>());
    }
}

#[test]
fn big_digits() {
    let module = draw("8x2", |screen| assert!(screen.all().big_digits("4:2")));
    let rows = [module.dots(0, 7, 8), module.dots(1, 7, 8)].concat();
    assert_eq!(
        [0, 3, 7, 11, 15].map(|y| rows[y].as_str()),
        [
            "##### ..... ##### ..... ##### ##### #####",
            "##### ..... ##### .###. ..... ..... #####",
            "##### ##### ##### ..... ##### ##### #####",
            "..... ..... ##### .###. ##### ..... .....",
            "..... ..... ##### ..... ##### ##### #####",
        ]
    );
    for (geometry, rom) in [(Geometry::G40X2, Rom::A00), (Geometry::G20X4, Rom::A02)] {
        for text in ["01:23", "45.67", "-8:9.0"] {
            let mut screen = Screen::<80>::new(geometry, rom).unwrap();
            assert!(screen.all().big_digits(text));
            assert_eq!(screen.flush(&mut Module::new(geometry, rom)).unwrap().approximated, 0);
        }
    }
}

#[test]
fn a_marquee_goes_round() {
    let mut marquee = Marquee::new("Grüße");
    let frames = [(); 9].map(|()| {
        let frame = shows("4x1", |screen| screen.all().marquee(&marquee));
        marquee.step();
        frame
    });
    assert_eq!(frames, ["Grüβ", "rüβe", "üβe ", "βe  ", "e   ", "   G", "  Gr", " Grü", "Grüβ"]);
    assert_eq!(shows("8x1", |screen| screen.all().marquee(&marquee)), "Grüβe   ");
}

#[test]
fn a_tab_at_the_end_of_a_row_ends_the_word() {
    let shown = shows("8x2", |screen| _ = screen.all().wrap(Wrap::Word).print("ab cdefg\thi"));
    assert_eq!(shown, "ab cdefg|hi      ");
}

#[test]
fn a_number_that_does_not_fit_is_not_shown_as_another() {
    for (number, expected) in [(-12345.6, "####|   "), (-1.5, "-1.5|   "), (7.0, " 7.0|   ")] {
        let shown = shows("8x1", |screen| {
            screen.row(0).print("old |");
            let mut field = screen.region(0, 0, 4, 1).align(Align::Right).overflow(Overflow::Fill);
            assert_eq!(field.print(format_args!("{number:.1}")), number > -10.0);
        });
        assert_eq!(shown, expected);
    }
}

#[test]
fn text_in_parts_lies_as_it_would_in_one() {
    let mut random = fastrand::Rng::with_seed(4);
    for _ in 0..500 {
        let text: Vec<char> = (0..random.usize(..24))
            .filter_map(|_| random.choice(['a', 'b', ' ', 'e', '\u{301}', '\n']))
            .collect();
        let (head, tail) = text.split_at(random.usize(..=text.len()));
        let align = [Align::Left, Align::Center, Align::Right][random.usize(..3)];
        let wrap = [Wrap::None, Wrap::Character, Wrap::Word][random.usize(..3)];
        let overflows = [Overflow::Clip, Overflow::Ellipsis, Overflow::Scroll, Overflow::Fill];
        let overflow = overflows[random.usize(..4)];
        let in_parts = |parts: [&[char]; 2]| {
            let mut fits = false;
            let shown = shows("8x2", |screen| {
                let mut region = screen.all().align(align).wrap(wrap).overflow(overflow);
                region.print(String::from_iter(parts[0]));
                fits = region.append(String::from_iter(parts[1]));
            });
            (shown, fits)
        };
        assert_eq!(in_parts([head, tail]), in_parts([&text, &[]]), "{head:?} {tail:?}");
    }
}

#[test]
fn a_new_region_appends_after_what_is_there() {
    let shown = shows("8x2", |screen| {
        for line in ["one", "\ntwo", "!", "\nthree"] {
            screen.region(2, 0, 6, 2).overflow(Overflow::Scroll).append(line);
        }
    });
    assert_eq!(shown, "  two!  |  three ");
    for (align, expected) in
        [(Align::Left, "T = 2   |T = 3   "), (Align::Right, "   T = 2|   T = 3")]
    {
        let shown = shows("8x2", |screen| {
            for part in ["T ", "= 1\n", "T =", " ", "2\n", "T = ", "3"] {
                let mut log = screen.all().align(align).overflow(Overflow::Scroll);
                write!(log.appender(), "{part}").unwrap();
            }
        });
        assert_eq!(shown, expected);
    }
    let shown = shows("8x1", |screen| {
        for digit in 1..=3 {
            assert!(screen.row(0).align(Align::Right).append(digit));
        }
    });
    assert_eq!(shown, "     123");
}

#[test]
fn ufmt_writes_to_a_screen_and_a_region() {
    let shown = shows("8x2", |screen| {
        ufmt::uwrite!(screen, "{}°C", -4i8).unwrap();
        ufmt::uwrite!(screen.row(1).align(Align::Right).appender(), "{} mV", 50u8).unwrap();
    });
    assert_eq!(shown, "-4°C    |   50 mV");
}

#[test]
fn a_no_break_space_does_not_break_and_every_other_does() {
    let wrapped = |space| {
        shows("8x2", |screen| _ = screen.all().wrap(Wrap::Word).print(format!("at 100{space}kHz")))
    };
    for space in ['\u{A0}', '\u{2007}', '\u{202F}'] {
        assert_eq!(wrapped(space), "at      |100 kHz ");
    }
    for space in [' ', '\u{2003}', '\u{2009}', '\u{3000}'] {
        assert_eq!(wrapped(space), "at 100  |kHz     ");
    }
}
