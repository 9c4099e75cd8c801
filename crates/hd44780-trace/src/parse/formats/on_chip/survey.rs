//! Scans the samples in advance. Damage just ends the scan, because the reader will report it.

use super::{
    header::{Column, Header, Sample},
    probes::Probes,
    radix::{self, Radix, Words},
};
use crate::{
    parse::{
        ReadError, ReadOptions,
        design::{ChannelChooser, Channels, Histories, Value},
        lines::Lines,
    },
    printable::{listed, quoted},
};
use std::{cmp::Reverse, collections::BTreeSet};

/// The radixes tried for a column that states none, the likeliest first, and whether the cells must
/// have the usual length. A spreadsheet drops leading zeros.
const CANDIDATES: [(Radix, bool); 5] = [
    (Radix::Hex, true),
    (Radix::Binary, true),
    (Radix::Octal, true),
    (Radix::Decimal, true),
    (Radix::Hex, false),
];

fn each_sample(mut lines: Lines, header: &Header, mut visit: impl FnMut(Sample<'_>)) {
    while let Ok(Some(row)) = lines.next()
        && let Ok(sample) = header.sample(row)
    {
        sample.into_iter().for_each(&mut visit);
    }
}

fn lacks_radix(column: &Column) -> bool {
    !column.is_radix_stated && column.width() > 1
}

/// What the header does not say, found by scanning the samples.
pub(super) struct Outline {
    /// The least step from one row to the next, in thousandths of their unit.
    pub step: Option<i64>,
    /// The number of runs of samples. The analyzer did not record between them.
    pub segments: u64,
    /// How many cells of each column fit each of [`CANDIDATES`].
    fits: Vec<[u64; CANDIDATES.len()]>,
}

impl Outline {
    pub fn new(lines: Lines, header: &Header) -> Self {
        let fits = vec![[0; CANDIDATES.len()]; header.columns.len()];
        let mut outline = Self { step: None, segments: 0, fits };
        let (mut last, mut had_data, mut words) = (None, false, Words::new());
        each_sample(lines, header, |Sample { cells, stamp, has_data, starts_window }| {
            let step = last.replace(stamp.1).map(|last| stamp.1 - last).filter(|&step| step > 0);
            outline.step = outline.step.into_iter().chain(step).min();
            outline.segments += u64::from(has_data && (starts_window || !had_data));
            had_data = has_data;
            let columns = header.columns.iter().zip(&mut outline.fits);
            for (column, fits) in columns.filter(|own| has_data && lacks_radix(own.0)) {
                let (cell, width) = (cells[column.index], column.width());
                for (count, (radix, is_usual)) in fits.iter_mut().zip(CANDIDATES) {
                    let has_length = !is_usual || radix.has_usual_length(cell, width);
                    *count +=
                        u64::from(has_length && radix.read(cell, width, &mut words).is_some());
                }
            }
        });
        outline
    }

    /// Gives each vector without a radix the one that most of its cells fit, and returns a note.
    pub fn settle_radixes(&self, header: &mut Header) -> Option<String> {
        let mut taken = Vec::new();
        for (column, fits) in header.columns.iter_mut().zip(&self.fits) {
            if lacks_radix(column) {
                column.radix = CANDIDATES.iter().zip(fits).min_by_key(|own| Reverse(own.1))?.0.0;
                taken.push(format!("{} as {}", quoted(&column.heading), column.radix.in_words()));
            }
        }
        (!taken.is_empty())
            .then(|| format!("the file states no radix, so these are read: {}", listed(taken)))
    }
}

/// Chooses the channels by the probes' names and waveforms.
pub(super) fn channels(
    lines: Lines,
    header: &Header,
    probes: &Probes,
    options: &ReadOptions,
    chooser: &dyn ChannelChooser,
) -> Result<Channels, ReadError> {
    let mut histories = Histories::new(&probes.design, probes.signals.len());
    let mut values = vec![None; probes.signals.len()];
    let (mut moment, mut words, mut unreadable) = (0, Words::new(), BTreeSet::new());
    each_sample(lines, header, |sample| {
        for (signal, parts) in probes.signals.iter().enumerate().filter(|_| sample.has_data) {
            let mut value = Value::default();
            for &(number, shift) in parts {
                let column = &header.columns[number];
                let (cell, width) = (sample.cells[column.index], column.width());
                if column.radix.read(cell, width, &mut words).is_some() {
                    value.high |= words[0] << shift;
                } else {
                    value.undefined |= u64::MAX >> 64u32.saturating_sub(width) << shift;
                    unreadable.extend((!radix::is_undefined(cell)).then_some(number));
                }
            }
            if values[signal].replace(value) != Some(value) {
                histories.record(signal as u32, moment, || value);
            }
        }
        moment += 1;
    });
    let mut channels = chooser.choose(&probes.design, &histories, options)?;
    if !unreadable.is_empty() {
        let headings = unreadable.iter().map(|&number| quoted(&header.columns[number].heading));
        channels.notes.push(format!("some values of {} are not numbers", listed(headings)));
    }
    Ok(channels)
}
