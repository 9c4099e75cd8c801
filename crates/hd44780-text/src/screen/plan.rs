//! A flush of one controller, as a sequence of instructions.
//!
//! A plan depends only on the buffer and the record of what was sent, so it can be dropped after
//! any instruction and recreated.

use super::{
    Screen,
    order::Order,
    record::{Record, Setup},
    route::{Move, Places, Route},
    slots::{Slots, Symbols},
};
use hd44780_proto::{CgramAddress, ControllerId, Costs, DdramAddress, DisplayControl, Paint};

/// The phases of a flush. This order never shows a wrong custom character: a reassigned CGRAM slot
/// is removed from the screen before its bitmap changes, and is shown again only afterwards.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Setup,
    Reload,
    Vacate,
    Load,
    Cells,
    Control,
}

/// What the address counter points at.
#[derive(Clone, Copy)]
enum Counter {
    Unknown,
    Place(u8),
    Cgram(u8),
}

// The small fields come first, where a Cortex-M0 reaches them in one instruction.
#[repr(C)]
pub(super) struct Plan<'a, const CELLS: usize, const GLYPHS: usize> {
    screen: &'a mut Screen<CELLS, GLYPHS>,
    controller: ControllerId,
    phase: Phase,
    counter: Counter,
    costs: Costs,
    /// The CGRAM slot that is being loaded, and its bitmap.
    loading: Option<(u8, [u8; 11])>,
    route: Option<Route>,
    order: Order,
}

impl<'a, const CELLS: usize, const GLYPHS: usize> Plan<'a, CELLS, GLYPHS> {
    pub fn new(
        screen: &'a mut Screen<CELLS, GLYPHS>,
        controller: ControllerId,
        at: Option<DdramAddress>,
        costs: Costs,
    ) -> Self {
        let layout = screen.geometry.layout();
        let mut plan = Self {
            controller,
            costs,
            phase: Phase::Setup,
            counter: at.map_or(Counter::Unknown, |address| Counter::Place(layout.index(address))),
            route: None,
            loading: None,
            order: Order::new(screen.geometry, controller),
            screen,
        };
        plan.assign_slots();
        plan
    }

    fn assign_slots(&mut self) {
        let Screen { cells, shown, records, charset, font, .. } = self.screen;
        let slots = &mut records[self.controller.index()].slots;
        let (mut wanted, mut on_screen, mut lacking) = (Symbols::NONE, 0, false);
        for (_, index) in self.order.cells() {
            on_screen |= Slots::bit(shown[index]);
            let symbol = cells[index].plain();
            if symbol.rom_code().is_none() {
                wanted.insert(symbol);
                lacking |= slots.find(symbol).is_none();
            }
        }
        if lacking {
            slots.assign(&wanted, on_screen, charset, *font);
        }
    }

    /// The instruction to send next. It counts as sent only once it is [recorded](Self::record).
    pub fn next(&mut self) -> Option<Paint> {
        loop {
            let Slots { unloaded, reassigned, .. } = self.known().slots;
            let (instruction, next) = match self.phase {
                Phase::Setup => (self.set_up(), Phase::Reload),
                Phase::Reload => (self.load(unloaded & !reassigned), Phase::Vacate),
                Phase::Vacate if unloaded == 0 => (None, Phase::Cells),
                Phase::Vacate => (self.write_cells(), Phase::Load),
                Phase::Load => (self.load(unloaded), Phase::Cells),
                Phase::Cells => (self.write_cells(), Phase::Control),
                Phase::Control => return self.control(),
            };
            if instruction.is_some() {
                return instruction;
            }
            (self.phase, self.route) = (next, None);
        }
    }

    /// The cell that the plan expects the address counter to point at.
    pub fn address(&self) -> Option<DdramAddress> {
        if let Counter::Place(place) = self.counter {
            Some(self.screen.address(place))
        } else {
            None
        }
    }

