use super::{
    Mismatch, Verdict,
    automaton::{Automaton, Moment},
    screen::{enlarged, rows_of, rows_wanted, screen_shows},
    steps::{Seen, Steps},
};
use crate::{
    Decoder, Error,
    capture::Timing,
    script::{
        Script,
        program::{Cell, Op},
    },
    stage::{Event, Module},
};
use hd44780_proto::{Geometry, Instruction, Time, model::Controller};
use hd44780_text::{Glass, Rom};

/// The furthest point at which the script has failed so far.
struct Furthest {
    at: usize,
    mismatch: Mismatch,
    /// The controllers before the step, and after the rest of the script's line would have run.
    before: Module,
    after: Module,
    /// Steps of the capture that are still to go into `after`.
    pending: usize,
}

struct View {
    stated: Option<Geometry>,
    rom: &'static Rom,
}

impl View {
    fn glass<'a>(
        &self,
        controllers: &'a [Controller],
        guess: Geometry,
        rows: &[Vec<Cell>],
    ) -> Glass<'a> {
        Glass::new(controllers, self.stated.unwrap_or_else(|| enlarged(guess, rows)), self.rom)
    }
}

/// The transfers from a position to the end of its line.
fn rest_of_line(script: &Script, at: usize) -> impl Iterator<Item = (usize, Instruction)> {
    let steps = script.steps.get(at..).unwrap_or_default();
    steps.iter().take_while(|step| step.line == steps[0].line).take(80).map_while(|step| match step
        .op
    {
        Op::Transfer { controller, transfer, exact, .. } => Some((
            controller.index(),
            if exact || transfer.byte != 0 {
                transfer.decode()
            } else {
                Instruction::WriteData(b'?')
            },
        )),
        _ => None,
    })
}

fn explain(
    script: &Script,
    (at, waited): (usize, Option<Time>),
    steps: &Steps<'_>,
    seen: Option<Seen>,
    rom: &Rom,
) -> Mismatch {
    let step = script.steps.get(at);
    let source = step
        .map_or("the end of the capture, as the script ends; add `...` to allow more", |step| {
            script.line(step.line)
        });
    let expected = match step.map(|step| &step.op) {
        Some(&Op::Transfer { transfer, exact: true, .. })
            if source.starts_with("write")
                && rest_of_line(script, at.saturating_sub(1))
                    .chain(rest_of_line(script, at))
                    .count()
                    > 2 =>
        {
            let character = rom
                .decode(transfer.byte)
                .map_or(String::new(), |character| format!("\"{character}\" "));
            format!("{character}(0x{:02X}) of {source}", transfer.byte)
        }
        _ => source.to_owned(),
    };
    let found = match (step.map(|step| &step.op), waited) {
        (Some(Op::Screen(_)), _) => "another screen".into(),
        (Some(Op::Wait(_) | Op::Gap { .. }), Some(waited)) => {
            format!("{waited} before {}", steps.describe(seen))
        }

        _ => steps.describe(seen),
    };
    let line = step.or(script.steps.last()).map(|step| step.line);
    Mismatch {
        time: steps.time(seen),
        line,
        expected,
        found,
        context: steps.context(seen),
        ..Mismatch::default()
    }
}

/// Matches the whole capture against the whole script.
///
/// The decoder's geometry applies to `screen` steps if it was stated, and else the script's.
pub fn script(decoder: &mut Decoder, script: &Script) -> Result<Verdict, Error> {
    let any = |test: fn(&Op) -> bool| script.steps.iter().find(|step| test(&step.op));
    let doubt = match decoder.info() {
        info if info.timing == Timing::Untimed => Some("the capture has no times"),
        info => {
            info.time_unit_is_guess.then_some("the unit of the times is a guess; give --time-unit")
        }
    };
    let wait = any(|op| matches!(op, Op::Wait(_) | Op::Gap { bounds: Some(_), .. }));
    if let Some((step, doubt)) = wait.zip(doubt) {
        let line = step.line;
        return Err(Error::Options(format!(
            "cannot tell whether the wait in line {line} holds: {doubt}"
        )));
    }
    let polls = any(|op| matches!(op, Op::Transfer { transfer, .. } if transfer.decode() == Instruction::ReadStatus)).is_some();
    let backlight = any(|op| matches!(op, Op::Backlight { .. })).is_some();
    let view = View {
        stated: decoder.options().geometry.or(script.geometry()),
        rom: script.rom().unwrap_or(decoder.options().rom),
    };

    let (mut steps, mut automaton) =
        (Steps::new(decoder, polls, backlight), Automaton::new(&script.steps));
    let mut furthest: Option<Furthest> = None;
    loop {
        let (before, guess) = (steps.decoder.module().clone(), steps.decoder.geometry());
        let next = steps.next()?;
        if let Some(furthest) = furthest.as_mut().filter(|furthest| furthest.pending > 0) {
            furthest.pending -=
                usize::from(matches!(next, Some(Seen { event: Event::Executed(_), .. })));
            furthest.after = steps.decoder.module().clone();
        }
        if !automaton.is_stuck() {
            let shows = |rows: &[Vec<Cell>]| {
                screen_shows(&view.glass(before.controllers(), guess, rows), rows)
            };
            let (complete, failure) = automaton.advance(&Moment {
                module: &before,
                shows: &shows,
                next,
                end: steps.decoder.end(),
            });
            if complete && next.is_none() {
                return Ok(Verdict::Match(format!("{} steps match the script", steps.count)));
            }
            // Behind a gap, many ways fail; the one that got furthest is the one that was meant.
            let beats = |at| {
                furthest.as_ref().is_none_or(|known| {
                    at > known.at
                        || (automaton.is_stuck() && next.is_some())
                        || (at == known.at && next.is_none())
                })
            };
            if let Some(failure) = failure.filter(|failure| beats(failure.0)) {
                let (mismatch, pending) = (
                    explain(script, failure, &steps, next, view.rom),
                    rest_of_line(script, failure.0).count().saturating_sub(1),
                );
                furthest = Some(Furthest {
                    at: failure.0,
                    mismatch,
                    before,
                    after: steps.decoder.module().clone(),
                    pending,
                });
            }
        }
        if next.is_none()
            || (automaton.is_stuck()
                && furthest.as_ref().is_none_or(|furthest| furthest.pending == 0))
        {
            break;
        }
    }

    let Some(Furthest { at, mut mismatch, before, after, .. }) = furthest else {
        return Ok(Verdict::Mismatch(Box::new(explain(script, (0, None), &steps, None, view.rom))));
    };
    let guess = steps.decoder.geometry();
    (mismatch.expected_screen, mismatch.found_screen) =
        match script.steps.get(at).map(|step| &step.op) {
            Some(Op::Screen(rows)) => {
                let glass = view.glass(before.controllers(), guess, rows);
                (rows_wanted(rows, &glass), rows_of(&glass))
            }
            _ => {
                let mut expected = before.controllers().clone();
                rest_of_line(script, at).for_each(|(controller, instruction)| {
                    expected[controller].execute(instruction)
                });
                (
                    rows_of(&view.glass(&expected, guess, &[])),
                    rows_of(&view.glass(after.controllers(), guess, &[])),
                )
            }
        };
    Ok(Verdict::Mismatch(Box::new(mismatch)))
}
