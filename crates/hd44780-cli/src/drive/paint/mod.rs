//! Writes fields of a screen over what a module shows, without disturbing any other cell.
//!
//! The text layer's flush knows the screen from its own earlier flushes. Here an earlier program wrote
//! the screen, so the CGRAM slots are read back, or else chosen as that program would have chosen them.

mod slots;

use super::{layout::Field, session::AnyScreen};
use hd44780_proto::{CgramAddress, ControllerId, DdramAddress, Instruction, Register, Sink};
use hd44780_text::Appearance;
use slots::{Found, Picture, Use};
use std::collections::BTreeMap;

/// Codes below this show a CGRAM slot; 8 to 15 repeat 0 to 7.
const FIRST_ROM_CODE: u8 = 0x10;
/// If RW is grounded although the wiring has it, reads give all ones. This has zeros in both nibbles.
const PROBE_ADDRESS: u8 = 0x05;

/// Counts the cells that could not show their exact character.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Shortfall {
    pub approximated: usize,
    pub replaced: usize,
    /// No custom character was loaded, because the bus cannot read which CGRAM slots are in use.
    pub is_blind: bool,
}

/// What to do when a custom character gets no CGRAM slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StandIns {
    Allowed,
    /// Nothing is written.
    Refused,
}

struct Cell {
    /// `None` if the cell is to be left unchanged.
    wanted: Option<Appearance>,
    /// The code that the cell holds now, if it is known.
    shown: Option<u8>,
}

/// Paints one controller's cells, in the order of their addresses.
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

    /// Tests reading with a status read, because with RW grounded a data read would write to the screen.
    fn can_read(&mut self) -> Result<bool, S::Error> {
        if !self.sink.can_read() {
            return Ok(false);
        }
        self.set_address(PROBE_ADDRESS)?;
        let works = self.sink.read(self.controller, Register::Instruction)? == Some(PROBE_ADDRESS);
        self.set_address(0).map(|()| works)
    }

    /// Reads the cells, and the CGRAM slots that they show. The address must just have been set.
    fn read_back(&mut self) -> Result<[Found; slots::COUNT], S::Error> {
        let mut cells = std::mem::take(&mut self.cells);
        for (&address, cell) in &mut cells {
            self.go_to(address)?;
            cell.shown = self.sink.read(self.controller, Register::Data)?;
        }
        let mut found = [Found::NotShown; slots::COUNT];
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

    /// The distinct pictures that are needed, starting with those that have no good look-alike.
    fn pictures(&self) -> Vec<Picture> {
        let mut wanted: Vec<_> = self.cells.values().filter_map(|cell| cell.wanted).collect();
        wanted.sort_by_key(|cell| !cell.is_irreplaceable);
        wanted.into_iter().filter_map(|cell| cell.picture).fold(Vec::new(), |mut all, picture| {
            all.extend((!all.contains(&picture)).then_some(picture));
            all
        })
    }

    /// Writes each cell for which `code`, given the wanted appearance and the current code, returns one.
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
        // Take a CGRAM slot off the screen before redefining it.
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

/// The sink must just have been reinitialised, so that the display is unshifted and the entry mode normal.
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
