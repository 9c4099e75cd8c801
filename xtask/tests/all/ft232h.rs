//! The FT232H transports, on a software MPSSE engine that is wired to a simulated module.

use embedded_hal::i2c::{I2c, NoAcknowledgeSource};
use hd44780_bus::Lcd;
use hd44780_host::{
    BackpackBus, Bus, Connection, Error, NativeBus, SpiBus,
    ft232h::{Ft232h, MpsseCmdExecutor, MpsseSettings, SendFt232h, default_pins},
};
use hd44780_proto::{Expander, Geometry, Hertz, Line, PinMap, Profile, SpiChip, Width, Wiring};
use hd44780_sim::{Fault, Sim};
use hd44780_trace::capture::Capture;
use std::{io, process::Command};
use xtask::mpsse::{FIFO, Rig};

/// Two screens that differ in every cell.
const FIRST: [&str; 4] = [
    "abcdefghijklmnopqrst",
    "01234567890123456789",
    "ABCDEFGHIJKLMNOPQRST",
    "!#$%&()*+,-./:;<=>?@",
];
const SECOND: [&str; 4] = [FIRST[1], FIRST[2], FIRST[3], FIRST[0]];

fn buses() -> [(&'static str, Bus); 3] {
    let parallel = |width| Bus::Parallel(default_pins(width).without(Line::E2));
    [("I2C", Bus::default()), ("4-bit", parallel(Width::Four)), ("8-bit", parallel(Width::Eight))]
}

/// Each bus, batched and plain, with a name for messages.
fn paths() -> impl Iterator<Item = (String, Bus, bool)> {
    buses().into_iter().flat_map(|(name, bus)| {
        [(format!("{name}, batched"), bus, false), (format!("{name}, plain"), bus, true)]
    })
}

/// The slowest module that the datasheets allow, on an adapter.
fn adapter(bus: &Bus, plain: bool) -> (Rig, Ft232h) {
    let module =
        Sim::builder(Geometry::G20X4).controller(Profile::ANY).oscillator(Hertz::from_khz(190));
    let rig = Rig::new(module.record(), bus);
    let adapter = rig.open().unwrap();
    (rig, if plain { adapter.plain() } else { adapter })
}

fn driver(bus: &Bus, plain: bool) -> (Rig, Lcd<Connection>) {
    let (rig, adapter) = adapter(bus, plain);
    (rig, Lcd::new(adapter.connect(bus).unwrap(), Geometry::G20X4).with_profile(Profile::ANY))
}

#[track_caller]
fn assert_within_limits(rig: &Rig, name: &str) {
    let mut broken: Vec<_> = rig.sim.violations().iter().map(ToString::to_string).collect();
    broken.extend(rig.sim.i2c_violations().iter().map(ToString::to_string));
    assert!(broken.is_empty(), "{name}: {broken:#?}");
}

/// The I2C wires so far: `S` for a START, `P` for a STOP, and SDA during each pulse of SCL.
fn i2c_symbols(sim: &Sim) -> String {
    let mut vcd = Vec::new();
    sim.write_vcd(&mut vcd).unwrap();
    let capture = Capture::from_reader(io::Cursor::new(vcd)).unwrap();
    let [scl, sda] = ["SCL", "SDA"]
        .map(|name| capture.info().channels.iter().position(|channel| channel == name).unwrap());
    let (mut symbols, mut before, mut bit) = (String::new(), (true, true), None);
    for change in capture.changes().map(Result::unwrap) {
        let now = (change.levels >> scl & 1 != 0, change.levels >> sda & 1 != 0);
        match (before, now) {
            ((false, _), (true, level)) => bit = Some(if level { '1' } else { '0' }),
            ((true, _), (false, _)) => symbols.extend(bit.take()),
            ((true, old), (true, new)) if old != new => {
                bit = None;
                symbols.push(if new { 'P' } else { 'S' });
            }
            _ => {}
        }
        before = now;
    }
    symbols
}

#[test]
fn text_shows_with_no_broken_limit_on_every_path() {
    for (name, bus, plain) in paths() {
        let (rig, mut lcd) = driver(&bus, plain);
        lcd.write_rows(&FIRST).unwrap();
        assert_eq!(rig.sim.rows(), FIRST, "{name}");
        lcd.clear().and_then(|()| lcd.write_str("after Clear")).unwrap();
        rig.sim.assert_shows(&["after Clear"]);
        for lit in [false, true] {
            lcd.set_backlight(lit).unwrap();
            assert_eq!(rig.sim.backlight(), lit, "{name}");
        }
        assert_within_limits(&rig, &name);
    }
}

#[test]
fn reads_give_back_what_was_written() {
    let codes = [0x01, 0x02, 0x04, 0x08, 0x10, 0x20, 0x40, 0x80, 0xA5, 0xFF];
    let glyph = [0x10, 0x08, 0x04, 0x02, 0x01, 0x15, 0x0A, 0x1F];
    for (name, bus, plain) in paths() {
        let (rig, mut lcd) = driver(&bus, plain);
        lcd.define_glyph(3, &glyph).unwrap();
        lcd.set_cursor(2, 1).and_then(|()| lcd.write_codes(&codes)).unwrap();
        if plain && matches!(bus, Bus::Parallel(_)) {
            assert!(lcd.read_address().is_err(), "{name}: plain pins cannot turn around");
            continue;
        }
        assert_eq!(lcd.read_address().unwrap(), 0x4C, "{name}");
        let (mut text, mut rows) = ([0; 10], [0; 8]);
        lcd.set_cursor(2, 1).and_then(|()| lcd.read_codes(&mut text)).unwrap();
        lcd.read_glyph(3, &mut rows).unwrap();
        assert_eq!((text, rows), (codes, glyph), "{name}");
        assert_within_limits(&rig, &name);
    }
}

#[test]
fn a_20x4_repaint_takes_at_most_two_round_trips() {
    for (name, bus) in buses() {
        let (rig, mut lcd) = driver(&bus, false);
        lcd.write_rows(&FIRST).unwrap();
        let before = rig.bench().usb;
        lcd.write_rows(&SECOND).unwrap();
        let after = rig.bench().usb;
        assert_eq!(rig.sim.rows(), SECOND, "{name}");
        assert!(after.round_trips - before.round_trips <= 2, "{name}: {before:?}, {after:?}");
        assert!(after.sends - before.sends <= 2, "{name}: {before:?}, {after:?}");
    }
}

#[test]
fn a_transaction_longer_than_the_fifo_arrives_whole() {
    let (rig, adapter) = adapter(&Bus::default(), false);
    rig.sim.add_i2c_memory(0x50);
    let mut i2c = adapter.into_i2c(Hertz::from_khz(100)).unwrap();
    // The pointer, and then each of the 256 places five times over, with its own number.
    let bytes: Vec<u8> = [0].into_iter().chain((0..=255).cycle().take(1_280)).collect();
    i2c.write(0x50, &bytes).unwrap();
    let mut read = vec![0; 1_280];
    i2c.write_read(0x50, &[0], &mut read).unwrap();
    assert!(read == bytes[1..]);
    assert!(rig.bench().usb.longest_send <= FIFO, "a chip with unread replies could stall");
}

#[test]
fn an_unanswered_address_is_an_error_and_is_followed_by_a_stop() {
    for plain in [false, true] {
        let (rig, adapter) = adapter(&Bus::default(), plain);
        let mut i2c = adapter.into_i2c(Hertz::from_khz(100)).unwrap();
        let error = i2c.write(0x3F, &[0x08]).unwrap_err();
        assert!(
            matches!(error, Error::NoAck { address: 0x3F, byte: NoAcknowledgeSource::Address }),
            "plain {plain}: {error:?}"
        );
        let refused = i2c_symbols(&rig.sim);
        // Seven bits of address, a write, and no acknowledge.
        assert!(refused.contains("S011111101") && refused.ends_with('P'), "{refused}");
        i2c.write(0x27, &[0x08]).unwrap();
        assert_eq!(i2c_symbols(&rig.sim), refused + "S010011100" + "000010000" + "P");
    }
}

#[test]
fn a_refused_byte_is_an_error_and_is_followed_by_a_stop() {
    // The longer one is refused in a batch that is not its last.
    for (plain, length) in [(false, 3), (false, 1_500), (true, 3)] {
        let (rig, adapter) = adapter(&Bus::default(), plain);
        let mut i2c = adapter.into_i2c(Hertz::from_khz(100)).unwrap();
        rig.sim.inject(Fault::NackByte(2));
        let error = i2c.write(0x27, &vec![0x08; length]).unwrap_err();
        assert!(
            matches!(error, Error::NoAck { address: 0x27, byte: NoAcknowledgeSource::Data }),
            "plain {plain}, {length} bytes: {error:?}"
        );
        assert!(i2c_symbols(&rig.sim).ends_with('P'), "plain {plain}, {length} bytes");
    }
}

#[test]
fn the_driver_names_a_backpack_that_has_gone() {
    for plain in [false, true] {
        let (rig, mut lcd) = driver(&Bus::default(), plain);
        lcd.write_rows(&FIRST).unwrap();
        rig.sim.inject(Fault::Unplugged);
        let message = Error::from(lcd.write_rows(&SECOND).unwrap_err()).to_string();
        assert!(message.contains("nothing acknowledges I2C address 0x27"), "{message}");
    }
}

#[test]
fn an_adapter_unplugged_in_mid_run_has_its_own_error() {
    for (name, bus, plain) in paths() {
        let (rig, mut lcd) = driver(&bus, plain);
        lcd.write_rows(&FIRST).unwrap();
        rig.bench().usb.bytes_left = Some(100);
        let result = lcd.write_rows(&SECOND).and_then(|()| lcd.write_rows(&FIRST));
        let error = Error::from(result.unwrap_err());
        assert!(matches!(error, Error::Unplugged), "{name}: {error:?}");
    }
}

#[test]
fn i2c_keeps_the_times_of_its_mode_at_every_clock() {
    for khz in [10, 70, 90, 100, 101, 400, 1_000, 3_400] {
        // This chip's reads have a repeated START.
        let mut backpack = BackpackBus::new(Expander::Mcp23008);
        (backpack.wiring, backpack.clock) = (Wiring::COMMON, Some(Hertz::from_khz(khz)));
        let (rig, mut lcd) = driver(&Bus::Backpack(backpack), false);
        lcd.write_rows(&FIRST).and_then(|()| lcd.read_address()).unwrap();
        assert_eq!(rig.sim.rows(), FIRST);
        assert_within_limits(&rig, &format!("{khz} kHz"));
    }
}

fn parallel_with_link(map: PinMap, plain: bool) -> (Rig, Result<Connection, Error>) {
    let (rig, adapter) = adapter(&Bus::Parallel(map), plain);
    rig.bench().engine.pins.is_linked = true;
    (rig, adapter.connect(&Bus::Parallel(map)))
}

#[test]
fn a_parallel_bus_on_joined_pins_is_refused_before_they_fight() {
    let four = |rs, e, d4| PinMap::four_bit(rs, e, [d4, 5, 6, 7]);
    for map in [default_pins(Width::Four), default_pins(Width::Eight), four(1, 2, 4), four(2, 1, 4)]
    {
        for plain in [false, true] {
            let message = parallel_with_link(map, plain).1.unwrap_err().to_string();
            assert!(message.contains("turn the I2C switch of an Adafruit board off"), "{message}");
        }
    }
}

#[test]
fn the_link_does_not_matter_to_a_bus_that_has_only_one_of_its_pins() {
    let (rig, connection) = parallel_with_link(default_pins(Width::Four).without(Line::Rw), false);
    Lcd::new(connection.unwrap(), Geometry::G20X4).write_rows(&FIRST).unwrap();
    rig.sim.assert_shows(&FIRST);
}

#[test]
fn lines_that_are_pulled_low_are_not_taken_for_the_link() {
    let four = |rs, e| PinMap::four_bit(rs, e, [4, 5, 6, 7]);
    for map in [four(1, 2), four(2, 1), four(1, 3).with(Line::Backlight, 2)] {
        let (rig, mut lcd) = driver(&Bus::Parallel(map), false);
        lcd.write_rows(&FIRST).unwrap();
        rig.sim.assert_shows(&FIRST);
    }
}

#[test]
fn testing_for_the_link_writes_no_character() {
    let four = |e| PinMap::four_bit(3, e, [4, 5, 6, 7]);
    for map in [
        four(1).with(Line::Backlight, 2),
        four(2).with(Line::Backlight, 1),
        four(1).with(Line::E2, 2),
    ] {
        let (rig, _) = driver(&Bus::Parallel(map), false);
        let codes = rig.sim.with_glass(|glass| glass.code(0, 0));
        assert_eq!(codes, Some(b' '), "{map}");
    }
}

#[test]
fn i2c_without_the_link_names_it() {
    for (plain, length) in [(false, 1), (false, 1_500), (true, 1)] {
        let (rig, adapter) = adapter(&Bus::default(), plain);
        rig.bench().engine.pins.is_linked = false;
        let mut i2c = adapter.into_i2c(Hertz::from_khz(100)).unwrap();
        let message = i2c.write(0x27, &vec![0x08; length]).unwrap_err().to_string();
        assert!(message.starts_with("AD1 and AD2 are not joined"), "{message}");
    }
}

#[test]
fn open_drain_mode_does_not_outlast_the_program_that_set_it() {
    for plain in [false, true] {
        let bus = Bus::Parallel(default_pins(Width::Four).without(Line::E2));
        let (mut rig, _) = adapter(&bus, false);
        rig.send(&[0x9E, 0x07, 0x00]).unwrap();
        let adapter = rig.open().unwrap();
        let connection = if plain { adapter.plain() } else { adapter }.connect(&bus).unwrap();
        Lcd::new(connection, Geometry::G20X4).write_rows(&FIRST).unwrap();
        rig.sim.assert_shows(&FIRST);
    }
}

#[test]
fn a_bus_that_a_killed_program_left_held_is_freed() {
    let open = |rig: &Rig| rig.open().unwrap().into_i2c(Hertz::from_khz(100)).unwrap();
    let mut held = 0;
    // After each byte of the commands for a read of zeros, in which the device pulls SDA most.
    for cut in 0..120 {
        let (mut rig, _) = adapter(&Bus::default(), false);
        rig.sim.add_i2c_memory(0x50);
        let mut i2c = open(&rig);
        rig.bench().usb.bytes_left = Some(cut);
        i2c.write_read(0x50, &[0], &mut [0; 8]).unwrap_err();
        rig.bench().usb.bytes_left = None;
        let mut pins = [0];
        rig.open().unwrap();
        rig.send(&[0x81]).and_then(|()| rig.recv(&mut pins)).unwrap();
        held += usize::from(pins[0] & 0b010 == 0);
        let (mut i2c, mut read) = (open(&rig), [0xAA; 3]);
        i2c.write(0x50, &[1, 0x5A]).and_then(|()| i2c.write_read(0x50, &[0], &mut read)).unwrap();
        assert_eq!(read, [0, 0x5A, 0], "cut after {cut} bytes");
    }
    assert!(held > 10, "{held}");
}

#[test]
fn an_adapter_and_its_connection_move_to_other_threads() {
    for (name, bus, plain) in paths() {
        let (rig, _) = adapter(&bus, false);
        let adapter = SendFt232h::with_executor(rig.clone(), rig.sim.delay()).unwrap();
        let adapter = if plain { adapter.plain() } else { adapter };
        let connection = std::thread::spawn(move || adapter.connect(&bus)).join().unwrap();
        let mut lcd = Lcd::new(connection.unwrap(), Geometry::G20X4);
        std::thread::spawn(move || lcd.write_rows(&FIRST)).join().unwrap().unwrap();
        assert_eq!(rig.sim.rows(), FIRST, "{name}");
    }
}

/// An engine whose replies, after those of the opening, go through a function.
struct Tampered(Rig, usize, fn(usize, &mut [u8]) -> io::Result<()>);

impl MpsseCmdExecutor for Tampered {
    type Error = io::Error;

    fn init(&mut self, settings: &MpsseSettings) -> io::Result<()> {
        self.0.init(settings)
    }

    fn send(&mut self, data: &[u8]) -> io::Result<()> {
        self.0.send(data)
    }

    fn recv(&mut self, data: &mut [u8]) -> io::Result<()> {
        self.1 += 1;
        self.0.recv(data).and_then(|()| if self.1 > 1 { self.2(self.1, data) } else { Ok(()) })
    }
}

fn two_writes(tamper: fn(usize, &mut [u8]) -> io::Result<()>) -> [String; 2] {
    let delay = Sim::builder(Geometry::G16X2).build().delay();
    let adapter = Ft232h::with_executor(Tampered(engine(), 0, tamper), delay).unwrap();
    let mut i2c = adapter.into_i2c(Hertz::from_khz(100)).unwrap();
    [(); 2].map(|()| i2c.write(0x27, &[0]).unwrap_err().to_string())
}

#[test]
fn a_held_data_line_is_not_taken_for_an_acknowledge() {
    let errors = two_writes(|_, replies| {
        replies.iter_mut().for_each(|reply| *reply &= !0b110);
        Ok(())
    });
    assert!(errors.iter().all(|error| error.contains("held low")), "{errors:?}");
}

#[test]
fn an_adapter_that_timed_out_is_not_trusted_again() {
    let errors =
        two_writes(|nth, _| if nth == 2 { Err(io::ErrorKind::TimedOut.into()) } else { Ok(()) });
    assert!(errors.iter().all(|error| error.contains("does not answer")), "{errors:?}");
}

fn engine() -> Rig {
    Rig::new(Sim::builder(Geometry::G16X2), &Bus::default())
}

#[test]
fn the_engine_answers_a_bad_opcode_with_0xfa_and_the_opcode() {
    let (mut engine, mut reply) = (engine(), [0; 4]);
    engine.send(&[0xAA, 0x87, 0xAB]).and_then(|()| engine.recv(&mut reply)).unwrap();
    assert_eq!(reply, [0xFA, 0xAA, 0xFA, 0xAB]);
    assert_eq!(engine.recv(&mut [0]).unwrap_err().kind(), io::ErrorKind::TimedOut);
}

#[test]
fn the_engine_stalls_when_both_of_its_buffers_are_full() {
    let mut engine = engine();
    // Each command reads the low pins: 1 KiB of replies, and 1 KiB of commands that wait.
    engine.send(&[0x81; 2_048]).unwrap();
    assert_eq!(engine.send(&[0x81]).unwrap_err().kind(), io::ErrorKind::TimedOut);
}

#[test]
fn the_hw_task_fails_naming_a_stuck_line_on_every_bus() {
    for bus in ["pcf8574", "parallel4", "parallel8"] {
        let arguments = ["hw", "--emulated", "--stuck", "d5", "--bus", bus];
        let output = Command::new(env!("CARGO_BIN_EXE_xtask")).args(arguments).output().unwrap();
        let message = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(1), "{bus}: {message}");
        let named: Vec<_> = (0..8).filter(|bit| message.contains(&format!("D{bit}"))).collect();
        assert_eq!(named, [5], "{bus}: {message}");
    }
}

