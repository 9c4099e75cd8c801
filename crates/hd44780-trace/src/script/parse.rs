//! Parses lines of tokens into steps. Single instructions are left to `hd44780-proto`.

use super::{
    ScriptError,
    program::{Bounds, Cell, Meaning, Op, Step},
    token::{self, Kind, Mistake, Token},
};
use crate::{parse_time, printable::quoted};
use hd44780_proto::{Access, ControllerId, Geometry, Register, Time, Transfer, dialect::Word};
use hd44780_text::{Glyph, Rom};

/// The most steps, with repeats written out.
const MAX_STEPS: usize = 2_000_000;
/// The most steps once the branches of optional repeats are added.
const MAX_BRANCHED: usize = 2 * MAX_STEPS + MAX_DEPTH;
const MAX_DEPTH: usize = 32;
const TOO_MANY: &str = "more than the limit of 2,000,000 steps, with repeats written out";

/// The fields of a [`Script`](super::Script).
pub(super) struct Parsed {
    pub steps: Vec<Step>,
    pub lines: Vec<(usize, Box<str>)>,
    pub rom: Option<&'static Rom>,
    pub geometry: Option<Geometry>,
}

struct Block {
    first: usize,
    /// The value of `Parser::counted` before the block.
    counted: usize,
    least: usize,
    most: Option<usize>,
    line: usize,
}

struct Parser {
    steps: Vec<Step>,
    /// The steps that the script's author would count.
    counted: usize,
    blocks: Vec<Block>,
    /// Steps before this one are in another block, and are not joined with later ones.
    sealed: usize,
    line: usize,
    controller: ControllerId,
    /// How the transfers of the current line must be interpreted.
    meaning: Meaning,
    rom: &'static Rom,
    named_rom: Option<&'static Rom>,
    geometry: Option<Geometry>,
}

/// `3`, `2..5`, `2..` or `..5`.
fn range<T: Copy + Default + PartialOrd>(
    text: &str,
    read: impl Fn(&str) -> Option<T>,
) -> Option<(T, Option<T>, bool)> {
    let Some((least, most)) = text.split_once("..") else {
        return read(text).map(|only| (only, Some(only), true));
    };
    let least = if least.trim().is_empty() { T::default() } else { read(least.trim())? };
    let most = if most.trim().is_empty() { None } else { Some(read(most.trim())?) };
    most.is_none_or(|most| most >= least).then_some((least, most, false))
}

/// The operands of a `screen` step.
pub(super) fn screen_rows(operands: &[Token<'_>]) -> Result<Vec<Vec<Cell>>, Mistake> {
    let row = |token: &Token<'_>| match &token.kind {
        Kind::Text(cells) => Ok(cells.iter().map(|cell| cell.1).collect()),
        Kind::Word(_) => Err((token.offset, "expected a row in quotes".to_owned())),
    };
    operands.iter().map(row).collect()
}

impl Parser {
    fn push(&mut self, op: Op) {
        self.counted += usize::from(op != Op::Settings);
        let before = self.steps[self.sealed..].last_mut().map(|step| &mut step.op);
        match (before, op) {
            // A wait after a gap bounds the whole gap.
            (Some(before @ Op::Gap { bounds: None, .. }), Op::Wait(bounds)) => {
                *before = Op::Gap { bounds: Some(bounds), barrier: false };
            }
            (Some(Op::Gap { bounds: Some(whole), .. }), Op::Wait(bounds)) => {
                let most = whole.most.into_iter().chain(bounds.most).min();
                *whole = Bounds { least: whole.least.max(bounds.least), most };
            }
            (before, Op::Backlight { on, .. }) => {
                let lenient = matches!(before, Some(Op::Gap { .. } | Op::Settings));
                self.steps.push(Step { op: Op::Backlight { on, lenient }, line: self.line });
            }
            (_, op) => self.steps.push(Step { op, line: self.line }),
        }
    }

