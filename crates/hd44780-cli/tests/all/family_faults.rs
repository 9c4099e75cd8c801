//! Mistakes with the HD44780's relatives and their buses. None may pass, and each must be named.

use crate::support::Folder;
use embedded_hal::{delay::DelayNs, i2c::I2c, spi::SpiDevice};
use hd44780_proto::{Geometry, Hertz, Profile, RgbChip, SpiChip, Wiring};
use hd44780_sim::Sim;

const AIP31068_START: [&[u8]; 3] = [b"\x00\x38", b"\x00\x0C", b"\x00\x01"];

fn saved(sim: &Sim) -> Folder {
    let folder = Folder::new();
    sim.write_vcd(std::fs::File::create(folder.path("in.vcd")).unwrap()).unwrap();
    folder
}

/// A capture of these writes to whatever is at an address.
fn on_i2c(address: u8, khz: u32, writes: &[&[u8]]) -> Folder {
    let sim = Sim::builder(Geometry::G16X2).native_i2c(address).controller(Profile::AIP31068);
    let sim = sim.i2c_clock(Hertz::from_khz(khz)).record().build();
    for write in writes {
        sim.delay().delay_ms(40);
        sim.i2c().write(address, write).unwrap();
    }
    saved(&sim)
}

fn started_and(khz: u32, write: &[u8]) -> Folder {
    on_i2c(0x3E, khz, &[&AIP31068_START[..], &[write]].concat())
}

fn played(options: &str, script: &str) -> Folder {
    let folder = Folder::new();
    folder.record(options, &format!("startup\n{script}"));
    folder
}

/// A PiFace at an address that gets these writes to registers, and then start-up and text.
fn piface(address: u8, set_up: &[[u8; 3]], port: u8) -> Folder {
    let sim = Sim::builder(Geometry::G16X2)
        .spi(SpiChip::Mcp23s17, address, Wiring::PIFACE_CAD)
        .record()
        .build();
    sim.delay().delay_ms(50);
    set_up.iter().for_each(|frame| sim.spi().write(frame).unwrap());
    let halves = |rs: u8| move |byte: &u8| [rs | byte >> 4, rs | byte & 0x0F];
    let settings = [0x33, 0x32, 0x28, 0x0C, 0x01, 0x06].iter().flat_map(halves(0));
    for low in settings.chain(b"Some text to read".iter().flat_map(halves(0x40))) {
        for value in [low, low | 0x10, low] {
            sim.spi().write(&[0x40 | address << 1, port, 0x80 | value]).unwrap();
        }
        sim.delay().delay_ms(5);
    }
    saved(&sim)
}

#[test]
fn an_mcp23s17_that_drives_nothing_is_no_working_shift_register() {
    piface(0, &[[0x40, 0x01, 0x00]], 0x13).run("check in.vcd").exits(0).prints("piface-cad");
    piface(3, &[[0x40, 0x0A, 0x08], [0x46, 0x01, 0x00]], 0x13)
        .run("verify in.vcd --shows Some")
        .exits(0);
    for (address, set_up, cause) in [
        (0, &[[0x40, 0x01, 0xFF]][..], "pin of E an input"),
        (0, &[[0x40, 0x01, 0x0F]], "RS or of a data line an input"),
        (0, &[], "IODIR is never written"),
        (3, &[[0x46, 0x01, 0x00]], "HAEN is never set"),
    ] {
        let folder = piface(address, set_up, 0x13);
        folder.run("check in.vcd").exits(1).prints("error[expander]").prints(cause);
        folder.run("verify in.vcd --shows Some").exits(1);
    }
    piface(0, &[[0x40, 0x01, 0x00]], 0x0D).run("check in.vcd").exits(2).remarks("--bus mcp23s17");
}

#[test]
fn wrong_control_bytes_and_fast_runs_are_named() {
    started_and(100, b"\x40Sent well").run("check in.vcd --strict").exits(0);
    started_and(400, b"\x40In one run").run("check in.vcd").exits(1).prints("error[busy]");
    started_and(100, b"\x00\x80\x40Hello")
        .run("check in.vcd")
        .exits(1)
        .prints("control byte for instructions");
    for write in [&b"Hello"[..], b"\xC0Hello"] {
        started_and(100, write)
            .run("check in.vcd --strict")
            .exits(1)
            .prints("taken for a control byte");
    }
}

