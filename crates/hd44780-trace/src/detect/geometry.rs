//! Guesses the display's geometry from the addresses that the firmware uses.

use crate::stage::{Executed, Module};
use hd44780_proto::{Geometry, Instruction, Layout, Location, model::Controller};

/// Bit `n` of each mask stands for DDRAM address `n`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Usage {
    addressed: u128,
    /// Cells that got something other than a space.
    written: u128,
    shifted: bool,
}

impl Usage {
    /// Derives the usage from the contents of DDRAM.
    pub fn of(controller: &Controller) -> Self {
        let layout = controller.layout();
        let cells = (0..layout.cells()).map(|index| layout.address(index));
        let written = cells.filter(|&cell| controller.ddram(cell).is_some_and(|code| code != b' '));
        let written = written.fold(0, |mask, cell| mask | 1 << cell.get());
        Self { addressed: 0, written, shifted: controller.shift() != 0 }
    }

    #[inline]
    pub fn observe(&mut self, executed: &Executed, module: &Module) {
        match (executed.sent(), executed.location) {
            _ if executed.lone_nibble || executed.torn => {}
            (Instruction::SetDdramAddress(address), _) => self.addressed |= 1 << address.get(),
            (Instruction::WriteData(b' '), _) => {}
            (Instruction::WriteData(_), Some(Location::Ddram(address))) => {
                self.written |= 1 << address.get();
                self.shifted |= module.controllers_as_sent()[0].entry_mode().shift;
            }
            (Instruction::ShiftDisplay(_), _) => self.shifted = true,
            _ => {}
        }
    }

    /// The smallest usual panel that shows everything written.
    pub fn guess(&self, layout: Layout, dual: bool) -> Geometry {
        let in_either_line = |mask: u128| mask as u64 | (mask >> 64) as u64;
        let addressed = |column: u32| in_either_line(self.addressed) >> column & 1 != 0;
        // Text beyond the edge is meant to scroll in, if the display is ever shifted.
        let width =
            |written: u128| if self.shifted { 0 } else { u128::BITS - written.leading_zeros() };
        match (layout.lines(), width(in_either_line(self.written).into())) {
            _ if dual => Geometry::G40X4,
            (rows @ 3.., _) => Geometry::new(layout.length(), rows).unwrap_or(Geometry::G20X4),
            (1, _) => match width(self.written) {
                0..=16 => Geometry::G16X1_LINEAR,
                17..=20 => Geometry::G20X1,
                21..=40 => Geometry::new(40, 1).unwrap_or(Geometry::G20X1),
                _ => Geometry::new(80, 1).unwrap_or(Geometry::G20X1),
            },
            (_, 17..=32) if addressed(16) && !addressed(20) => Geometry::G16X4,
            (_, 0..=16) => Geometry::G16X2,
            (_, 17..=20) => Geometry::G20X2,
            _ => Geometry::G20X4,
        }
    }
}
