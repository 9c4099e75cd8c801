//! Driving a module from a shell: parts of the screen, escape sequences, glyphs and variables.

use crate::support::{BUSES, Folder, Run};
use serde_json::Value;

/// Runs a command on the simulator, and decodes its recording.
#[track_caller]
fn recorded(line: &str, input: impl AsRef<[u8]>) -> Value {
    let folder = Folder::new();
    folder.pipe(&format!("{line} --device sim --record out.vcd"), input).exits(0);
    folder.run("decode out.vcd --format json --geometry 16x2").exits(0).json()
}

fn rows(json: &Value) -> Vec<&str> {
    let rows = json["screen"]["text"].as_array().unwrap();
    rows.iter().map(|row| row.as_str().unwrap().trim_end()).collect()
}

/// The dots of the glyph in a cell.
fn glyph(json: &Value, column: usize, row: usize) -> [u8; 8] {
    let slot = json["screen"]["codes"][row][column].as_u64().unwrap() as usize;
    serde_json::from_value(json["cgram"][slot].clone()).unwrap()
}

/// The recording of a command, as a script.
fn script(line: &str) -> String {
    let folder = Folder::new();
    folder.run(&format!("{line} --device sim --record out.vcd")).exits(0);
    folder.run("decode out.vcd --format script").exits(0).stdout
}

#[test]
fn print_and_stream_never_clear_or_darken() {
    for bus in BUSES {
        for command in ["print Hello", "stream"] {
            let script = script(&format!("{command} --bus {bus}"));
            assert!(script.contains("display on"), "{script}");
            assert!(!script.contains("clear") && !script.contains("display off"), "{script}");
        }
    }
}

#[test]
fn print_at_writes_nothing_but_its_text() {
    let script = script("print --at 3,1 21°C");
    let writes: Vec<_> = script.lines().filter(|line| line.starts_with("write")).collect();
    assert!(writes == ["write \"21°C\""] && script.contains("goto 0x43"), "{script}");
}

#[test]
fn print_at_says_why_it_uses_a_look_alike() {
    let run = Folder::new().run("print --at 1,0 É --device sim --bus mcp23008");
    run.exits(0).prints("│ E ").remarks("cannot read").remarks("look-alike");
}

#[test]
fn print_reads_standard_input() {
    assert_eq!(rows(&recorded("print -", "one\r\n\x1b[1;31mtwo\x1b[0m\r\n")), ["one", "two"]);
    assert_eq!(rows(&recorded("print -", b"\xFF\xFEo\0k\0")), ["ok", ""]);
    assert_eq!(rows(&recorded("print - -", "unread")), ["-", "-"]);
    Folder::new().pipe("print - --device sim", "y\n".repeat(100_000)).exits(0).remarks("cut off");
}

#[test]
fn a_layout_that_cannot_be_is_refused() {
    for (line, cause) in [
        ("print --at 16,0 x", "whose cells are 0,0 to 15,1"),
        ("print --at 0,2 x", "outside a 16x2"),
        ("print --at 3 x", "a column and a row"),
        ("print --width 3 x", "--at"),
        ("print x --bar 1 --bar 2", "needs 3 rows"),
        ("print --bar much", "a percentage"),
        ("print --bar 1/0", "a percentage"),
        ("print 12 --big --geometry 16x1", "needs 2 rows"),
        ("print --at 1,0 --big 17 --bus mcp23008", "need custom characters"),
        ("stream --geometry 40x4 --wiring common", "--wiring dual"),
        ("stream --big", "need --frames"),
        ("backlight on --pins rs=1,e=3,d4=4,d5=5,d6=6,d7=7", "no line to the backlight"),
    ] {
        let folder = Folder::new();
        folder.run(&format!("{line} --device sim --record out.vcd")).exits(2).remarks(cause);
        assert!(folder.files().is_empty(), "{line}");
    }
}

