//! The page to step through. Everything that it shows is computed here; its scripts only look it up.

use super::{glass, is_visible, picture::Theme};
use crate::{capture, decode, screens::Comparison, terminal};
use hd44780_proto::{CgramAddress, DdramAddress, Instruction, Line, Location, Time};
use hd44780_text::{Blink, Glass};
use hd44780_trace::{
    Decoder,
    check::Report,
    script::describe,
    stage::{Event, Module},
};
use serde_json::json;
use std::{collections::HashMap, hash::Hash, io::Write};

/// Beyond these, the page would be too slow to open.
const MAX_STEPS: usize = 200_000;
pub const MAX_EDGES: usize = 2_000_000;
const MAX_CHANGES: usize = 6_000_000;

const UNKNOWN: i32 = -1;

struct Step {
    time: Time,
    text: String,
    /// What a write puts in DDRAM, which search looks through as running text.
    character: Option<char>,
    polls: u32,
    module: Module,
}

#[derive(Default)]
pub struct Recording {
    steps: Vec<Step>,
    edges: Vec<(Time, u16)>,
    /// When the first thing was left out, and how many steps were.
    cut: Option<(Time, usize)>,
}

/// Numbers each distinct value once.
struct Table<K, V> {
    numbers: HashMap<K, i32>,
    values: Vec<V>,
}

impl<K: Hash + Eq, V> Table<K, V> {
    fn new() -> Self {
        Self { numbers: HashMap::new(), values: Vec::new() }
    }

    fn number(&mut self, key: K, value: impl FnOnce(&K) -> V) -> i32 {
        *self.numbers.entry(key).or_insert_with_key(|key| {
            self.values.push(value(key));
            self.values.len() as i32 - 1
        })
    }
}

type Dots = Option<[u8; 11]>;

struct Tables {
    cells: Table<(Option<u8>, Dots, Dots, Dots), serde_json::Value>,
    texts: Table<String, String>,
}

impl Tables {
    fn text(&mut self, text: String) -> i32 {
        self.texts.number(text, String::clone)
    }

    /// The cells of a glass, row by row.
    fn cells(&mut self, glass: &Glass<'_>) -> Vec<i32> {
        let geometry = glass.geometry();
        let places = (0..geometry.rows())
            .flat_map(|row| (0..geometry.columns()).map(move |column| (column, row)));
        let number = |(column, row)| {
            let [plain, blinking] =
                [Blink::Character, Blink::Block].map(|blink| glass.dots(column, row, blink));
            let key = (glass.code(column, row), glass.picture(column, row), plain, blinking);
            let character = || {
                if glass.is_row_on(row) == Some(false) {
                    ' '
                } else {
                    terminal::character(glass, column, row)
                }
            };
            self.cells
                .number(key, |key| json!({ "character": character(), "phases": [key.2, key.3] }))
        };
        places.map(number).collect()
    }

    /// All that the page shows of one moment, as numbers: the layout is described in `timeline.js`.
    fn state(&mut self, glass: &Glass<'_>, module: &Module) -> Vec<i32> {
        let geometry = glass.geometry();
        let first = &module.controllers()[0];
        let summary = format!(
            "{}-line, {}, shift {}{}",
            first.lines() as u8 + 1,
            Instruction::EntryMode(first.entry_mode()),
            first.shift(),
            decode::state(glass, module.backlight()).replace("? marks", "checks mark")
        );
        let mut state = vec![
            i32::from(module.backlight() != Some(false)),
            glass.font().rows().into(),
            self.text(summary),
        ];
        state.extend(self.cells(glass));
        for controller in module.controllers().iter().take(geometry.controllers().len()) {
            let lines = controller.lines();
            state.push(DdramAddress::from_index(40, lines).get().into());
            state.push(controller.location().map_or(UNKNOWN, |location| match location {
                Location::Ddram(address) => address.index(lines).into(),
                Location::Cgram(address) => 80 + i32::from(address.get()),
            }));
            let ddram =
                (0..80).map(|index| controller.ddram(DdramAddress::from_index(index, lines)));
            let cgram = (0..64).map(|address| controller.cgram(CgramAddress::new(address)?));
            state.extend(ddram.chain(cgram).map(|byte| byte.map_or(UNKNOWN, i32::from)));
        }
        state
    }
}

fn differences(times: impl Iterator<Item = Time>) -> Vec<i64> {
    times.scan(0, |last, time| Some(time.0 - std::mem::replace(last, time.0))).collect()
}

impl Recording {
    pub fn observe(&mut self, event: &Event, decoder: &Decoder) {
        if self.steps.len() >= MAX_STEPS || self.edges.len() >= MAX_EDGES {
            if is_visible(event) {
                self.cut.get_or_insert((event.time(), 0)).1 += 1;
            }
            return;
        }
        let (rom, mut polls, mut character) = (decoder.options().rom, 0, None);
        let text = match *event {
            Event::Lines { time, levels } => return self.edges.push((time, levels)),
            Event::Backlight { on, .. } => format!("backlight {}", if on { "on" } else { "off" }),
            Event::PowerOn(_) => "power on".into(),
            Event::Undefined { signal, .. } => format!("{signal} undefined"),
            Event::Executed(executed) => {
                let undefined = executed.undefined();
                match executed.transfer.decode() {
                    _ if undefined.is_some() => {}
                    Instruction::ReadStatus => {
                        polls = 1 + self
                            .steps
                            .pop_if(|last| last.polls > 0)
                            .map_or(0, |last| last.polls)
                    }
                    Instruction::WriteData(code)
                        if !matches!(executed.location, Some(Location::Cgram(_))) =>
                    {
                        character = rom.decode(code)
                    }
                    _ => {}
                }
                let remarks = [
                    (executed.lone_nibble, "nibble".to_owned()),
                    (executed.controller.index() > 0, "controller 2".into()),
                    (undefined.is_some(), format!("{} undefined", undefined.unwrap_or_default())),
                    (polls > 1, format!("{polls} polls")),
                ];
                remarks
                    .into_iter()
                    .filter(|remark| remark.0)
                    .fold(describe(&executed, rom), |text, remark| {
                        format!("{text}  ({})", remark.1)
                    })
            }
            _ => return,
        };
        self.steps.push(Step {
            time: event.time(),
            text,
            character,
            polls,
            module: decoder.module().clone(),
        });
    }

