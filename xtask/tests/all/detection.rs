//! Detection from the signals alone.

use crate::support::*;
use hd44780_proto::{Line, Time};
use hd44780_trace::{Error, Options, capture::Change, check::Rule};
use xtask::waveform::{Host, MS, US, shuffled, vcd};

/// Two recordings side by side; the second's channels start at `shift`.
fn merged(first: &[Change], second: &[Change], shift: usize) -> Vec<Change> {
    let mut all: Vec<_> = first
        .iter()
        .map(|change| (change, 0))
        .chain(second.iter().map(|change| (change, 1)))
        .collect();
    all.sort_by_key(|(change, _)| change.time);
    let mut levels = [first[0].levels, second[0].levels];
    let join = |(change, side): (&Change, usize)| {
        levels[side] = change.levels;
        Change { time: change.time, levels: levels[0] | levels[1] << shift }
    };
    all.into_iter().map(join).collect()
}

/// Channels that toggle at random, each at its own rate, between two times.
fn noise(random: &mut fastrand::Rng, width: usize, count: i64, span: (Time, Time)) -> Vec<Change> {
    let mut times: Vec<_> = (0..count).map(|_| random.i64(span.0.0..span.1.0)).collect();
    times.sort();
    let mut levels = random.u64(..1 << width);
    let toggle = |time| {
        levels ^= 1 << random.usize(..width).min(random.usize(..width));
        Change { time: Time(time), levels }
    };
    [0].into_iter().chain(times).map(toggle).collect()
}

#[test]
fn answers_survive_shuffled_and_unrelated_channels() {
    let mut random = fastrand::Rng::with_seed(7);
    for trace in answered() {
        let (channels, changes) = waveform(&trace);
        for extra in [0, 0, 4].into_iter().filter(|_| !changes.is_empty()) {
            let span = (changes[1].time, changes[changes.len() - 1].time);
            let all = if extra == 0 {
                changes.clone()
            } else {
                merged(&changes, &noise(&mut random, extra, 400, span), channels.len())
            };
            let mut decoder =
                try_decoder(shuffled(&mut random, channels.len() + extra, &all), &trace.options())
                    .expect(&trace.name);
            decoder.finish().unwrap();
            let compared = trace.answer.as_ref().unwrap().compare(&decoder);
            compared.unwrap_or_else(|error| {
                panic!("{} with {extra} more: {error}\n{:?}", trace.name, decoder.detection())
            });
        }
    }
}

#[test]
fn a_capture_cut_anywhere_after_start_up_lists_the_remaining_text() {
    let mut random = fastrand::Rng::with_seed(8);
    for trace in answered() {
        let (channels, changes) = waveform(&trace);
        if changes.is_empty() {
            continue;
        }
        let all = written(&mut decoder(vcd(&channels, changes.clone())));
        // Bytes of an I2C transaction whose address is cut off belong to nobody, and a byte of
        // which a nibble is cut off is lost.
        let cuts = (0..40).map(|_| random.i64(all[0].0.0..all[all.len() - 5].0.0));
        for cut in cuts.chain(
            all[all.len().saturating_sub(12)..all.len() - 5].iter().map(|(time, _)| time.0 - 1),
        ) {
            let first = changes.partition_point(|change| change.time.0 <= cut) - 1;
            let mut decoder =
                try_decoder(vcd(&channels, changes[first..].to_vec()), &Options::default())
                    .unwrap_or_else(|error| panic!("{} at {cut}: {error}", trace.name));
            let rest = written(&mut decoder);
            let later = all.iter().filter(|(time, _)| time.0 > cut).count();
            assert!(
                all.ends_with(&rest) && rest.len() + 2 >= later,
                "{} at {cut}: {:?}",
                trace.name,
                String::from_iter(rest.iter().map(|entry| char::from(entry.1)))
            );
        }
    }
}

