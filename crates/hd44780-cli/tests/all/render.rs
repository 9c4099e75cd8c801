//! `render`, judged dot by dot. ROM patterns are from table 4 of the HD44780U datasheet.

use crate::support::{
    Folder, KILN, Run, answer,
    image::{Image, brightness},
    trace,
};

const A: [u8; 8] = [0x0E, 0x11, 0x11, 0x11, 0x1F, 0x11, 0x11, 0x00];
const G: [u8; 8] = [0x00, 0x0F, 0x11, 0x11, 0x0F, 0x01, 0x0E, 0x00];
const YEN: [u8; 8] = [0x11, 0x0A, 0x1F, 0x04, 0x1F, 0x04, 0x04, 0x00];
const BLANK: [u8; 8] = [0x00; 8];
const BLOCK: [u8; 8] = [0x1F; 8];

const INPUT: &str = "in.vcd --geometry 16x2";

/// A folder with a recording of start-up and then these steps.
#[track_caller]
fn recorded(steps: &[&str]) -> Folder {
    let folder = Folder::new();
    folder.record("--bus parallel8", &format!("startup\n{}\n", steps.join("\n")));
    folder
}

#[test]
fn characters_have_the_dots_of_the_chosen_rom() {
    let folder = recorded(&["write 0x41 0x67 0x5C", "goto 0x4E", "write 0xB1 0xFF"]);
    let cells = [(0, 0), (1, 0), (2, 0), (3, 0), (14, 1), (15, 1)];
    let a00 = [A, G, YEN, BLANK, [0x1F, 0x01, 0x05, 0x06, 0x04, 0x04, 0x08, 0x00], BLOCK];
    let a02 = [
        [0x00, 0x04, 0x0A, 0x11, 0x11, 0x1F, 0x11, 0x11],
        [0x00, 0x00, 0x00, 0x0F, 0x11, 0x0F, 0x01, 0x0E],
        [0x00, 0x00, 0x10, 0x08, 0x04, 0x02, 0x01, 0x00],
        BLANK,
        [0x00, 0x04, 0x04, 0x1F, 0x04, 0x04, 0x00, 0x1F],
        [0x00, 0x0A, 0x00, 0x11, 0x11, 0x0F, 0x01, 0x0E],
    ];
    for (rom, patterns) in [("a00", a00), ("a02", a02)] {
        let image = folder.png(&format!("{INPUT} --rom {rom}"));
        assert_eq!(cells.map(|(column, row)| image.dots(column, row)), patterns, "{rom}");
    }
}

#[test]
fn the_tall_font_shows_descenders() {
    let folder = recorded(&["function 8-bit 1-line 5x10", "write 0xE7"]);
    let mut image = folder.png("in.vcd --geometry 16x1-linear");
    image.cell_rows = 11;
    assert_eq!(image.dots(0, 0), [0, 0, 0x0F, 0x11, 0x11, 0x11, 0x0F, 0x01, 0x01, 0x0E, 0]);
}

#[test]
fn a_glyph_has_its_own_dots_under_both_of_its_codes() {
    let glyph = r##"glyph 2 "#.... .#... ..#.. ...#. ....# ##... ..### #.#.#""##;
    let image = recorded(&[glyph, "goto 0x00", "write 0x02 0x0A 0x03"]).png(INPUT);
    let rows = [0x10, 0x08, 0x04, 0x02, 0x01, 0x18, 0x07, 0x15];
    assert_eq!([image.dots(0, 0), image.dots(1, 0)], [rows, rows]);
    assert_eq!(image.cell(2, 0), None, "a glyph that was never defined is marked");
}

#[test]
fn a_drivers_glyphs_are_those_of_the_answer_file() {
    let name = "drivers/fmalpartida_20_16x2_mjkdz_cgram.vcd";
    let (image, cgram) = (Folder::with(name).png(INPUT), &answer(&trace(name))["cgram"]);
    assert_eq!(cgram["0"], serde_json::json!(image.dots(10, 0)));
    assert_eq!(cgram["7"], serde_json::json!(image.dots(6, 1)));
}

