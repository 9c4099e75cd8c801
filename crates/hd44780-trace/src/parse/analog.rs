//! Converts an oscilloscope's voltages to logic levels.

use super::ReadError;
use std::str::FromStr;

/// No logic swings by less, even through a probe that is set ten times too low.
const LEAST_SWING: f32 = 0.25;
/// The swing of 5 V logic. Crosstalk stays below a quarter of the swing that causes it.
const FULL_SWING: f32 = 5.0;
/// The thresholds lie this share of the swing from its ends, close to I2C's own 30 and 70%.
const MARGIN: f32 = 0.35;
/// TTL's threshold, for a steady channel in a file where nothing swings.
const TTL: f32 = 1.4;
/// The most samples at each extreme that are taken for spikes.
const SPIKES: u64 = 4;

/// The voltages at which an analog channel changes its logic level.
///
/// It is parsed from `1.0..2.3`, the lower and upper thresholds, or from a single value such as
/// `1.65`, which puts them 10% below and above that value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Threshold {
    low: f32,
    high: f32,
}

impl FromStr for Threshold {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let volts = |text: &str| {
            text.trim()
                .trim_end_matches(['V', 'v', ' '])
                .parse()
                .ok()
                .filter(|own: &f32| own.is_finite())
        };
        let bounds = match text.split_once("..") {
            Some((low, high)) => volts(low).zip(volts(high)).filter(|(low, high)| low <= high),
            None => volts(text)
                .map(|middle| (middle - middle.abs() / 10.0, middle + middle.abs() / 10.0)),
        };
        let (low, high) = bounds.ok_or(
            "expected volts such as 1.65, or a lower and an upper threshold such as 1.0..2.3",
        )?;
        Ok(Self { low, high })
    }
}

impl Threshold {
    fn steady(level: bool) -> Self {
        let beyond = if level { f32::NEG_INFINITY } else { f32::INFINITY };
        Self { low: beyond, high: beyond }
    }

    fn middle(self) -> f32 {
        self.low / 2.0 + self.high / 2.0
    }

    /// The level of a sample, given that of the one before.
    #[inline]
    pub(super) fn level(self, volts: f32, before: Option<bool>) -> bool {
        match before {
            Some(true) => volts >= self.low,
            Some(false) => volts > self.high,
            None => volts > self.middle(),
        }
    }
}

/// `None` for what an instrument writes where it has no sample, such as 9.9e37.
#[inline]
pub(super) fn measured(volts: f32) -> Option<f32> {
    (volts.abs() < 1e30).then_some(volts)
}

/// How often a channel has each voltage, to within a part in 128.
#[derive(Clone)]
pub(super) struct Histogram(Vec<u32>);

/// The two levels that a channel keeps to.
struct Swing {
    low: f32,
    high: f32,
    median: f32,
    /// The channel spends time at both levels, and is seldom between them.
    is_distinct: bool,
}

impl Histogram {
    pub fn new() -> Self {
        Self(vec![0; 1 << 16])
    }

    #[inline]
    pub fn add(&mut self, volts: f32) {
        let count = &mut self.0[(volts.to_bits() >> 16) as usize];
        *count = count.saturating_add(1);
    }

    /// The medians of the samples below and above the middle of the range, which ignore overshoot.
    fn swing(&self) -> Swing {
        let filled = (0..).zip(&self.0).filter(|bin| *bin.1 > 0);
        let mut bins: Vec<(f32, u64)> = filled
            .map(|(bits, &count): (u32, _)| (f32::from_bits(bits << 16 | 0x8000), count.into()))
            .collect();
        bins.sort_by(|a, b| a.0.total_cmp(&b.0));
        let below =
            |volts: f32| bins.iter().filter(|bin| bin.0 < volts).map(|bin| bin.1).sum::<u64>();
        let nth = |rank: u64| {
            let mut seen = 0;
            let mut reached = bins.iter().skip_while(|bin| {
                seen += bin.1;
                seen <= rank
            });
            reached.next().map_or(0.0, |bin| bin.0)
        };
        let total = below(f32::INFINITY);
        let spikes = (total / 250).min(SPIKES);
        let lows = below(nth(spikes) / 2.0 + nth(total.saturating_sub(spikes + 1)) / 2.0);
        let (low, high) = (nth(lows / 2), nth(lows + (total - lows) / 2));
        let third = (high - low) / 3.0;
        let between = below(high - third).saturating_sub(below(low + third));
        let rarer = lows.min(total - lows);
        Swing {
            low,
            high,
            median: nth(total / 2),
            is_distinct: rarer * 50 >= total && between * 4 < rarer,
        }
    }
}

