//! Infers the sample period from the times of the edges, for a file that does not state it.

use crate::parse::Change;
use hd44780_proto::Time;

/// Rates that analyzers offer and whose period is no whole number of nanoseconds, in MHz.
const UNEVEN_RATES: [f64; 11] = [3.0, 6.0, 12.0, 16.0, 24.0, 32.0, 48.0, 64.0, 80.0, 96.0, 120.0];

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// The coarsest grid that all edges lie on, allowing for times that were rounded to nanoseconds.
pub(super) fn infer(changes: &[Change]) -> Time {
    // The first row marks the start of the capture and need not be on the grid.
    let gaps: Vec<i64> = changes
        .windows(2)
        .skip(1)
        .take(4_000)
        .map(|pair| (pair[1].time - pair[0].time).0)
        .collect();
    let even = gaps.iter().fold(0, |grid, &gap| gcd(gap, grid));
    let fits = |period: &f64| {
        gaps.iter().all(|&gap| (gap as f64 - (gap as f64 / period).round() * period).abs() <= 1.01)
    };
    let uneven =
        UNEVEN_RATES.into_iter().map(|rate| 1e3 / rate).find(fits).filter(|_| gaps.len() >= 16);
    Time(even.max(uneven.map_or(1, |period| period.ceil() as i64)))
}