#[test]
fn a_bar_is_right_to_the_dot() {
    // 80 dots in all, so 41 of them are eight cells and one dot.
    for value in ["41/80", "51.25", "51%"] {
        let json = recorded(&format!("print Disk --bar {value}"), "");
        assert!(rows(&json)[0] == "Disk" && rows(&json)[1].starts_with(&"█".repeat(8)), "{value}");
        assert_eq!((glyph(&json, 8, 1), rows(&json)[1].chars().count()), ([0b10000; 8], 9));
    }
    assert_eq!(rows(&recorded("print --bar -3 --bar 250", "")), ["", &"█".repeat(16)]);
}

#[test]
fn big_digits_from_print_and_from_frames() {
    for json in [recorded("print --big -", "17\n"), recorded("stream --frames --big", "8\n\n17\n")]
    {
        assert!(
            rows(&json)[0].starts_with("  █ ") && rows(&json)[1] == "  █   █",
            "{:?}",
            rows(&json)
        );
        assert_eq!(glyph(&json, 4, 0), [31, 31, 0, 0, 0, 0, 0, 0]);
    }
    Folder::new().run("print --big 1a --device sim").exits(0).remarks("only digits");
}

#[test]
fn a_users_glyph_in_any_notation() {
    let heart = [0, 10, 21, 17, 10, 4, 0, 0];
    assert_eq!(glyph(&recorded("print ♡ --glyph ♡=0,10,21,17,10,4,0", ""), 0, 0), heart);
    for text in [
        "// A heart\n♡ =\n.....\n.#.#.\n#.#.#\n#...#\n.#.#.\n..#..\n.....\n",
        "\u{FEFF}= = 1 1 1 1 1 1 1\r\n♡\u{FE0F} = {0x00, 0x0A, 0x15, 0x11, 0x0a, 0x04, 0x00, 0x00};\r\n",
        "♡=B00000,B01010,0b10101,0b10001,B01010,B00100,B00000",
    ] {
        let folder = Folder::new();
        folder.write("own.txt", text);
        folder.pipe("stream --glyphs own.txt --device sim --record out.vcd", "I ♡ it").exits(0);
        assert_eq!(
            glyph(&folder.run("decode out.vcd -f json -g 16x2").json(), 2, 0),
            heart,
            "{text}"
        );
    }
}

#[test]
fn a_mistake_in_a_glyph_has_its_line() {
    for (text, message) in [
        (&b"a =\n.....\n..#.\n"[..], "own.txt:3: `..#.` is no row"),
        (b"a = 1 2 3 4 5 6 32", "own.txt:1: `32` is no row"),
        (b"a = 1 2 3 4 5 6 00011", "own.txt:1: `00011` could be in any base"),
        (b"\na = 1 2 3\nb = 1 2 3 4 5 6 7", "own.txt:2: `a` has 3 rows"),
        (b"a = 1 2 3 4 5 6 7\nbell = 1", "own.txt:2: expected one character and ="),
        (b"a = 1 2 3 4 5 6 7\na = 1", "own.txt:2: `a` has a glyph already, in line 1"),
        (b"\n\xE4 = 1 2 3 4 5 6 7", "own.txt:2: this line is not UTF-8"),
        (b"", "no glyph in it"),
    ] {
        let folder = Folder::new();
        folder.write("own.txt", text);
        folder.run("print a --glyphs own.txt --device sim").exits(2).remarks(message);
    }
}

