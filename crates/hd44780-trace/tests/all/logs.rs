//! Every kind of I2C log gives the same bytes, however the file was saved.

use crate::support::{
    logs, pack,
    read::{events, open, spelled},
    traffic::{Transaction, exchange},
};
use hd44780_proto::Hertz;
use hd44780_trace::capture::{Capture, ReadOptions, Timing};

const EXCHANGE: &str = "W27+ 0C+ 2C+ R27+ <F7 W3F-";
/// When each of those bytes begins, in microseconds.
const STARTS: [i64; 6] = [1_000, 1_090, 1_180, 2_000, 2_090, 3_000];

fn bytes(file: impl AsRef<[u8]>) -> String {
    spelled(&events(open(file)))
}

#[track_caller]
fn assert_exchange(capture: Capture, format: &str, micros: Option<[i64; 6]>) {
    assert_eq!(capture.info().format, format);
    assert_eq!(capture.info().timing == Timing::Untimed, micros.is_none());
    let events = events(capture);
    assert_eq!(spelled(&events), EXCHANGE);
    if let Some(micros) = micros {
        let nanos: Vec<_> = events.iter().map(|event| event.time.0).collect();
        assert_eq!(nanos, micros.map(|micros| micros * 1_000));
    }
}

#[test]
fn saleae_exports_in_each_radix_with_either_kind_of_address() {
    // An address that was answered has no row, so it takes the time of its first byte.
    let micros = [1_090, 1_090, 1_180, 2_090, 2_090, 3_000];
    for logic1 in [false, true] {
        for radix in [logs::hex, logs::decimal, logs::ascii] {
            let capture = open(logs::saleae_export(&exchange(), logic1, radix));
            assert_eq!(capture.info().notes.iter().any(|note| note.contains("8-bit")), logic1);
            assert_exchange(capture, "I2C analyzer export", Some(micros));
        }
    }
}

#[test]
fn every_byte_survives_each_radix() {
    let all = [Transaction { micros: 0, address: 0x27, read: false, bytes: (0..=255).collect() }];
    let expected: String = (0..=255).map(|byte| format!(" {byte:02X}+")).collect();
    for radix in [logs::hex, logs::decimal, logs::ascii] {
        assert_eq!(bytes(logs::saleae_export(&all, false, radix)), format!("W27+{expected}"));
    }
}

#[test]
fn without_packet_numbers_a_gap_starts_a_transaction() {
    let write = |micros| Transaction { micros, address: 0x20, read: false, bytes: vec![9, 4] };
    let log = logs::saleae_export(&[write(0), write(280)], false, logs::hex);
    assert_eq!(bytes(log), "W20+ 09+ 04+ W20+ 09+ 04+");
}

#[test]
fn kingst_packets() {
    assert_eq!(bytes(logs::kingst_packets(&exchange())), "W27+ 0C+ 2C+ R27+ <F7");
}

#[test]
fn saleae_data_table() {
    assert_exchange(open(logs::saleae_table(&exchange())), "Saleae data table", Some(STARTS));
}

#[test]
fn other_analyzers_in_a_data_table_are_passed_over() {
    let serial = "\"Async Serial\",\"data\",0.001100,8.7e-05,,,,0x55\n\"I2C\",\"data\",0.001180";
    let table = logs::saleae_table(&exchange()).replace("\"I2C\",\"data\",0.001180", serial);
    assert!(table.contains("0x55"));
    assert_eq!(bytes(table), EXCHANGE);
}

#[test]
fn saleae_results_in_words() {
    assert_exchange(open(logs::saleae_results(&exchange())), "Saleae I2C results", Some(STARTS));
    assert_exchange(open(logs::saleae_terminal(&exchange())), "Saleae I2C results", None);
}

#[test]
fn sigrok_annotations() {
    let format = "sigrok I2C annotations";
    assert_exchange(open(logs::sigrok_cli(&exchange())), format, None);
    assert_exchange(open(logs::pulseview(&exchange())), format, None);
    assert_exchange(open(logs::dsview(&exchange())), format, Some(STARTS));
}

#[test]
fn pulseview_lines_are_sorted_and_timed_by_a_given_rate() {
    let log = logs::pulseview(&exchange());
    let reversed: String = log.lines().rev().flat_map(|line| [line, "\n"]).collect();
    let mut options = ReadOptions::default();
    options.sample_rate = Some(Hertz(1_000_000));
    let capture = Capture::from_reader_with(std::io::Cursor::new(reversed), &options).unwrap();
    assert_exchange(capture, "sigrok I2C annotations", Some(STARTS));
}

