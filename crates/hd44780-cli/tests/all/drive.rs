//! The driving commands, judged by decoding what they put on a simulated module's wires.

use crate::support::{BUSES, Folder, KILN, Run, answer, trace};
use hd44780_trace::{
    capture::Capture,
    stage::{I2cDecoder, I2cKind},
};
use serde_json::{Value, json};

/// The rows that `print` leaves on a 16x2 module.
#[track_caller]
fn printed(options: &str, text: &[&str]) -> Vec<String> {
    let folder = Folder::new();
    folder.run_with(&format!("print --device sim --record out.vcd {options}"), text).exits(0);
    folder.screen("out.vcd --geometry 16x2")
}

/// The rows that `stream` leaves on a 16x2 module.
#[track_caller]
fn streamed(options: &str, input: impl AsRef<[u8]>) -> Vec<String> {
    let folder = Folder::new();
    folder.pipe(&format!("stream --device sim --record out.vcd {options}"), input).exits(0);
    folder.run("check out.vcd --geometry 16x2 --strict").exits(0);
    folder.screen("out.vcd --geometry 16x2")
}

#[track_caller]
fn decoded(folder: &Folder, capture_and_options: &str) -> Value {
    folder.run(&format!("decode --format json {capture_and_options}")).exits(0).json()
}

#[test]
fn print_passes_a_strict_check_and_decodes_to_its_text_on_every_bus() {
    let rows = ["Twenty columns wide!", "second row", "third: 21°C", "the last row ends ->"];
    for bus in BUSES {
        let folder = Folder::new();
        let line = format!("print --device sim --geometry 20x4 --bus {bus} --record out.vcd");
        folder.run_with(&line, &[&rows.join("\n")]).exits(0).prints("│Twenty columns wide!│");
        for controller in ["hd44780u", "any"] {
            folder
                .run(&format!("check out.vcd --geometry 20x4 --strict --controller {controller}"))
                .exits(0);
        }
        assert_eq!(folder.screen("out.vcd --geometry 20x4"), rows, "{bus}");
        assert_eq!(decoded(&folder, "out.vcd")["bus"]["kind"], bus);
    }
}

#[test]
fn print_reaches_both_controllers_of_a_40x4() {
    let rows = ["one", "two", "three", "four"];
    for bus in ["pcf8574", "parallel4", "parallel8"] {
        let folder = Folder::new();
        let line = format!("print --device sim --geometry 40x4 --bus {bus} --record out.vcd");
        folder.run_with(&line, &rows).exits(0);
        folder.run("check out.vcd --geometry 40x4 --strict").exits(0);
        assert_eq!(folder.screen("out.vcd --geometry 40x4"), rows, "{bus}");
    }
}

#[test]
fn print_uses_the_address_the_wiring_and_the_backlight_that_are_given() {
    for (backlight, lit) in [("on", true), ("off", false)] {
        let folder = Folder::new();
        let line = "print Hello --device sim --address 0x3F --wiring mjkdz --record out.vcd";
        folder.run_with(line, &["--backlight", backlight]).exits(0);
        let json = decoded(&folder, "out.vcd --geometry 16x2");
        assert_eq!(json["bus"]["address"], 0x3F);
        assert_eq!(json["bus"]["wiring"], "mjkdz");
        assert_eq!(json["screen"]["backlight"], lit);
        assert_eq!(json["screen"]["text"][0], "Hello           ");
    }
}

#[test]
fn print_wraps_as_asked() {
    let text = ["The quick brown-ish fox"];
    assert_eq!(printed("", &text), ["The quick", "brown-ish fox"]);
    assert_eq!(printed("--wrap word", &text), ["The quick", "brown-ish fox"]);
    assert_eq!(printed("--wrap char", &text), ["The quick brown-", "ish fox"]);
    assert_eq!(printed("--wrap none", &text), ["The quick brown-", ""]);
}

#[test]
fn print_breaks_words_if_only_that_fits_the_text() {
    assert_eq!(printed("", &["Outdoor temperature unknown"]), ["Outdoor temperat", "ure unknown"]);
}

#[test]
fn print_aligns_each_row() {
    let text = ["left", "-5"];
    assert_eq!(printed("--align left", &text), ["left", "-5"]);
    assert_eq!(printed("--align center", &text), ["      left", "       -5"]);
    assert_eq!(printed("--align right", &text), ["            left", "              -5"]);
}

