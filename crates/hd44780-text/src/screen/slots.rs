//! Which symbol each CGRAM slot of one controller holds.

use crate::{charset::Charset, symbol::Symbol};
use hd44780_proto::{DdramAddress, Font};

/// The masks have one bit for each slot, and a slot's number is its character code.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(super) struct Slots {
    /// Slots whose bitmap has not been sent yet.
    pub unloaded: u8,
    /// Slots that have a new symbol while the screen may still show the old one.
    pub reassigned: u8,
    /// How many rows have been sent of the bitmap that is being loaded.
    pub rows_sent: u8,
    symbols: [Symbol; 8],
}

impl Slots {
    pub const EMPTY: Self =
        Self { symbols: [Symbol::NONE; 8], unloaded: 0, reassigned: 0, rows_sent: 0 };

    pub fn symbol(&self, slot: u8) -> Symbol {
        self.symbols[usize::from(slot & 7)]
    }

    pub fn find(&self, symbol: Symbol) -> Option<u8> {
        self.symbols.iter().position(|&held| held == symbol).map(|slot| slot as u8)
    }

    /// The mask bit of the slot for a character code; zero for ROM codes.
    pub fn bit(code: u8) -> u8 {
        if code < 8 { 1 << code } else { 0 }
    }

    /// The lowest slot of a mask.
    pub fn first(mask: u8) -> Option<u8> {
        (0..8).find(|slot| mask >> slot & 1 != 0)
    }

    /// Whether a code refers to a slot whose bitmap has not been sent yet.
    pub fn is_unloaded(&self, code: u8) -> bool {
        self.unloaded & Self::bit(code) != 0
    }

    /// Records that one more row of a slot's bitmap was sent.
    pub fn note_row(&mut self, slot: u8, font: Font) {
        self.rows_sent += 1;
        if self.rows_sent >= font.rows() {
            (self.unloaded, self.rows_sent) = (self.unloaded & !Self::bit(slot), 0);
        }
    }

    /// Marks all bitmaps as unsent. If `overwritten`, the slots must be removed from the screen first.
    pub fn unload(&mut self, overwritten: bool) {
        (self.unloaded, self.rows_sent) = (self.occupied(), 0);
        if overwritten {
            self.reassigned = self.unloaded;
        }
    }

    /// Frees a symbol's slot. The screen shows the old bitmap until its cells are rewritten.
    pub fn free(&mut self, symbol: Symbol) {
        if let Some(slot) = self.find(symbol) {
            self.symbols[usize::from(slot & 7)] = Symbol::NONE;
            (self.unloaded, self.rows_sent) = (self.unloaded & !Self::bit(slot), 0);
        }
    }

    /// The slots that hold a symbol.
    pub fn occupied(&self) -> u8 {
        (0..8)
            .filter(|&slot| self.symbols[slot] != Symbol::NONE)
            .fold(0, |mask, slot| mask | 1 << slot)
    }

    /// Assigns slots to as many `wanted` symbols as fit. `on_screen` is the mask of slots being shown.
    pub fn assign(&mut self, wanted: &Symbols, on_screen: u8, charset: &Charset, font: Font) {
        let (mut free, mut room) =
            if font == Font::Dots5x10 { (0b0101_0101, 4) } else { (0xFF, 8) };
        let mut to_load = Symbols::NONE;
        // Symbols without a look-alike come first. Within each group, symbols that have a slot keep it.
        for rank in 0..4 {
            for &symbol in wanted.as_slice() {
                let slot = self.find(symbol);
                if room == 0
                    || slot.is_some() != (rank % 2 == 0)
                    || charset.is_irreplaceable(symbol) != (rank < 2)
                {
                    continue;
                }
                match slot {
                    Some(slot) => free &= !Self::bit(slot),
                    None if charset.picture(symbol).is_some() => to_load.insert(symbol),
                    None => continue,
                }
                room -= 1;
            }
        }
        for &symbol in to_load.as_slice() {
            // Prefer an empty slot, so that an unused custom character stays loaded as long as possible.
            let prefer =
                |mask: u8, better: u8| if mask & better != 0 { mask & better } else { mask };
            let best = prefer(prefer(free, !on_screen), !on_screen & !self.occupied());
            let slot = Self::first(best).unwrap_or(0);
            let bit = Self::bit(slot);
            self.symbols[usize::from(slot & 7)] = symbol;
            (self.unloaded, self.reassigned) = (self.unloaded | bit, self.reassigned | bit);
            (free, self.rows_sent) = (free & !bit, 0);
        }
    }
}

/// A set of symbols, with room for one for each cell of a controller.
pub(super) struct Symbols {
    count: usize,
    list: [Symbol; DdramAddress::CELLS as usize],
}

impl Symbols {
    pub const NONE: Self = Self { count: 0, list: [Symbol::NONE; _] };

    pub fn insert(&mut self, symbol: Symbol) {
        if !self.as_slice().contains(&symbol)
            && let Some(end) = self.list.get_mut(self.count)
        {
            (*end, self.count) = (symbol, self.count + 1);
        }
    }

    #[inline(never)]
    fn as_slice(&self) -> &[Symbol] {
        self.list.get(..self.count).unwrap_or_default()
    }
}
