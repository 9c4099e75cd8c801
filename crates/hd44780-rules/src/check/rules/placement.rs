//! Checks whether text appears on the screen, and where.

use crate::{
    check::{Severity, fault::ContentFault, ledger::Ledger},
    decode::Executed,
};
use hd44780_proto::{
    ControllerId, Geometry, Instruction, Layout, Lines, Location, Time, model::Controller,
};

/// A run of text this long passes through every row, and is a repaint in DDRAM order.
const REPAINT: u32 = 64;

#[derive(Clone, Debug)]
pub(in crate::check) struct Placement {
    id: ControllerId,
    geometry: Option<Geometry>,
    /// A cached mask of the visible addresses, with the layout and shift that it was computed for.
    in_view: Option<(Layout, u8, u128)>,
    /// Cells with text that has not been shown yet, and when each was written.
    unseen: u128,
    written_at: [Time; 128],
    /// The addresses that were ever set, as a mask.
    addressed: u128,
    /// The number of characters since the last instruction, the last one, and when the run crossed rows.
    run: (u32, u8, Option<Time>),
    /// Since when the display has been off with text in DDRAM, and whether it ever showed text.
    dark_since: Option<Time>,
    shown: bool,
    has_text: bool,
}

impl Placement {
    pub fn new(id: ControllerId, geometry: Option<Geometry>) -> Self {
        Self {
            id,
            geometry,
            in_view: None,
            unseen: 0,
            written_at: [Time(0); 128],
            addressed: 0,
            run: (0, b' ', None),
            dark_since: None,
            shown: false,
            has_text: false,
        }
    }

    #[inline]
    pub fn executed(
        &mut self,
        instruction: Instruction,
        executed: &Executed,
        controller: &Controller,
        ledger: &mut Ledger,
    ) {
        let time = executed.time;
        match (instruction, executed.location) {
            (Instruction::WriteData(_), Some(Location::Cgram(_))) | (Instruction::ReadData, _) => {}
            (Instruction::WriteData(byte), location) => {
                self.character(byte, location.map(Location::get), time, controller, ledger)
            }
            _ => {
                self.end_run(ledger);
                self.instruction(instruction, time, controller, ledger);
            }
        }
        if self.unseen != 0 {
            self.unseen &= !self.visible(controller);
        }
        match controller.display_control() {
            // The supply rule reports this case.
            _ if controller.extras().blank.is_some() => self.dark_since = None,
            Some(control) if !control.display && self.has_text => {
                _ = self.dark_since.get_or_insert(time)
            }
            _ => (self.dark_since, self.shown) = (None, self.shown || self.has_text),
        }
    }

    fn visible(&mut self, controller: &Controller) -> u128 {
        let (layout, shift) = (controller.layout(), controller.shift());
        let Some(panel) = self.geometry else { return u128::MAX };
        let shown = || {
            let cells = (0..panel.rows())
                .flat_map(|row| (0..panel.columns()).map(move |column| (column, row)));
            let own = cells.filter(|&(column, row)| {
                panel.cell(column, row).is_some_and(|cell| cell.controller == self.id)
            });
            let addresses =
                own.filter_map(|(column, row)| controller.shown_address_at(panel, column, row));
            (layout, shift, addresses.fold(0, |mask, address| mask | 1 << address.get()))
        };
        let view = self
            .in_view
            .filter(|known| (known.0, known.1) == (layout, shift))
            .unwrap_or_else(shown);
        self.in_view.insert(view).2
    }

    fn instruction(
        &mut self,
        instruction: Instruction,
        time: Time,
        controller: &Controller,
        ledger: &mut Ledger,
    ) {
        match instruction {
            Instruction::Clear => {
                self.report_unseen(ledger);
                self.has_text = false;
            }
            Instruction::SetDdramAddress(address) => {
                self.addressed |= 1 << address.get();
                if !controller.layout().has(address) {
                    ledger.add(ContentFault::Address(address.get()), Severity::Warning, time);
                }
            }
            _ => {}
        }
    }

    fn character(
        &mut self,
        byte: u8,
        address: Option<u8>,
        time: Time,
        controller: &Controller,
        ledger: &mut Ledger,
    ) {
        self.has_text |= byte != b' ';
        let (count, before, crossed) = self.run;
        self.run = (count.saturating_add(1), byte, crossed);
        let (Some(geometry), Some(address)) =
            (self.geometry, address.map(|address| address & 0x7F))
        else {
            return;
        };
        if (geometry.rows(), controller.layout().lines()) == (4, 2)
            && address & 0x3F == geometry.columns()
            && count > 0
            && (before, byte) != (b' ', b' ')
        {
            self.run.2 = crossed.or(Some(time));
        }
        if byte != b' ' {
            // With entry shift, the cell may be visible only until the shift that follows the write.
            if !controller.entry_mode().shift && self.unseen >> address & 1 == 0 {
                self.written_at[usize::from(address)] = time;
                self.unseen |= 1 << address;
            }
            let has_own_lines =
                controller.dialect().is_some_and(|dialect| dialect.has_line_for_each_row(geometry));
            match (controller.lines(), geometry.lines()) {
                _ if count > 0 => {}
                _ if has_own_lines && controller.layout().lines() < geometry.rows() => {
                    ledger.add(ContentFault::FewRows, Severity::Warning, time)
                }
                (Lines::One, Lines::Two) => {
                    ledger.add(ContentFault::LineMode, Severity::Warning, time)
                }
                _ => {}
            }
        }
    }

    fn end_run(&mut self, ledger: &mut Ledger) {
        if let (..REPAINT, _, Some(time)) = std::mem::replace(&mut self.run, (0, b' ', None)) {
            ledger.add(ContentFault::RowOrder, Severity::Note, time);
        }
    }

    fn report_unseen(&mut self, ledger: &mut Ledger) {
        let unseen = std::mem::take(&mut self.unseen);
        for address in (0..128u8).filter(|address| unseen >> address & 1 != 0) {
            ledger.add(
                ContentFault::Offscreen(address),
                Severity::Warning,
                self.written_at[usize::from(address)],
            );
        }
    }

    pub fn finish(&mut self, ledger: &mut Ledger) {
        let addressed = self.addressed;
        self.end_run(ledger);
        self.report_unseen(ledger);
        match self.dark_since {
            Some(time) if self.shown => ledger.add(ContentFault::EndsOff, Severity::Note, time),
            Some(time) => ledger.add(ContentFault::NeverOn, Severity::Warning, time),
            None => {}
        }
        // Indenting one row by four may be intended. The fault is that both rows skip four cells.
        let first_four = 0xF << 0x10 | 0xF << 0x50;
        let overflowed =
            (0x10..0x14).chain(0x50..0x54).any(|address| self.written_at[address] != Time(0));
        if self.geometry == Some(Geometry::G16X4)
            && self.id == ControllerId::First
            && addressed & first_four == 0
            && !overflowed
        {
            let wrong = [0x14u8, 0x54].into_iter().filter(|address| addressed >> address & 1 != 0);
            let severity =
                if wrong.clone().count() == 2 { Severity::Warning } else { Severity::Note };
            wrong.for_each(|address| {
                ledger.add(
                    ContentFault::RowOffset(address),
                    severity,
                    self.written_at[usize::from(address)],
                )
            });
        }
    }
}