#[test]
fn print_says_when_the_text_is_cut_off() {
    let folder = Folder::new();
    folder.run("print --device sim one two").exits(0).omits("cut off");
    folder.run("print --device sim one two three").exits(0).remarks("cut off").omits("three");
}

#[test]
fn print_sends_the_roms_codes_for_unicode() {
    for (rom, text, codes) in [
        ("a00", "ä°¥ｱ→", [0xE1, 0xDF, 0x5C, 0xB1, 0x7E]),
        ("a02", "ä°¥Б→", [0xE4, 0xB0, 0xA5, 0x80, 0x1A]),
    ] {
        let folder = Folder::new();
        folder.run(&format!("print {text} --device sim --rom {rom} --record out.vcd")).exits(0);
        let json = decoded(&folder, "out.vcd --geometry 16x2");
        assert_eq!(json["screen"]["codes"][0].as_array().unwrap()[..5], codes, "{rom}");
    }
}

#[test]
fn print_defines_a_glyph_for_a_character_that_the_rom_lacks() {
    let folder = Folder::new();
    folder.run("print €5€ --device sim --record out.vcd").exits(0).prints("│€5€ ");
    folder.run("check out.vcd --geometry 16x2 --strict").exits(0);
    let json = decoded(&folder, "out.vcd --geometry 16x2");
    let row = &json["screen"]["codes"][0];
    let code = row[0].as_u64().unwrap() as usize;
    assert!(code < 0x10 && row[1] == 0x35 && row[2] == code, "{row}");
    let glyph: [u8; 8] = serde_json::from_value(json["cgram"][code % 8].clone()).unwrap();
    assert_ne!(glyph, [0; 8]);
}

#[test]
fn print_says_when_a_character_cannot_be_shown() {
    Folder::new().run("print a🦀b --device sim").exits(0).prints("│a?b ").remarks("1 show ?");
}

#[test]
fn the_device_is_the_option_then_the_variable_then_the_simulator() {
    let folder = Folder::new();
    let with_variable = |line, device| Run::of(folder.command(line).env("HD44780_DEVICE", device));
    folder.run("print Hi").exits(0).prints("│Hi ").remarks("simulated");
    with_variable("print Hi", "sim").exits(0).prints("│Hi ").omits("simulated");
    with_variable("print Hi", "nonsense").exits(2).remarks("expected sim, ft232h");
    with_variable("print Hi --device sim", "./i2c-9").exits(0).prints("│Hi ");
}

#[test]
fn stream_scrolls_like_a_terminal() {
    assert_eq!(streamed("", "one\n"), ["one", ""]);
    assert_eq!(streamed("", "one\ntwo\nthree\n"), ["two", "three"]);
    assert_eq!(streamed("", "one\r\ntwo\r\nno end"), ["two", "no end"]);
    assert_eq!(streamed("", "first\n0123456789abcdefXYZ\n"), ["0123456789abcdef", "XYZ"]);
}

#[test]
fn stream_ends_on_the_newest_lines_of_a_fast_pipe() {
    let input: String = (1..=50_000).map(|number| format!("{number}°C\n")).collect();
    assert_eq!(streamed("", input), ["49999°C", "50000°C"]);
}

#[test]
fn stream_outlasts_bytes_that_are_not_utf8() {
    assert_eq!(streamed("", b"a\xFFb\nnext\n"), ["a?b", "next"]);
}

#[test]
fn stream_replaces_the_whole_screen_with_each_frame() {
    assert_eq!(streamed("--frames", "old one\nold two\n\nnew\n\n"), ["new", ""]);
    assert_eq!(streamed("--frames", "old one\nold two\u{C}new\nend"), ["new", "end"]);
    assert_eq!(streamed("--frames --align right", "old\n\n12:00\n\n"), ["           12:00", ""]);
}

#[test]
fn a_decoded_script_plays_back_as_the_same_screens() {
    for name in [
        KILN,
        "drivers/fmalpartida_20_16x2_mjkdz_cgram.vcd",
        "drivers/fmalpartida_3f_20x4_blink.vcd",
        "drivers/rs_hd44780driver_p8_16x2_shift.vcd",
    ] {
        let (folder, answer) = (Folder::with(name), answer(&trace(name)));
        let geometry = format!("--geometry {}", answer["geometry"].as_str().unwrap());
        let run = |line| folder.run(&format!("{line} {geometry}")).exits(0);
        folder.write("in.lcd", run("decode in.vcd --format script --timed").stdout);
        run("play in.lcd --device sim --record out.vcd");
        run("verify out.vcd in.vcd --glass");
        run("check out.vcd --strict");
        let json = run("decode out.vcd --format json").json();
        assert_eq!(json["screen"]["codes"], answer["screen_codes"], "{name}");
    }
}

