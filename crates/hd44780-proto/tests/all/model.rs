//! The controller model against the worked examples and figures of the HD44780U datasheet.

use hd44780_proto::{model::*, *};

fn after(bytes: &[u8]) -> Controller {
    let mut controller = Controller::power_on();
    send(&mut controller, bytes);
    controller
}

fn send(controller: &mut Controller, bytes: &[u8]) {
    bytes.iter().for_each(|&byte| controller.execute(Transfer::instruction(byte).decode()));
}

fn write(controller: &mut Controller, data: &[u8]) {
    data.iter().for_each(|&byte| controller.execute(Instruction::WriteData(byte)));
}

fn cells(first: u8, count: u8) -> impl Iterator<Item = DdramAddress> {
    (first..first + count).map(|address| DdramAddress::new(address).unwrap())
}

fn glass(controller: &Controller, first: u8) -> String {
    cells(first, 8).map(|cell| char::from(controller.shown(cell).unwrap())).collect()
}

fn addresses(controller: &Controller, first: u8, count: u8) -> Vec<u8> {
    cells(first, count).map(|cell| controller.shown_address(cell).unwrap().get()).collect()
}

fn counter(controller: &Controller) -> u8 {
    controller.location().unwrap().get()
}

#[test]
fn figure_3_one_line_shift() {
    assert_eq!(addresses(&after(&[0x30]), 0, 8), [0, 1, 2, 3, 4, 5, 6, 7]);
    assert_eq!(addresses(&after(&[0x30, 0x18]), 0, 8), [1, 2, 3, 4, 5, 6, 7, 8]);
    assert_eq!(addresses(&after(&[0x30, 0x1C]), 0, 8), [0x4F, 0, 1, 2, 3, 4, 5, 6]);
}

#[test]
fn figures_5_and_6_two_line_shift() {
    let (left, right) = (after(&[0x38, 0x18]), after(&[0x38, 0x1C]));
    assert_eq!(addresses(&left, 0x00, 16), (0x01..=0x10).collect::<Vec<_>>());
    assert_eq!(addresses(&left, 0x40, 16), (0x41..=0x50).collect::<Vec<_>>());
    assert_eq!(addresses(&right, 0x00, 8), [0x27, 0x00, 0x01, 0x02, 0x03, 0x04, 0x05, 0x06]);
    assert_eq!(addresses(&right, 0x40, 8), [0x67, 0x40, 0x41, 0x42, 0x43, 0x44, 0x45, 0x46]);
    // On a 20x4, the end of row 2 takes what leaves row 0.
    assert_eq!(addresses(&left, 0x26, 2), [0x27, 0x00]);
}

#[test]
fn table_7_shift_function() {
    for (byte, address, shift) in [(0x10, 4, 0), (0x14, 6, 0), (0x18, 5, 1), (0x1C, 5, 39)] {
        let controller = after(&[0x38, 0x85, byte]);
        assert_eq!((counter(&controller), controller.shift()), (address, shift));
    }
}

#[test]
fn table_8_function_set() {
    for (byte, lines, font) in [
        (0x30, Lines::One, Font::Dots5x8),
        (0x34, Lines::One, Font::Dots5x10),
        (0x38, Lines::Two, Font::Dots5x8),
        (0x3C, Lines::Two, Font::Dots5x8),
    ] {
        assert_eq!((after(&[byte]).lines(), after(&[byte]).font()), (lines, font));
    }
}

#[test]
fn table_11_one_line_example() {
    let mut lcd = after(&[0x30, 0x0E, 0x06]);
    assert_eq!(
        lcd.display_control(),
        Some(DisplayControl { display: true, cursor: true, blink: false })
    );
    let steps: [(&[u8], &[u8], &str); 10] = [
        (&[], b"HITACHI", "HITACHI "),
        (&[0x07], b" ", "ITACHI  "),
        (&[], b"M", "TACHI M "),
        (&[], b"ICROKO", "MICROKO "),
        (&[0x10, 0x10], b"", "MICROKO "),
        (&[], b"C", "ICROCO  "),
        (&[0x1C], b"", "MICROCO "),
        (&[0x14], b"", "MICROCO "),
        (&[], b"M", "ICROCOM "),
        (&[0x02], b"", "HITACHI "),
    ];
    for (instructions, data, shown) in steps {
        send(&mut lcd, instructions);
        write(&mut lcd, data);
        assert_eq!(glass(&lcd, 0), shown);
    }
}

#[test]
fn table_12_four_bit_example() {
    let mut interface = Interface::new(Width::Eight);
    let strobes = [0x20, 0x20, 0x00, 0x00, 0xE0, 0x00, 0x60].map(Transfer::instruction);
    let framed: Vec<_> = (strobes.into_iter().chain([0x40, 0x80].map(Transfer::data)))
        .filter_map(|levels| interface.strobe(levels))
        .map(|framed| (framed.transfer.byte, framed.torn))
        .collect();
    assert_eq!(framed, [0x20, 0x20, 0x0E, 0x06, b'H'].map(|byte| (byte, false)));
}

