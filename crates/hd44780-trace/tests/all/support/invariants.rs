//! What must hold for any input at all. Each function panics where it does not.

use super::{designs, pack, read, specimens::Family, text, traffic};
use hd44780_proto::{Access, Register};
use hd44780_trace::{
    Decoder, Error, Options,
    capture::{Capture, Position, ReadError, ReadOptions},
    script::Script,
    stage::Event,
    verify,
};

/// How far an input got.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// It could not be opened.
    Refused,
    /// It was read as far as an error.
    Damaged,
    /// It was read to its end, and holds no display.
    NoDisplay,
    /// It was read to its end, and these characters were written.
    Decoded(Vec<u8>),
}

fn check_printable(text: &str) {
    assert!(!text.contains(char::is_control), "{text:?} could drive a terminal");
}

fn check_error(error: &ReadError) {
    assert!(error.cause.contains(char::is_alphabetic), "{error:?} has no cause");
    assert_ne!(error.position, Position::Line(0), "lines count from 1");
    check_printable(&error.to_string());
}

/// Reads a specimen of the family, or anything that was made from one.
pub fn capture(family: Family, bytes: &[u8]) -> Outcome {
    match family {
        Family::Sigrok | Family::SigrokAnalog | Family::Dsview | Family::Sal => {
            let file = pack::stored(&pack::unflatten(bytes));
            check_capture(|| read::try_open(&file))
        }
        Family::SaleaeExport => {
            let folder = tempfile::tempdir().unwrap();
            // The names are not taken from the input, so that it cannot write anywhere else.
            for (index, (_, file)) in pack::unflatten(bytes).into_iter().take(70).enumerate() {
                std::fs::write(folder.path().join(format!("digital_{index}.bin")), file).unwrap();
            }
            check_capture(|| Capture::open(folder.path()))
        }
        _ => check_capture(|| read::try_open(bytes)),
    }
}

/// Reads the raw stream, and returns the error that ends it.
fn check_stream(capture: Capture) -> Option<ReadError> {
    let info = capture.info().clone();
    info.channels.iter().chain(&info.notes).for_each(|text| check_printable(text));
    assert!(info.channels.len() <= 64);
    if info.format.contains("I2C")
        || ["Saleae data table", "Linux ftrace", "Bus Pirate log"].contains(&info.format)
    {
        let (events, error) = read::drain(capture.i2c_events());
        assert!(events.iter().all(|event| event.device.address < 0x80));
        return error;
    }
    let (edges, error) = read::edges_and_error(capture);
    for pair in edges.windows(2) {
        assert!(pair[0].0 <= pair[1].0, "time runs backwards: {pair:?}");
        assert_ne!(pair[0].1, pair[1].1, "a change changes nothing");
    }
    let undeclared = |levels: u64| levels.checked_shr(info.channels.len() as u32).unwrap_or(0);
    assert!(edges.iter().all(|edge| undeclared(edge.1) == 0), "a level without a channel");
    error
}

fn check_capture(open: impl Fn() -> Result<Capture, ReadError>) -> Outcome {
    let damage = match open() {
        Ok(capture) => check_stream(capture),
        Err(error) => {
            check_error(&error);
            return Outcome::Refused;
        }
    };
    damage.iter().for_each(check_error);
    let sound = match Decoder::new(open().unwrap(), &Options::default()) {
        Ok(mut decoder) => {
            let (events, error) = read::drain(&mut decoder);
            assert_eq!(error, damage, "the decoder reports what the reader does");
            for finding in decoder.report().findings {
                assert!(!finding.message.is_empty() && finding.count > 0, "{finding:?}");
            }
            check_pins(&decoder);
            Outcome::Decoded(events.iter().filter_map(character).collect())
        }
        Err(Error::Read(error)) => {
            assert_eq!(Some(error), damage, "the decoder reports what the reader does");
            Outcome::Damaged
        }
        Err(error) => {
            assert!(error.to_string().len() > "no LCD traffic found; ".len(), "{error:?}");
            Outcome::NoDisplay
        }
    };
    if damage.is_some() { Outcome::Damaged } else { sound }
}

/// The pins of a reading can be given back.
fn check_pins(decoder: &Decoder) {
    let pins = decoder.detection().reading.pins(decoder.info());
    assert!(pins.is_empty() || pins.parse::<hd44780_trace::Pins>().is_ok(), "{pins}");
}

/// Decodes a design with a value of `--pins`; `false` if that is refused.
pub fn pins(bytes: &[u8]) -> bool {
    let (mut reading, mut options) = (ReadOptions::default(), Options::default());
    let decoded = String::from_utf8_lossy(bytes).parse().and_then(|pins| {
        options.pins = pins;
        reading.pins = options.pins.clone();
        let dump = std::io::Cursor::new(designs::nested("Hello"));
        let capture = Capture::from_reader_with(dump, &reading).map_err(|error| error.cause)?;
        Decoder::new(capture, &options).map_err(|error| error.to_string())
    });
    let checked = decoded.map_err(|cause| cause.lines().for_each(check_printable));
    checked.map(|mut decoder| decoder.finish().unwrap()).is_ok()
}

fn character(event: &Event) -> Option<u8> {
    let Event::Executed(executed) = event else { return None };
    let transfer = executed.transfer;
    (transfer.register == Register::Data && transfer.access == Access::Write)
        .then_some(transfer.byte)
}

/// Parses a script, plays it and verifies the greeting by it; `false` if it does not parse.
pub fn script(bytes: &[u8]) -> bool {
    let lines = 1 + bytes.iter().filter(|byte| b"\r\n".contains(byte)).count();
    let check = |error: hd44780_trace::script::ScriptError| {
        assert!(error.cause.contains(char::is_alphabetic), "{error:?} has no cause");
        assert!((1..=lines).contains(&error.line), "{error:?} is outside the script");
        assert!((1..=bytes.len() + 1).contains(&error.column), "{error:?} is outside the script");
        check_printable(&error.cause);
    };
    let Ok(script) = Script::from_bytes(bytes, None).map_err(check) else { return false };
    script.actions().err().into_iter().for_each(check);
    let greeting = read::open(text::sigrok_vcd(&traffic::parallel()));
    let mut decoder = Decoder::new(greeting, &Options::default()).unwrap();
    match verify::script(&mut decoder, &script) {
        Ok(_) => {}
        Err(error) => assert!(matches!(error, Error::Options(_)), "the capture is sound: {error}"),
    }
    true
}
