//! What is tried in the guest. Each scene plugs in one device, and judges by the simulated glass.

use super::{
    gadgets::{Cp2112, Ftdi, Identity, TinyUsb},
    guest::Guest,
};
use crate::mpsse::{Rig, attached};
use anyhow::{Context, Result, ensure};
use hd44780_host::{Bus, SpiBus, ft232h::default_pins};
use hd44780_proto::{Colour, Geometry, Hertz, Line, Profile, RgbChip, SpiChip, Width};
use hd44780_sim::{Builder, Rule, Sim};
use hd44780_text::{Blink, Glass, Rom};
use hd44780_trace::{Decoder, Options, capture::Capture};
use std::time::{Duration, Instant};

type Scene = fn(&mut Guest) -> Result<()>;

pub const ALL: [(&str, Scene); 13] = [
    ("i2c-tiny-usb: scan, print, selftest", tiny_usb),
    ("i2c-tiny-usb: ten prints leave unchanged cells alone", ten_prints),
    ("i2c-tiny-usb: stream waits until it is plugged in", late_module),
    ("i2c-tiny-usb with an AiP31068 and its RGB backlight: scan, print", native_i2c),
    ("i2c-stub, which has only SMBus calls and no module: scan, print", smbus),
    ("CP2112 as an I2C bus: scan, print, selftest", cp2112_i2c),
    ("CP2112 as a GPIO chip: scan, print, selftest", cp2112_gpio),
    ("FT232H with a backpack: scan, print, selftest, --plain, libftdi", ft232h_i2c),
    ("FT232H with a 4-bit bus: print, selftest", ft232h_parallel),
    ("FT232H with an MCP23S17: print, selftest", ft232h_spi),
    ("FT232H with the I2C switch wrong, and without permission", ft232h_mistakes),
    ("FT232H driven by pyftdi", pyftdi),
    ("FT2232H is named", ft2232h),
];

const I2C: &str = "/dev/i2c-0";
const SERIAL_PORT: &str = "/dev/ttyUSB0";

/// The slowest that the datasheets allow.
fn module() -> Builder {
    Sim::builder(Geometry::G16X2).controller(Profile::ANY).oscillator(Hertz::from_khz(190))
}

fn parallel() -> Bus {
    Bus::Parallel(default_pins(Width::Four).without(Line::E2))
}

fn is_showing(sim: &Sim, rows: [&str; 2]) -> bool {
    sim.rows().iter().map(|row| row.trim_end()).eq(rows)
}

fn shows(sim: &Sim, rows: [&str; 2]) -> Result<()> {
    ensure!(is_showing(sim, rows), "expected {rows:?}, but the glass shows\n{sim}");
    let broken = sim.violations();
    ensure!(broken.is_empty(), "a limit was broken: {}", broken[0]);
    Ok(())
}

/// What every device must do.
fn drive(guest: &mut Guest, sim: &Sim, options: &str) -> Result<()> {
    guest.run(&format!("hd44780 print {options} 'Real kernel' 'Preis: 5 €'"))?;
    shows(sim, ["Real kernel", "Preis: 5 €"])?;
    guest.run(&format!("hd44780 print {options} --at 12,0 É"))?;
    shows(sim, ["Real kernel É", "Preis: 5 €"])?;
    guest.run(&format!("hd44780 backlight off {options}"))?;
    ensure!(!sim.backlight(), "the backlight is still lit");
    shows(sim, ["Real kernel É", "Preis: 5 €"])?;
    guest.expect(&format!("hd44780 selftest {options} --pause 0s"), 0, &["PASS"])?;
    shows(sim, ["   Test done", ""])
}

/// What every way to a backpack must do. `name` is how `scan` lists the device.
fn scan_and_drive(guest: &mut Guest, sim: &Sim, device: &str, name: &str) -> Result<()> {
    let listed = guest.expect(&format!("hd44780 scan -d {device}"), 0, &[name, "0x27  answers"])?;
    ensure!(listed.matches("answers").count() == 1, "scan found too much:\n{listed}");
    guest.expect(
        &format!("hd44780 print -d {device} --address 0x3F x"),
        2,
        &["nothing acknowledges"],
    )?;
    drive(guest, sim, &format!("-d {device}"))?;
    // It comes last: not knowing the wiring, it has to break set-up times.
    guest.expect(&format!("hd44780 scan -d {device} --probe"), 0, &["--wiring common"]).map(drop)
}

