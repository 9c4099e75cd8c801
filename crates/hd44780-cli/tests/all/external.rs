//! `render` against the datasheet's ROM tables and a physical module's capture.
//!
//! `HD44780_CAPTURES` names the folder of captures, and the tables are in `facts` beside it.

use crate::support::{Folder, answer};
use serde_json::json;
use std::path::PathBuf;

fn captures() -> PathBuf {
    std::env::var_os("HD44780_CAPTURES")
        .expect("HD44780_CAPTURES must name the folder of captures")
        .into()
}

/// Each code from 0x10 on, with its rows from the top.
fn table(rom: &str) -> Vec<(u8, Vec<u8>)> {
    let text = std::fs::read_to_string(captures().join(format!("../facts/rom-{rom}.txt"))).unwrap();
    let hex = |digits: &str| u8::from_str_radix(digits, 16).unwrap();
    let entries = text.lines().filter(|line| !line.starts_with('#')).map(|line| {
        let (code, rows) = line.split_once(':').unwrap();
        (hex(code), rows.split_whitespace().map(hex).collect())
    });
    let table: Vec<_> = entries.filter(|entry| entry.0 >= 0x10).collect();
    assert!(table.iter().map(|entry| entry.0).eq(0x10..=0xFF));
    table
}

/// Compares every code, forty at a time in the first row.
fn compare(rom: &str, function: &str, geometry: &str, cell_rows: usize) {
    let folder = Folder::new();
    for page in table(rom).chunks(40) {
        let codes: String = page.iter().map(|(code, _)| format!(" 0x{code:02X}")).collect();
        folder.record("--bus parallel8", &format!("startup\n{function}\nwrite{codes}\n"));
        let mut image =
            folder.png(&format!("in.vcd --bus parallel8 --geometry {geometry} --rom {rom}"));
        image.cell_rows = cell_rows;
        for (column, (code, rows)) in page.iter().enumerate() {
            let mut rows = rows.clone();
            rows.resize(cell_rows, 0);
            assert_eq!(image.dots(column, 0), rows, "{rom} 0x{code:02X}");
        }
    }
}

#[test]
fn every_code_of_rom_a00_has_the_tables_dots() {
    compare("a00", "function 8-bit 2-line 5x8", "40x2", 8);
}

#[test]
fn every_code_of_rom_a00_has_the_tables_dots_in_the_tall_font() {
    compare("a00", "function 8-bit 1-line 5x10", "40x1", 11);
}

#[test]
fn every_code_of_rom_a02_has_the_tables_dots() {
    compare("a02", "function 8-bit 2-line 5x8", "40x2", 8);
}

#[test]
fn every_code_of_the_other_roms_has_the_tables_dots() {
    ["cyrillic", "st7032"]
        .into_iter()
        .for_each(|rom| compare(rom, "function 8-bit 2-line 5x8", "40x2", 8));
}

#[test]
fn a_physical_modules_capture_is_drawn_as_its_answer_file_says() {
    let (folder, capture) = (Folder::new(), captures().join("hardware/hd44780-customcharacter.sr"));
    folder.copy(&capture, "in.sr");
    let (image, answer, rom) =
        (folder.png("in.sr --geometry 16x2"), answer(&capture), table("a00"));
    let mut glyphs = 0;
    for (row, column) in (0..2).flat_map(|row| (0..16).map(move |column| (row, column))) {
        let expected = match answer["screen_codes"][row][column].as_u64().unwrap() as usize {
            code @ ..0x10 => {
                glyphs += 1;
                answer["cgram"][(code % 8).to_string()].clone()
            }
            code => json!(rom[code - 0x10].1[..8]),
        };
        assert_eq!(json!(image.dots(column, row)), expected, "column {column}, row {row}");
    }
    assert_eq!(glyphs, 3);
}

#[test]
fn captures_of_other_devices_are_refused() {
    let files =
        std::fs::read_dir(captures().join("other")).unwrap().map(|entry| entry.unwrap().path());
    let refused = files.map(|path| {
        Folder::new()
            .run_with("decode", &[path.to_str().unwrap()])
            .exits(2)
            .remarks("no LCD traffic")
    });
    assert!(refused.count() >= 3);
}
