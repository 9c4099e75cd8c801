//! A flush in parts keeps to its budget on the simulator's clock.

use crate::support::*;
use embedded_hal::delay::DelayNs;
use hd44780_bus::{AsyncLcd, Lcd, proto::*};
use hd44780_sim::{Fault, Sim};
use hd44780_text::Screen;

const LIMIT: Nanos = Nanos::from_millis(2);
const ROWS: [&str; 4] =
    ["Zażółć gęślą", "The second row, full", "5 µF at 21°C", "and the very last on"];

/// How a loop spends the time between two calls, given what the module needs.
type Wait = fn(Nanos) -> Nanos;
const PAUSES: [Wait; 5] = [
    |wait| wait,
    |_| Nanos::ZERO,
    |_| Nanos::from_micros(300),
    |_| Nanos::from_millis(50),
    |_| Nanos(1),
];

/// The number of calls, and the longest. `look` runs after each.
fn run(
    sim: &Sim,
    screen: &mut Screen<160>,
    lcd: &mut impl Sink<Error: std::fmt::Debug>,
    (limit, pause): (Nanos, Wait),
    mut look: impl FnMut(),
) -> (u32, Time) {
    let (mut elapsed, mut longest) = (Nanos::ZERO, Time(0));
    for calls in 1..500 {
        let start = sim.now();
        let progress = screen.flush_within(lcd, Budget::new(limit, elapsed)).unwrap();
        longest = longest.max(sim.now() - start);
        look();
        if progress.is_done() {
            return (calls, longest);
        }
        elapsed = pause(progress.wait);
        sim.delay().delay_ns(elapsed.0);
    }
    panic!("the flush does not end");
}

#[test]
fn start_up_refresh_and_recovery_keep_to_2_ms_on_every_bus() {
    for (rig, pause) in Rig::KINDS.into_iter().flat_map(|rig| PAUSES.map(|pause| (rig, pause))) {
        let sim = rig.builder(Geometry::G20X4).oscillator(Profile::SLOWEST_OSCILLATOR).build();
        with_transport!(rig, &sim, STANDARD, |transport| {
            let mut lcd = Lcd::new(transport, Geometry::G20X4);
            let mut screen = screen(Geometry::G20X4, &ROWS.join("\n"));
            for round in 0..4 {
                let (_, longest) = run(&sim, &mut screen, &mut lcd, (LIMIT, pause), || {});
                // The chip of an RGB backlight is set up in one go.
                let has_colours = sim.backlight_colour().is_some();
                let most =
                    if has_colours && round != 2 { Nanos::from_micros(3_500) } else { LIMIT };
                assert!(longest <= most.into(), "{rig:?}, round {round}: {longest}");
                sim.assert_shows(&ROWS);
                match round {
                    0 => screen.invalidate(),
                    1 => lcd.clear().unwrap(),
                    _ => (sim.inject(Fault::PowerCycle), screen.invalidate()).1,
                }
            }
        });
    }
}

#[test]
fn budgets_hold_at_other_clocks_and_write_limits() {
    for (khz, limit) in [(50, 3_000), (100, 1_900), (100, 7_000), (400, 500), (1_000, 300)] {
        let (clock, limit) = (Hertz::from_khz(khz), Nanos::from_micros(limit));
        let sim = Sim::builder(Geometry::G20X4).i2c_clock(clock).build();
        let backpack = hd44780_bus::Backpack::pcf8574(
            sim.i2c(),
            sim.delay(),
            hd44780_bus::Address::PCF8574,
            clock,
        );
        let mut lcd = Lcd::new(backpack.with_write_limit::<7>(), Geometry::G20X4);
        let mut screen = screen(Geometry::G20X4, &ROWS.join("\n"));
        let (_, longest) = run(&sim, &mut screen, &mut lcd, (limit, PAUSES[2]), || {});
        assert!(longest <= limit.into(), "{clock}: {longest}");
        sim.assert_shows(&ROWS);
    }
}

#[test]
fn each_call_sends_something_even_with_no_budget() {
    let ((sim, mut lcd), mut screen) =
        (module(Geometry::G20X4), screen(Geometry::G20X4, &ROWS.join("\n")));
    screen.show_cursor(true);
    screen.set_cursor(3, 1);
    let mut bytes = 0;
    run(&sim, &mut screen, &mut lcd, (Nanos::ZERO, PAUSES[0]), || {
        assert!(std::mem::replace(&mut bytes, sim.traffic().bytes) < bytes);
    });
    sim.assert_shows(&ROWS);
    assert_eq!(visible_cursors(&sim), [(3, 1)]);
    assert_eq!(run(&sim, &mut screen, &mut lcd, (Nanos::ZERO, PAUSES[0]), || {}), (1, Time(0)));
}