#[test]
fn spi_and_native_i2c_keep_every_limit() {
    let spi = |chip, khz| {
        let mut port = SpiBus::new(chip);
        port.clock = Hertz::from_khz(khz);
        (Bus::Spi(port), Profile::ANY)
    };
    let native = |controller, khz| {
        let mut bus = NativeBus::new(hd44780_bus::Address::NATIVE);
        bus.clock = Some(Hertz::from_khz(khz));
        (Bus::NativeI2c(bus), controller)
    };
    for (bus, controller) in [
        spi(SpiChip::Hc595, 1_000),
        spi(SpiChip::Hc595, 10_000),
        spi(SpiChip::Mcp23s17, 100),
        spi(SpiChip::Mcp23s17, 10_000),
        native(Profile::AIP31068, 100),
        native(Profile::AIP31068, 400),
        native(Profile::US2066, 400),
    ] {
        let rig = Rig::new(
            Sim::builder(Geometry::G20X4).controller(controller).rom(hd44780_text::Rom::A00),
            &bus,
        );
        let connection = rig.open().unwrap().connect(&bus).unwrap();
        let mut lcd = Lcd::new(connection, Geometry::G20X4).with_profile(controller);
        lcd.write_rows(&SECOND).unwrap();
        let before = rig.bench().usb.round_trips;
        lcd.write_rows(&FIRST).unwrap();
        assert!(rig.bench().usb.round_trips - before <= 5, "{bus:?}");
        assert_eq!(rig.sim.rows(), FIRST, "{bus:?}");
        if matches!(bus, Bus::Spi(SpiBus { chip: SpiChip::Mcp23s17, .. })) {
            let mut codes = [0; 3];
            lcd.set_cursor(1, 0).and_then(|()| lcd.read_codes(&mut codes)).unwrap();
            assert_eq!(&codes, b"bcd");
        }
        assert_within_limits(&rig, &format!("{bus:?}"));
    }
}

#[test]
fn an_mcp23s17_is_refused_while_mosi_and_miso_are_joined() {
    let bus = Bus::Spi(SpiBus::new(SpiChip::Mcp23s17));
    let rig = Rig::new(Sim::builder(Geometry::G16X2), &bus);
    rig.bench().engine.pins.is_linked = true;
    let error = rig.open().unwrap().connect(&bus).unwrap_err();
    assert!(error.to_string().contains("AD1 and AD2 are joined"), "{error}");
}
