//! The judgement of a host that clocks I2C on pins.

use embedded_hal::{delay::DelayNs, digital::OutputPin};
use hd44780_sim::{Geometry, Sim, proto::Hertz};

/// Each edge of START, a bit, repeated START, a bit, STOP and START: whether it is on SCL, its
/// level, and the time that it ends with the least that Standard-mode allows for it.
const EDGES: [(bool, bool, &str, u32); 11] = [
    (false, false, "", 0),
    (true, false, "tHD;STA", 4_000),
    (false, true, "", 4_600),
    (true, true, "tSU;DAT", 250),
    (false, false, "tSU;STA", 4_700),
    (true, false, "tHD;STA", 4_000),
    (true, true, "tLOW", 4_700),
    (true, false, "tHIGH", 4_000),
    (true, true, "tLOW", 4_700),
    (false, true, "tSU;STO", 4_000),
    (false, false, "tBUF", 4_700),
];

fn violations(khz: u32, hurried: Option<usize>) -> Vec<&'static str> {
    let sim = Sim::builder(Geometry::G16X2).i2c_clock(Hertz::from_khz(khz)).build();
    let (mut scl, mut sda) = sim.i2c_pins();
    for (nth, (is_scl, high, _, nanos)) in EDGES.into_iter().enumerate() {
        sim.delay().delay_ns(nanos - u32::from(hurried == Some(nth)));
        if is_scl { &mut scl } else { &mut sda }.set_state(high.into()).unwrap();
    }
    sim.i2c_violations().iter().map(|violation| violation.name).collect()
}

#[test]
fn each_time_is_allowed_at_its_limit_and_named_a_nanosecond_under_it() {
    assert!(violations(100, None).is_empty());
    for (nth, (.., name, _)) in EDGES.into_iter().enumerate().filter(|edge| !edge.1.2.is_empty()) {
        assert_eq!(violations(100, Some(nth)), [name]);
        assert!(violations(400, Some(nth)).is_empty(), "{name}");
    }
}