#[test]
fn each_sigrok_decoder_is_a_bus() {
    let first = logs::sigrok_cli(&exchange());
    let second = first.replace("i2c-1", "i2c-2").replace("0C", "AA");
    let woven: String =
        first.lines().zip(second.lines()).map(|(a, b)| format!("{a}\n{b}\n")).collect();
    for log in [woven, first + &second] {
        let (one, two): (Vec<_>, Vec<_>) =
            events(open(log)).into_iter().partition(|own| own.device.bus == 1);
        assert_eq!([spelled(&one), spelled(&two)], [EXCHANGE.into(), EXCHANGE.replace("0C", "AA")]);
    }
}

#[test]
fn esphome_logs_of_each_generation() {
    for generation in 0..3 {
        assert_exchange(open(logs::esphome(&exchange(), generation)), "ESPHome I2C log", None);
    }
    let line = |message: &str| format!("[V][i2c.idf:171]: {message}\n");
    let boot = "[I][app:029]: Running through setup()...\n".repeat(4_000);
    let log =
        ["0x27 TX 01.02.03.04.05 (5)", "0x27 TX 06", "TX to 27 failed: timeout"].map(line).concat();
    assert_eq!(bytes(boot + &log), "W27+ 01+ 02+ 03+ 04+ 05+ W27+ !");
    for cut in ["0x27 TX 0", "0x27 TX 01.02 (5)", "0x27"] {
        let (_, error) =
            crate::support::read::drain(open(line("0x27 TX 01") + &line(cut)).i2c_events());
        assert!(error.unwrap().to_string().starts_with("line 2"), "{cut}");
    }
}

#[test]
fn bus_pirate() {
    assert_exchange(open(logs::bus_pirate(&exchange())), "Bus Pirate log", None);
}

#[test]
fn bytes_that_a_bus_pirate_lost_are_marked() {
    assert_eq!(bytes("[0x4E+]][0x4E+0x0[0x4E+0x08+]"), "W27+ ! W27+ ! W27+ 08+");
}

#[test]
fn ftrace_spreads_bytes_from_the_request_to_the_result() {
    let micros = [1_090, 1_180, 1_270, 2_090, 2_180, 3_090];
    assert_exchange(open(logs::ftrace(&exchange())), "Linux ftrace", Some(micros));
}

#[test]
fn ftrace_of_smbus_calls() {
    assert_eq!(bytes(logs::smbus_ftrace(&exchange()[..1])), "W27+ 0C+ W27+ 2C+");
}

#[test]
fn trimmed_ftrace_with_interleaved_buses() {
    let capture = open(
        "i2c_write: i2c-1 #0 a=027 f=0000 l=1 [0c]\ni2c_write: i2c-4 #0 a=050 f=0000 l=1 [a0]\n\
         i2c_result: i2c-1 n=1 ret=1\ni2c_result: i2c-4 n=1 ret=-5\n",
    );
    assert_eq!(capture.info().timing, Timing::Untimed);
    let events = events(capture);
    assert_eq!(spelled(&events), "W27+ 0C+ W50-");
    assert_eq!(events.iter().map(|event| event.device.bus).collect::<Vec<_>>(), [1, 1, 4]);
}

#[test]
fn logs_in_any_encoding_and_with_any_line_end() {
    let exchange = exchange();
    for log in [
        logs::saleae_export(&exchange, false, logs::hex),
        logs::saleae_export(&exchange, true, logs::ascii),
        logs::saleae_table(&exchange),
        logs::saleae_results(&exchange),
        logs::saleae_terminal(&exchange),
        logs::sigrok_cli(&exchange),
        logs::pulseview(&exchange),
        logs::dsview(&exchange),
        logs::bus_pirate(&exchange),
        logs::ftrace(&exchange),
        logs::esphome(&exchange, 1),
    ] {
        let clean = events(open(&log));
        assert_eq!(spelled(&clean), EXCHANGE);
        for (way, file) in pack::resaved(&log) {
            println!("{way}: {}", log.lines().next().unwrap());
            assert_eq!(events(open(file)), clean);
        }
    }
}

#[test]
fn tables_after_a_spreadsheet() {
    let export = logs::saleae_export(&exchange(), true, logs::hex);
    let table = logs::saleae_table(&exchange()).replace('"', "");
    for csv in [export, table] {
        let clean = events(open(&csv));
        assert_eq!(spelled(&clean), EXCHANGE);
        let rows =
            |row: fn(&str) -> String| csv.lines().map(|line| row(line) + "\n").collect::<String>();
        for file in [
            csv.replace(',', ";").replace('.', ","),
            csv.replace(',', "\t"),
            csv.replace("true", "TRUE").replace("false", "FALSE"),
            format!("Bench 3,,,\n,,,\n{csv}"),
            rows(|line| format!("\"{}\"", line.replace(',', "\",\""))),
            rows(|line| format!("{line},,\n,,,,")),
        ] {
            println!("{file}");
            assert_eq!(events(open(file)), clean);
        }
    }
}
