//! The object that describes a whole capture.

use super::values::{SCHEMA, cgram, findings, nanos, screen};
use crate::{notes, screen::ShownAndMeant};
use hd44780_proto::{Access, Colour, Register};
use hd44780_trace::{
    Decoder,
    check::Report,
    script::{Ignored, describe},
    stage::Executed,
};
use serde::Serialize;
use serde_json::json;
use std::io::{self, Write};

/// Writes an object one field at a time, so that events need not be kept in memory.
pub struct Object<'a> {
    out: &'a mut dyn Write,
    events: usize,
}

impl<'a> Object<'a> {
    pub fn begin(out: &'a mut dyn Write, decoder: &Decoder) -> io::Result<Self> {
        write!(out, "{{\"schema\":{SCHEMA}")?;
        let (mut object, reading) = (Self { out, events: 0 }, decoder.detection().reading);
        object.field("format", decoder.info().format)?;
        let (address, options) =
            (reading.device.map(|device| device.address), reading.options(decoder.info()));
        object.field("bus", json!({ "kind": reading.bus.to_string(), "address": address, "wiring": reading.wiring(), "options": options, "inferred": decoder.detection().inferred }))?;
        Ok(object)
    }

    pub fn field(&mut self, name: &str, value: impl Serialize) -> io::Result<()> {
        write!(self.out, ",\n\"{name}\":")?;
        Ok(serde_json::to_writer(&mut self.out, &value)?)
    }

    pub fn begin_events(&mut self) -> io::Result<()> {
        write!(self.out, ",\n\"events\":[")
    }

    pub fn event(&mut self, executed: &Executed, decoder: &Decoder) -> io::Result<()> {
        #[derive(Serialize)]
        struct Event {
            time_ns: Option<i64>,
            kind: &'static str,
            byte: u8,
            text: String,
            #[serde(skip_serializing_if = "Option::is_none")]
            controller: Option<usize>,
            #[serde(skip_serializing_if = "Option::is_none")]
            known_bits: Option<u8>,
            #[serde(skip_serializing_if = "Option::is_none")]
            ignored: Option<&'static str>,
        }
        let event = Event {
            time_ns: nanos(decoder.real_time(executed.time)),
            kind: match (executed.transfer.register, executed.transfer.access) {
                (Register::Instruction, Access::Write) => "instruction",
                (Register::Data, Access::Write) => "data",
                (Register::Instruction, Access::Read) => "status_read",
                (Register::Data, Access::Read) => "data_read",
            },
            byte: executed.transfer.byte,
            text: describe(executed, decoder.options().rom),
            controller: Some(executed.controller.index() + 1).filter(|&number| number > 1),
            known_bits: Some(executed.known).filter(|&known| known != 0xFF),
            ignored: Ignored::of(executed)
                .map(|part| if part == Ignored::Nibble { "nibble" } else { "whole" }),
        };
        self.out.write_all(if self.events == 0 { b"\n" } else { b",\n" })?;
        self.events += 1;
        Ok(serde_json::to_writer(&mut self.out, &event)?)
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    pub fn end_events(&mut self) -> io::Result<()> {
        write!(self.out, "]")
    }

    /// Writes everything that is known only at the end, and closes the object.
    pub fn end(
        mut self,
        decoder: &Decoder,
        report: &Report,
        error: Option<String>,
    ) -> io::Result<()> {
        let (glass, controllers) = (decoder.glass(), decoder.module().controllers());
        self.field("geometry", glass.geometry().to_string())?;
        self.field("geometry_guessed", decoder.options().geometry.is_none())?;
        self.field("notes", [notes::early_notes(decoder), notes::late_notes(decoder)].concat())?;
        self.field("findings", findings(&report.findings))?;
        let mut shown = screen(&glass);
        shown["backlight"] = decoder.module().backlight().into();
        if let Some(Colour(parts)) = decoder.backlight_colour() {
            shown["backlight_rgb"] = parts.to_vec().into();
        }
        self.field("screen", shown)?;
        if let Some(dialect) = controllers[0].dialect() {
            let (extras, rom) = (controllers[0].extras(), decoder.options().rom.name());
            let about = json!({ "name": dialect.name(), "rom": rom, "contrast": extras.contrast, "booster": extras.booster, "icons": extras.icons });
            self.field("dialect", about)?;
        }
        self.field("likely_controller", decoder.detection().likely.map(|profile| profile.name))?;
        if let Some(comparison) = ShownAndMeant::of(decoder, report) {
            let mut meant = screen(&comparison.meant);
            (meant["guessed"], meant["time_ns"]) =
                (comparison.is_guess.into(), nanos(comparison.time).into());
            meant["shown"] = screen(&comparison.shown);
            self.field("intended_screen", meant)?;
        }
        self.field("cgram", cgram(&controllers[0]))?;
        if glass.geometry().controllers().len() > 1 {
            self.field("cgram2", cgram(&controllers[1]))?;
        }
        if let Some(error) = error {
            self.field("error", error)?;
        }
        writeln!(self.out, "}}")
    }
}