    fn transfer(&mut self, transfer: Transfer, mask: u8, exact: bool) {
        self.push(Op::Transfer {
            controller: self.controller,
            transfer,
            mask,
            exact,
            meaning: self.meaning,
        });
    }

    /// The operands of `write` and `read`.
    fn data(&mut self, access: Access, operands: &[Token<'_>]) -> Result<(), Mistake> {
        let transfer = |byte| Transfer { register: Register::Data, access, byte };
        for Token { offset, kind } in operands {
            let cells = match kind {
                Kind::Text(cells) if cells.is_empty() => {
                    return Err((*offset, "this string is empty".into()));
                }
                Kind::Text(cells) => cells.clone(),
                Kind::Word("?") => vec![(*offset, Cell::Any)],
                Kind::Word("*") if access == Access::Write => {
                    self.push(Op::Text(self.controller));
                    continue;
                }
                Kind::Word(word) => {
                    let bad = |_| {
                        (
                            *offset,
                            format!(
                                "expected a string in quotes, a byte, ? or *, found {}",
                                quoted(word)
                            ),
                        )
                    };
                    vec![(
                        *offset,
                        Cell::Code(format!("write {word}").parse::<Transfer>().map_err(bad)?.byte),
                    )]
                }
            };
            for (offset, cell) in cells {
                let lacking = |character: char| {
                    (
                        offset,
                        format!(
                            "ROM {} has no {}: define a custom character and write its code as \\xNN",
                            self.rom.name(),
                            quoted(character.to_string())
                        ),
                    )
                };
                match cell {
                    Cell::Any => self.transfer(transfer(0), 0, access == Access::Read),
                    Cell::Code(code) => self.transfer(transfer(code), 0xFF, true),
                    Cell::Character(character) => self.transfer(
                        transfer(self.rom.encode(character).ok_or_else(|| lacking(character))?),
                        0xFF,
                        true,
                    ),
                }
            }
        }
        Ok(())
    }

    fn glyph(&mut self, slot: &Token<'_>, picture: &str, offset: usize) -> Result<(), Mistake> {
        let number = if let Kind::Word(word) = slot.kind {
            word.parse::<u8>().ok().filter(|&slot| slot < 8)
        } else {
            None
        };
        let number = number.ok_or((slot.offset, "expected a glyph number from 0 to 7".into()))?;
        let glyph = Glyph::from_picture(' ', picture)
            .ok()
            .filter(|_| picture.split_whitespace().count() == 8);
        let glyph = glyph.ok_or((
            offset,
            "expected eight rows of five dots, written as # or . with spaces between the rows"
                .into(),
        ))?;
        self.transfer(Transfer::instruction(0x40 + 8 * number), 0xFF, true);
        glyph.rows().into_iter().for_each(|row| self.transfer(Transfer::data(row), 0x1F, true));
        Ok(())
    }

    fn close_block(&mut self, offset: usize) -> Result<(), Mistake> {
        let Block { first, counted, least, most, line } =
            self.blocks.pop().ok_or((offset, "there is no repeat to close".into()))?;
        let body = self.steps.split_off(first);
        let optional = most.map_or(1, |most| most - least);
        let rounds = least.saturating_add(optional);
        self.counted = (self.counted - counted).saturating_mul(rounds).saturating_add(counted);
        if body.is_empty() {
            return Err((offset, "a repeat must hold a step".into()));
        }
        if self.counted > MAX_STEPS {
            return Err((offset, TOO_MANY.into()));
        }
        if first + body.len() * rounds + optional > MAX_BRANCHED {
            return Err((
                offset,
                "more than the limit of 4,000,000 steps and optional rounds together".into(),
            ));
        }
        (0..least).for_each(|_| self.steps.extend_from_slice(&body));
        let length = body.len() + 1 + usize::from(most.is_none());
        for left in (1..=optional).rev() {
            let op = Op::Skip { distance: left * length, after_first: (optional - left) * length };
            self.steps.push(Step { op, line });
            self.steps.extend(body.iter().cloned().map(|step| match step.op {
                Op::Gap { bounds, .. } => Step { op: Op::Gap { bounds, barrier: false }, ..step },
                _ => step,
            }));
        }
        self.steps.extend(most.is_none().then_some(Step { op: Op::Back(length - 1), line }));
        self.sealed = self.steps.len();
        Ok(())
    }

    /// `text` is the line without its comment.
    fn statement(&mut self, text: &str, tokens: &[Token<'_>]) -> Result<(), Mistake> {
        let Some((first, operands)) = tokens.split_first() else { return Ok(()) };
        let Kind::Word(keyword) = first.kind else {
            return Err((first.offset, "expected an instruction; is `write` missing?".into()));
        };
        let at = operands.first().map_or(text.len(), |token| token.offset);
        let (rest, expected) =
            (text[at..].to_lowercase(), |what: &str| (at, format!("expected {what}")));
        let is_bytes = operands.iter().all(|operand| matches!(operand.kind, Kind::Word(_)));
        self.meaning = match (keyword.to_lowercase().as_str(), Word::named(keyword)) {
            (_, Some(word)) => Meaning::Extended(word),
            ("command", _) => Meaning::AnyByte,
            ("write", _) if is_bytes => Meaning::AnyByte,
            _ if rest.contains("spare=") => Meaning::AnyByte,
            _ => Meaning::Plain,
        };
        match (keyword.to_lowercase().as_str(), rest.as_str(), operands) {
            ("..." | "…", "", _) => self.push(Op::Gap { bounds: None, barrier: true }),
            ("any", "", _) => self.push(Op::Any),
            ("startup", "", _) => {
                [Op::Startup, Op::Settings].into_iter().for_each(|op| self.push(op))
            }
            ("}", "", _) => self.close_block(first.offset)?,
            ("..." | "…" | "any" | "startup" | "}", ..) => {
                return Err(expected("the end of the line"));
            }
            ("write", _, [_, ..]) => self.data(Access::Write, operands)?,
            ("write", ..) => return Err(expected("a string in quotes or a byte")),
            ("read", "", _) => self.transfer(Transfer::read(Register::Data, 0), 0, true),
            ("read", ..) => self.data(Access::Read, operands)?,
            ("goto", "?", _) => self.transfer(Transfer::instruction(0x80), 0x80, false),
            ("cgram", "?", _) => self.transfer(Transfer::instruction(0x40), 0xC0, false),
            ("command", "?", _) => self.transfer(Transfer::instruction(0), 0, false),
            ("glyph", _, [slot, Token { offset, kind: Kind::Text(_) }]) => {
                self.glyph(slot, text[*offset..].trim_matches('"'), *offset)?
            }
            ("glyph", ..) => return Err(expected("a number and a picture in quotes")),
            ("backlight", "on" | "off", _) => {
                self.push(Op::Backlight { on: rest == "on", lenient: false })
            }
            ("backlight", ..) => return Err(expected("on or off")),
            ("controller", "1" | "2", _) => {
                self.controller = ControllerId::ALL[usize::from(rest == "2")]
            }
            ("controller", ..) => return Err(expected("1 or 2")),
            ("rom" | "geometry", ..) if !self.steps.is_empty() => {
                return Err((first.offset, "this must come before the first step".into()));
            }
            ("rom", ..) => {
                let names = || Vec::from_iter(Rom::ALL.iter().map(|rom| rom.name())).join(", ");
                self.rom =
                    Rom::named(&rest).ok_or_else(|| expected(&format!("one of {}", names())))?;
                self.named_rom = Some(self.rom);
            }
            ("geometry", ..) => {
                self.geometry = Some(rest.parse().map_err(|error| (at, format!("{error}")))?)
            }
            ("wait", ..) => {
                let bounds = range(&rest, |text| parse_time(text).filter(|&time| time >= Time(0)));
                let (least, most, single) = bounds.ok_or_else(|| {
                    expected("a least time such as 2ms, or bounds such as 1ms..5ms or ..5ms")
                })?;
                self.push(Op::Wait(Bounds { least, most: most.filter(|_| !single) }));
            }
            ("repeat", ..) if self.blocks.len() >= MAX_DEPTH => {
                return Err(expected("at most 32 repeats inside each other"));
            }
            ("repeat", ..) => {
                let counts = rest
                    .strip_suffix('{')
                    .and_then(|counts| range(counts.trim(), |text| text.parse().ok()));
                let (least, most, _) = counts.ok_or_else(|| {
                    expected("a count such as 3, 2..5 or 1.., and then { at the end of the line")
                })?;
                self.sealed = self.steps.len();
                self.blocks.push(Block {
                    first: self.steps.len(),
                    counted: self.counted,
                    least,
                    most,
                    line: self.line,
                });
            }
            ("screen", ..) => {
                if !(1..=4).contains(&operands.len()) {
                    return Err(expected("one to four rows in quotes"));
                }
                screen_rows(operands)?;
                self.push(Op::Screen);
            }
            (keyword, ..) => {
                let transfer: Transfer = text.replace(char::is_whitespace, " ").parse().map_err(
                    |error: hd44780_proto::NotationError| {
                        let token = tokens.iter().find(|token| {
                            text[..token.offset].replace(char::is_whitespace, " ").len()
                                >= error.offset
                        });
                        let offset = token.map_or(text.len(), |token| token.offset);
                        let found = text[offset..]
                            .split_whitespace()
                            .next()
                            .map_or("the end of the line".into(), quoted);
                        (offset, format!("expected {}, found {found}", error.expected))
                    },
                )?;
                let mask = match keyword {
                    "status" => [0x00, 0x80, 0xFF][operands.len().min(2)],
                    _ if self.meaning != Meaning::Plain => 0xFF,
                    _ => !transfer.dont_care_mask(),
                };
                self.transfer(transfer, mask, true);
            }
        }
        match self.counted {
            ..=MAX_STEPS => Ok(()),
            _ => Err((first.offset, TOO_MANY.into())),
        }
    }
}

pub(super) fn script(text: &str, rom: Option<&'static Rom>) -> Result<Parsed, ScriptError> {
    let rom = rom.unwrap_or(Rom::A00);
    let mut parser = Parser {
        steps: Vec::new(),
        counted: 0,
        blocks: Vec::new(),
        sealed: 0,
        line: 0,
        controller: ControllerId::First,
        meaning: Meaning::Plain,
        rom,
        named_rom: None,
        geometry: None,
    };
    let mut lines = Vec::new();
    for line in text.trim_start_matches('\u{FEFF}').lines().flat_map(|line| line.split('\r')) {
        parser.line += 1;
        let source = match line.len() {
            ..=0x10_0000 => token::split(line).and_then(|(tokens, end)| {
                parser.statement(line[..end].trim_end(), &tokens).map(|()| &line[..end])
            }),
            _ => Err((0, "longer than the limit of 1 MiB for a line".into())),
        };
        let locate = |(offset, cause): Mistake| ScriptError {
            line: parser.line,
            column: 1 + line.char_indices().take_while(|at| at.0 < offset).count(),
            cause,
        };
        let source = source.map_err(locate)?.trim();
        let has_step = parser.steps.last().is_some_and(|step| step.line == parser.line);
        let opens_block = parser.blocks.last().is_some_and(|block| block.line == parser.line);
        if has_step || opens_block {
            lines.push((parser.line, source.into()));
        }
    }
    let error = |line, cause: &str| Err(ScriptError { line, column: 1, cause: cause.into() });
    if let Some(block) = parser.blocks.last() {
        return error(block.line, "this repeat has no closing }");
    }
    if parser
        .steps
        .iter()
        .all(|step| matches!(step.op, Op::Gap { .. } | Op::Wait(_) | Op::Skip { .. } | Op::Back(_)))
    {
        return error(1, "the script has no step to send or to match");
    }
    Ok(Parsed { steps: parser.steps, lines, rom: parser.named_rom, geometry: parser.geometry })
}