#[test]
fn time_from_before_another_call_does_not_shorten_its_wait() {
    let ((sim, mut lcd), mut screen) = (module(Geometry::G16X2), screen(Geometry::G16X2, "after"));
    assert!(!screen.flush_within(&mut lcd, Budget::new(LIMIT, Nanos::ZERO)).unwrap().is_done());
    sim.delay().delay_ms(100);
    lcd.clear().unwrap();
    screen
        .flush_within(&mut lcd, Budget::new(Nanos::from_millis(50), Nanos::from_millis(100)))
        .unwrap();
    sim.assert_shows(&["after"]);
}

#[test]
fn between_calls_a_cell_is_old_new_or_blank() {
    let ((sim, mut lcd), mut random) = (module(Geometry::G8X2), fastrand::Rng::with_seed(3));
    let alphabet: Vec<char> = "бвгджзиклмнптфцчшщ ab".chars().collect();
    let mut pages = [(); 2].map(|()| screen(Geometry::G8X2, ""));
    pages[0].flush(&mut lcd).unwrap();
    for _ in 0..60 {
        let (page, before, mut film) = (&mut pages[random.usize(..2)], pictures(&sim), Vec::new());
        page.row(random.u8(..2))
            .print((0..8).map(|_| alphabet[random.usize(..alphabet.len())]).collect::<String>());
        run(&sim, page, &mut lcd, (Nanos::ZERO, PAUSES[0]), || film.push(pictures(&sim)));
        let after = pictures(&sim);
        for (cell, picture) in film.into_iter().flat_map(|frame| frame.into_iter().enumerate()) {
            assert!([before[cell], after[cell], Some([0; 11])].contains(&picture));
        }
    }
}

#[test]
fn a_busy_half_of_a_40x4_does_not_starve_the_other() {
    let ((sim, mut lcd), mut screen) = (module(Geometry::G40X4), screen(Geometry::G40X4, ""));
    screen.flush(&mut lcd).unwrap();
    screen.row(3).print("The lower half");
    for tick in 0..20 {
        screen.row(0).print((tick % 10).to_string().repeat(20));
        screen.flush_within(&mut lcd, Budget::new(LIMIT, Nanos::ZERO)).unwrap();
    }
    assert_eq!(sim.rows()[3].trim_end(), "The lower half");
}

#[test]
fn async_code_keeps_to_it_too() {
    let sim = Sim::builder(Geometry::G20X4).build();
    let (mut lcd, mut screen) =
        (AsyncLcd::new(backpack(&sim), Geometry::G20X4), screen(Geometry::G20X4, &ROWS.join("\n")));
    loop {
        let (start, budget) = (sim.now(), Budget::new(LIMIT, Nanos::ZERO));
        let progress =
            embassy_futures::block_on(screen.flush_within_async(&mut lcd, budget)).unwrap();
        assert!(sim.now() - start <= LIMIT.into());
        if progress.is_done() {
            break sim.assert_shows(&ROWS);
        }
    }
}

#[test]
fn text_that_is_written_in_a_pause_does_not_go_into_a_glyph() {
    let ((sim, mut lcd), mut screen) = (module(Geometry::G16X2), screen(Geometry::G16X2, ""));
    screen.flush(&mut lcd).unwrap();
    screen.row(1).print("é");
    assert!(!screen.flush_within(&mut lcd, Budget::new(LIMIT, Nanos::ZERO)).unwrap().is_done());
    lcd.write_str("ALARM").unwrap();
    sim.assert_shows(&["ALARM"]);
}

#[test]
fn a_refresh_in_parts_never_leaves_a_row_dark() {
    for (limit, elapsed) in [2_000, 3_000, 5_000, 5_500]
        .into_iter()
        .flat_map(|limit| (0..15).map(move |step| (limit, 100 * step)))
    {
        let ((sim, mut lcd), mut screen) = (module(Geometry::G8X2), screen(Geometry::G8X2, "é\nb"));
        screen.flush(&mut lcd).unwrap();
        screen.invalidate();
        let budget = Budget::new(Nanos::from_micros(limit), Nanos::from_micros(elapsed));
        while !screen.flush_within(&mut lcd, budget.clone()).unwrap().is_done() {
            assert_eq!(sim.controllers()[0].lines(), Lines::Two, "{limit} {elapsed}");
            sim.delay().delay_us(elapsed);
        }
    }
}

#[test]
fn no_budget_at_all_does_not_mean_the_whole_wait_for_power() {
    let ((sim, mut lcd), mut screen) = (module(Geometry::G8X1), screen(Geometry::G8X1, "zero"));
    let (_, longest) = run(&sim, &mut screen, &mut lcd, (Nanos::ZERO, PAUSES[1]), || {});
    assert!(longest < Time(1_300_000), "{longest}");
}
