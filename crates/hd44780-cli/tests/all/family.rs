//! The relatives of the HD44780 and their buses, from the command line.

use crate::support::{Folder, answer, trace};
use hd44780_bus::{Parallel, Strobe, Transport, proto::*};
use serde_json::json;

const OWN_I2C: [&str; 8] =
    ["aip31068", "st7032", "st7032-3v", "st7036", "st7036-3v", "us2066", "us2066-3v", "ssd1311"];
const ROWS: [&str; 4] = ["The first row", "and the second", "a third one", "and the last"];

fn family(name: &str) -> Folder {
    Folder::with(&format!("family/{name}.vcd"))
}

fn geometry_and_rows(controller: &str) -> (&'static str, &'static [&'static str]) {
    match &controller[..6] {
        "st7036" => ("16x3", &ROWS[..3]),
        "us2066" | "ssd131" | "ks0073" | "aip310" => ("20x4", &ROWS),
        _ => ("16x2", &ROWS[..2]),
    }
}

#[test]
fn every_controller_on_every_bus_passes_a_strict_check() {
    let native = OWN_I2C
        .into_iter()
        .flat_map(|name| ["100kHz", "400kHz"].map(|clock| (name, format!("--i2c-clock {clock}"))));
    let buses = ["parallel4", "parallel8", "pcf8574", "hc595", "mcp23s17"];
    let others = ["hd44780u", "st7032-3v", "st7036", "us2066", "ws0010", "ks0073"]
        .into_iter()
        .flat_map(|name| buses.map(|bus| (name, format!("--bus {bus}"))));
    for (controller, bus) in
        native.chain(others).chain([("hd44780u", "--wiring rgb-shield".into())])
    {
        let (folder, (geometry, rows)) = (Folder::new(), geometry_and_rows(controller));
        // The HD44780's own figures are for a typical oscillator, and a strict check is for the slowest.
        let driven = if controller == "hd44780u" { "any" } else { controller };
        let script =
            format!("startup\nwrite \"Some text to decode\"\nclear\nwrite \"{}\"", rows[0]);
        folder.record(&format!("--controller {driven} -g {geometry} {bus}"), &script);
        let module = format!("--controller {controller} -g {geometry}");
        folder.run(&format!("check in.vcd --strict --allow offscreen {module}")).exits(0);
        folder
            .run_with(
                &format!("print -d sim --record in.vcd --controller {driven} -g {geometry} {bus}"),
                rows,
            )
            .exits(0);
        folder.run(&format!("check in.vcd --strict {module}")).exits(0);
        assert_eq!(folder.screen(&format!("in.vcd {module}")), rows, "{controller} {bus}");
    }
}

#[test]
fn the_traffic_shows_the_controller_or_hints_at_it() {
    for (options, dialect, likely) in [
        ("--controller aip31068", json!("aip31068"), json!(null)),
        ("--controller st7032-3v", json!("st7032"), json!(null)),
        ("--controller st7036 -g 16x3", json!("st7036"), json!(null)),
        ("--controller st7032 --bus parallel4", json!("st7032"), json!(null)),
        ("--controller st7036 --bus parallel8 -g 16x3", json!("st7036"), json!(null)),
        ("--controller us2066 -g 20x4", json!("us2066"), json!(null)),
        ("--controller ws0010 --bus parallel4", json!(null), json!("ws0010")),
        ("--controller ks0073 -g 20x4", json!(null), json!("ks0073")),
        ("--bus hc595", json!(null), json!(null)),
    ] {
        let folder = Folder::new();
        folder.run_with(&format!("print -d sim --record in.vcd {options}"), &ROWS[..2]).exits(0);
        let report = folder.run("decode in.vcd --format json").json();
        assert_eq!(
            (&report["dialect"]["name"], &report["likely_controller"]),
            (&dialect, &likely),
            "{options}"
        );
        assert_eq!(
            report["notes"].to_string().contains("uncertain"),
            !likely.is_null(),
            "{options}"
        );
    }
}

#[test]
fn contrast_icons_and_colours_are_those_of_the_answers() {
    let decoded = |name: &str| {
        let answer = answer(&trace(&format!("family/{name}.vcd")));
        (family(name).run("decode in.vcd --format json").json(), answer)
    };
    for name in
        ["tomozh_st7032_8x2_icon_cgram", "asukiaaa_st7032_16x2_stream", "newhaven_us2066_20x4"]
    {
        let (report, answer) = decoded(name);
        assert_eq!(report["dialect"]["contrast"], answer["contrast"]);
        assert_eq!(report["dialect"]["icons"][13], answer["icon_ram"]["13"]);
    }
    for name in ["seeed_aip31068_16x2_rgb_cgram", "seeed_aip31068_16x2_no_startup"] {
        let (report, answer) = decoded(name);
        assert_eq!(report["screen"]["backlight_rgb"], answer["backlight"]["rgb"]);
        assert!(!report["notes"].to_string().contains("display at"));
    }
    let (shield, _) = decoded("adafruit_mcp23017_rgb_shield_16x2");
    assert_eq!(shield["screen"]["backlight_rgb"], json!([0, 255, 0]));
}

#[test]
fn each_traces_script_verifies_and_plays_to_the_same_screen() {
    for entry in std::fs::read_dir(trace("family")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().unwrap() != "vcd" {
            continue;
        }
        let (folder, answer) = (Folder::new(), answer(&path));
        let text = |field: &str| answer[field].as_str().unwrap();
        let controller = text("controller").replace("hd44780", "any");
        let module = format!("-g {} --controller {controller}", text("geometry"));
        folder.copy(&path, "theirs.vcd");
        let script =
            folder.run(&format!("decode theirs.vcd --format script {module}")).exits(0).stdout;
        folder.feed(&format!("verify theirs.vcd - {module}"), &script).exits(0);
        folder
            .feed(
                &format!("verify theirs.vcd - {module}"),
                script.replacen("write \"", "write \"x", 1),
            )
            .exits(1);
        folder.record(&format!("{module} --bus {}", text("bus")), &script);
        let codes =
            &folder.run(&format!("decode in.vcd --format json {module}")).json()["screen"]["codes"];
        assert_eq!(*codes, answer["screen_codes"], "{}", path.display());
        ["out.png", "out.gif", "out.html"].into_iter().for_each(|out| {
            _ = folder.run(&format!("render theirs.vcd {module} -o {out}")).exits(0)
        });
    }
}

#[test]
fn a_script_is_in_the_rom_that_the_traffic_implies() {
    let folder = family("tomozh_st7032_8x2_icon_cgram");
    folder.feed("verify in.vcd -", "...\nwrite 2 \" 83% ü\"").exits(0);
    folder.feed("verify in.vcd - --rom a00", "...\nwrite 2 \" 83% ü\"").exits(1);
    let folder = family("adafruit_p4_ws0010_16x2_russian");
    folder.feed("verify in.vcd - --controller ws0010", "...\nwrite \"Пуск\"").exits(0);
    folder.feed("verify in.vcd -", "...\nwrite \"Пуск\"").exits(2).remarks(":2:");
}

#[test]
fn letters_of_another_rom_are_no_stuck_line() {
    let folder = family("adafruit_p4_ws0010_16x2_russian");
    folder.run("check in.vcd --strict --controller ws0010").exits(0);
    folder.run("check in.vcd").omits("stuck-line").prints("--controller ws0010");
}

#[test]
fn a_limit_that_no_source_gives_is_no_error() {
    family("newhaven_us2066_20x4").run("check in.vcd --strict").exits(0).prints("cannot tell");
}

#[test]
fn a_us2066_on_eight_lines_ignores_the_width_in_a_function_set() {
    let (folder, module) = (Folder::new(), "--bus parallel8 --controller us2066");
    let start =
        [0x38, 0x2A, 0x79, 0xD5, 0x70, 0xDA, 0x10, 0x81, 0x7F, 0xD9, 0xF1, 0x78, 0x28, 0x01, 0x0C];
    let sim = hd44780_sim::Sim::builder(Geometry::G16X2)
        .parallel(Width::Eight)
        .controller(Profile::US2066)
        .record()
        .build();
    let mut pins = Parallel::new(
        sim.pin(Line::Rs),
        sim.pin(Line::E),
        Line::DATA.map(|line| sim.pin(line)),
        sim.delay(),
    )
    .with_rw(sim.pin(Line::Rw));
    let writes =
        start.map(Transfer::instruction).into_iter().chain(ROWS[0].bytes().map(Transfer::data));
    for Transfer { register, byte, .. } in writes {
        pins.write(
            Strobe::new(ControllerId::First, register, byte, Nanos::from_millis(20)),
            &Profile::ANY,
        )
        .unwrap();
    }
    sim.assert_shows(&ROWS[..1]);
    sim.write_vcd(std::fs::File::create(folder.path("in.vcd")).unwrap()).unwrap();
    for options in ["", module] {
        folder.run(&format!("check in.vcd --strict {options}")).exits(0);
        assert_eq!(folder.screen(&format!("in.vcd {options}"))[0], ROWS[0]);
    }
}

#[test]
fn settings_reach_the_module() {
    let folder = Folder::new();
    let decoded = |options: &str| {
        folder.run(&format!("print -d sim --record in.vcd Colourful {options}")).exits(0);
        folder.run("decode in.vcd --format json").json()
    };
    assert_eq!(decoded("--controller st7032 --contrast 50")["dialect"]["contrast"], 50);
    assert_eq!(
        decoded("--rgb grove --colour ff8001")["screen"]["backlight_rgb"],
        json!([255, 128, 1])
    );
    assert_eq!(
        decoded("--wiring rgb-shield --color red")["screen"]["backlight_rgb"],
        json!([255, 0, 0])
    );
    folder.run("print -d sim --controller ws0010 --font-table 2 Щит").exits(0).prints("Щит");
    folder.run("backlight off -d sim --rgb pca9633").exits(0).prints("backlight off");
}

#[test]
fn options_that_do_not_fit_are_named() {
    for (options, cause) in [
        ("--contrast 3", "turn the trimmer"),
        ("--controller st7032 --contrast 64", "from 0 to 63"),
        ("--controller ws0010 --font-table 4", "from 0 to 3"),
        ("--colour red", "needs an RGB backlight"),
        ("--rgb grove --colour +12345", "six hex digits"),
        ("--bus hc595 --rgb grove", "native-i2c"),
        ("--bus hc595 --address 1", "no address"),
        ("--bus mcp23s17 --address 0x20", "from 0 to 7"),
        ("--bus hc595 --wiring piface-cad", "no port B"),
        ("--bus native-i2c --controller ws0010", "no I2C interface"),
        ("--bus native-i2c -g 40x4", "two controllers"),
    ] {
        Folder::new().run(&format!("print -d sim x {options}")).exits(2).remarks(cause);
    }
}

#[test]
fn scan_finds_controllers_and_never_reads_an_aip31068() {
    let folder = Folder::new();
    folder
        .run("scan -d sim --controller aip31068 --probe --record in.vcd")
        .exits(0)
        .prints("0x3E  answers")
        .prints("aip31068");
    folder
        .run("check in.vcd --bus native-i2c --address 0x3E --controller aip31068")
        .omits("[controller]");
    folder.run("scan -d sim --controller st7036").exits(0).prints("0x3C  answers only to writes");
    folder.run("scan -d sim --address 0x3E").exits(0).prints("0x3E  answers");
}

#[test]
fn selftest_reads_back_each_controllers_ram() {
    for module in ["st7036 -g 16x3", "us2066 -g 20x4", "ws0010", "ks0073 -g 20x4", "any"] {
        Folder::new()
            .run(&format!("selftest -d sim --bus mcp23s17 --controller {module}"))
            .exits(0)
            .prints("PASS");
    }
}
