//! Writes fields of a screen over what a module shows, so that no other dot changes meanwhile.
//!
//! A flush of the text layer knows the glass from its own earlier flushes. Here an earlier program
//! has written it, so the glyph slots are read back, or else chosen as that program would have.

mod slots;

use super::{layout::Field, session::AnyScreen};
use hd44780_proto::{CgramAddress, ControllerId, DdramAddress, Instruction, Register, Sink};
use hd44780_text::Appearance;
use slots::{Found, Picture, Use};
use std::collections::BTreeMap;

/// Codes below this show a slot, the upper half of them once more.
const FIRST_ROM_CODE: u8 = 0x10;
/// Where RW is grounded against the wiring's word, a read gives all ones; this has zeros in both
/// nibbles.
const PROBE_ADDRESS: u8 = 0x05;

/// The cells that do not show what they hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Shortfall {
    pub approximated: usize,
    pub replaced: usize,
    /// No glyph could be loaded, as any slot may be in use.
    pub is_blind: bool,
}

/// What to do when a picture gets no slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StandIns {
    Allowed,
    /// Nothing is written.
    Refused,
}

struct Cell {
    /// `None` if it is to be left alone.
    wanted: Option<Appearance>,
    /// Its code, where that is known.
    shown: Option<u8>,
}

/// One controller's part of the work. The cells are in the order of their addresses.
struct Painter<'a, S> {
    sink: &'a mut S,
    controller: ControllerId,
    cells: BTreeMap<u8, Cell>,
}

fn slot_of(code: Option<u8>) -> Option<u8> {
    code.filter(|&code| code < FIRST_ROM_CODE).map(|code| code % slots::COUNT as u8)
}

