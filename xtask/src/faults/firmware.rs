//! Faults in timing, and in what the firmware sends.

use super::fault::{Fault, backpack, direct, either};
use crate::waveform::{Host, MS, US};
use hd44780_trace::check::{Rule, Severity::*};

const BELL: [u8; 8] = [0x04, 0x0E, 0x0E, 0x0E, 0x1F, 0x00, 0x04, 0x00];
const BOX: [u8; 8] = [0x1F, 0x11, 0x11, 0x11, 0x11, 0x11, 0x1F, 0x00];

pub const ALL: &[Fault] = &[
    direct("reset-without-resync_16x2", Rule::Desync, Error, |host, faulty| {
        host.start().write("First boot").wait(80 * MS);
        if faulty { host.nibble(0, 2).wait(150 * US) } else { host.wake(Host::WAKE) }
            .configure()
            .write("Second boot")
            .send(&[0xC0])
            .write("in two rows")
    }),
    direct("noise-on-e_16x2", Rule::Glitch, Warning, |host, faulty| {
        host.start().write("Relay ");
        if faulty {
            host.set(4, 4, 60).set(4, 0, 70 * US);
        }
        host.write("closed").send(&[0xC0]).write("Pump running")
    }),
    direct("lost-nibble_16x2", Rule::Desync, Error, |host, faulty| {
        host.start().write("Boiler ");
        if faulty { host.nibble(1, 7).wait(73 * US) } else { host.write("p") }
            .write("ressure")
            .send(&[0xC0])
            .write("is normal")
    }),
    direct("no-start-up-waits_16x2", Rule::Init, Warning, |host, faulty| {
        host.power(50 * MS)
            .wake(either(faulty, [70 * US; 4], Host::WAKE))
            .configure()
            .write("Nine in ten")
    }),
    direct("early-start_16x2", Rule::PowerOn, Error, |host, faulty| {
        host.power(either(faulty, 2 * MS, 50 * MS)).wake(Host::WAKE).configure().write("Too eager")
    }),
    direct("no-wait-after-4-bit_16x2", Rule::Busy, Error, |host, faulty| {
        host.power(50 * MS)
            .wake([4_500 * US, 150 * US, 150 * US, either(faulty, 32 * US, 150 * US)])
            .configure()
            .write("Half a command")
    }),
    direct("clear-2ms_16x2", Rule::Busy, Warning, |host, faulty| {
        host.start().byte(0, 1).wait(either(faulty, 1_927 * US, 2_300 * US)).write("Slow module")
    }),
    direct("clear-300us_16x2", Rule::Busy, Error, |host, faulty| {
        host.start().byte(0, 1).wait(either(faulty, 227 * US, 2_300 * US)).pause = 400 * US;
        host.write("Any module fails")
    }),
    direct("short-pulse_16x2", Rule::PulseWidth, Error, |host, faulty| {
        host.strobe[1] = either(faulty, 100, 500);
        host.start().write("Brief")
    }),
    direct("optimised_16x2", Rule::CycleTime, Error, |host, faulty| {
        host.strobe = either(faulty, [60, 250, 0], [250, 500, 500]);
        host.start().write("Release build")
    }),
    direct("rs-with-e_16x2", Rule::Setup, Warning, |host, faulty| {
        host.strobe[0] = either(faulty, 0, US);
        host.start().write("One port write")
    }),
    direct("rw-left-high_16x2", Rule::StuckLine, Warning, |host, faulty| {
        host.start().write("Level 7").send(&[0x86]).byte(3, b'7');
        b" of 9".iter().fold(host, |host, &byte| host.byte(either(faulty, 3, 1), byte))
    }),
    direct("stale-read_16x2", Rule::StaleRead, Warning, |host, faulty| {
        host.start().write("Echo").send(either(faulty, &[], &[0x84])).byte(3, b' ')
    }),
    direct("two-writers_16x2", Rule::Desync, Error, |host, faulty| {
        host.start().write("Task one");
        if faulty {
            host.nibble(1, 2).wait(70 * US).send(&[0xC0]).nibble(1, 1).wait(70 * US)
        } else {
            host.write("!").send(&[0xC0])
        }
        .write("Task two")
    }),
    direct("row-offsets_16x4", Rule::RowOffset, Warning, |host, faulty| {
        host.start()
            .send(&[either(faulty, 0x94, 0x90)])
            .write("Row three")
            .send(&[either(faulty, 0xD4, 0xD0)])
            .write("Row four")
    }),
    direct("row-order_20x4", Rule::RowOrder, Note, |host, faulty| {
        host.start()
            .write("This sentence is lon")
            .send(either(faulty, &[], &[0xC0]))
            .write("ger than a row")
    }),
    direct("hidden-text_16x2", Rule::Offscreen, Warning, |host, faulty| {
        host.start().write("Tank is nearly e").send(either(faulty, &[], &[0xC0])).write("mpty")
    }),
    direct("half-shown_16x1", Rule::Offscreen, Warning, |host, faulty| {
        host.start().write("Left and").send(either(faulty, &[], &[0xC0])).write(" right")
    }),
    direct("one-line-mode_16x2", Rule::LineMode, Warning, |host, faulty| {
        host.start().send(&[either(faulty, 0x20, 0x28), 0xC0]).write("Lower row")
    }),
    direct("outside-ddram_16x2", Rule::Address, Warning, |host, faulty| {
        host.start().send(&[either(faulty, 0xA8, 0xC0)]).write("Second row")
    }),
    direct("text-in-cgram_16x2", Rule::CgramOverrun, Error, |host, faulty| {
        host.start()
            .send(&[0x40])
            .write(BELL)
            .send(either(faulty, &[], &[0x80]))
            .write("Alarm set \x08")
    }),
    direct("slot-as-address_16x2", Rule::GlyphAddress, Error, |host, faulty| {
        host.start()
            .send(&[0x40])
            .write(BELL)
            .send(&[either(faulty, 0x41, 0x48)])
            .write(BOX)
            .send(&[0x80])
            .write("Icons \x00\x01")
    }),
    direct("raw-utf8_16x2", Rule::Utf8, Warning, |host, faulty| {
        host.start().write(either(faulty, "Küche 21°C".as_bytes(), b"K\xF5che 21\xDFC"))
    }),
    direct("display-off_16x2", Rule::DisplayOff, Warning, |host, faulty| {
        host.start().send(&[either(faulty, 0x08, 0x0C)]).write("In the dark")
    }),
    direct("goto-without-bit-7_16x2", Rule::CgramOverrun, Error, |host, faulty| {
        host.start().write("Oven ready").send(&[either(faulty, 0x40, 0xC0)]).write("Insert tray")
    }),
    direct("glyph-right-to-left_16x2", Rule::GlyphAddress, Error, |host, faulty| {
        host.start()
            .send(&[either(faulty, 0x04, 0x06), 0x48])
            .write(BELL)
            .send(&[0x04, 0x8F])
            .write("\x01 gniR")
    }),
    direct("println_16x2", Rule::UndefinedGlyph, Warning, |host, faulty| {
        host.start().write(either(faulty, "Connected\r\n", "Connected"))
    }),
    direct("glyph-zero_16x2", Rule::UnusedGlyph, Note, |host, faulty| {
        host.start().send(&[0x40]).write(BELL).send(&[0x80]).write(either(
            faulty,
            "Wake ",
            "Wake \x08 6:30",
        ))
    }),
    direct("latin-1_16x2", Rule::Rom, Note, |host, faulty| {
        host.start().write(either(faulty, b"L\xFCfter an", b"L\xF5fter an"))
    }),
    direct("clear-in-a-loop_16x2", Rule::Flicker, Note, |host, faulty| {
        (0..5).fold(host.start(), |host, _| {
            host.send(&[either(faulty, 0x01, 0x80)]).write("Idle").wait(5 * MS)
        })
    }),
    direct("ignored-busy-flag_16x2", Rule::Busy, Error, |host, faulty| {
        host.start().write("Slow").byte(0, 0xC0).pause = 0;
        host.byte(2, either(faulty, 0xC0, 0x40)).pause = 70 * US;
        host.write("chip")
    }),
    backpack("backlight-undone_16x2", Rule::Backlight, Note, |host, faulty| {
        host.start()
            .write("Night")
            .i2c(0x27, &[0x41])
            .i2c(0x27, either(faulty, &[], &[0x49]))
            .write(" mode")
    }),
    backpack("wrong-address_16x2", Rule::Nack, Error, |host, faulty| {
        host.address = Some(either(faulty, 0x3F, 0x27));
        host.start().write("Hi")
    }),
    backpack("fast-i2c_16x2", Rule::I2cSpeed, Warning, |host, faulty| {
        host.period = either(faulty, 2_500, 10 * US);
        host.start().write("Hi")
    }),
    backpack("other-wiring_16x2", Rule::Wiring, Note, |host, faulty| {
        if !faulty {
            return host.start().write("Hi");
        }
        // What a driver for an mjkdz board sends: data on P0 to P3, E on P4 and RS on P6.
        for nibble in [3, 3, 3, 2, 2, 8, 0, 0xC, 0, 1, 0, 6, 0x44, 0x48, 0x46, 0x49] {
            host.i2c(0x27, &[nibble, nibble | 0x10, nibble]).wait(5 * MS);
        }
        host
    }),
    Fault {
        name: "no-contrast_16x2",
        finding: None,
        bus: Host::direct,
        draw: |host, _| host.start().write("Nothing to see"),
    },
];