#[test]
fn stream_obeys_a_terminals_sequences_and_drops_colours() {
    for (input, expected) in [
        ("\x1b[1;32mOK\x1b[0m \x1b]0;title\x07done\x1b[?25l", ["OK done", ""]),
        ("one\ntwo\n\x1b[2;3HX\x1b[HY", ["Yne", "twX"]),
        ("one\ntwo\n\x1b[H\x1b[2J\x1b[3Jnew", ["new", ""]),
        ("one\ntwo\n\x1bcnew", ["new", ""]),
        ("old first\nold second\x1b[H1\x1b[K\n2\x1b[K\n\x1b[J", ["1", "2"]),
        ("\x1b[H0123456789abcdef\x1b[K\nnext", ["0123456789abcdef", "next"]),
        ("abcdef\nghijkl\x1b[1;3H\x1b[J", ["ab", ""]),
        ("abcdef\nghijkl\x1b[2;3H\x1b[1J", ["", "   jkl"]),
        ("abcdef\x1b[4D\x1b[2X\x1b[B\x1b[Cz", ["ab  ef", "   z"]),
        ("one\ntwo\n\x1b[A\x1b[2K2\n", ["one", "2"]),
        ("one\ntwo\n\x1b[s\x1b[2;6HX\x1b[uthree", ["two  X", "three"]),
        ("0123456789abcdef\x1b[s\x1b[2;3Hx\x1b[uY", ["0123456789abcdef", "Y x"]),
        ("one\ntwo\n\x1b[Bx", ["two", "x"]),
        ("one\ntwo\n\x07\0", ["one", "two"]),
        ("a\x1b7\x1b[99;99Hz\x1b8b\x1b[5Gc", ["ab  c", "               z"]),
    ] {
        assert_eq!(rows(&recorded("stream", input)), expected, "{input:?}");
    }
    let frames = "old\n\x1b[H\x1b[2J\x1b[31mnew\x1b[m\nframe";
    assert_eq!(rows(&recorded("stream --frames", frames)), ["new", "frame"]);
}

#[test]
fn the_backlight_is_switched_with_no_strobe() {
    for bus in BUSES {
        for (state, is_dark) in [("on", false), ("off", true)] {
            let folder = Folder::new();
            let run =
                folder.run(&format!("backlight {state} --device sim --bus {bus} --record out.vcd"));
            assert_eq!(run.exits(0).stdout.contains("backlight off"), is_dark, "{bus}");
            let named = match bus {
                "pcf8574" => "--address 0x27 --wiring common",
                "mcp23008" | "mcp23017" => "--address 0x20 --wiring adafruit",
                _ => "",
            };
            let line = format!("decode out.vcd --bus {bus} {named} --format script");
            let script = folder.run(&line).exits(0).stdout;
            let is_harmless = |line: &&str| line.is_empty() || line.starts_with(['#', 'b']);
            assert!(script.lines().all(|line| is_harmless(&line)), "{bus}: {script}");
        }
    }
}

#[test]
fn backlight_off_never_lights_it() {
    for bus in BUSES {
        for command in ["print Hello", "print --at 1,1 €", "stream"] {
            let script = script(&format!("{command} --backlight off --bus {bus}"));
            assert!(!script.contains("backlight on"), "{bus}: {script}");
        }
    }
}

#[test]
fn each_option_of_the_module_has_a_variable() {
    let help = Folder::new().run("backlight --help").stdout;
    let module = &help[help.find("The module:").unwrap()..];
    let options = module.lines().filter(|line| line.len() - line.trim_start().len() < 8);
    let names = options.filter_map(|line| line.split("--").nth(1)?.split([' ', '[']).next());
    let variables: Vec<_> =
        names.map(|name| format!("HD44780_{}", name.to_uppercase().replace('-', "_"))).collect();
    assert!(variables.len() > 10 && variables.iter().all(|name| module.contains(name)), "{module}");
}