impl<S: Sink> Painter<'_, S> {
    fn send(&mut self, instruction: Option<Instruction>) -> Result<(), S::Error> {
        instruction.map_or(Ok(()), |instruction| self.sink.send(self.controller, instruction))
    }

    fn set_address(&mut self, address: u8) -> Result<(), S::Error> {
        self.send(DdramAddress::new(address).map(Instruction::SetDdramAddress))
    }

    fn go_to(&mut self, address: u8) -> Result<(), S::Error> {
        match self.sink.address(self.controller) {
            Some(at) if at.get() == address => Ok(()),
            _ => self.set_address(address),
        }
    }

    fn go_to_slot(&mut self, slot: u8) -> Result<(), S::Error> {
        self.send(CgramAddress::of_glyph(slot).map(Instruction::SetCgramAddress))
    }

    /// Tried on the status, as with RW grounded a read of data would write to the glass.
    fn can_read(&mut self) -> Result<bool, S::Error> {
        if !self.sink.can_read() {
            return Ok(false);
        }
        self.set_address(PROBE_ADDRESS)?;
        let works = self.sink.read(self.controller, Register::Instruction)? == Some(PROBE_ADDRESS);
        self.set_address(0).map(|()| works)
    }

    /// Reads the cells, and the slots that they show. The address has just been set.
    fn read_back(&mut self) -> Result<[Found; slots::COUNT], S::Error> {
        let mut cells = std::mem::take(&mut self.cells);
        for (&address, cell) in &mut cells {
            self.go_to(address)?;
            cell.shown = self.sink.read(self.controller, Register::Data)?;
        }
        let mut found = [Found::OffTheGlass; slots::COUNT];
        for (slot, found) in (0..).zip(&mut found) {
            let users = cells.values().filter(|cell| slot_of(cell.shown) == Some(slot));
            let Some(is_elsewhere) = users.map(|cell| cell.wanted.is_none()).max() else {
                continue;
            };
            let mut picture = Picture::default();
            self.go_to_slot(slot)?;
            for row in &mut picture {
                *row = self.sink.read(self.controller, Register::Data)?.unwrap_or(0) & 0b11111;
            }
            *found =
                if is_elsewhere { Found::Elsewhere(picture) } else { Found::InTheField(picture) };
        }
        self.cells = cells;
        Ok(found)
    }

    /// The different pictures, those that have no fair look-alike first.
    fn pictures(&self) -> Vec<Picture> {
        let mut wanted: Vec<_> = self.cells.values().filter_map(|cell| cell.wanted).collect();
        wanted.sort_by_key(|cell| !cell.is_irreplaceable);
        wanted.into_iter().filter_map(|cell| cell.picture).fold(Vec::new(), |mut all, picture| {
            all.extend((!all.contains(&picture)).then_some(picture));
            all
        })
    }

    /// Writes the cells for which `code` has one, given what they want and what they show.
    fn write(
        &mut self,
        code: impl Fn(Appearance, Option<u8>) -> Option<u8>,
    ) -> Result<(), S::Error> {
        let mut cells = std::mem::take(&mut self.cells);
        for (&address, cell) in &mut cells {
            let new = cell.wanted.and_then(|wanted| code(wanted, cell.shown));
            if new.is_some() && new != cell.shown {
                self.go_to(address)?;
                self.send(new.map(Instruction::WriteData))?;
                cell.shown = new;
            }
        }
        self.cells = cells;
        Ok(())
    }

    fn paint(mut self, stand_ins: StandIns, shortfall: &mut Shortfall) -> Result<(), S::Error> {
        let pictures = self.pictures();
        let uses = if pictures.is_empty() {
            Vec::new()
        } else if self.can_read()? {
            slots::by_reading(&pictures, self.read_back()?)
        } else if self.cells.values().all(|cell| cell.wanted.is_some()) {
            slots::by_picture(&pictures)
        } else {
            shortfall.is_blind = true;
            Vec::new()
        };
        let use_for =
            |wanted: Appearance| uses.iter().find(|used| Some(used.picture) == wanted.picture);
        for wanted in self.cells.values().filter_map(|cell| cell.wanted) {
            let is_own = wanted.is_in_rom || use_for(wanted).is_some();
            match wanted.code {
                None if !is_own => shortfall.replaced += 1,
                _ => shortfall.approximated += usize::from(!is_own || wanted.lacks_accent),
            }
        }
        if stand_ins == StandIns::Refused && uses.len() < pictures.len() {
            return Ok(());
        }
        let loads = || uses.iter().filter(|used| used.needs_loading);
        // A slot leaves the glass before its picture changes.
        self.write(|wanted, shown| match use_for(wanted) {
            None => Some(wanted.code.unwrap_or(b'?')),
            Some(used) if !used.needs_loading => Some(used.slot),
            Some(_) => loads().any(|load| Some(load.slot) == slot_of(shown)).then_some(b' '),
        })?;
        for &Use { slot, picture, .. } in loads() {
            self.go_to_slot(slot)?;
            picture.into_iter().try_for_each(|row| self.send(Some(Instruction::WriteData(row))))?;
            self.write(|wanted, _| (wanted.picture == Some(picture)).then_some(slot))?;
        }
        Ok(())
    }
}

/// The sink has just been restarted, so the display is unshifted and the entry mode normal.
pub fn paint<S: Sink>(
    sink: &mut S,
    screen: &AnyScreen,
    fields: &[Field],
    stand_ins: StandIns,
) -> Result<Shortfall, S::Error> {
    let (geometry, mut shortfall) = (screen.geometry(), Shortfall::default());
    let written: Vec<_> = fields.iter().flat_map(|field| field.cells()).collect();
    for &controller in geometry.controllers() {
        let own = |(column, row)| {
            let at = geometry.cell(column, row).filter(|cell| cell.controller == controller)?;
            let wanted =
                screen.appearance(column, row).filter(|_| written.contains(&(column, row)));
            Some((at.address.get(), Cell { wanted, shown: None }))
        };
        let cells = Field::whole(geometry).cells().filter_map(own).collect();
        Painter { sink, controller, cells }.paint(stand_ins, &mut shortfall)?;
    }
    sink.flush().map(|()| shortfall)
}
