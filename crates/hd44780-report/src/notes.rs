//! Notes for the user on how a capture was read.

use hd44780_trace::{BusKind, Decoder, Reading, verdict};

/// The notes of the file reader and of detection.
pub(crate) fn early_notes(decoder: &Decoder) -> Vec<String> {
    let (info, detection) = (decoder.info(), decoder.detection());
    let rival = detection.rival.map(|rival| {
        format!("other settings fit equally well and give other bytes: {}", rival.options(info))
    });
    info.notes.iter().chain(&detection.notes).cloned().chain(rival).collect()
}

/// The note for a live capture whose detected settings have changed.
pub(crate) fn restart_note(decoder: &Decoder) -> String {
    let options = decoder.detection().reading.options(decoder.info());
    format!("more traffic gives better settings, so decoding starts again: {options}")
}

/// The notes that are known only at the end.
pub(crate) fn late_notes(decoder: &Decoder) -> Vec<String> {
    let other =
        |other: &Reading| format!("there is another display: {}", other.options(decoder.info()));
    let stopped = decoder
        .was_stopped()
        .then(|| "the capture was stopped here, and the bus may have gone on".into());
    decoder.other_displays().iter().map(other).chain(stopped).collect()
}

pub(crate) fn bus_in_words(decoder: &Decoder) -> String {
    let reading = decoder.detection().reading;
    let at = reading.device.map_or(String::new(), |device| format!(" at 0x{:02X}", device.address));
    let bus = match (reading.bus, reading.wiring()) {
        _ if decoder.detection().unanswered => return format!("I2C, no answer{at}"),
        (BusKind::NativeI2c, _) => format!("native I2C{at}"),
        (bus, Some(wiring)) => format!("{}{at}, wiring {wiring}", bus.to_string().to_uppercase()),
        (BusKind::Parallel(hd44780_proto::Width::Eight), _) => "8-bit parallel".into(),
        (BusKind::Parallel(_), _) => "4-bit parallel".into(),
        (bus, None) => format!("{bus}{at}"),
    };
    let dialect = decoder.options().controller.dialect;
    dialect.map_or(bus.clone(), |dialect| {
        format!("{bus}, controller {}", dialect.name().to_uppercase())
    })
}

pub(crate) fn guessed_geometry(decoder: &Decoder) -> Option<String> {
    decoder
        .options()
        .geometry
        .is_none()
        .then(|| format!("the geometry {} is a guess; give it with --geometry", decoder.geometry()))
}

/// The notes on a capture that has been decoded to its end. Show them separately when the output
/// has no room for them, as with a script, a bare screen or a picture.
pub fn decoding_notes(decoder: &Decoder) -> Vec<String> {
    let doubt = verdict::on_screen(&decoder.report());
    let notes = early_notes(decoder).into_iter().chain(late_notes(decoder));
    notes.chain(guessed_geometry(decoder)).chain(doubt).collect()
}

/// The notes on a verified capture, except the doubts already in its verdict. They mention a
/// guessed geometry only if `geometry_matters`, as it does when searching for a text.
pub fn verification_notes(
    decoder: &Decoder,
    verdict: &verdict::Verdict,
    geometry_matters: bool,
) -> Vec<String> {
    let notes = early_notes(decoder).into_iter().chain(late_notes(decoder));
    let guess = guessed_geometry(decoder).filter(|_| geometry_matters);
    notes.chain(guess).filter(|note| !verdict.doubts.contains(note)).collect()
}
