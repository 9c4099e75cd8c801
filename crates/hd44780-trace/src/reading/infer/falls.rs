//! Samples all channels at the falls of one that may be E.

use super::channels;
use crate::capture::Change;
use hd44780_proto::Time;
use hd44780_rules::traffic::{Bits, Pause};

/// Strobes that are looked at: start-up and a few rows of text.
pub(in crate::reading) const ENOUGH_STROBES: usize = 320;
/// Between two strobes a line is released, cleared and set at most; more edges are a signal of its own.
const MOST_TOGGLES: u8 = 4;
/// RW goes high only for a read. Resets and start-up may raise it idly this often.
const MOST_IDLE_RISES: usize = 3;

pub(super) struct Sample {
    pub levels: u64,
    /// The channels that changed together with the fall.
    pub at_fall: u64,
    /// Those that changed with the rise, or after it and before the fall.
    pub while_high: u64,
    /// Since the fall before; zero for the first.
    pub gap: Time,
    pub pause: Pause,
}

pub(super) struct Falls {
    pub samples: Vec<Sample>,
    /// All falls in the window.
    pub count: usize,
    /// The usual length of a pulse, if most are about as long as each other, as those of E are.
    pub pulse: Option<Time>,
    /// The samples reach to the end of the capture.
    pub complete: bool,
    /// What each channel costs at each sample as an unrelated signal.
    pub unrelated: Vec<Vec<Bits>>,
    /// Channels whose level differs between samples.
    pub varying: u64,
    /// Channels that change too often between falls to be set up for them.
    pub restless: u64,
    /// Channels that go high and low again between falls, which RW has no reason to do.
    pub fidgety: u64,
}

/// What a channel does between the falls.
#[derive(Clone, Copy, Default)]
struct Habits {
    toggles: u8,
    busy_gaps: usize,
    idle_rises: usize,
}

impl Falls {
    /// `width` is the number of channels.
    pub fn collect(changes: &[Change], enable: u8, width: usize, at_end: bool) -> Self {
        let (mut samples, mut count, mut gaps) = (Vec::<Sample>::new(), 0, 0);
        let (mut habits, mut pulses) = ([Habits::default(); 64], Vec::new());
        let (mut last_fall, mut rise) = (None::<Time>, None::<Time>);
        let (mut risen, mut while_high) = (0, 0);
        for pair in changes.windows(2) {
            let (time, before, changed) =
                (pair[1].time, pair[0].levels, pair[0].levels ^ pair[1].levels);
            let (is_edge, fell) =
                (changed >> enable & 1 != 0, (before & changed) >> enable & 1 != 0);
            count += usize::from(fell);
            if samples.len() >= ENOUGH_STROBES {
                continue;
            }
            for channel in channels(changed) {
                let own = &mut habits[usize::from(channel)];
                own.toggles = own.toggles.saturating_add(1);
                own.idle_rises += usize::from(before >> channel & 1 == 0);
            }
            risen |= changed & !before;
            if !fell {
                (rise, while_high) =
                    if is_edge { (Some(time), changed) } else { (rise, while_high | changed) };
                continue;
            }
            for own in &mut habits[..width] {
                own.busy_gaps += usize::from(std::mem::take(&mut own.toggles) > MOST_TOGGLES);
            }
            channels(before & std::mem::take(&mut risen))
                .for_each(|channel| habits[usize::from(channel)].idle_rises -= 1);
            pulses.extend(rise.map(|rise| time - rise));
            gaps += 1;
            let gap = last_fall.replace(time).map_or(Time(0), |last| time - last);
            samples.push(Sample {
                levels: before,
                at_fall: changed,
                while_high,
                gap,
                pause: Pause::Unknown,
            });
            // Polls and runs of spaces repeat one pair. Dropping pairs keeps the nibble phase.
            if let Some(recent) = samples.last_chunk::<8>()
                && (2..8).all(|index| recent[index].levels == recent[index - 2].levels)
            {
                samples.truncate(samples.len() - 2);
            }
        }
        let usual = Pause::usual_gap(samples.iter().map(|sample| sample.gap));
        samples.iter_mut().for_each(|sample| sample.pause = Pause::of(sample.gap, usual));
        let first = samples.first().map_or(0, |sample| sample.levels);
        let those = |test: &dyn Fn(Habits) -> bool| {
            (0..width)
                .filter(|&channel| test(habits[channel]))
                .fold(0, |mask, channel| mask | 1 << channel)
        };
        Self {
            count,
            pulse: even_pulse(pulses),
            complete: at_end && samples.len() < ENOUGH_STROBES,
            unrelated: (0..width).map(|channel| unrelated_costs(&samples, channel)).collect(),
            varying: samples.iter().fold(0, |mask, sample| mask | (sample.levels ^ first)),
            // In more than one gap in ten, and not just the one that holds a reset.
            restless: those(&|own| own.busy_gaps > gaps / 10 + 1),
            fidgety: those(&|own| own.idle_rises > MOST_IDLE_RISES),
            samples,
        }
    }

    pub fn len(&self) -> usize {
        self.samples.len()
    }

    /// The levels at the first fall.
    pub fn first_levels(&self) -> u64 {
        self.samples.first().map_or(0, |sample| sample.levels)
    }

    /// The channels that are high at any fall.
    pub fn ever_high(&self) -> u64 {
        self.varying | self.first_levels()
    }
}

/// The median, if nine in ten pulses are within a factor of two of one of the two before them. Two,
/// as the pulses of a byte's nibbles may differ.
fn even_pulse(mut pulses: Vec<Time>) -> Option<Time> {
    let alike = |a: Time, b: Time| a.0 / 2 <= b.0 && b.0 / 2 <= a.0;
    let even = pulses
        .windows(3)
        .filter(|three| alike(three[0], three[2]) || alike(three[1], three[2]))
        .count();
    pulses.sort_unstable();
    pulses
        .get(pulses.len() / 2)
        .copied()
        .filter(|_| even * 10 >= pulses.len().saturating_sub(2) * 9)
}

/// An adaptive estimate of a channel's next level from its last one.
fn unrelated_costs(samples: &[Sample], channel: usize) -> Vec<Bits> {
    let (mut counts, mut last) = ([[0.5f32; 2]; 2], 0);
    let cost = |sample: &Sample| {
        let level = (sample.levels >> channel & 1) as usize;
        let seen = &mut counts[std::mem::replace(&mut last, level)];
        let bits = ((seen[0] + seen[1]) / seen[level]).log2();
        seen[level] += 1.0;
        bits
    };
    samples.iter().map(cost).collect()
}
