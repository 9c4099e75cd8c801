//! Folders of captures, each with the answer file that may lie beside it.

use anyhow::{Context, ensure};
use hd44780_proto::{CgramAddress, Geometry, Profile};
use hd44780_text::{Glass, Rom};
use hd44780_trace::{
    Decoder, Options,
    capture::Capture,
    check::{Rule, Severity},
};
use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

/// What an independent decoder found in a capture.
#[derive(serde::Deserialize)]
pub struct Answer {
    bus: String,
    controller: Option<String>,
    rom: Option<String>,
    address: Option<u8>,
    geometry: String,
    screen_codes: Option<Vec<Vec<Option<u8>>>>,
    #[serde(default)]
    cgram: BTreeMap<u8, Vec<Option<u8>>>,
    /// At which speeds an independent model shows that screen.
    pub works: Option<Works>,
}

/// Oscillators in kHz, for each thing that a module may do with a strobe while it is busy.
#[derive(serde::Deserialize)]
pub struct Works {
    /// It takes the strobe.
    pub applied: Vec<u32>,
    /// It ignores the strobe.
    pub ignored: Vec<u32>,
}

impl Answer {
    /// Compares a decoder that has reached its end. An answer is what the firmware has sent, and also
    /// the screen, unless a finding says that a typical module loses some of that.
    pub fn compare(&self, decoder: &Decoder) -> anyhow::Result<()> {
        let (reading, report) = (decoder.detection().reading, decoder.report());
        let is_harmed = report.findings.first().is_some_and(|first| {
            first.severity == Severity::Error && matches!(first.rule, Rule::Busy | Rule::Init)
        });
        let meant = report.intended.as_ref().filter(|_| is_harmed);
        let controllers = meant.unwrap_or(decoder.module().controllers());
        let glass = Glass::new(controllers, decoder.geometry(), decoder.options().rom);
        let bus = (reading.bus.to_string(), reading.device.map(|device| device.address));
        ensure!(
            bus == (self.bus.clone(), self.address),
            "the bus is {bus:?}, not {} at {:?}",
            self.bus,
            self.address
        );
        let geometry = glass.geometry();
        let codes: Vec<Vec<_>> = (0..geometry.rows())
            .map(|row| (0..geometry.columns()).map(|column| glass.code(column, row)).collect())
            .collect();
        ensure!(
            self.screen_codes.as_ref().is_none_or(|own| *own == codes),
            "the screen is wrong:\n{glass}"
        );
        // The answers that say where a driver works leave out its glyphs.
        for slot in (0..8).filter(|slot| self.works.is_none() || self.cgram.contains_key(slot)) {
            let row = |row| Some(controllers[0].cgram(CgramAddress::new(slot * 8 + row)?)? & 0x1F);
            let rows: Vec<_> = (0..8).map(row).collect();
            ensure!(
                &rows == self.cgram.get(&slot).unwrap_or(&vec![None; 8]),
                "glyph {slot} is {rows:?}"
            );
        }
        Ok(())
    }
}

/// A capture file.
pub struct Trace {
    /// Where it is.
    pub path: PathBuf,
    /// Its name without the extension.
    pub name: String,
    /// From its answer file, or else from its name, as in `lcd_20x4_boot`.
    pub geometry: Option<Geometry>,
    /// The content of `NAME.json`.
    pub answer: Option<Answer>,
}

impl Trace {
    /// The geometry, and of an answer what no traffic shows: a ROM, and a parallel bus's controller.
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.geometry = self.geometry;
        if let Some(answer) =
            self.answer.as_ref().filter(|answer| answer.bus.starts_with("parallel"))
        {
            options.controller =
                answer.controller.as_deref().and_then(Profile::named).unwrap_or(options.controller);
            options.rom = answer.rom.as_deref().and_then(Rom::named).unwrap_or(options.rom);
        }
        options
    }

    /// Opens it.
    pub fn decoder(&self) -> anyhow::Result<Decoder> {
        Ok(Decoder::new(Capture::open(&self.path)?, &self.options())?)
    }
}

/// The project's own traces.
pub fn bundled() -> PathBuf {
    crate::root().join("traces")
}

/// Every capture in and below a folder, by name.
pub fn traces(dir: &Path) -> anyhow::Result<Vec<Trace>> {
    let entries = dir.read_dir().with_context(|| dir.display().to_string())?;
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
    paths.sort();
    let mut found = Vec::new();
    for path in paths {
        let other = path.extension().is_none_or(|extension| {
            ["json", "md", "snap", "new", "lcd"].iter().any(|other| extension == *other)
        });
        if path.is_dir() {
            found.extend(traces(&path)?);
        } else if !other {
            let file = path.file_name().unwrap_or_default().to_string_lossy();
            let unpacked = Path::new(file.trim_end_matches(".gz"));
            let name = unpacked.file_stem().unwrap_or_default().to_string_lossy().into_owned();
            let beside = path.with_file_name(format!("{name}.json"));
            let read = || anyhow::Ok(serde_json::from_slice::<Answer>(&std::fs::read(&beside)?)?);
            let answer = beside
                .exists()
                .then(read)
                .transpose()
                .with_context(|| beside.display().to_string())?;
            let stated = answer.as_ref().map(|answer| answer.geometry.parse()).transpose()?;
            let geometry = stated.or_else(|| name.split('_').find_map(|word| word.parse().ok()));
            found.push(Trace { path, name, geometry, answer });
        }
    }
    Ok(found)
}
