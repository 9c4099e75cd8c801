//! Other people's files, which show each format's real layout and hold no display.

use crate::support::external;
use hd44780_proto::Time;
use hd44780_trace::{Decoder, Error, Options, capture::Capture};

fn outcome(name: &str) -> String {
    let capture = Capture::open(external().join("formats").join(name)).map_err(Error::from);
    capture
        .and_then(|capture| Decoder::new(capture, &Options::default()))
        .expect_err(name)
        .to_string()
}

#[test]
fn every_sample_is_read_and_holds_no_display() {
    let samples = xtask::corpus::traces(&external().join("formats")).unwrap();
    assert!(samples.len() >= 26);
    for sample in samples {
        let expected = if sample.path.extension().unwrap() == "logicdata" {
            "Export data"
        } else {
            "no LCD traffic found"
        };
        assert!(outcome(sample.path.to_str().unwrap()).contains(expected), "{}", sample.name);
    }
}

#[test]
fn the_i2c_devices_are_those_that_the_authors_name() {
    for (name, addresses) in [
        ("saleae-sal/v2_i2c_tmp117.sal", "): 0x48\n"),
        ("saleae-sal/v3_i2c_touchpad.sal", "): 0x5D\n"),
        ("dsview-dsl/v2_i2c_ch0_1.dsl", "): 0x0B, 0x40\n"),
        ("sigrok-sr/v1_rtc_ds1307_200khz.sr", "): 0x68\n"),
        ("sigrok-sr/v2_100_chunks_bh1750.sr", "): 0x23\n"),
        ("sigrok-text/i2c_samplenum.txt", "): 0x20\n"),
    ] {
        assert!(outcome(name).contains(addresses), "{}", outcome(name));
    }
}

fn edges(name: &str, end: Time) -> Vec<(Time, u64)> {
    let changes =
        Capture::open(external().join("formats").join(name)).unwrap().changes().map(Result::unwrap);
    changes.map(|change| (change.time, change.levels)).filter(|edge| edge.0 <= end).collect()
}

#[test]
fn one_capture_has_the_same_edges_in_every_format() {
    let end = Time(300_033_900);
    let csv = edges("saleae-logic2-csv/cap1_digital.csv", end);
    assert_eq!(csv.len(), 1 + 925 + 926);
    for name in
        ["saleae-logic2-csv/cap1_iso_timestamps.csv", "saleae-logic2-bin", "saleae-sal/v1_cap1.sal"]
    {
        assert!(edges(name, end) == csv, "{name}");
    }
    let forever = Time(i64::MAX);
    assert!(
        edges("sigrok-csv/default.csv", forever)
            == edges("sigrok-sr/v1_rtc_ds1307_200khz.sr", forever)
    );
}
