use super::{
    Mismatch, Verdict,
    cells::{self, CONTENTS, Cells, Changed, DARK},
    screen::{Wanted, rows_of, rows_wanted},
    steps::{Polled, Steps},
};
use crate::{Decoder, Error, script::program::Cell, stage::Module};
use hd44780_text::{Glass, Rom};

/// A character of the text, and for each controller the contents of a cell that show it.
struct Letter {
    wanted: Wanted,
    shown_by: [[bool; CONTENTS]; 2],
}

struct Text(Vec<Vec<Letter>>);

impl Text {
    fn new(text: &str, rom: &Rom) -> Self {
        let letter = |character| {
            let wanted = Wanted::new(character, rom);
            let shows = |content: usize| match u8::try_from(content) {
                Ok(code) => wanted.is_in_rom(code, rom),
                Err(_) => content == usize::from(DARK) && character == ' ',
            };
            Letter { shown_by: [std::array::from_fn(shows); 2], wanted }
        };
        Self(text.lines().map(|line| hd44780_text::cells(line).map(letter).collect()).collect())
    }

    fn learn_glyphs(&mut self, module: &Module, controllers: usize) {
        for (index, controller) in module.controllers().iter().enumerate().take(controllers) {
            for slot in 0..8 {
                let picture = cells::glyph(controller, slot);
                for letter in self.0.iter_mut().flatten() {
                    let shows = letter.wanted.is_glyph(slot, picture);
                    [slot, slot + 8]
                        .into_iter()
                        .for_each(|code| letter.shown_by[index][usize::from(code)] = shows);
                }
            }
        }
    }

    /// The most cells of the text that match in one place, with its lines below each other.
    fn best_match(&self, cells: &Cells, columns: usize) -> usize {
        let count = cells.contents.len();
        let shows = |letter: &Letter, cell: usize| {
            letter.shown_by[cells.sources[cell].0][usize::from(cells.contents[cell])]
        };
        let from = |line: &[Letter], start: usize| {
            line.iter().zip(start..count).take_while(|&(letter, cell)| shows(letter, cell)).count()
        };
        let in_row = |(line, row): (&Vec<Letter>, usize)| {
            (row * columns..((row + 1) * columns).min(count))
                .map(|start| from(line, start))
                .max()
                .unwrap_or(0)
        };
        (0..count / columns)
            .map(|top| self.0.iter().zip(top..).map(in_row).sum())
            .max()
            .unwrap_or(0)
    }
}

/// `None` if the capture has to be read again.
fn attempt(decoder: &mut Decoder, source: &str) -> Result<Option<Verdict>, Error> {
    let rom = decoder.options().rom;
    let (mut text, shown) = (Text::new(source, rom), crate::printable(source));
    let length: usize = text.0.iter().map(Vec::len).sum();
    if source.trim().is_empty() || length == 0 {
        return Err(Error::Options("the text to look for is empty".into()));
    }
    let (mut steps, mut cells) = (Steps::new(decoder, false, false), Cells::default());
    let (mut matched, mut closest) = (0, (0, None, steps.decoder.module().clone()));
    loop {
        let seen = match steps.poll()? {
            Polled::Step(seen) => seen,
            Polled::Pause(_) => continue,
            Polled::Reread => return Ok(None),
            Polled::End => break,
        };
        let (module, geometry) = (steps.decoder.module(), steps.decoder.geometry());
        let changed = cells.update(&seen.event, seen.is_sole, module, geometry);
        if changed == Changed::Glyphs {
            text.learn_glyphs(module, geometry.controllers().len());
        }
        if changed != Changed::Nothing {
            matched = text.best_match(&cells, geometry.columns().into());
        }
        let time = steps.time(Some(seen));
        if matched == length {
            let when = time.map_or(String::new(), |time| format!(" at {time}"));
            let verdict = Verdict::Match(format!("\"{shown}\" is visible{when}"));
            return Ok(steps.confirm(true)?.then_some(verdict));
        }
        if matched >= closest.0 {
            (closest.0, closest.1) = (matched, time);
            closest.2.clone_from(module);
        }
    }
    let (time, module, found) = match steps.decoder.was_stopped() {
        true => (steps.time(None), steps.decoder.module(), "it has not appeared"),
        false => (closest.1, &closest.2, "it is never visible; this screen comes closest"),
    };
    let glass = Glass::new(module.controllers(), steps.decoder.geometry(), rom);
    let row = |line: &Vec<Letter>| {
        line.iter().map(|letter| Cell::Character(letter.wanted.character)).collect()
    };
    Ok(Some(Verdict::Mismatch(Box::new(Mismatch {
        time,
        expected: format!("\"{shown}\" on the glass"),
        found: found.into(),
        expected_screen: rows_wanted(&text.0.iter().map(row).collect::<Vec<_>>(), &glass),
        found_screen: rows_of(&glass),
        ..Mismatch::default()
    }))))
}

/// Whether the text was visible at some moment. It may run on from the end of one row into the next;
/// after a newline, it goes on anywhere in the row below.
pub fn shows(decoder: &mut Decoder, text: &str) -> Result<Verdict, Error> {
    loop {
        if let Some(verdict) = attempt(decoder, text)? {
            return Ok(verdict);
        }
    }
}
