//! Address maps, timing and pin maps against the datasheets' and boards' figures.

use hd44780_proto::*;

fn row(geometry: Geometry, row: u8) -> Vec<u8> {
    (0..geometry.columns())
        .map(|column| geometry.cell(column, row).unwrap().address.get())
        .collect()
}

#[test]
fn address_maps() {
    let span = |first: u8, last: u8| (first..=last).collect::<Vec<_>>();
    for (geometry, rows) in [
        // J2004A, GDM2004D and C204C.
        (Geometry::G20X4, &[(0x00, 0x13), (0x40, 0x53), (0x14, 0x27), (0x54, 0x67)][..]),
        // GDM1602K and EDM1602.
        (Geometry::G16X2, &[(0x00, 0x0F), (0x40, 0x4F)]),
        (Geometry::G16X4, &[(0x00, 0x0F), (0x40, 0x4F), (0x10, 0x1F), (0x50, 0x5F)]),
        (Geometry::G40X2, &[(0x00, 0x27), (0x40, 0x67)]),
        (Geometry::G40X4, &[(0x00, 0x27), (0x40, 0x67), (0x00, 0x27), (0x40, 0x67)]),
        (Geometry::G8X1, &[(0x00, 0x07)]),
        (Geometry::G16X1_LINEAR, &[(0x00, 0x0F)]),
    ] {
        assert_eq!(usize::from(geometry.rows()), rows.len());
        for (index, &(first, last)) in rows.iter().enumerate() {
            assert_eq!(row(geometry, index as u8), span(first, last), "{geometry} row {index}");
        }
    }
    assert_eq!(row(Geometry::G16X1, 0), [span(0x00, 0x07), span(0x40, 0x47)].concat());
    assert_eq!((Geometry::G16X1.lines(), Geometry::G16X1_LINEAR.lines()), (Lines::Two, Lines::One));
    assert_eq!(Geometry::G40X4.cell(0, 2).unwrap().controller, ControllerId::Second);
    assert_eq!(Geometry::G16X2.cell(16, 0), None);
}

#[test]
fn geometries_round_trip() {
    for text in ["8x1", "16x1", "16x1-linear", "80x1", "20x4", "27x4", "40x4", "16x4@00,40,14,54"] {
        let geometry: Geometry = text.parse().unwrap();
        assert_eq!(geometry.to_string(), text);
        for (column, row) in
            (0..geometry.rows()).flat_map(|r| (0..geometry.columns()).map(move |c| (c, r)))
        {
            assert_eq!(geometry.position(geometry.cell(column, row).unwrap()), Some((column, row)));
        }
    }
    for (text, error) in [
        ("41x2", GeometryError::Size),
        ("0x2", GeometryError::Size),
        ("300x1", GeometryError::Size),
        ("16x5", GeometryError::Size),
        ("16", GeometryError::Syntax),
        ("16x2@00", GeometryError::Syntax),
        ("16x2@00,08", GeometryError::RowAddress),
        ("16x2@00,60", GeometryError::RowAddress),
        ("16x2@00,80", GeometryError::RowAddress),
    ] {
        assert_eq!(text.parse::<Geometry>(), Err(error), "{text}");
    }
}