#[test]
fn other_traffic_is_never_taken_for_a_display() {
    let mut random = fastrand::Rng::with_seed(9);
    let mut captures = Vec::new();
    for width in [6, 8, 12] {
        let counter: Vec<_> = (0..3_000)
            .map(|count| Change { time: Time(count * 50 * US), levels: count as u64 })
            .collect();
        // A latch strobe beside random data is the nearest thing to a display.
        let latched = (0..900).map(|step| Change {
            time: Time(step * 50 * US),
            levels: fastrand::Rng::with_seed(step as u64 / 3).u64(..) << 1
                | u64::from(step % 3 == 1),
        });
        for changes in [
            noise(&mut random, width, 3_000, (Time(1), Time(300 * MS))),
            noise(&mut random, width, 150, (Time(1), Time(30 * MS))),
            counter,
            latched.collect(),
        ] {
            captures.push(shuffled(&mut random, width, &changes));
        }
    }
    for length in [6, 12, 40, 600] {
        let patterns: [&mut dyn FnMut(u32) -> u8; 4] = [
            &mut |_| random.u8(..),
            &mut |step| step as u8,
            &mut |step| 1 << (step % 8),
            &mut |step| (0x30 * u8::from(length > 6)) | (step as u8 & 1) << 2,
        ];
        for pattern in patterns {
            let mut host = Host::backpack();
            (0..length).for_each(|step| _ = host.i2c(0x27, &[pattern(step)]));
            captures.push(host.vcd());
        }
    }
    for (index, bytes) in captures.into_iter().enumerate() {
        let result = try_decoder(bytes, &Options::default());
        assert!(matches!(result, Err(Error::NoLcd(_))), "{index}: {result:?}");
    }
}

#[test]
fn an_unlisted_pin_map_is_found() {
    let mut random = fastrand::Rng::with_seed(10);
    let mut direct = Host::direct();
    direct.start().write("Odd board here");
    for _ in 0..12 {
        let mut pins: [u8; 8] = std::array::from_fn(|pin| pin as u8);
        random.shuffle(&mut pins);
        let mut host = Host::backpack();
        for change in &direct.changes {
            host.i2c(
                0x27,
                &[(0..8)
                    .fold(0, |port, line| port | (change.levels as u8 >> line & 1) << pins[line])],
            );
        }
        let mut decoder = decoder(host.vcd());
        assert_eq!(text(&mut decoder), "Odd board here", "{pins:?}");
        assert_eq!(decoder.detection().reading.map.pin(Line::E), Some(pins[2]));
    }
}

#[test]
fn several_displays_are_reported_and_one_can_be_chosen() {
    let mut host = Host::backpack();
    host.start();
    (0..60).for_each(|_| _ = host.send(&[0x80]).write("The first one"));
    (host.address, host.answering) = (Some(0x3F), 0x3F);
    host.start().write("A late second");
    let mut first = decoder(host.vcd());
    first.finish().unwrap();
    let others: Vec<_> =
        first.other_displays().iter().map(|other| other.options(first.info())).collect();
    assert_eq!(others, ["--bus pcf8574 --address 0x3F --wiring common --pins scl=SCL,sda=SDA"]);

    let mut options = Options::default();
    options.address = Some(0x3F);
    assert_eq!(text(&mut try_decoder(host.vcd(), &options).unwrap()), "A late second");
}

#[test]
fn two_controllers_make_one_40x4() {
    let mut host = Host::direct();
    host.start().write("Upper half");
    let split = host.changes.len();
    host.wake(Host::WAKE).configure().write("Lower half");
    host.changes[split..]
        .iter_mut()
        .for_each(|change| change.levels = change.levels & !4 | (change.levels & 4) << 6);
    let mut decoder = decoder(shuffled(&mut fastrand::Rng::with_seed(11), 9, &host.changes));
    decoder.finish().unwrap();
    let rows: Vec<_> =
        decoder.glass().to_string().lines().map(|row| row.trim_end().to_owned()).collect();
    assert_eq!(rows, ["Upper half", "", "Lower half", ""]);
}

