//! The Linux path through the real `linux-embedded-hal`, with a stand-in for the kernel.
#![cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]

mod kernel;

use embedded_hal::i2c::{Error as _, ErrorKind, I2c};
use hd44780_bus::Lcd;
use hd44780_host::{BackpackBus, Bus, Error, linux, selftest};
use hd44780_proto::*;
use hd44780_sim::Sim;
use kernel::*;
use tempfile::NamedTempFile;

const TEXT: &str = "Sent from Linux!";

/// Writes a line of text, reads all RAM back, and returns what went wrong.
fn run(sim: &Sim, bus: Bus, quirks: Quirks) -> Result<(), Error> {
    let device = NamedTempFile::new().unwrap();
    boot(sim, quirks);
    let mut lcd = Lcd::new(linux::connect(device.path(), &bus)?, Geometry::G16X2);
    lcd.write_str(TEXT)?;
    assert_eq!(selftest::compare(&mut lcd, ControllerId::First, &sim.controllers()[0])?, None);
    sim.assert_shows(&[TEXT]);
    Ok(())
}

fn failing(request: u32, code: i32) -> Quirks {
    Quirks { failure: Some((request, code)), ..PLAIN }
}

fn module() -> Sim {
    Sim::builder(Geometry::G16X2).build()
}

fn pins(width: Width) -> PinMap {
    let lines = [Line::Rs, Line::Rw, Line::E]
        .into_iter()
        .chain(Line::DATA.into_iter().skip(if width == Width::Four { 4 } else { 0 }));
    lines.fold(PinMap::new(), |map, line| map.with(line, line as u8))
}

/// Each expander, wired so that it can read.
fn backpacks() -> [(Sim, Bus); 3] {
    [Expander::Pcf8574, Expander::Mcp23008, Expander::Mcp23017].map(|expander| {
        let mut bus = BackpackBus::new(expander);
        bus.wiring = Wiring::COMMON;
        let module =
            Sim::builder(Geometry::G16X2).backpack(expander, bus.address.get(), bus.wiring);
        (module.build(), Bus::Backpack(bus))
    })
}

#[test]
fn a_backpack_on_a_bus_of_unknown_speed() {
    for khz in [100, 400] {
        let module = Sim::builder(Geometry::G16X2).oscillator(Hertz::from_khz(190));
        run(&module.i2c_clock(Hertz::from_khz(khz)).build(), Bus::default(), PLAIN).unwrap();
    }
}

#[test]
fn a_bridge_that_takes_26_bytes_a_message() {
    for (sim, bus) in backpacks() {
        run(&sim, bus, Quirks { longest_message: 26, ..PLAIN }).unwrap();
    }
}

#[test]
fn a_bus_that_has_only_some_smbus_calls() {
    let calls = &[BYTE, BYTE_DATA, WORD_DATA, I2C_BLOCK];
    let mut transactions = Vec::new();
    for count in 2..=4 {
        for (sim, bus) in backpacks() {
            let quirks =
                Quirks { smbus_calls: &calls[..count], ..failing(I2C_RDWR, libc::EOPNOTSUPP) };
            run(&sim, bus, quirks).unwrap();
            transactions.extend((bus == Bus::default()).then(|| sim.traffic().transactions));
        }
    }
    assert!(transactions.is_sorted_by(|fewer_calls, more_calls| fewer_calls > more_calls));
}

#[test]
fn every_adapters_code_for_an_absent_device_is_a_missing_acknowledge() {
    let device = NamedTempFile::new().unwrap();
    for absent in [libc::ENXIO, libc::EREMOTEIO, libc::ETIMEDOUT, libc::EIO] {
        boot(&module(), Quirks { absent, ..PLAIN });
        let mut i2c = linux::I2c::open(device.path()).unwrap();
        let found: Vec<u8> = hd44780_bus::scan(&mut i2c).unwrap().map(|at| at.get()).collect();
        assert_eq!(found, [0x27]);
        let error = i2c.read(0x20, &mut [0]).unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::NoAcknowledge(_)));
        assert!(error.to_string().starts_with("nothing acknowledges I2C address 0x20"));
        let is_ambiguous = [libc::ETIMEDOUT, libc::EIO].contains(&absent);
        assert_eq!(error.to_string().contains("holds SDA or SCL low"), is_ambiguous);
    }
}

#[test]
fn gpio_lines_on_a_kernel_with_either_interface_alone() {
    for quirks in [failing(V1_GET_LINE, libc::EINVAL), failing(V2_LINE_INFO, libc::EINVAL)] {
        for width in [Width::Four, Width::Eight] {
            let sim = Sim::builder(Geometry::G16X2).parallel(width).build();
            run(&sim, Bus::Parallel(pins(width)), quirks).unwrap();
        }
    }
}

#[test]
fn a_connection_moves_to_another_thread() {
    let (device, sim) = (NamedTempFile::new().unwrap(), module());
    boot(&sim, PLAIN);
    let mut lcd =
        Lcd::new(linux::connect_send(device.path(), &Bus::default()).unwrap(), Geometry::G16X2);
    let behind = sim.clone();
    let writer = std::thread::spawn(move || {
        boot(&behind, PLAIN);
        lcd.write_str(TEXT)
    });
    writer.join().unwrap().unwrap();
    sim.assert_shows(&[TEXT]);
}

#[test]
fn each_failure_has_its_own_remedy() {
    let (backpack, parallel) = (Bus::default(), Bus::Parallel(pins(Width::Four)));
    for (bus, quirks, remedy) in [
        (backpack, failing(I2C_RDWR, libc::ENXIO), "nothing acknowledges I2C address 0x27"),
        (backpack, failing(I2C_RDWR, libc::EOPNOTSUPP), "only SMBus"),
        (backpack, failing(I2C_RDWR, libc::ESHUTDOWN), "unplugged"),
        (backpack, failing(I2C_SLAVE, libc::EBUSY), "unbind the kernel driver"),
        (backpack, failing(I2C_SLAVE, libc::EACCES), "usermod -aG i2c"),
        (parallel, failing(V2_GET_LINE, libc::EBUSY), "is in use"),
        (parallel, failing(CHIP_INFO, libc::ENOTTY), "not the right kind of device"),
        (Bus::Parallel(pins(Width::Four).with(Line::E, 24)), PLAIN, "no line 24"),
    ] {
        let error = run(&module(), bus, quirks).unwrap_err();
        assert!(error.to_string().contains(remedy), "{error}");
    }
    let folder = tempfile::tempdir().unwrap();
    for bus in [backpack, parallel] {
        assert!(matches!(
            linux::connect(folder.path().join("absent"), &bus),
            Err(Error::NotFound(_))
        ));
    }
}