#[test]
fn a_decoded_script_with_any_start_up_verifies_against_its_playback() {
    let folder = Folder::with(KILN);
    let decoded = folder.run("decode in.vcd --format script --timed").exits(0).stdout;
    let script = format!("startup\n{}", &decoded[decoded.find("write \"Kiln").unwrap()..]);
    for bus in BUSES {
        folder.record(&format!("--bus {bus}"), &script);
        folder.feed("verify in.vcd -", &script).exits(0);
    }
}

#[test]
fn a_script_with_its_own_start_up_is_played_as_it_stands() {
    for (name, bus) in [
        (KILN, "parallel4"),
        (KILN, "pcf8574"),
        ("drivers/duino_p4_16x4_readback.vcd", "parallel4"),
        ("drivers/rs_hd44780driver_p8_16x2_shift.vcd", "parallel8"),
        ("drivers/rs_lcm1602_3f_16x2.vcd", "mcp23008"),
    ] {
        let folder = Folder::with(name);
        let script = folder.run("decode in.vcd --format script").exits(0).stdout;
        folder.record(&format!("--bus {bus}"), &script);
        folder.feed("verify in.vcd -", &script).exits(0);
        folder.run("check in.vcd").exits(0);
    }
}

#[test]
fn a_command_is_played_with_the_bits_that_an_hd44780_ignores() {
    let own_start_up = "command 0x38\nwait 5ms\ncommand 0x38\ncommand 0x38\n";
    for (bus, start_up, function_set) in
        [("parallel8", "", 0x39), ("parallel8", own_start_up, 0x39), ("pcf8574", "", 0x29)]
    {
        let folder = Folder::new();
        let script = format!("{start_up}command 0x39\ncommand 0x17\ncommand 0x03\nwrite \"ok\"");
        folder.record(&format!("--bus {bus}"), &script);
        let json = folder.run("decode in.vcd --format json").exits(0).json();
        let bytes: Vec<_> = json["events"]
            .as_array()
            .unwrap()
            .iter()
            .filter_map(|event| event["byte"].as_u64())
            .collect();
        assert!(bytes.ends_with(&[function_set, 0x17, 0x03, 0x6F, 0x6B]), "{bus}: {bytes:X?}");
    }
}

#[test]
fn a_table_of_characters_is_recognised_as_a_display() {
    for bus in BUSES {
        let folder = Folder::new();
        folder.run(&format!("selftest --device sim -g 20x4 --bus {bus} --record out.vcd")).exits(0);
        folder.run("verify out.vcd -g 20x4 --shows ABCDEFGHIJKLMNOPQRST").exits(0);
    }
}

#[test]
fn scan_writes_only_with_probe() {
    for (option, writes) in [("", false), ("--probe", true)] {
        let folder = Folder::new();
        folder.run(&format!("scan --device sim --record out.vcd {option}")).exits(0);
        let (mut i2c, mut written) = (I2cDecoder::new(0, 1), false);
        for change in Capture::open(folder.path("out.vcd")).unwrap().changes() {
            i2c.push(change.unwrap(), |event| {
                written |= matches!(event.kind, I2cKind::Write { .. })
            });
        }
        assert_eq!(written, writes);
    }
}

#[test]
fn play_keeps_a_scripts_waits_on_every_bus() {
    let script = |wait| format!("startup\nwrite \"A\"\nwait {wait}\nwrite \"B\"\n");
    for bus in BUSES {
        let folder = Folder::new();
        folder.record(&format!("--bus {bus}"), &script("300ms"));
        folder.feed("verify in.vcd -", script("300ms..310ms")).exits(0);
        folder.feed("verify in.vcd -", script("..299ms")).exits(1);
    }
}

#[test]
fn play_takes_the_geometry_and_the_rom_from_the_script() {
    let (folder, script) = (Folder::new(), "geometry 8x2\nrom a02\nstartup\nwrite \"Б\"\n");
    folder.feed("play - --device sim --record out.vcd", script).exits(0).prints("│Б       │");
    assert_eq!(decoded(&folder, "out.vcd")["screen"]["codes"][0][0], json!(0x80));
}

