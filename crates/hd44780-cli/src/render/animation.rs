//! The capture's screens as a GIF, in their real timing.

use super::{
    glass, is_visible,
    picture::{Face, Look, TRANSPARENT},
};
use crate::{decode::BURST, input::ProgressBar};
use hd44780_proto::Time;
use hd44780_text::Blink;
use hd44780_trace::{
    Decoder,
    stage::{Event, Module},
};
use std::{
    io::Write,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
    thread,
};

/// Each half of a blink lasts 409.6 ms at 250 kHz, and so this long at 270 kHz.
const BLINK_PHASE: f64 = 0.3792;
/// Writes that never pause are cut into frames this long, in seconds of the GIF.
const LONGEST_BURST: f64 = 0.5;
/// Browsers stretch anything shorter, in hundredths of a second.
const SHORTEST_DELAY: i64 = 2;
/// The last screen stays for three blinks.
const LAST_SCREEN: f64 = 6.0 * BLINK_PHASE;
const MAX_FRAMES: usize = 5_000;
/// Frames that are compressed at a time, shared out among the processors.
const BATCH: usize = 64;

/// The module at the end of each burst of writes.
pub struct Film {
    speed: f64,
    /// The start and the end of each burst, in seconds of the GIF.
    bursts: Vec<(f64, f64, Module)>,
    cut: Option<Time>,
}

impl Film {
    pub fn new(speed: f64) -> Self {
        Self { speed, bursts: Vec::new(), cut: None }
    }

    pub fn observe(&mut self, event: &Event, module: &Module) {
        if !is_visible(event) || self.cut.is_some() {
            return;
        }
        // Slow motion takes bursts apart, as it is meant to.
        let (now, count) = (event.time().0 as f64 / 1e9 / self.speed, self.bursts.len());
        match self.bursts.last_mut() {
            Some(burst)
                if now - burst.1 < BURST.0 as f64 / 1e9 && now - burst.0 < LONGEST_BURST =>
            {
                burst.1 = now;
                burst.2.clone_from(module);
            }
            _ if count == MAX_FRAMES => self.cut = Some(event.time()),
            _ => self.bursts.push((now, now, module.clone())),
        }
    }

    /// Returns what had to be left out.
    pub fn write(
        &self,
        decoder: &Decoder,
        look: Look,
        out: &mut dyn Write,
    ) -> anyhow::Result<Option<String>> {
        let only = [(0.0, 0.0, decoder.module().clone())];
        let bursts = if self.bursts.is_empty() { &only[..] } else { &self.bursts };
        let face =
            |module: &Module, blink| Face::of(&glass(module, decoder), module.backlight(), blink);
        let showing = face(&bursts[0].2, Blink::Character);
        let mut frames =
            Frames { done: Vec::new(), showing, since: (bursts[0].1 * 100.0).round() as i64 };
        // Sped up a lot, a true blink would only flicker.
        let phase = (BLINK_PHASE / self.speed).max(0.05);
        let end = bursts[bursts.len() - 1].1 + LAST_SCREEN;
        for (index, (_, shown, module)) in bursts.iter().enumerate() {
            let (until, pictures) = (
                bursts.get(index + 1).map_or(end, |next| next.1),
                [Blink::Character, Blink::Block].map(|blink| face(module, blink)),
            );
            let mut half = (shown / phase).floor();
            frames.show(&pictures[half.rem_euclid(2.0) as usize], *shown);
            while pictures[0] != pictures[1]
                && (half + 1.0) * phase < until
                && frames.done.len() < MAX_FRAMES
            {
                half += 1.0;
                frames.show(&pictures[half.rem_euclid(2.0) as usize], half * phase);
            }
        }
        frames.end_at(((end * 100.0).round() as i64).max(frames.since + SHORTEST_DELAY));
        let cell_rows = bursts.iter().map(|burst| glass(&burst.2, decoder).font().rows()).max();
        encode(&frames.done, look, cell_rows.unwrap_or(8).into(), out)?;
        let blink_cut = (frames.done.len() >= MAX_FRAMES)
            .then(|| format!("the blink stops after {MAX_FRAMES} frames"));
        Ok(self
            .cut
            .map(|time| {
                format!(
                    "the GIF ends at {time}, after {MAX_FRAMES} screens; a higher --speed fits more"
                )
            })
            .or(blink_cut))
    }
}

struct Frames {
    /// Each with how long it stays. Times are in hundredths of a second.
    done: Vec<(Face, u16)>,
    showing: Face,
    since: i64,
}

impl Frames {
    fn show(&mut self, face: &Face, seconds: f64) {
        if *face != self.showing {
            let now = (seconds * 100.0).round() as i64;
            if now - self.since >= SHORTEST_DELAY {
                self.end_at(now);
            }
            self.showing.clone_from(face);
        }
    }

    /// A frame can last 655 s at most, and a longer pause is shortened to that.
    fn end_at(&mut self, now: i64) {
        let delay = (now - std::mem::replace(&mut self.since, now)).try_into().unwrap_or(u16::MAX);
        self.done.push((self.showing.clone(), delay));
    }
}

/// After the first frame, each holds only the cells that differ from the one before.
fn encode(
    frames: &[(Face, u16)],
    look: Look,
    cell_rows: usize,
    out: &mut dyn Write,
) -> anyhow::Result<()> {
    let whole = look.draw(&frames[0].0, Some(cell_rows));
    let palette = [look.theme.palette_bytes(), vec![0; 3]].concat();
    let mut encoder =
        gif::Encoder::new(out, whole.width.try_into()?, whole.height.try_into()?, &palette)?;
    encoder.set_repeat(gif::Repeat::Infinite)?;
    let compressed = |index: usize| {
        let (face, delay) = &frames[index];
        let (picture, (left, top)) = match index.checked_sub(1) {
            Some(before) => look.draw_changes(face, &frames[before].0, cell_rows),
            None => (look.draw(face, Some(cell_rows)), (0, 0)),
        };
        let mut frame = gif::Frame {
            left: left as u16,
            top: top as u16,
            width: picture.width as u16,
            height: picture.height as u16,
            delay: *delay,
            transparent: (index > 0).then_some(TRANSPARENT),
            dispose: gif::DisposalMethod::Keep,
            buffer: picture.pixels.into(),
            ..Default::default()
        };
        frame.make_lzw_pre_encoded();
        frame
    };

    let written = Arc::new(AtomicU64::new(0));
    let counted = written.clone();
    let _bar = ProgressBar::start("drawing", Some(frames.len() as u64), move || {
        counted.load(Ordering::Relaxed)
    });
    let (indices, workers) =
        (Vec::from_iter(0..frames.len()), thread::available_parallelism().map_or(1, usize::from));
    for round in indices.chunks(BATCH * workers) {
        thread::scope(|scope| {
            let work = |batch: &'_ [usize]| {
                let batch = batch.to_vec();
                scope.spawn(move || batch.into_iter().map(compressed).collect::<Vec<_>>())
            };
            for worker in round.chunks(BATCH).map(work).collect::<Vec<_>>() {
                let batch =
                    worker.join().map_err(|_| anyhow::anyhow!("a frame could not be drawn"))?;
                batch.iter().try_for_each(|frame| encoder.write_lzw_pre_encoded_frame(frame))?;
            }
            anyhow::Ok(())
        })?;
        written.fetch_add(round.len() as u64, Ordering::Relaxed);
    }
    Ok(encoder.into_inner().map(drop)?)
}
