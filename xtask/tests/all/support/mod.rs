//! What the tests of whole captures share.
#![allow(dead_code, reason = "each test file uses a part")]

use hd44780_proto::{Instruction, Time};
use hd44780_trace::{
    Decoder, Error, Options,
    capture::{Capture, Change},
    stage::Event,
};
use xtask::corpus::{self, Trace};

pub fn capture(bytes: impl Into<Vec<u8>>) -> Capture {
    Capture::from_reader(std::io::Cursor::new(bytes.into())).unwrap()
}

pub fn try_decoder(bytes: impl Into<Vec<u8>>, options: &Options) -> Result<Decoder, Error> {
    Decoder::new(Capture::from_reader(std::io::Cursor::new(bytes.into()))?, options)
}

pub fn decoder(bytes: impl Into<Vec<u8>>) -> Decoder {
    try_decoder(bytes, &Options::default()).unwrap()
}

/// The captures that have answers: the bundled ones, and with `external` the hardware ones.
pub fn answered() -> Vec<Trace> {
    let mut traces = corpus::traces(&corpus::bundled().join("drivers")).unwrap();
    #[cfg(feature = "external")]
    traces.extend(corpus::traces(&external().join("hardware")).unwrap());
    traces.retain(|trace| trace.answer.is_some());
    assert!(traces.len() >= 17);
    traces
}

pub fn external() -> std::path::PathBuf {
    std::env::var_os("HD44780_CAPTURES")
        .expect("HD44780_CAPTURES must name the folder of captures")
        .into()
}

/// The channels and the changes of a waveform, with its times moved to start at zero.
pub fn waveform(trace: &Trace) -> (Vec<String>, Vec<Change>) {
    let capture = Capture::open(&trace.path).unwrap();
    let channels = capture.info().channels.clone();
    let changes: Vec<_> = capture.changes().map(Result::unwrap).collect();
    let start = changes.first().map_or(Time(0), |first| first.time);
    (
        channels,
        changes.into_iter().map(|change| Change { time: change.time - start, ..change }).collect(),
    )
}

/// Each byte of data that is written, with its time.
pub fn written(decoder: &mut Decoder) -> Vec<(Time, u8)> {
    let data = |event| match event {
        Ok(Event::Executed(executed)) => {
            matches!(executed.transfer.decode(), Instruction::WriteData(_))
                .then_some((executed.time, executed.transfer.byte))
        }
        other => other.map(|_| None).unwrap(),
    };
    decoder.filter_map(data).collect()
}

pub fn text(decoder: &mut Decoder) -> String {
    written(decoder).into_iter().map(|(_, byte)| char::from(byte)).collect()
}