#[test]
fn table_13_two_line_example() {
    let mut lcd = after(&[0x38, 0x0E, 0x06]);
    let steps: [(u8, &[u8], [&str; 2]); 4] = [
        (0x06, b"HITACHI", ["HITACHI ", "        "]),
        (0xC0, b"MICROCO", ["HITACHI ", "MICROCO "]),
        (0x07, b"M", ["ITACHI  ", "ICROCOM "]),
        (0x02, b"", ["HITACHI ", "MICROCOM"]),
    ];
    for (instruction, data, shown) in steps {
        send(&mut lcd, &[instruction]);
        write(&mut lcd, data);
        assert_eq!([glass(&lcd, 0), glass(&lcd, 0x40)], shown);
    }
}

#[test]
fn three_threes_reach_eight_bits_from_any_state() {
    for half in (0..16).map(Some).chain([None]) {
        let mut interface = Interface::new(Width::Four);
        for nibble in half.into_iter().chain([3, 3, 3]) {
            interface.strobe(Transfer::instruction(nibble << 4));
        }
        assert_eq!(interface, Interface::new(Width::Eight), "after {half:?}");
    }
}

#[test]
fn a_change_of_rs_within_a_byte_is_reported() {
    let mut interface = Interface::new(Width::Four);
    assert_eq!(interface.output(0xA5), 0xA0);
    assert_eq!(interface.strobe(Transfer::data(0x60)), None);
    assert_eq!(interface.output(0xA5), 0x50);
    let framed = interface.strobe(Transfer::instruction(0x30)).unwrap();
    assert_eq!((framed.transfer, framed.torn), (Transfer::instruction(0x63), true));
}

#[test]
fn the_address_counter_wraps() {
    for (bytes, address) in [
        (&[0x38, 0xA7, 0x14][..], 0x40),
        (&[0x38, 0xC0, 0x10], 0x27),
        (&[0x38, 0xE7, 0x14], 0x00),
        (&[0x38, 0x80, 0x10], 0x67),
        (&[0x30, 0xCF, 0x14], 0x00),
        (&[0x30, 0x80, 0x10], 0x4F),
        (&[0x38, 0x7F, 0x14], 0x00),
        (&[0x38, 0xA8], 0x40),
        (&[0x38, 0xAA], 0x42),
    ] {
        assert_eq!(counter(&after(bytes)), address, "{bytes:02X?}");
    }
}

#[test]
fn clear_selects_incrementing_and_keeps_the_shift_bit() {
    let mut lcd = after(&[0x38, 0x05]);
    write(&mut lcd, b"ab");
    assert_eq!(lcd.shift(), 38);
    send(&mut lcd, &[0x01]);
    assert_eq!(lcd.entry_mode(), EntryMode { direction: Direction::Right, shift: true });
    assert_eq!((glass(&lcd, 0).as_str(), counter(&lcd), lcd.shift()), ("        ", 0, 0));
}

#[test]
fn table_5_glyphs() {
    let rows = |lcd: &Controller, code| {
        (0..12).map_while(|row| lcd.glyph_row(code, row)).collect::<Vec<_>>()
    };
    let r = [0x1E, 0x11, 0x11, 0x1E, 0x14, 0x12, 0x11, 0x00];
    let mut lcd = after(&[0x38, 0x07, 0x40]);
    write(&mut lcd, &r.map(|row| row | 0xE0));
    assert_eq!([rows(&lcd, 0x00), rows(&lcd, 0x08), rows(&lcd, 0x01)], [&r[..], &r, &[]]);
    assert_eq!(lcd.shift(), 0, "CGRAM access never shifts");

    let p = [0x00, 0x00, 0x16, 0x19, 0x11, 0x11, 0x1E, 0x10, 0x10, 0x10, 0x00];
    let mut lcd = after(&[0x34, 0x70]);
    write(&mut lcd, &p);
    for code in [0x06, 0x07, 0x0E, 0x0F] {
        assert_eq!(rows(&lcd, code), p);
    }
}

#[test]
fn reads_need_an_address_first_and_never_shift() {
    let mut lcd = after(&[0x38]);
    write(&mut lcd, b"ab");
    assert!(!lcd.is_prefetched());
    send(&mut lcd, &[0x07, 0x10]);
    assert_eq!((lcd.is_prefetched(), lcd.pointed()), (true, Some(b'b')));
    lcd.execute(Instruction::ReadData);
    assert_eq!((counter(&lcd), lcd.shift()), (2, 0));
}

#[test]
fn unknowns_stay_unknown_until_seen() {
    let mut lcd = Controller::unknown(Lines::Two);
    write(&mut lcd, b"lost");
    assert_eq!((lcd.location(), lcd.shown(DdramAddress::ZERO)), (None, None));
    lcd.learn(Transfer::read(Register::Instruction, 0x00));
    lcd.learn(Transfer::read(Register::Data, b'x'));
    assert_eq!(lcd.shown(DdramAddress::ZERO), None, "that read was stale");
    send(&mut lcd, &[0x80]);
    lcd.learn(Transfer::read(Register::Data, b'x'));
    assert_eq!(lcd.shown(DdramAddress::ZERO), Some(b'x'));
}

#[test]
fn busy_time() {
    let until = |instruction: Instruction| {
        instruction.work().map(|work| Busy { work, since: Time(1_000) }.until(&Profile::S6A0069))
    };
    assert_eq!(until(Instruction::Home), Some(Time(1_531_000)));
    assert_eq!(until(Instruction::MoveCursor(Direction::Left)), Some(Time(40_000)));
    assert_eq!(until(Instruction::ReadData), Some(Time(44_000)));
    assert_eq!(until(Instruction::ReadStatus), None);
}
