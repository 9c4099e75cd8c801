//! The analog channels of a sigrok session: members of little-endian floats, in volts.

use crate::parse::{
    ReadError, ReadOptions, Reader,
    analog::{self, Threshold},
    archive::{Archive, Member, MemberReader},
    merge::{Channel, Merge},
    number::SampleClock,
};
use hd44780_proto::Time;
use std::io::{BufRead, BufReader, Read};

/// One channel's samples, from member to member.
struct Samples {
    archive: Archive,
    members: std::vec::IntoIter<Member>,
    current: Option<BufReader<MemberReader>>,
    damage: Option<ReadError>,
}

impl Samples {
    fn new(archive: &Archive, number: usize) -> Self {
        let (members, damage) = archive.sequence(&format!("analog-1-{number}-"), 1);
        Self { archive: archive.clone(), members: members.into_iter(), current: None, damage }
    }

    #[inline]
    fn next(&mut self) -> Result<Option<f32>, ReadError> {
        loop {
            if let Some(reader) = &mut self.current {
                let mut bytes = [0; 4];
                let read =
                    reader.fill_buf().map(<[u8]>::is_empty).and_then(|is_over| match is_over {
                        true => Ok(None),
                        false => {
                            reader.read_exact(&mut bytes).map(|()| Some(f32::from_le_bytes(bytes)))
                        }
                    });
                if let Some(volts) = read.map_err(|error| reader.get_ref().io_error(&error))? {
                    return Ok(Some(volts));
                }
            }
            let Some(member) = self.members.next() else {
                return self.damage.take().map_or(Ok(None), Err);
            };
            self.current = Some(BufReader::new(self.archive.read(&member)));
        }
    }
}

struct Levels {
    samples: Samples,
    threshold: Threshold,
    clock: SampleClock,
    count: u64,
    level: Option<bool>,
}

impl Channel for Levels {
    fn next(&mut self) -> Result<Option<(Time, bool)>, ReadError> {
        while let Some(volts) = self.samples.next()? {
            self.count += 1;
            let Some(volts) = analog::measured(volts) else { continue };
            let level = self.threshold.level(volts, self.level);
            if self.level.replace(level) != Some(level) {
                return Ok(Some((self.clock.time(self.count - 1), level)));
            }
        }
        Ok(None)
    }
}

/// Returns a reader of these analog channels as logic levels, and the note on their thresholds.
pub(super) fn open(
    archive: &Archive,
    channels: &[(usize, &str)],
    clock: SampleClock,
    options: &ReadOptions,
) -> Result<(Box<dyn Reader>, String), ReadError> {
    let names: Vec<_> = channels.iter().map(|channel| channel.1.to_owned()).collect();
    let (thresholds, note) = analog::thresholds(&names, options.threshold, |histograms| {
        for (channel, histogram) in channels.iter().zip(histograms) {
            // Damage is left for the reader to report.
            let mut samples = Samples::new(&archive.unmetered(), channel.0);
            let all = std::iter::from_fn(|| samples.next().ok().flatten());
            all.filter_map(analog::measured).for_each(|volts| histogram.add(volts));
        }
        Ok(())
    })?;
    let levels = |(channel, threshold): (&(usize, &str), Threshold)| Levels {
        samples: Samples::new(archive, channel.0),
        threshold,
        clock,
        count: 0,
        level: None,
    };
    Ok((Box::new(Merge::new(channels.iter().zip(thresholds).map(levels).collect(), None)), note))
}