#[test]
fn an_ssd1311_is_found_although_its_start_up_departs_from_its_sheet() {
    // The parameters of 0x71 and 0x72 go out as instructions, and 0x72 among the OLED commands.
    let start_up = b"\x2A\x71\x00\x28\x08\x2A\x79\xD5\x70\x72\x00\x78\x28\x01\x0C";
    let writes: Vec<_> = start_up.iter().map(|&byte| [0x80, byte]).collect();
    let writes = writes.iter().map(|write| &write[..]).chain([&b"\x40Cellar dry"[..]]);
    on_i2c(0x3C, 100, &Vec::from_iter(writes)).run("decode in.vcd").exits(0).prints("│Cellar dry");
}

#[test]
fn graphics_and_converters_in_mid_run_are_refused() {
    let digits: [&[u8]; 4] = [b"\x00\xB0\x02\x10", b"\x40>QIE>", b"\x40BaQIF", b"\x40!AEK1"];
    on_i2c(0x3C, 100, &digits).run("decode in.vcd").exits(2);
    let ramp: Vec<[u8; 2]> = (0x20..0x7F).map(|level| [0x40, level]).collect();
    on_i2c(0x3F, 100, &Vec::from_iter(ramp.iter().map(|write| &write[..])))
        .run("decode in.vcd")
        .exits(2);
}

#[test]
fn text_that_cannot_be_seen_does_not_pass() {
    let folder = played("--controller aip31068", "write \"Never seen here\"");
    folder
        .run("check in.vcd --controller st7032")
        .exits(1)
        .prints("error[supply]")
        .prints("follower");
    folder.run("verify in.vcd --shows Never --controller st7032").exits(1);

    let folder = played("--controller st7032", "write \"Only at 5 V\"");
    folder.run("verify in.vcd --shows Only").exits(0);
    folder.run("verify in.vcd --shows Only --controller st7032-3v").exits(1);
    folder.run("check in.vcd --controller st7032-3v").exits(1).prints("booster");

    let tall = "function-oled dl=1 n=1 dh=1 re=0 is=0\nwrite \"Upper\"\ngoto 0x40\nwrite \"Lower\"";
    let folder = played("--controller us2066", tall);
    folder.run("verify in.vcd --shows Upper").exits(0);
    folder.run("verify in.vcd --shows Lower").exits(1);

    Folder::with("family/seeed_aip31068_16x2_no_startup.vcd")
        .run("verify in.vcd --shows Ferry")
        .exits(1);
}

#[test]
fn a_table_that_was_not_left_is_named() {
    played("--controller us2066", "command 0x3A\ncommand 0xC0\nwrite \"Second row\"")
        .run("check in.vcd --strict")
        .exits(1)
        .prints("extended table is still in use");
    played(
        "--controller st7032-3v",
        "command 0x39\ncommand 0x40\nwrite 0 10 31 31 14 4 0 0\ngoto 0\nwrite \"I\" 0",
    )
    .run("check in.vcd --strict")
    .exits(1)
    .prints("icon RAM");
}

#[test]
fn graphics_mode_is_named_and_leaves_the_text() {
    let script = "write \"Some text first\"\nmode graphics=1 power=1\ngraphics-data 0x41";
    let folder = played("--controller ws0010", script);
    folder.run("check in.vcd --controller ws0010").prints("graphics");
    assert_eq!(folder.screen("in.vcd --controller ws0010")[0], "Some text first");
}

#[test]
fn a_pca9633_whose_outputs_are_off_is_dark() {
    let sim = Sim::builder(Geometry::G16X2).native_i2c(0x3E).rgb(RgbChip::PCA9633).record().build();
    for write in AIP31068_START {
        sim.delay().delay_ms(40);
        sim.i2c().write(0x3E, write).unwrap();
    }
    for (write, colour) in
        [(&[0x80, 0, 0, 1, 2, 3, 0, 0, 0, 0xAA][..], [3, 2, 1]), (&[0x08, 0x00], [0; 3])]
    {
        sim.i2c().write(0x60, write).unwrap();
        let decoded = saved(&sim).run("decode in.vcd --format json").json();
        assert_eq!(decoded["screen"]["backlight_rgb"], serde_json::json!(colour));
        assert_eq!(sim.backlight_colour().unwrap().0, colour);
    }
}
