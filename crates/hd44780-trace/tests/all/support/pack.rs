//! The wrappings that a capture comes in.

use std::io::{Cursor, Write};
use zip::{CompressionMethod, ZipWriter, write::SimpleFileOptions};

/// The names and contents of an archive's members.
pub type Members = Vec<(String, Vec<u8>)>;

pub fn member<'a>(members: &'a mut Members, name: &str) -> &'a mut Vec<u8> {
    &mut members.iter_mut().find(|member| member.0 == name).expect(name).1
}

fn archive(members: &Members, method: CompressionMethod) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        // A name that is used twice is refused, and that member left out.
        if zip.start_file(name, SimpleFileOptions::default().compression_method(method)).is_ok() {
            zip.write_all(bytes).unwrap();
        }
    }
    zip.finish().unwrap().into_inner()
}

pub fn deflated(members: &Members) -> Vec<u8> {
    archive(members, CompressionMethod::DEFLATE)
}

pub fn stored(members: &Members) -> Vec<u8> {
    archive(members, CompressionMethod::STORE)
}

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

/// A text as editors, shells and spreadsheets save it again, each way with its name.
pub fn resaved(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
        text.encode_utf16().flat_map(order).collect()
    };
    let (marked, crlf) = (format!("\u{FEFF}{text}"), text.replace('\n', "\r\n"));
    let (front, back) = text.as_bytes().split_at(text.len() / 2);
    vec![
        ("gzip", gzip(text)),
        ("two gzip members", [gzip(front), gzip(back)].concat()),
        ("UTF-8 with a BOM", marked.clone().into()),
        ("UTF-16LE with a BOM", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16BE with a BOM", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16LE", utf16(text, u16::to_le_bytes)),
        ("UTF-16BE", utf16(text, u16::to_be_bytes)),
        ("gzipped UTF-16 with CRLF", gzip(utf16(&format!("\u{FEFF}{crlf}"), u16::to_le_bytes))),
        ("CRLF", crlf.into()),
        ("CR", text.replace('\n', "\r").into()),
        ("blank lines", format!("\n{}", text.replace('\n', "\n\n")).into()),
        ("no last line end", text.trim_end().into()),
    ]
}

const MARK: &[u8] = b"\n=member=";

/// Members as one string of bytes that can be changed freely, with no checksum or length in it.
pub fn flatten(members: &Members) -> Vec<u8> {
    let parts = members.iter().map(|(name, bytes)| [name.as_bytes(), b"\n", bytes].concat());
    parts.collect::<Vec<_>>().join(MARK)
}

/// The reverse of [`flatten`], for any bytes.
pub fn unflatten(flat: &[u8]) -> Members {
    let mut start = 0;
    let ends = memchr::memmem::find_iter(flat, MARK).chain([flat.len()]);
    ends.filter_map(|end| {
        let part = &flat[std::mem::replace(&mut start, end + MARK.len())..end];
        let (name, bytes) = part.split_at(memchr::memchr(b'\n', part).filter(|&at| at < 256)?);
        Some((String::from_utf8_lossy(name).into_owned(), bytes[1..].to_vec()))
    })
    .collect()
}