#[test]
fn equally_good_readings_are_both_named() {
    // Nothing here tells data line 4 from its twin, except in one digit.
    let mut host = Host::direct();
    host.start().write("Count is 45");
    let last = host.changes.len() - 3;
    let twin = |(index, change): (usize, &Change)| Change {
        levels: change.levels | ((change.levels >> 4 & 1) & u64::from(index < last)) << 8,
        ..*change
    };
    let changes: Vec<_> = host.changes.iter().enumerate().map(twin).collect();
    let decoder = decoder(shuffled(&mut fastrand::Rng::with_seed(12), 9, &changes));
    assert!(
        decoder.detection().rival.is_some_and(|rival| rival.map != decoder.detection().reading.map)
    );
}

#[test]
fn a_display_is_found_behind_a_flooding_clock() {
    let mut host = Host::direct();
    host.wait(60 * MS).start().write("Behind a clock");
    let clock: Vec<_> = (0..host.now / 100)
        .map(|tick| Change { time: Time(tick * 100), levels: tick as u64 & 1 })
        .collect();
    let mut decoder =
        decoder(shuffled(&mut fastrand::Rng::with_seed(13), 9, &merged(&host.changes, &clock, 8)));
    assert_eq!(text(&mut decoder), "Behind a clock");
}

#[test]
fn glitches_are_reported_and_can_be_filtered() {
    for (mut host, channel) in [(Host::direct(), 4), (Host::backpack(), 1), (Host::backpack(), 2)] {
        host.start().write("Noisy wire here");
        // Within a late byte, while SCL is high and E low.
        let index = host
            .changes
            .iter()
            .rposition(|change| change.levels & 5 == 1 && change.time.0 < host.now - 600 * US)
            .unwrap();
        let Change { time, levels } = host.changes[index];
        host.changes.splice(
            index + 1..index + 1,
            [
                Change { time: time + Time(400), levels: levels ^ channel },
                Change { time: time + Time(440), levels },
            ],
        );
        let report = decoder(host.vcd()).finish().unwrap();
        assert!(
            report
                .findings
                .iter()
                .any(|finding| finding.rule == Rule::Glitch
                    && finding.fix.ends_with("--glitch 40ns")),
            "{report:?}"
        );

        let mut options = Options::default();
        options.glitch = Some(Time(40));
        let mut filtered = try_decoder(host.vcd(), &options).unwrap();
        assert_eq!(
            (text(&mut filtered).as_str(), filtered.report().findings),
            ("Noisy wire here", vec![])
        );
    }
}

#[test]
fn repeated_bytes_do_not_outweigh_start_up() {
    let mut random = fastrand::Rng::with_seed(14);
    for row in [[b'-'; 16], [b'#'; 16], [b'0'; 16], [0xFF; 16]] {
        for mut host in [Host::direct(), Host::backpack()] {
            host.start().write("Hello");
            (0..20).for_each(|_| _ = host.send(&[0xC0]).write(row));
            for bytes in [host.vcd(), shuffled(&mut random, host.channels.len(), &host.changes)] {
                let sent: Vec<_> =
                    written(&mut decoder(bytes)).iter().map(|entry| entry.1).collect();
                assert_eq!(sent, [b"Hello".to_vec(), row.repeat(20)].concat());
            }
        }
    }
}

#[test]
fn unusual_text_in_mid_run_does_not_overrule_names_or_the_common_board() {
    for row in [&b"abcdef"[..], b"\xB1\xB2\xB3\xB4\xB5\xB6", b"12:34:56", b"=#=#=#"] {
        for mut host in [Host::direct(), Host::backpack()] {
            (0..4).for_each(|_| _ = host.send(&[0x80]).write(row).wait(100 * MS));
            let sent: Vec<_> =
                written(&mut decoder(host.vcd())).iter().map(|entry| entry.1).collect();
            assert_eq!(sent, row.repeat(4));
        }
    }
}
