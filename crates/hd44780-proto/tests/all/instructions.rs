//! The instruction tables of the HD44780U datasheet, as bytes and as text.

use hd44780_proto::{Direction::*, Instruction as I, *};

#[test]
fn table_6_codes() {
    let entry = |direction, shift| I::EntryMode(EntryMode { direction, shift });
    let display =
        |display, cursor, blink| I::DisplayControl(DisplayControl { display, cursor, blink });
    let function = |width, lines, font| I::FunctionSet(FunctionSet { width, lines, font });
    let rows = [
        (0b0000_0001, I::Clear, "clear"),
        (0b0000_0010, I::Home, "home"),
        (0b0000_0100, entry(Left, false), "entry decrement"),
        (0b0000_0101, entry(Left, true), "entry decrement shift"),
        (0b0000_0110, entry(Right, false), "entry increment"),
        (0b0000_0111, entry(Right, true), "entry increment shift"),
        (0b0000_1000, display(false, false, false), "display off"),
        (0b0000_1100, display(true, false, false), "display on"),
        (0b0000_1010, display(false, true, false), "display off cursor"),
        (0b0000_1101, display(true, false, true), "display on blink"),
        (0b0000_1111, display(true, true, true), "display on cursor blink"),
        // Table 7.
        (0b0001_0000, I::MoveCursor(Left), "move left"),
        (0b0001_0100, I::MoveCursor(Right), "move right"),
        (0b0001_1000, I::ShiftDisplay(Left), "shift left"),
        (0b0001_1100, I::ShiftDisplay(Right), "shift right"),
        // Table 8.
        (
            0b0010_0000,
            function(Width::Four, Lines::One, Font::Dots5x8),
            "function 4-bit 1-line 5x8",
        ),
        (
            0b0011_0100,
            function(Width::Eight, Lines::One, Font::Dots5x10),
            "function 8-bit 1-line 5x10",
        ),
        (
            0b0010_1000,
            function(Width::Four, Lines::Two, Font::Dots5x8),
            "function 4-bit 2-line 5x8",
        ),
        (0b0110_1010, I::SetCgramAddress(CgramAddress::new(0x2A).unwrap()), "cgram 0x2A"),
        (0b1101_0100, I::SetDdramAddress(DdramAddress::new(0x54).unwrap()), "goto 0x54"),
    ];
    for (byte, instruction, text) in rows {
        assert_eq!(instruction.encode(), Transfer::instruction(byte));
        assert_eq!(Transfer::instruction(byte).decode(), instruction);
        assert_eq!(instruction.to_string(), text);
        assert_eq!(text.parse(), Ok(instruction));
    }
}

#[test]
fn table_1_register_selection() {
    let select = |instruction: I| (instruction.encode().register, instruction.encode().access);
    assert_eq!(select(I::Clear), (Register::Instruction, Access::Write));
    assert_eq!(select(I::ReadStatus), (Register::Instruction, Access::Read));
    assert_eq!(select(I::WriteData(0x48)), (Register::Data, Access::Write));
    assert_eq!(select(I::ReadData), (Register::Data, Access::Read));
    assert_eq!(Status::from(0b1100_0101), Status { busy: true, address: 0x45 });
}

#[test]
fn every_transfer_round_trips_through_bytes_and_text() {
    for byte in 0..=255 {
        let reads = [Register::Instruction, Register::Data].map(|from| Transfer::read(from, byte));
        for transfer in [Transfer::instruction(byte), Transfer::data(byte), reads[0], reads[1]] {
            assert_eq!(transfer.to_string().parse(), Ok(transfer));
            let instruction = transfer.decode();
            assert_eq!(instruction.to_string().parse(), Ok(instruction));
            assert_eq!(instruction.encode().decode(), instruction);
            if transfer.access == Access::Write {
                assert_eq!(instruction.encode().byte, byte & !transfer.dont_care_mask());
            }
        }
    }
    assert_eq!(Transfer::instruction(0x03).to_string(), "home spare=1");
}

#[test]
fn bad_text_is_located() {
    for (text, offset) in [
        ("", 0),
        ("clean", 0),
        ("goto 0x80", 5),
        ("cgram 64", 6),
        ("write 0x100", 6),
        ("display  maybe", 9),
        ("clear now", 6),
        ("clear spare=1", 6),
        ("home spare=2", 5),
    ] {
        assert_eq!(text.parse::<Transfer>().unwrap_err().offset, offset, "{text}");
    }
}

#[test]
fn operands_out_of_range_cannot_be_built() {
    assert_eq!(DdramAddress::new(0x80), None);
    assert_eq!(CgramAddress::new(0x40), None);
    assert_eq!(CgramAddress::of_glyph(8), None);
}
