//! The JSON of `decode`, `check` and `watch`. Fields are only ever added.

use crate::{capture, screens::Comparison, terminal};
use hd44780_proto::{Access, CgramAddress, Colour, Register, Time, model::Controller};
use hd44780_text::Glass;
use hd44780_trace::{
    Decoder,
    capture::ReadError,
    check::{Finding, Report},
    script::{Ignored, describe},
    stage::Executed,
};
use serde::Serialize;
use serde_json::{Value, json};
use std::io::{self, Write};

pub const SCHEMA: u32 = 1;

pub fn nanos(time: Option<Time>) -> Option<i64> {
    time.map(|time| time.0)
}

/// Writes one object a field at a time, so that events need not be held.
pub struct Object<'a, W> {
    out: &'a mut W,
    events: usize,
}

impl<'a, W: Write> Object<'a, W> {
    pub fn begin(out: &'a mut W, decoder: &Decoder) -> io::Result<Self> {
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
        damage: Option<&ReadError>,
    ) -> io::Result<()> {
        let (glass, controllers) = (decoder.glass(), decoder.module().controllers());
        self.field("geometry", glass.geometry().to_string())?;
        self.field("geometry_guessed", decoder.options().geometry.is_none())?;
        self.field("notes", [capture::notes(decoder), capture::late_notes(decoder)].concat())?;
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
        if let Some(comparison) = Comparison::of(decoder, report) {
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
        if let Some(damage) = damage {
            self.field("error", damage.to_string())?;
        }
        writeln!(self.out, "}}")
    }
}

pub fn findings(findings: &[Finding]) -> Vec<Value> {
    let finding = |finding: &Finding| {
        json!({
            "rule": finding.rule.name(),
            "severity": finding.severity.to_string(),
            "time_ns": nanos(finding.time),
            "count": finding.count,
            "message": finding.message,
            "worst_time_ns": nanos(finding.time.map(|_| finding.worst.1)),
            "measured_ns": nanos(finding.measured),
            "required_ns": nanos(finding.required),
            "effect": finding.effect,
            "fix": finding.fix,
            "affects": finding.affects,
            "follows": finding.follows.map(|cause| cause.name()),
        })
    };
    findings.iter().map(finding).collect()
}

pub fn screen(glass: &Glass<'_>) -> Value {
    let geometry = glass.geometry();
    let codes: Vec<Vec<_>> = (0..geometry.rows())
        .map(|row| (0..geometry.columns()).map(|column| glass.code(column, row)).collect())
        .collect();
    json!({ "codes": codes, "text": terminal::rows(glass), "display_on": glass.is_on() })
}

/// A slot that was never written is null; so is each unwritten row of one that was.
pub fn cgram(controller: &Controller) -> [Option<[Option<u8>; 8]>; 8] {
    let row = |address: usize| Some(controller.cgram(CgramAddress::new(address as u8)?)? & 0x1F);
    std::array::from_fn(|slot| {
        Some(std::array::from_fn(|index| row(slot * 8 + index))).filter(|rows| *rows != [None; 8])
    })
}