fn tiny_usb(guest: &mut Guest) -> Result<()> {
    let sim = module().build();
    guest.plug(TinyUsb::new(&sim), &sim, I2C)?;
    scan_and_drive(guest, &sim, I2C, "i2c-tiny-usb at bus")
}

fn ten_prints(guest: &mut Guest) -> Result<()> {
    let sim = module().record().build();
    guest.plug(TinyUsb::new(&sim), &sim, I2C)?;
    let mut print =
        |digit| guest.run(&format!("HD44780_DEVICE={I2C} hd44780 print 'Count {digit}' 'É 5 €'"));
    // Every dot but those of the digit.
    let look = |glass: &Glass<'_>| -> Vec<_> {
        (0..32)
            .filter(|&cell| cell != 6)
            .map(|cell| glass.dots(cell % 16, cell / 16, Blink::Block))
            .collect()
    };
    print(0)?;
    let (since, steady) = (sim.now(), sim.with_glass(|glass| look(&glass)));
    (1..10).try_for_each(|digit| print(digit).map(drop))?;
    shows(&sim, ["Count 9", "É 5 €"])?;
    let mut vcd = Vec::new();
    sim.write_vcd(&mut vcd)?;
    let mut decoder =
        Decoder::new(Capture::from_reader(std::io::Cursor::new(vcd))?, &Options::default())?;
    while let Some(event) = decoder.next() {
        let (time, module) = (event?.time(), decoder.module());
        let is_steady =
            look(&Glass::new(module.controllers(), Geometry::G16X2, Rom::A00)) == steady;
        ensure!(
            time < since || (is_steady && module.backlight() == Some(true)),
            "the glass flickers at {time}"
        );
    }
    Ok(())
}

fn late_module(guest: &mut Guest) -> Result<()> {
    guest.run(&format!(
        "echo Early >/tmp/in; tail -f /tmp/in | hd44780 stream -d {I2C} 2>/tmp/said &"
    ))?;
    guest.wait_for("grep -q 'Waiting for the module' /tmp/said")?;
    let (sim, start) = (module().build(), Instant::now());
    guest.plug(TinyUsb::new(&sim), &sim, I2C)?;
    guest.wait_for("grep -q 'the module is there' /tmp/said")?;
    guest.run("echo Late >>/tmp/in")?;
    while !is_showing(&sim, ["Early", "Late"]) && start.elapsed() < Duration::from_secs(60) {
        std::thread::sleep(Duration::from_millis(50));
    }
    guest.run("killall tail")?;
    guest.wait_for("! pidof hd44780")?;
    shows(&sim, ["Early", "Late"])
}

fn native_i2c(guest: &mut Guest) -> Result<()> {
    let module = Sim::builder(Geometry::G16X2).controller(Profile::AIP31068);
    let sim = module.native_i2c(0x3E).rgb(RgbChip::GROVE).build();
    guest.plug(TinyUsb::new(&sim), &sim, I2C)?;
    guest.expect(&format!("hd44780 scan -d {I2C} --probe"), 0, &["0x3E  answers"])?;
    guest.run(&format!(
        "hd44780 print -d {I2C} --rgb grove --colour ff8000 'Real kernel' 'Preis: 5 €'"
    ))?;
    ensure!(sim.backlight_colour() == Some(Colour([0xFF, 0x80, 0])), "the colour is wrong");
    ensure!(
        sim.findings().iter().all(|finding| finding.rule != Rule::Controller),
        "the controller was read"
    );
    shows(&sim, ["Real kernel", "Preis: 5 €"])
}

fn smbus(guest: &mut Guest) -> Result<()> {
    // With every call that it has, and then with only those for bytes and words.
    for option in ["", "functionality=0x7F0000"] {
        guest.run(&format!("modprobe i2c-stub chip_addr=0x27 {option}"))?;
        guest.expect(
            &format!("hd44780 scan -d {I2C}"),
            0,
            &["SMBus stub driver", "0x27  answers"],
        )?;
        guest.run(&format!("hd44780 print -d {I2C} Hello && rmmod i2c-stub"))?;
    }
    Ok(())
}