    /// Returns what had to be left out.
    pub fn write(
        &self,
        decoder: &Decoder,
        report: &Report,
        name: &str,
        theme: Theme,
        out: &mut dyn Write,
    ) -> anyhow::Result<Option<String>> {
        let mut tables = Tables { cells: Table::new(), texts: Table::new() };
        let (mut state, mut changes, mut counts, mut texts) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for step in &self.steps {
            if changes.len() > MAX_CHANGES {
                break;
            }
            let (before, length) = (
                std::mem::replace(
                    &mut state,
                    tables.state(&glass(&step.module, decoder), &step.module),
                ),
                changes.len(),
            );
            changes.extend(
                state
                    .iter()
                    .zip(0..)
                    .filter(|&(value, slot)| before.get(slot as usize) != Some(value))
                    .flat_map(|(&value, slot)| [slot, value]),
            );
            counts.push((changes.len() - length) / 2);
            texts.push(tables.text(step.text.clone()));
        }
        let (kept, dropped) = self.steps.split_at(counts.len());
        let cut = dropped.first().map(|step| step.time).or(self.cut.map(|cut| cut.0));
        let left_out = cut.map(|time| format!("the page ends at {time}: {} later steps were left out, though their findings are listed", dropped.len() + self.cut.map_or(0, |cut| cut.1)));

        let (geometry, reading) = (decoder.geometry(), decoder.detection().reading);
        let findings = report.findings.iter().map(|finding| {
            json!({
                "severity": finding.severity.to_string(), "rule": finding.rule.name(), "count": finding.count, "message": finding.message,
                "effect": finding.effect, "fix": finding.fix, "affects": finding.affects, "follows": finding.follows.is_some(),
                "start": finding.worst.0.0, "end": finding.worst.1.0, "required": finding.required.map(|time| time.0),
            })
        });
        let screens = Comparison::of(decoder, report).map_or(Vec::new(), |comparison| {
            let screen = |(title, glass): (String, Glass<'_>)| {
                let size = glass.geometry();
                json!({ "title": title, "columns": size.columns(), "rows": size.rows(), "cellRows": glass.font().rows(), "cells": tables.cells(&glass) })
            };
            comparison.titles().into_iter().zip([comparison.shown, comparison.meant]).map(screen).collect()
        });
        let guess = decoder
            .options()
            .geometry
            .is_none()
            .then(|| format!("the geometry {geometry} is a guess"));
        let lines = reading
            .map
            .connected()
            .filter(|pin| pin.0 != Line::Backlight)
            .map(|(line, _)| json!({ "name": line.name().to_uppercase(), "bit": line as u8 }));
        let data = json!({
            "title": name,
            "summary": format!("{} · {geometry} · ROM {} · {}", capture::bus_in_words(decoder), decoder.options().rom.name().to_uppercase(), decoder.info().format),
            "notes": capture::notes(decoder).into_iter().chain(capture::late_notes(decoder)).chain(capture::inference(decoder)).chain(guess).chain(left_out.clone()).collect::<Vec<_>>(),
            "timed": decoder.real_time(Time(0)).is_some(),
            "columns": geometry.columns(), "rows": geometry.rows(), "controllers": geometry.controllers().len(),
            "palette": theme.palette().map(|colour| format!("#{colour:06x}")),
            "characters": (0..=255).map(|code| decoder.options().rom.decode(code).unwrap_or(' ')).collect::<Vec<_>>(),
            "cells": tables.cells.values, "texts": tables.texts.values,
            "findings": findings.collect::<Vec<_>>(), "screens": screens, "lines": lines.collect::<Vec<_>>(),
            "stepTimes": differences(kept.iter().map(|step| step.time)), "stepTexts": texts,
            "stepCharacters": kept.iter().map(|step| step.character.unwrap_or(if step.polls > 0 { '\u{1}' } else { '\n' })).collect::<String>(),
            "stateSize": state.len(), "changeCounts": counts, "changes": changes,
            "edgeTimes": differences(self.edges.iter().map(|edge| edge.0)), "edgeLevels": self.edges.iter().map(|edge| edge.1).collect::<Vec<_>>(),
        });

        // With every `<` escaped, no text from the capture can end the element or open a comment.
        let data = serde_json::to_string(&data)?.replace('<', "\\u003c");
        let scripts = [
            include_str!("timeline.js"),
            include_str!("glass.js"),
            include_str!("waveform.js"),
            include_str!("list.js"),
            include_str!("main.js"),
        ];
        let page = include_str!("page.html")
            .replace("/* style */", include_str!("page.css"))
            .replace("/* scripts */", &scripts.join("\n"));
        out.write_all(page.replacen("/* data */", &data, 1).as_bytes())?;
        Ok(left_out)
    }
}
