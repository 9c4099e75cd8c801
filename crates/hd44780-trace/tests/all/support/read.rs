//! What the readers make of a file, in forms that tests can spell out.

use hd44780_trace::{
    capture::{Capture, ReadError},
    stage::{I2cEvent, I2cKind},
};
use std::io::Cursor;

pub fn try_open(file: impl AsRef<[u8]>) -> Result<Capture, ReadError> {
    Capture::from_reader(Cursor::new(file.as_ref().to_vec()))
}

#[track_caller]
pub fn open(file: impl AsRef<[u8]>) -> Capture {
    try_open(file).unwrap()
}

/// The items of a stream and its error, which must come last.
pub fn drain<T>(
    mut stream: impl Iterator<Item = Result<T, ReadError>>,
) -> (Vec<T>, Option<ReadError>) {
    let mut items = Vec::new();
    while let Some(item) = stream.next() {
        match item {
            Ok(item) => items.push(item),
            Err(error) => {
                assert!(stream.next().is_none(), "the stream goes on after: {error}");
                return (items, Some(error));
            }
        }
    }
    (items, None)
}

/// Nanoseconds and levels, up to the error if there is one.
pub fn edges_and_error(capture: Capture) -> (Vec<(i64, u64)>, Option<ReadError>) {
    drain(capture.changes().map(|item| item.map(|change| (change.time.0, change.levels))))
}

#[track_caller]
pub fn edges(capture: Capture) -> Vec<(i64, u64)> {
    let (edges, error) = edges_and_error(capture);
    assert_eq!(error, None);
    edges
}

#[track_caller]
pub fn events(capture: Capture) -> Vec<I2cEvent> {
    capture.i2c_events().collect::<Result<_, _>>().unwrap()
}

/// Events as `W27+ 0C+ R27+ <F7`: addresses, writes with their answer, reads, and `!` for damage.
pub fn spelled(events: &[I2cEvent]) -> String {
    let sign = |acked| if acked { '+' } else { '-' };
    let word = |event: &I2cEvent| match event.kind {
        I2cKind::Address { read, acked } => {
            format!("{}{:02X}{}", if read { 'R' } else { 'W' }, event.device.address, sign(acked))
        }
        I2cKind::Write { byte, acked } => format!("{byte:02X}{}", sign(acked)),
        I2cKind::Read { byte } => format!("<{byte:02X}"),
        _ => "!".into(),
    };
    events.iter().map(word).collect::<Vec<_>>().join(" ")
}
