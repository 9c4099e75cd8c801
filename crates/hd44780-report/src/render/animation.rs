//! The capture's screens as a GIF, in their real timing.

use super::picture::{Face, Look, TRANSPARENT, glass};
use hd44780_proto::Time;
use hd44780_text::Blink;
use hd44780_trace::{
    Decoder,
    settling::{Settler, Snapshot},
    stage::{Event, Module},
};
use std::{
    io::{self, Write},
    thread,
};

/// Each half of a blink lasts 409.6 ms at 250 kHz, which is this many seconds at 270 kHz.
const BLINK_PHASE: f64 = 0.3792;
/// A screen that changes too fast to be read gets a frame this often, in seconds of the GIF.
const UNREADABLE_EVERY: f64 = 0.5;
/// The shortest frame delay, in hundredths of a second. Browsers lengthen shorter ones.
const SHORTEST_DELAY: i64 = 2;
/// The last screen stays for three blinks.
const LAST_SCREEN: f64 = 6.0 * BLINK_PHASE;
const MAX_FRAMES: usize = 5_000;
/// How many frames one thread compresses at a time.
const BATCH: usize = 64;

/// The screens of a capture.
pub struct Film {
    speed: f64,
    settler: Settler,
    /// Each screen with the time at which it appears, in seconds of the GIF.
    screens: Vec<(f64, Module)>,
    cut: Option<Time>,
}

/// How the frames are compressed.
pub struct Work<'a> {
    pub threads: usize,
    /// Called with the number of frames done and the total.
    pub progress: &'a mut dyn FnMut(usize, usize),
}

impl Film {
    pub fn new(decoder: &Decoder, speed: f64) -> Self {
        Self {
            speed,
            settler: Settler::new(decoder).at_speed(speed),
            screens: Vec::new(),
            cut: None,
        }
    }

    pub fn observe(&mut self, event: &Event, module: &Module) {
        if let Some(screen) =
            self.cut.is_none().then(|| self.settler.observe(event, module)).flatten()
        {
            self.add(screen);
        }
    }

    fn add(&mut self, screen: Snapshot) {
        let now = screen.time.0 as f64 / 1e9 / self.speed;
        let since = self.screens.last().map(|last| now - last.0);
        let is_shown =
            screen.is_readable() || screen.precedes_pause || since >= Some(UNREADABLE_EVERY);
        let is_full = self.screens.len() == MAX_FRAMES;
        match self.screens.last_mut() {
            _ if !is_shown => {}
            Some(last) if (now - last.0) * 100.0 < SHORTEST_DELAY as f64 => last.1 = *screen.module,
            _ if is_full => self.cut = self.cut.or(Some(screen.time)),
            _ => self.screens.push((now, *screen.module)),
        }
    }

    /// Writes the GIF, and returns a note if anything had to be left out.
    pub fn write(
        mut self,
        decoder: &Decoder,
        look: Look,
        work: Work<'_>,
        out: &mut dyn Write,
    ) -> io::Result<Option<String>> {
        self.settler.unsettled().into_iter().for_each(|last| self.add(last));
        let only = [(0.0, decoder.module().clone())];
        let screens = if self.screens.is_empty() { &only[..] } else { &self.screens };
        let face =
            |module: &Module, blink| Face::of(&glass(module, decoder), module.backlight(), blink);
        let showing = face(&screens[0].1, Blink::Character);
        let mut frames =
            Frames { done: Vec::new(), showing, since: (screens[0].0 * 100.0).round() as i64 };
        // At a high speed, a blink scaled to match would only flicker.
        let phase = (BLINK_PHASE / self.speed).max(0.05);
        let end = screens[screens.len() - 1].0 + LAST_SCREEN;
        for (index, (shown, module)) in screens.iter().enumerate() {
            let (until, pictures) = (
                screens.get(index + 1).map_or(end, |next| next.0),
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
        let cell_rows = screens.iter().map(|screen| glass(&screen.1, decoder).font().rows()).max();
        encode(&frames.done, look, cell_rows.unwrap_or(8).into(), work, out).map_err(|error| {
            match error {
                gif::EncodingError::Io(error) => error,
                other => io::Error::other(other),
            }
        })?;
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
    /// The finished frames with their durations. Times are in hundredths of a second.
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

/// Encodes the frames. Each frame after the first holds only the cells that changed.
fn encode(
    frames: &[(Face, u16)],
    look: Look,
    cell_rows: usize,
    Work { threads, progress }: Work<'_>,
    out: &mut dyn Write,
) -> Result<(), gif::EncodingError> {
    let whole = look.draw(&frames[0].0, Some(cell_rows));
    let palette = [look.theme.palette_bytes(), vec![0; 3]].concat();
    let mut encoder = gif::Encoder::new(out, whole.width as u16, whole.height as u16, &palette)?;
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

    let compress = |batch: &[usize]| Vec::from_iter(batch.iter().copied().map(compressed));
    for round in Vec::from_iter(0..frames.len()).chunks(BATCH * threads) {
        progress(round[0], frames.len());
        let batches = match threads {
            1 => vec![compress(round)],
            _ => thread::scope(|scope| {
                let workers = Vec::from_iter(
                    round.chunks(BATCH).map(|batch| scope.spawn(|| compress(batch))),
                );
                let done = workers.into_iter().map(|worker| worker.join().ok());
                done.collect::<Option<_>>()
                    .ok_or_else(|| io::Error::other("a frame could not be drawn"))
            })?,
        };
        batches
            .iter()
            .flatten()
            .try_for_each(|frame| encoder.write_lzw_pre_encoded_frame(frame))?;
    }
    encoder.into_inner().map(drop)
}