/// Derives each channel's threshold from its own signal, with a description for the note.
fn found(histograms: &[Histogram]) -> Vec<(Threshold, String)> {
    let swings: Vec<_> = histograms.iter().map(Histogram::swing).collect();
    let largest = swings.iter().map(|own| own.high - own.low).fold(0.0, f32::max).min(FULL_SWING);
    let threshold = |own: &Swing| {
        let swing = own.high - own.low;
        let is_logic = swing >= LEAST_SWING && (swing >= largest / 4.0 || own.is_distinct);
        is_logic
            .then_some(Threshold { low: own.low + MARGIN * swing, high: own.high - MARGIN * swing })
    };
    let usual =
        swings.iter().filter_map(threshold).map(Threshold::middle).reduce(f32::min).unwrap_or(TTL);
    let with_words = |own: &Swing| match threshold(own) {
        Some(threshold) if own.low > MARGIN * own.high => (
            threshold,
            format!("{} (its low of {:.1} V is too high for logic)", in_words(threshold), own.low),
        ),
        Some(threshold) => (threshold, in_words(threshold)),
        None => (
            Threshold::steady(own.median > usual),
            format!("steady at {:.1} V", (own.median * 10.0).round() / 10.0 + 0.0),
        ),
    };
    swings.iter().map(with_words).collect()
}

fn in_words(Threshold { low, high }: Threshold) -> String {
    format!("{low:.2}..{high:.2} V")
}

/// Returns the thresholds of these channels, and a note that states them. Unless a threshold is
/// `given`, `survey` is called to add each channel's samples to its histogram.
pub(super) fn thresholds(
    names: &[String],
    given: Option<Threshold>,
    survey: impl FnOnce(&mut [Histogram]) -> Result<(), ReadError>,
) -> Result<(Vec<Threshold>, String), ReadError> {
    if let Some(given) = given {
        return Ok((
            vec![given; names.len()],
            format!("the thresholds for falling and rising are {}", in_words(given)),
        ));
    }
    let mut histograms = vec![Histogram::new(); names.len()];
    survey(&mut histograms)?;
    let (thresholds, words): (Vec<_>, Vec<_>) = found(&histograms).into_iter().unzip();
    let each = names.iter().zip(words).map(|(name, words)| format!("{name} {words}"));
    let note = format!(
        "the thresholds for falling and rising are found from the signal, unless --threshold is given: {}",
        crate::printable::listed(each)
    );
    Ok((thresholds, note))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Runs of a voltage, with noise.
    fn histogram(runs: &[(f32, usize)], noise: f32) -> Histogram {
        let (mut histogram, mut random) = (Histogram::new(), fastrand::Rng::with_seed(3));
        for &(volts, count) in runs {
            (0..count).for_each(|_| histogram.add(volts + noise * (2.0 * random.f32() - 1.0)));
        }
        histogram
    }

    #[test]
    fn each_channel_gets_the_threshold_of_its_own_levels() {
        let found = found(&[
            // Rare pulses, overshoot and a spike.
            histogram(&[(0.0, 100_000), (5.0, 60), (6.5, 10), (-1.0, 10), (40.0, 2)], 0.2),
            // A probe that is set ten times too low.
            histogram(&[(0.33, 9_000), (0.0, 1_000)], 0.02),
            // Grounded, with crosstalk; and the supply.
            histogram(&[(0.0, 100_000), (0.4, 300), (0.8, 200)], 0.1),
            histogram(&[(4.9, 1_000)], 0.1),
        ]);
        let middles: Vec<_> = found.iter().map(|own| own.0.middle()).collect();
        assert!(
            (middles[0] - 2.5).abs() < 0.15 && (middles[1] - 0.165).abs() < 0.02,
            "{middles:?}"
        );
        assert_eq!(middles[2..], [f32::INFINITY, f32::NEG_INFINITY]);
    }

    #[test]
    fn a_level_changes_only_beyond_the_far_threshold() {
        let (threshold, mut level) = ("1..2V".parse::<Threshold>().unwrap(), None);
        let levels = [1.4, 1.9, 2.1, 1.1, 1.9, 0.9].map(|volts| {
            level = Some(threshold.level(volts, level));
            level == Some(true)
        });
        assert_eq!(levels, [false, false, true, true, true, false]);
        assert!(["2..1", "high", "nan", ""].iter().all(|text| text.parse::<Threshold>().is_err()));
    }
}