fn cp2112_i2c(guest: &mut Guest) -> Result<()> {
    let mut attempt = || {
        let sim = module().build();
        guest.unplug()?;
        guest.plug(Cp2112::new(&sim, &Bus::default()), &sim, "/dev/gpiochip0")?;
        scan_and_drive(guest, &sim, I2C, "CP2112 SMBus Bridge")
    };
    // Its driver gives each answer 50 ms, which a busy machine can miss.
    (0..3).fold(attempt(), |outcome, _| {
        outcome.or_else(|error| {
            println!("again, after: {error:#}");
            attempt()
        })
    })
}

fn cp2112_gpio(guest: &mut Guest) -> Result<()> {
    let pins = "rs=0,rw=1,e=2,bl=3,d4=4,d5=5,d6=6,d7=7";
    let bus = Bus::Parallel(pins.parse().ok().context(pins)?);
    let sim = attached(module(), &bus).build();
    guest.plug(Cp2112::new(&sim, &bus), &sim, "/dev/gpiochip0")?;
    guest.expect("hd44780 scan", 0, &["/dev/gpiochip0  cp2112_gpio"])?;
    drive(guest, &sim, &format!("-d /dev/gpiochip0 --pins {pins}"))
}

fn ft232h(guest: &mut Guest, bus: &Bus) -> Result<Rig> {
    let rig = Rig::new(module(), bus);
    guest.plug(Ftdi::ft232h(&rig), &rig.sim, SERIAL_PORT).map(|()| rig)
}

fn ft232h_i2c(guest: &mut Guest) -> Result<()> {
    let sim = ft232h(guest, &Bus::default())?.sim;
    guest.run("dmesg -c")?;
    guest.run("hd44780 print -d ft232h --plain Plain")?;
    shows(&sim, ["Plain", ""])?;
    guest.expect("dmesg", 0, &["now disconnected from ttyUSB0"])?;
    guest.run("hd44780-libftdi print -d libftdi libftdi €")?;
    shows(&sim, ["libftdi", "€"])?;
    scan_and_drive(guest, &sim, "ft232h", &format!("ft232h:{}", Identity::SERIAL))?;
    let hurried = sim.i2c_violations();
    ensure!(hurried.is_empty(), "{}", hurried[0]);
    Ok(())
}

fn ft232h_parallel(guest: &mut Guest) -> Result<()> {
    let sim = ft232h(guest, &parallel())?.sim;
    drive(guest, &sim, "-d ft232h --bus parallel4")
}

fn ft232h_spi(guest: &mut Guest) -> Result<()> {
    let sim = ft232h(guest, &Bus::Spi(SpiBus::new(SpiChip::Mcp23s17)))?.sim;
    drive(guest, &sim, "-d ft232h --bus mcp23s17")
}

fn ft232h_mistakes(guest: &mut Guest) -> Result<()> {
    ft232h(guest, &parallel())?.bench().engine.pins.is_linked = true;
    guest.expect("hd44780 print -d ft232h --bus parallel4 x", 2, &["AD1 and AD2 are joined"])?;
    guest.unplug()?;
    ft232h(guest, &Bus::default())?.bench().engine.pins.is_linked = false;
    guest.expect("hd44780 scan -d ft232h", 2, &["AD1 and AD2 are not joined"])?;
    let line =
        "/usr/bin/setpriv --reuid 1000 --regid 1000 --clear-groups hd44780 print -d ft232h x";
    guest.expect(line, 2, &["no permission", "plugdev"]).map(drop)
}

fn pyftdi(guest: &mut Guest) -> Result<()> {
    let rig = ft232h(guest, &Bus::default())?;
    // pyftdi drives both lines high before it makes them open drain.
    rig.bench().engine.pins.is_strict = false;
    let line = "/usr/bin/python3 /work/pyftdi_client.py 'By pyftdi'";
    guest.expect(line, 0, &["answers: ['0x27']", "read back: By pyftdi"])?;
    shows(&rig.sim, ["By pyftdi", ""])?;
    guest.run("hd44780 print -d ft232h --at 0,1 'and by hd44780'")?;
    shows(&rig.sim, ["By pyftdi", "and by hd44780"])
}

fn ft2232h(guest: &mut Guest) -> Result<()> {
    let rig = Rig::new(module(), &Bus::default());
    guest.plug(Ftdi::ft2232h(&rig), &rig.sim, SERIAL_PORT)?;
    guest.expect("hd44780 print -d ft232h x", 2, &["FT2232H", "is not supported"]).map(drop)
}
