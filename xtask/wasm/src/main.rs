//! Makes every kind of report from captures in memory. `cargo xtask cross --wasm` runs this as
//! WebAssembly, where a thread, a clock or a file would make it fail.

use hd44780_report::{json, render, text};
use hd44780_trace::{
    Decoder, Options,
    capture::{Capture, ReadOptions},
    verdict::{Expected, Outcome, Policy, Verdict},
};
use std::{
    error::Error,
    io::{self, Cursor, Write},
};

const VCD: &[u8] = include_bytes!("../../../traces/drivers/rs_lcm1602_3f_16x2.vcd");

/// The same traffic as a sigrok session. It is long enough to get threads if it were a file.
fn session() -> Result<Vec<u8>, Box<dyn Error>> {
    let (mut samples, mut levels) = (Vec::new(), 0);
    for change in Capture::from_bytes(VCD, &ReadOptions::default())?.changes() {
        let change = change?;
        samples.resize(change.time.0 as usize / 40, levels);
        levels = change.levels as u8;
    }
    samples.push(levels);
    let header = b"[device 1]\nsamplerate=25 MHz\nunitsize=1\nprobe1=SCL\nprobe2=SDA\n";
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in [("version", &b"2"[..]), ("metadata", header), ("logic-1-1", &samples)] {
        zip.start_file(name, zip::write::SimpleFileOptions::default())?;
        zip.write_all(bytes)?;
    }
    Ok(zip.finish()?.into_inner())
}

fn report(file: &[u8]) -> Result<(), Box<dyn Error>> {
    let open =
        || Decoder::new(Capture::from_bytes(file, &ReadOptions::default())?, &Options::default());
    let (mut out, words, look) =
        (io::sink(), text::TextOptions::new("capture"), Default::default());
    text::listing(&mut out, &mut open()?, &words)?;
    text::script(&mut out, &mut open()?, &words)?;
    text::screens(&mut out, &mut open()?, &words)?;
    json::decode(&mut out, &mut open()?)?;
    render::png(&mut out, &mut open()?, &look)?;
    render::gif(&mut out, &mut open()?, &look, |_, _| {})?;
    render::page(&mut out, &mut open()?, &look)?;

    let (mut decoder, policy) = (open()?, Policy::default());
    let checked = Verdict::check(&mut decoder, &policy);
    text::check(&mut out, &decoder, &checked, &words)?;
    let verified = Verdict::verify(&mut open()?, Expected::Text("trap west"), &policy)?;
    assert_eq!([checked.outcome, verified.outcome], [Outcome::Pass; 2]);
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let session = session()?;
    let mut gzipped = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzipped.write_all(&session)?;
    let long_header = [&b"$comment "[..], &b"padding ".repeat(1 << 20), b"$end\n", VCD].concat();
    [long_header, session, gzipped.finish()?].iter().try_for_each(|file| report(file))
}
