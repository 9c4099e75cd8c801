use crate::{Change, MAX_CHANNELS};
use std::io::{self, Write};

/// Writes changes as a VCD with a timescale of 1 ns. Times must not be negative or run backwards.
/// There can be at most 64 channels, and their names must not contain white space.
pub fn write_vcd(
    mut out: impl Write,
    comment: &str,
    channels: &[impl AsRef<str>],
    changes: impl IntoIterator<Item = Change>,
) -> io::Result<()> {
    let channels: Vec<&str> = channels.iter().map(AsRef::as_ref).collect();
    write(&mut out, comment, &channels, &mut changes.into_iter())
}

/// The body of [`write_vcd`]. It is not generic, so that it is compiled only once.
fn write(
    out: &mut dyn Write,
    comment: &str,
    channels: &[&str],
    changes: &mut dyn Iterator<Item = Change>,
) -> io::Result<()> {
    let invalid = |cause| Err(io::Error::new(io::ErrorKind::InvalidInput, cause));
    let bad_name = |name: &str| name.is_empty() || name.contains(char::is_whitespace);
    if channels.len() > MAX_CHANNELS || channels.iter().any(|name| bad_name(name)) {
        return invalid("a VCD needs at most 64 channels, each named with one word");
    }
    let identifier = |channel: usize| b'%' + channel as u8;
    writeln!(
        out,
        "$comment {} $end\n$timescale 1 ns $end\n$scope module lcd $end",
        comment.replace('$', "")
    )?;
    for (channel, name) in channels.iter().enumerate() {
        writeln!(out, "$var wire 1 {} {name} $end", char::from(identifier(channel)))?;
    }
    writeln!(out, "$upscope $end\n$enddefinitions $end")?;
    let mut last: Option<Change> = None;
    for change in changes {
        if change.time.0 < last.map_or(0, |last| last.time.0) {
            return invalid("times in a VCD cannot be negative or run backwards");
        }
        if last.is_none_or(|last| last.time != change.time) {
            writeln!(out, "#{}", change.time.0)?;
        }
        let changed = last.map_or(u64::MAX, |last| last.levels ^ change.levels);
        for channel in (0..channels.len()).filter(|channel| changed >> channel & 1 != 0) {
            let level = b'0' + (change.levels >> channel & 1) as u8;
            out.write_all(&[level, identifier(channel), b'\n'])?;
        }
        last = Some(change);
    }
    out.flush()
}