#[test]
fn the_command_line_overrules_variables() {
    let folder = Folder::new();
    let bus_of = |variables: &[(&str, &str)], options: &str| {
        let mut command =
            folder.command(&format!("print Hello --device sim --record out.vcd {options}"));
        Run::of(command.envs(variables.iter().copied())).exits(0).prints("│Hello   │");
        folder.run("decode out.vcd --format json").json()["bus"].clone()
    };
    let size = ("HD44780_GEOMETRY", "8x2");
    let backpack = [
        size,
        ("HD44780_BUS", "pcf8574"),
        ("HD44780_ADDRESS", "0x3F"),
        ("HD44780_WIRING", "mjkdz"),
    ];
    let pins =
        [size, ("HD44780_BUS", "parallel4"), ("HD44780_PINS", "rs=1,e=3,d4=4,d5=5,d6=6,d7=7")];
    assert_eq!(bus_of(&backpack, "")["address"], 0x3F);
    assert_eq!(bus_of(&backpack, "--address 0x26")["address"], 0x26);
    assert_eq!(bus_of(&backpack, "--bus parallel8")["kind"], "parallel8");
    assert_eq!(bus_of(&backpack, "--pins rs=1,e=3,d4=4,d5=5,d6=6,d7=7")["kind"], "parallel4");
    assert_eq!(bus_of(&pins, "")["kind"], "parallel4");
    assert_eq!(bus_of(&pins, "--address 0x3F")["kind"], "pcf8574");
}

#[test]
#[cfg(target_os = "linux")]
fn stream_waits_for_a_device_that_is_absent_at_its_start() {
    let folder = Folder::new();
    let mut stream = folder.start("stream --device ./i2c-9");
    stream.send("early\n");
    std::thread::sleep(std::time::Duration::from_millis(700));
    assert!(stream.child.try_wait().unwrap().is_none());
    assert!(stream.close().exits(2).contains("Waiting for the module"));
    // No waiting would cure this.
    folder.write("i2c-9", "");
    assert!(folder.start("stream --device ./i2c-9").exits(2).contains("not the right kind"));
}

#[test]
#[cfg(unix)]
fn ctrl_c_keeps_the_recording_and_leaves_no_other_file() {
    let folder = Folder::new();
    let mut stream = folder.start("stream --device sim --record out.vcd");
    // The pipe holds far less, so the last of it is taken only long after the first has been shown.
    stream.send("Kept\r".repeat(1_000_000));
    stream.interrupt().exits(130);
    assert_eq!(folder.files(), ["out.vcd"]);
    assert_eq!(folder.screen("out.vcd --geometry 16x2"), ["Kept", ""]);
}

#[test]
fn the_manual_page_has_every_command_and_its_options() {
    let page = Folder::new().run("man").exits(0).prints(".TH hd44780 1").stdout;
    for (command, option) in
        [("VERIFY", "shows"), ("PRINT", "at"), ("STREAM", "frames"), ("BACKLIGHT", "device")]
    {
        let section =
            page.split(".SH ").find(|part| part.starts_with(&format!("\"HD44780 {command}")));
        assert!(section.unwrap().contains(&format!("\\-\\-{option}")), "{command}");
    }
}

#[test]
fn print_at_leaves_no_stray_from_a_backpack_without_rw() {
    let run = Folder::new().run("print --device sim --geometry 40x4 --at 5,1 x");
    run.exits(0).prints("│     x ").omits("█");
}

#[test]
fn a_negative_reading_is_text() {
    assert_eq!(rows(&recorded("print -5°C --bar -3%", "")), ["-5°C", ""]);
}

#[test]
fn a_file_of_glyphs_is_not_recorded_over() {
    for command in ["print a", "print -", "stream"] {
        let folder = Folder::new();
        folder.write("own.txt", "a = 1 2 3 4 5 6 7");
        let line = format!("{command} --device sim --glyphs own.txt --record own.txt");
        folder.run(&line).exits(2).remarks("is the input");
    }
}

#[test]
fn an_empty_variable_is_unset_and_a_wrong_one_is_named() {
    let with =
        |name, value| Run::of(Folder::new().command("print Hi --plain=false").env(name, value));
    with("HD44780_GEOMETRY", "").exits(0);
    with("HD44780_RECORD", "").exits(0);
    with("HD44780_PLAIN", "1").exits(0);
    with("HD44780_GEOMETRY", "wide").exits(2).remarks("that of HD44780_GEOMETRY");
}