    /// Records the effect of the instruction that [`Self::next`] returned.
    pub fn record(&mut self, instruction: Paint) {
        let Screen { shown, records, font, geometry, .. } = self.screen;
        let record = &mut records[self.controller.index()];
        match (instruction, self.counter) {
            (Paint::Home, _) => {
                (record.setup, self.counter) = (Setup::EntryMode, Counter::Place(0));
            }
            (Paint::NormalEntry, _) => record.setup = Setup::Done,
            (Paint::Control(control), _) => record.control = Some(control),
            (Paint::GlyphRow(address), _) => self.counter = Counter::Cgram(address.get()),
            (Paint::Cell(address), _) => {
                self.counter = Counter::Place(geometry.layout().index(address));
            }
            (Paint::Data(code), Counter::Place(place)) => {
                if let Some(index) = self.order.index(place) {
                    shown[index] = code;
                }
                self.counter = Counter::Place(super::route::forward(place, 1));
            }
            (Paint::Data(_), Counter::Cgram(address)) => {
                self.counter = Counter::Cgram(address + 1);
                if let Some((slot, _)) = self.loading {
                    record.slots.note_row(slot, *font);
                }
            }
            _ => {}
        }
    }

    fn known(&self) -> &Record {
        &self.screen.records[self.controller.index()]
    }

    fn set_up(&self) -> Option<Paint> {
        match self.known().setup {
            Setup::Home => Some(Paint::Home),
            Setup::EntryMode => Some(Paint::NormalEntry),
            Setup::Done => None,
        }
    }

    /// The next instruction that loads the bitmaps of the slots in `mask`.
    fn load(&mut self, mask: u8) -> Option<Paint> {
        let (slot, row) = (Slots::first(mask)?, self.known().slots.rows_sent);
        let address = CgramAddress::of_glyph(slot)?.get() + row;
        if !matches!(self.counter, Counter::Cgram(at) if at == address) {
            return CgramAddress::new(address).map(Paint::GlyphRow);
        }
        if self.loading.is_none_or(|(loading, _)| loading != slot) {
            let picture = self.screen.charset().picture(self.known().slots.symbol(slot));
            self.loading = Some((slot, picture.unwrap_or_default()));
        }
        let (_, picture) = self.loading.as_ref()?;
        picture.get(usize::from(row)).copied().map(Paint::Data)
    }

    fn write_cells(&mut self) -> Option<Paint> {
        if self.route.is_none() {
            self.route = Some(self.plan_route());
        }
        Some(match self.route.as_mut()?.next()? {
            Move::Jump(place) => Paint::Cell(self.screen.address(place)),
            Move::Write(place) => {
                Paint::Data(self.order.index(place).map_or(b' ', |index| self.code(index)))
            }
        })
    }

    fn plan_route(&self) -> Route {
        let (mut dirty, vacating) = (Places::default(), self.phase == Phase::Vacate);
        for (place, index) in self.order.cells() {
            let shown = self.screen.shown[index];
            let stale = match vacating {
                true => shown == Record::UNKNOWN || self.known().slots.is_unloaded(shown),
                false => shown != self.code(index),
            };
            dirty.set(place, stale);
        }
        let at = if let Counter::Place(place) = self.counter { Some(place) } else { None };
        Route::new(dirty, at, self.cursor().filter(|_| !vacating), self.costs)
    }

    /// The code for a cell of the buffer in the current phase.
    fn code(&self, index: usize) -> u8 {
        let (symbol, slots) = (self.screen.cells[index].plain(), &self.known().slots);
        match symbol.rom_code().or_else(|| slots.find(symbol)) {
            Some(code) if slots.is_unloaded(code) => b' ',
            Some(code) => code,
            None => self.screen.charset().look_alike(symbol).unwrap_or(b'?'),
        }
    }

    /// The cursor's place, if this controller is to show it.
    fn cursor(&self) -> Option<u8> {
        let (column, row) = self.screen.cursor();
        let cell = self.screen.geometry.cell(column, row)?;
        let visible = self.screen.control.cursor || self.screen.control.blink;
        (visible && cell.controller == self.controller)
            .then(|| self.screen.geometry.layout().index(cell.address))
    }

    fn control(&self) -> Option<Paint> {
        let control = match self.cursor() {
            Some(_) => self.screen.control,
            None => DisplayControl { display: self.screen.control.display, ..DisplayControl::OFF },
        };
        (self.known().control != Some(control)).then_some(Paint::Control(control))
    }
}