#[test]
fn timing() {
    // Cycle, write and read pulse, address set-up and hold, data set-up and hold, read delay; then
    // Clear, instruction and data in microseconds.
    for (name, bus, execution) in [
        ("hd44780u", [500, 230, 230, 40, 10, 80, 10, 160], [1520, 37, 37]),
        ("hd44780u-3v", [1000, 450, 450, 60, 20, 195, 10, 360], [1520, 37, 37]),
        ("s6a0069", [500, 230, 230, 40, 10, 80, 10, 120], [1530, 39, 43]),
        ("splc780d", [500, 230, 230, 40, 10, 80, 10, 120], [1520, 38, 38]),
        ("st7066u", [1200, 140, 140, 0, 10, 40, 10, 100], [1530, 39, 43]),
        ("st7066u-3v", [1200, 460, 480, 0, 10, 80, 10, 320], [1530, 39, 43]),
        ("ks0070b", [1000, 450, 450, 140, 10, 195, 10, 320], [1530, 39, 43]),
    ] {
        let limits = |p: Profile| {
            let setup_hold = [p.address_setup, p.address_hold, p.data_setup, p.data_hold];
            [&[p.cycle, p.write_pulse, p.read_pulse][..], &setup_hold, &[p.read_delay]].concat()
        };
        let times = |p: Profile| [p.clear, p.instruction, p.data];
        let profile = Profile::named(name).unwrap();
        assert_eq!(limits(profile), bus.map(Nanos), "{name}");
        assert_eq!(times(profile), execution.map(Nanos::from_micros), "{name}");

        let slow = profile.at(Hertz::from_khz(190));
        assert!(limits(Profile::ANY).iter().zip(limits(slow)).all(|(any, own)| *any >= own));
        assert!(times(Profile::ANY).iter().zip(times(slow)).all(|(any, own)| *any >= own));
    }
    // Table 6's own example: 37 µs becomes 40 µs at 250 kHz.
    assert_eq!(Profile::HD44780U.at(Hertz::from_khz(250)).instruction, Nanos(39_960));
    assert_eq!(Profile::ANY.clear.to_string(), "2.174 ms");
}

#[test]
fn pin_maps() {
    let maps = [
        ("common", "rs=0,rw=1,e=2,d4=4,d5=5,d6=6,d7=7,bl=3"),
        ("lcm1602", "rs=0,rw=1,e=2,d4=4,d5=5,d6=6,d7=7,bl=!3"),
        ("mjkdz", "rs=6,rw=5,e=4,d4=0,d5=1,d6=2,d7=3,bl=!7"),
        ("lcdxio", "rs=4,rw=5,e=6,d4=0,d5=1,d6=2,d7=3"),
        ("lcdproc", "rs=4,rw=5,e=6,d4=0,d5=1,d6=2,d7=3,bl=!7"),
        ("joy-it", "rs=4,rw=5,e=7,d4=0,d5=1,d6=2,d7=3"),
        ("dual", "rs=0,e=2,e2=1,d4=4,d5=5,d6=6,d7=7,bl=3"),
        ("adafruit", "rs=1,e=2,d4=3,d5=4,d6=5,d7=6,bl=7"),
        ("adafruit:b", "rs=9,e=10,d4=11,d5=12,d6=13,d7=14,bl=15"),
        ("wide-hk", "rs=4,rw=5,e=7,d4=0,d5=1,d6=2,d7=3,bl=6"),
        ("jeelabs", "rs=4,e=6,d4=0,d5=1,d6=2,d7=3,bl=7"),
        ("elecfreaks", "rs=7,e=6,d4=5,d5=4,d6=3,d7=2,bl=1"),
        ("mlt", "rs=1,e=3,d4=4,d5=5,d6=6,d7=7,bl=0"),
    ];
    for (name, map) in maps {
        assert_eq!(name.parse::<PinMap>().unwrap().to_string(), map);
        assert_eq!(map.parse::<Wiring>().unwrap().to_string(), name);
    }
    assert_eq!((Wiring::MJKDZ.backlight(true), Wiring::MJKDZ.backlight(false)), (0x00, 0x80));
    for (text, error) in [
        ("rs=0,e=2", PinMapError::Missing(Line::D4)),
        ("rs=0,e=0,d4=4,d5=5,d6=6,d7=7", PinMapError::Clash(Line::E)),
        ("rs=0,e=9,d4=4,d5=5,d6=6,d7=7", PinMapError::OffPort(Line::E)),
        ("rs=0,x=1", PinMapError::Syntax(2)),
        ("sparkfun", PinMapError::UnknownBoard),
    ] {
        assert_eq!(text.parse::<Wiring>(), Err(error));
    }
}

#[test]
fn units_print_in_the_largest_that_fits() {
    let printed =
        [0, 999, 1_000, 37_050, -1_520_000, 2_000_000_000_000].map(|ns| Time(ns).to_string());
    assert_eq!(printed, ["0 ns", "999 ns", "1 µs", "37.05 µs", "-1.52 ms", "2000 s"]);
}