#[test]
fn play_sends_nothing_of_a_script_with_a_mistake() {
    let folder = Folder::new();
    folder.write("bad.lcd", "startup\ngoto 0x80\n");
    folder.run("play bad.lcd --device sim --record out.vcd").exits(2).remarks("bad.lcd:2:6:");
    assert_eq!(folder.files(), ["bad.lcd"]);
}

#[test]
fn play_does_not_record_over_its_script() {
    let folder = Folder::new();
    folder.write("in.lcd", "startup\n");
    folder.run("play in.lcd --device sim --record ./in.lcd").exits(2).remarks("is the input");
    assert_eq!(folder.text("in.lcd"), "startup\n");
}

#[test]
fn scan_names_the_chip_and_the_wiring_only_with_probe() {
    let folder = Folder::new();
    let line = "scan --device sim --address 0x3F --wiring mjkdz";
    folder.run(line).exits(0).prints("0x3F  answers").omits("pcf8574").omits("mjkdz");
    folder
        .run_with(line, &["--probe"])
        .exits(0)
        .prints("--bus pcf8574 --address 0x3F --wiring mjkdz");
    for chip in ["mcp23008", "mcp23017"] {
        let line = format!("scan --device sim --bus {chip} --probe");
        folder.run(&line).exits(0).prints(&format!("--bus {chip} --address 0x20"));
    }
}

#[test]
fn scan_lists_only_addresses_that_answer() {
    let run = Folder::new().run("scan --device sim").exits(0).prints("0x27  answers");
    assert_eq!(run.stdout.matches("  answers").count(), 1, "{run}");
}

#[test]
fn selftest_reads_back_where_the_bus_can_and_shows_its_patterns() {
    for bus in ["pcf8574 --address 0x27 --wiring common", "parallel4", "parallel8"] {
        let folder = Folder::new();
        let run = |line| folder.run(&format!("{line} --geometry 20x4 --bus {bus}")).exits(0);
        run("selftest --device sim --record out.vcd").prints("PASS");
        run("verify out.vcd --shows <4----------------->");
        run("verify out.vcd --shows ABCDEFGHIJKLMNOPQRST");
        run("check out.vcd");
    }
}

#[test]
fn selftest_claims_no_pass_on_a_bus_that_cannot_read() {
    let line = "selftest --device sim --pins rs=1,e=3,d4=4,d5=5,d6=6,d7=7";
    Folder::new().run(line).exits(0).prints("cannot read").omits("PASS");
}

#[test]
#[cfg(target_os = "linux")]
fn a_missing_device_file_is_named_with_a_remedy() {
    let folder = Folder::new();
    folder.write("in.lcd", "startup\n");
    for command in ["print Hi", "stream", "play in.lcd", "scan", "selftest"] {
        let run = folder.run(&format!("{command} --device ./i2c-9"));
        run.exits(2).remarks("there is no ./i2c-9").remarks("modprobe i2c-dev");
    }
    let line = "print Hi --device ./gpiochip9 --pins rs=25,e=24,d4=23,d5=17,d6=18,d7=22";
    folder.run(line).exits(2).remarks("there is no ./gpiochip9").remarks("gpiodetect");
    assert_eq!(folder.files(), ["in.lcd"]);
}

#[test]
fn a_missing_adapter_is_named_with_a_remedy() {
    let run = Folder::new().run("print Hi --device ft232h:NO-SUCH-SERIAL").exits(2);
    // The second is for a machine that has some other FT232H plugged in.
    let remedies = ["check its cable", "NO-SUCH-SERIAL: there is "];
    assert!(remedies.iter().any(|remedy| run.stderr.contains(remedy)), "{run}");
    run.remarks("no FT232H");
}

#[test]
fn options_that_contradict_each_other_are_refused() {
    let folder = Folder::new();
    for (line, cause) in [
        ("print Hi --device ./i2c-9 --record out.vcd", "--record needs --device sim"),
        ("print Hi --device sim --bus parallel4 --address 0x27", "for a backpack"),
        ("print Hi --device sim --bus parallel8 --pins rs=1,e=3,d4=4,d5=5,d6=6,d7=7", "d0 to d3"),
        ("print Hi --device sim --i2c-clock 10MHz", "3.4MHz"),
        ("scan --device sim --bus parallel4", "no addresses"),
    ] {
        folder.run(line).exits(2).remarks(cause);
    }
    assert!(folder.files().is_empty());
}
