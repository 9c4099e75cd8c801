//! Faults of the wires, the framing and the capture.

use super::fault::{Fault, backpack, direct, either};
use crate::waveform::{Host, MS, US};
use hd44780_trace::check::{Rule, Severity::*};

/// The channels of [`Host::direct`].
const RS: u64 = 1;
const RW: u64 = 2;
const E: u64 = 4;
const NIBBLE: u64 = 0xF0;
const STATUS: u8 = 2;

fn greeting(host: &mut Host) -> &mut Host {
    host.start().write("Water level low").send(&[0xC0]).write("Refill the tank")
}

/// The greeting through wires that are faulty from the start.
fn through(host: &mut Host, faulty: bool, wires: fn(u64) -> u64) -> &mut Host {
    greeting(host).rewire(0, |levels| either(faulty, wires(levels), levels))
}

/// Text with two polls before each character; `poll` gets what the module would answer.
fn polling(host: &mut Host, poll: impl Fn(&mut Host, u8)) -> &mut Host {
    host.start().send(&[0x80]).pause = 0;
    for (address, code) in (0..).zip(*b"Polling driver") {
        poll(host, 0x80 | address);
        poll(host.wait(60 * US), address);
        host.write([code]);
    }
    host
}

fn whole_poll(host: &mut Host, status: u8) {
    host.byte(STATUS, status);
}

pub const ALL: &[Fault] = &[
    direct("reversed-ribbon_16x2", Rule::CrossedLines, Error, |host, faulty| {
        through(host, faulty, |levels| {
            levels & !NIBBLE | u64::from((levels as u8 >> 4).reverse_bits())
        })
    }),
    direct("rs-and-e-crossed_16x2", Rule::CrossedLines, Error, |host, faulty| {
        through(host, faulty, |levels| levels & !(RS | E) | (levels & RS) << 2 | (levels & E) >> 2)
    }),
    direct("open-d6_16x2", Rule::StuckLine, Error, |host, faulty| {
        through(host, faulty, |levels| levels | 0x40)
    }),
    direct("loose-d5_16x2", Rule::StuckLine, Error, |host, faulty| {
        let loose = host.start().write("Fine until now").changes.len();
        host.send(&[0xC0])
            .write("Then it wobbles")
            .rewire(loose, |levels| levels | either(faulty, 0x20, 0))
    }),
    direct("solder-bridge_16x2", Rule::ShortedLines, Error, |host, faulty| {
        through(host, faulty, |levels| if levels & 0xC0 == 0xC0 { levels } else { levels & !0xC0 })
    }),
    direct("low-data-pins_16x2", Rule::CrossedLines, Error, |host, faulty| {
        greeting(host).channels = Host::wide().channels;
        host.rewire(0, |levels| {
            either(faulty, levels | (levels & NIBBLE) << 4 | NIBBLE, levels | 0xF00)
        })
    }),
    direct("inverted-e_16x2", Rule::Enable, Error, |host, faulty| {
        // An inverted E does harm only where the lines change with it.
        host.strobe[0] = either(faulty, 0, US);
        through(host, faulty, |levels| levels ^ E)
    }),
    direct("e-idles-high_16x2", Rule::Enable, Warning, |host, faulty| {
        through(host, faulty, |levels| levels ^ E)
    }),
    direct("second-e-idle_40x4", Rule::Enable, Error, |host, faulty| {
        host.channels = &["RS", "RW", "E", "VCC", "DB4", "DB5", "DB6", "DB7", "E2"];
        let lower = host.start().write("Upper half").changes.len();
        host.wake(Host::WAKE).configure().write("Lower half");
        host.rewire(lower, |levels| either(faulty, levels, levels & !E | (levels & E) << 6))
    }),
    direct("ringing_16x2", Rule::Glitch, Error, |host, faulty| {
        greeting(host);
        let falls: Vec<_> = (1..host.changes.len())
            .filter(|&index| {
                faulty && host.changes[index - 1].levels & !host.changes[index].levels & E != 0
            })
            .collect();
        for &index in falls.iter().rev() {
            let mut echo = [host.changes[index - 1], host.changes[index]];
            (echo[0].time.0, echo[1].time.0) = (echo[1].time.0 + 30, echo[1].time.0 + 50);
            host.changes.splice(index + 1..index + 1, echo);
        }
        host
    }),
    direct("extra-nibble_16x2", Rule::Init, Error, |host, faulty| {
        host.power(50 * MS).wake(Host::WAKE);
        if faulty {
            host.nibble(0, 0);
        }
        host.configure().write("One too many")
    }),
    direct("low-nibble-first_16x2", Rule::Framing, Error, |host, faulty| {
        host.power(50 * MS).wake(Host::WAKE);
        let order = |byte: u8| byte.rotate_left(either(faulty, 4, 0));
        for byte in [0x28, 0x0C, 0x01, 0x06] {
            host.byte(0, order(byte)).wait(3 * MS);
        }
        host.write(b"Back to front".map(order))
    }),
    direct("one-strobe-a-byte_16x2", Rule::Framing, Error, |host, faulty| {
        b"Only half is sent".iter().take(16).fold(host.start(), |host, &code| {
            if faulty { host.nibble(1, code >> 4).wait(70 * US) } else { host.write([code]) }
        })
    }),
    direct("polls-rw-grounded_16x2", Rule::Framing, Error, |host, faulty| {
        polling(host, |host, status| {
            _ = host.byte(either(faulty, 0, STATUS), either(faulty, 0xFF, status))
        })
    }),
    direct("polls-one-strobe_16x2", Rule::Framing, Error, |host, faulty| {
        // With an even number of polls the firmware gets away with it.
        polling(host, |host, status| match status {
            _ if !faulty => whole_poll(host, status),
            0x80.. => _ = host.nibble(STATUS, 8).nibble(STATUS, 8),
            _ => _ = host.nibble(STATUS, 0),
        })
    }),
    direct("polls-rw-falls_16x2", Rule::Framing, Error, |host, faulty| {
        polling(host, |host, status| {
            host.nibble(STATUS, status >> 4)
                .nibble(either(faulty, 0, STATUS), either(faulty, 0xF, status & 0xF));
        })
    }),
    direct("rw-without-probe_16x2", Rule::Unprobed, Error, |host, faulty| {
        if faulty {
            host.channels = &["RS", "unused", "E", "VCC", "DB4", "DB5", "DB6", "DB7"];
        }
        polling(host, whole_poll).rewire(0, |levels| levels & !either(faulty, RW, 0))
    }),
    backpack("shifted-address_16x2", Rule::Nack, Error, |host, faulty| {
        host.address = Some(either(faulty, 0x4E, 0x27));
        host.start().write("Hi")
    }),
    backpack("floating-address_16x2", Rule::Nack, Error, |host, faulty| {
        (0..).zip(*b"On and off").fold(host.start(), |host, (nth, code)| {
            host.answering = either(faulty && nth % 4 == 2, 0x26, 0x27);
            host.write([code])
        })
    }),
];
