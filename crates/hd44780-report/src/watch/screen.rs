//! The module at one moment.

use crate::{json::values as json, screen};
use hd44780_proto::{Geometry, Time, model::Controller};
use hd44780_text::{Glass, Rom};
use hd44780_trace::{Decoder, check::Finding, stage::Module};
use serde_json::{Value, json};

pub struct Screen {
    pub controllers: [Controller; 2],
    pub geometry: Geometry,
    pub rom: &'static Rom,
    pub backlight: Option<bool>,
    /// The time of the last step that changed the screen.
    pub time: Time,
    /// A nibble was lost or added, and this is the screen that the firmware intended.
    pub is_realigned: bool,
}

impl Screen {
    pub fn of(module: &Module, time: Time, decoder: &Decoder) -> Self {
        let realigned = decoder.realigned();
        Self {
            is_realigned: realigned.is_some(),
            geometry: realigned
                .as_ref()
                .map_or_else(|| decoder.geometry(), |meant| decoder.geometry_of(meant)),
            controllers: realigned.unwrap_or_else(|| module.controllers().clone()),
            rom: decoder.options().rom,
            backlight: module.backlight(),
            time,
        }
    }

    pub fn glass(&self) -> Glass<'_> {
        Glass::new(&self.controllers, self.geometry, self.rom)
    }

    /// The column and row of each cell, row by row.
    pub fn cells(&self) -> impl Iterator<Item = (u8, u8)> + use<> {
        let geometry = self.geometry;
        (0..geometry.rows())
            .flat_map(move |row| (0..geometry.columns()).map(move |column| (column, row)))
    }

    /// Whether any cell is known to hold something other than a space.
    pub fn has_text(&self) -> bool {
        self.cells()
            .any(|(column, row)| self.glass().code(column, row).is_some_and(|code| code != b' '))
    }

    /// The cell of the visible cursor, whether it is an underline, and whether it blinks.
    pub fn cursor(&self) -> Option<((u8, u8), bool, bool)> {
        self.cells().filter(|&(column, row)| self.glass().has_cursor(column, row)).find_map(
            |(column, row)| {
                let control = self.controllers[self.geometry.cell(column, row)?.controller.index()]
                    .display_control()?;
                (control.display && (control.cursor || control.blink)).then_some((
                    (column, row),
                    control.cursor,
                    control.blink,
                ))
            },
        )
    }

    /// Describes what the characters do not show. Each part starts with a comma.
    pub fn state(&self) -> String {
        let realigned =
            if self.is_realigned { ", as meant: the bus has slipped by a nibble" } else { "" };
        screen::state(&self.glass(), self.backlight) + realigned
    }

    pub fn stamp(&self, decoder: &Decoder) -> String {
        decoder.real_time(self.time).map_or("Screen".into(), |time| {
            screen::stamp(Some(time), decoder).trim_start().to_owned()
        })
    }

    /// The text that follows the timestamp: the state, and then the rows in a frame.
    pub fn framed(&self) -> String {
        format!("{}\n{}\n", self.state(), screen::frame(&screen::rows(&self.glass())).join("\n"))
    }

    /// The part of [`Self::json_line`] that distinguishes one screen from another.
    pub fn json(&self, decoder: &Decoder) -> Value {
        let mut object = json!({
            "schema": json::SCHEMA,
            "geometry": self.geometry.to_string(),
            "geometry_guessed": decoder.options().geometry.is_none(),
            "screen": json::screen(&self.glass()),
            "cursor": self.cursor().map(|((column, row), underline, blink)| json!({ "column": column, "row": row, "underline": underline, "blink": blink })),
            "cgram": json::cgram(&self.controllers[0]),
            "realigned": self.is_realigned,
        });
        object["screen"]["backlight"] = self.backlight.into();
        if self.geometry.controllers().len() > 1 {
            object["cgram2"] = json!(json::cgram(&self.controllers[1]));
        }
        object
    }

    pub fn json_line(&self, decoder: &Decoder, findings: &[Finding]) -> Value {
        let mut object = self.json(decoder);
        object["time_ns"] = json::nanos(decoder.real_time(self.time)).into();
        object["findings"] = json::findings(findings).into();
        object
    }
}