#[test]
fn the_cursor_is_the_eighth_row_of_its_cell() {
    let image = recorded(&[r#"write "AA""#, "goto 0x01", "command 0x0E"]).png(INPUT);
    assert_eq!(image.dots(0, 0), A);
    assert_eq!(image.dots(1, 0), [0x0E, 0x11, 0x11, 0x11, 0x1F, 0x11, 0x11, 0x1F]);
    assert_eq!(image.dots(2, 0), BLANK);
}

#[test]
fn a_display_that_is_off_shows_no_dots() {
    let folder = recorded(&[r#"write "A""#, "wait 1s", "command 0x0B"]);
    assert_eq!(folder.png(&format!("{INPUT} --at 500ms")).dots(0, 0), A);
    let image = folder.png(INPUT);
    assert_eq!([image.dots(0, 0), image.dots(1, 0)], [BLANK, BLANK]);
}

#[test]
fn a_display_shift_moves_both_rows() {
    let steps = [r#"write "A""#, "goto 0x40", r#"write "g""#, "command 0x1C", "command 0x1C"];
    let image = recorded(&steps).png(INPUT);
    assert_eq!([image.dots(0, 0), image.dots(2, 0), image.dots(2, 1)], [BLANK, A, G]);
}

#[test]
fn themes_and_the_backlight_change_the_colours_and_not_the_dots() {
    let folder = recorded(&["backlight on", r#"write "A""#, "wait 1s", "backlight off"]);
    for (theme, strongest) in [("green", 1), ("blue", 2)] {
        let lit = folder.png(&format!("{INPUT} --theme {theme} --at 500ms"));
        let unlit = folder.png(&format!("{INPUT} --theme {theme}"));
        assert_eq!(lit.glass()[strongest], lit.glass().into_iter().max().unwrap(), "{theme}");
        assert!(brightness(unlit.glass()) < brightness(lit.glass()), "{theme}");
        assert_eq!([lit.dots(0, 0), unlit.dots(0, 0)], [A, A], "{theme}");
    }
}

#[test]
fn the_scale_multiplies_the_size() {
    let folder = recorded(&["goto 0x4F", r#"write "g""#]);
    let unit = folder.png(&format!("{INPUT} --scale 1"));
    for scale in [1, 2, 9] {
        let mut image = folder.png(&format!("{INPUT} --scale {scale}"));
        image.scale = scale;
        assert_eq!((image.width, image.height), (unit.width * scale, unit.height * scale));
        assert_eq!(image.dots(15, 1), G, "scale {scale}");
    }
}

/// The first cell is "A" for a second, "g" for half a second, and then a yen sign.
fn three_screens() -> Folder {
    recorded(&[
        r#"write "A and a burst""#,
        "wait 1s",
        "goto 0x00",
        r#"write "g is another""#,
        "wait 500ms",
        "goto 0x00",
        "write 0x5C",
    ])
}

#[test]
fn at_chooses_the_moment() {
    let folder = three_screens();
    for (at, dots) in [("--at 0.5s", A), ("--at 1300ms", G), ("--at 60s", YEN), ("", YEN)] {
        assert_eq!(folder.png(&format!("{INPUT} {at}")).dots(0, 0), dots, "{at}");
    }
}

/// The frames from the first that has an "A" in its first cell.
fn from_the_text(mut frames: Vec<(Image, u16)>) -> Vec<(Image, u16)> {
    let first = frames.iter().position(|frame| frame.0.cell(0, 0) == Some(A.to_vec()));
    frames.split_off(first.expect("no frame shows the text"))
}

#[test]
fn a_gif_has_a_frame_for_each_burst_in_the_captures_timing() {
    let folder = three_screens();
    for (speed, delays) in [("", [100, 50]), ("--speed 2", [50, 25]), ("--speed 0.5", [200, 100])] {
        let frames = from_the_text(folder.gif(&format!("{INPUT} {speed}")));
        let shown: Vec<_> = frames.iter().map(|frame| frame.0.dots(0, 0)).collect();
        assert_eq!(shown, [A, G, YEN], "{speed}");
        for (frame, delay) in frames.iter().zip(delays) {
            assert!(frame.1.abs_diff(delay) <= 1, "{speed}: {} in place of {delay}", frame.1);
        }
    }
}

#[test]
fn a_gif_blinks_at_the_datasheets_rate() {
    let frames = from_the_text(recorded(&[r#"write "A""#, "command 0x0D"]).gif(INPUT));
    // The first and the last frame hold only a part of a phase.
    let whole = &frames[1..frames.len() - 1];
    assert!(whole.len() >= 2);
    for pair in whole.windows(2) {
        let cells = [pair[0].0.dots(1, 0), pair[1].0.dots(1, 0)];
        assert!(cells == [BLANK, BLOCK] || cells == [BLOCK, BLANK], "{cells:02X?}");
    }
    // 409.6 ms at 250 kHz is 379 ms at the typical 270 kHz.
    whole.iter().for_each(|frame| assert!(frame.1.abs_diff(38) <= 1, "{}", frame.1));
}

#[test]
fn the_output_never_replaces_the_input() {
    let folder = Folder::new();
    folder.copy(&trace(KILN), "in.png");
    std::fs::hard_link(folder.path("in.png"), folder.path("link.png")).unwrap();
    for output in ["in.png", "./in.png", "link.png"] {
        folder.run(&format!("render in.png -o {output}")).exits(2).remarks("is the input");
    }
    let redirected = std::fs::File::open(folder.path("in.png")).unwrap();
    Run::of(folder.command("render - -o in.png").stdin(redirected))
        .exits(2)
        .remarks("is the input");
    assert!(folder.read("in.png") == std::fs::read(trace(KILN)).unwrap());
    assert_eq!(folder.files(), ["in.png", "link.png"]);
}

#[test]
fn a_failure_leaves_no_partial_file_and_keeps_the_old_one() {
    for kind in ["png", "gif", "html"] {
        let (folder, old) = (Folder::with(KILN), format!("old.{kind}"));
        folder.write("in.vcd", folder.text("in.vcd") + "#5\n1c\n");
        folder.write(&old, "an earlier picture");
        folder.run(&format!("render in.vcd -o new.{kind}")).exits(2).remarks("in.vcd");
        folder.run(&format!("render in.vcd -o {old}")).exits(2).remarks("in.vcd");
        assert_eq!(folder.files(), ["in.vcd", &old]);
        assert_eq!(folder.text(&old), "an earlier picture");
    }
}

#[test]
fn options_that_do_not_suit_the_output_are_refused() {
    let folder = Folder::with(KILN);
    for (options, cause) in [
        ("-o out.jpg", ".png, .gif or .html"),
        ("-o out.gif --at 1s", "--at is for a PNG"),
        ("-o out.png --speed 2", "--speed is for a GIF"),
        ("-o out.gif --speed 0", "--speed"),
        ("-o out.gif --speed NaN", "--speed"),
        ("-o out.png --scale 0", "--scale"),
        ("-o missing/out.png", "the folder missing does not exist"),
    ] {
        folder.run(&format!("render in.vcd {options}")).exits(2).remarks(cause);
    }
    assert_eq!(folder.files(), ["in.vcd"]);
}
