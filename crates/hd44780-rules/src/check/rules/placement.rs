//! Whether text reaches the glass, and where.

use crate::{
    check::{Severity, fault::ContentFault, ledger::Ledger},
    stage::Executed,
};
use hd44780_proto::{
    Cell, ControllerId, DdramAddress, Geometry, Instruction, Lines, Location, Time,
    model::Controller,
};

/// A run this long goes on through every row, and is a repaint in DDRAM order.
const REPAINT: u32 = 64;

#[derive(Clone, Debug)]
pub(in crate::check) struct Placement {
    id: ControllerId,
    geometry: Option<Geometry>,
    /// The addresses that the glass shows while unshifted, as a mask.
    on_glass: u128,
    /// Cells with text that has not been shown yet, and when each was written.
    unseen: u128,
    written_at: [Time; 128],
    /// The addresses that were ever set, as a mask.
    addressed: u128,
    /// Characters since the last instruction, the last of them, and where the run crossed rows.
    run: (u32, u8, Option<Time>),
    /// The first text written since the display was last on, and whether it ever was with text.
    dark_since: Option<Time>,
    shown: bool,
    has_text: bool,
}

impl Placement {
    pub fn new(id: ControllerId, geometry: Option<Geometry>) -> Self {
        let shows = |address: &u8| {
            geometry.zip(DdramAddress::new(*address)).is_none_or(|(geometry, address)| {
                geometry.position(Cell { controller: id, address }).is_some()
            })
        };
        Self {
            id,
            geometry,
            on_glass: (0..128).filter(shows).fold(0, |mask, address| mask | 1 << address),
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
            Some(control) if !control.display && self.has_text => {
                _ = self.dark_since.get_or_insert(time)
            }
            _ => (self.dark_since, self.shown) = (None, self.shown || self.has_text),
        }
    }

    fn visible(&self, controller: &Controller) -> u128 {
        if controller.shift() == 0 && controller.lines() == Lines::Two {
            return self.on_glass;
        }
        let panel = self.geometry.map_or(controller.lines(), Geometry::lines);
        let cells = (0..128)
            .filter(|address| self.on_glass >> address & 1 != 0)
            .filter_map(DdramAddress::new);
        cells
            .filter_map(|cell| controller.shown_address_on(panel, cell))
            .fold(0, |mask, address| mask | 1 << address.get())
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
                if !address.exists(controller.lines()) {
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
        if geometry.rows() == 4
            && address & 0x3F == geometry.columns()
            && count > 0
            && (before, byte) != (b' ', b' ')
        {
            self.run.2 = crossed.or(Some(time));
        }
        if byte != b' ' {
            // With entry shift the cell may be in view only before the shift that follows.
            if !controller.entry_mode().shift && self.unseen >> address & 1 == 0 {
                self.written_at[usize::from(address)] = time;
                self.unseen |= 1 << address;
            }
            if (controller.lines(), geometry.lines()) == (Lines::One, Lines::Two) && count == 0 {
                ledger.add(ContentFault::LineMode, Severity::Warning, time);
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
        // One row indented by four may be meant; the first four cells of both unused is the fault.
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
