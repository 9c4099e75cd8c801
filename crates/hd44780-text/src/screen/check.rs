//! The read-back sequence that checks whether the module still holds what was sent.

use super::{Screen, order::Order, slots::Slots};
use hd44780_proto::{
    CgramAddress, ControllerId, DdramAddress, Direction, EntryMode, Instruction, Lines, Register,
};

/// The result of reading a module back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Health {
    /// The module holds what the last flush sent.
    Intact,
    /// The contents differ, something else has written to the module, or no flush has completed.
    /// The next flush restores the contents.
    Damaged,
    /// The bus cannot read.
    Unreadable,
}

pub(super) enum Probe {
    Send(Instruction),
    /// The bits in `mask` of a read must equal `value`. For a status read, the address that the
    /// sink expects replaces `value` if it is known.
    Expect {
        register: Register,
        mask: u8,
        value: u8,
    },
}

impl<const CELLS: usize, const GLYPHS: usize> Screen<CELLS, GLYPHS> {
    pub(super) fn probes(&self, controller: ControllerId) -> impl Iterator<Item = Probe> {
        let (record, order) =
            (self.records[controller.index()], Order::new(self.geometry, controller));
        let goto = |place| Probe::Send(Instruction::SetDdramAddress(self.address(place)));
        let data = |mask, value| Probe::Expect { register: Register::Data, mask, value };

        // The settings cannot be read, so they are sent again. The address that follows 0x27
        // depends on the line mode, which reveals a reset even on a blank screen.
        let settings = [
            Probe::Send(Instruction::EntryMode(EntryMode::NORMAL)),
            Probe::Send(Instruction::DisplayControl(record.control.unwrap_or(self.control))),
            goto(39),
            Probe::Send(Instruction::MoveCursor(Direction::Right)),
            Probe::Expect {
                register: Register::Instruction,
                mask: 0x7F,
                value: if self.geometry.lines() == Lines::Two { 0x40 } else { 0x28 },
            },
        ];

        let slots = record.slots;
        let loaded = (0..8).filter(move |&slot| slots.occupied() & Slots::bit(slot) != 0);
        let glyphs = loaded.flat_map(move |slot| {
            let picture = self.charset().picture(slots.symbol(slot)).unwrap_or_default();
            let start =
                CgramAddress::of_glyph(slot).map(Instruction::SetCgramAddress).map(Probe::Send);
            let rows = picture.into_iter().take(self.font.rows().into());
            start.into_iter().chain(rows.map(move |row| data(0x1F, row)))
        });

        let mut at = None;
        let places =
            (0..DdramAddress::CELLS).filter_map(move |place| Some((place, order.index(place)?)));
        let cells = places.flat_map(move |(place, index)| {
            let address = self.address(place).get();
            let jump = (at.replace(address + 1) != Some(address)).then(|| goto(place));
            jump.into_iter().chain([data(0xFF, self.shown[index])])
        });

        let (column, row) = self.cursor();
        let cursor = self
            .geometry
            .cell(column, row)
            .map(|cell| Probe::Send(Instruction::SetDdramAddress(cell.address)));
        settings.into_iter().chain(glyphs).chain(cells).chain(cursor)
    }
}
