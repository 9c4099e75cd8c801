//! What the driver knows about the module. There is no I/O here.

pub mod ascii;
mod dialect;
mod pen;
mod settings;
pub mod startup;

pub use pen::Pen;
pub use settings::Settings;

use hd44780_proto::{
    Cell, ControllerId, DisplayControl, Font, FunctionSet, Geometry, Instruction, Layout, Lines,
    Nanos, Profile, Revision, Transfer, Width,
};

/// How far the module's interface is known to be in step with the driver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Link {
    /// Not at all. It is so from the start of any transfer to its end, and so stays if that never
    /// comes.
    Lost,
    /// Start-up goes on with this step for this controller.
    Starting(ControllerId, u8),
    InStep,
}

// The small fields come first, where a Cortex-M0 reaches them in one instruction.
#[derive(Clone, Debug)]
#[repr(C)]
pub struct Session {
    pub link: Link,
    /// Start-up has to clear the module.
    pub cold: bool,
    /// The module has had power for long, so the next start-up need not wait for it.
    pub running: bool,
    /// What the backlight was last set to.
    pub backlight: Option<bool>,
    /// A call ran out of budget and nothing was sent since, so time that passes counts.
    pub resting: bool,
    /// The controller that has the cursor.
    pub active: ControllerId,
    pub font: Font,
    pub pen: Pen,
    settings: [Settings; 2],
    /// As the last Function Set has selected it, and as the panel needs it.
    pub layout: Layout,
    pub panel_layout: Layout,
    pub geometry: Geometry,
    /// How long the last transfer keeps the module busy. It is waited out before the next.
    pub owed: Nanos,
    /// A hash of all changes to the glass. Unlike a count, it also tells two modules apart.
    history: u32,
    /// A pointer, so that a firmware has the code for dialects only if it names one.
    own_startup: Option<dialect::Startup>,
    /// `None` for the default, which then need not be copied to RAM.
    named: Option<dialect::Named>,
}

impl Session {
    #[inline(always)]
    pub const fn new(geometry: Geometry) -> Self {
        Self {
            link: Link::Lost,
            cold: true,
            running: false,
            backlight: None,
            resting: false,
            active: ControllerId::First,
            font: Font::Dots5x8,
            pen: Pen::at(0, 0),
            settings: [Settings::INITIAL, Settings::INITIAL],
            layout: Layout::of(geometry.lines()),
            panel_layout: Layout::of(geometry.lines()),
            geometry,
            owed: Nanos::ZERO,
            history: 0,
            own_startup: None,
            named: None,
        }
    }

    #[inline(never)]
    pub fn profile(&self) -> &Profile {
        self.named.as_ref().map_or(&Profile::ANY, |named| &named.profile)
    }

    /// Makes the next transfer begin with a start-up that keeps the glass and the settings.
    pub fn restart(&mut self) {
        (self.link, self.cold, self.layout) = (Link::Lost, false, self.panel_layout);
    }

    /// Makes the next transfer begin with a cold start.
    pub fn forget(&mut self) {
        self.restart();
        (self.cold, self.running) = (true, false);
        (self.active, self.pen) = (ControllerId::First, Pen::at(0, 0));
        self.settings = [Settings::INITIAL, Settings::INITIAL];
    }

    #[allow(clippy::indexing_slicing, reason = "the index is 0 or 1")]
    pub fn of(&self, controller: ControllerId) -> &Settings {
        &self.settings[controller.index()]
    }

    #[allow(clippy::indexing_slicing, reason = "the index is 0 or 1")]
    pub fn of_mut(&mut self, controller: ControllerId) -> &mut Settings {
        &mut self.settings[controller.index()]
    }

    /// The cell that the active controller's cursor is on.
    pub fn cursor(&self) -> Cell {
        Cell { controller: self.active, address: self.of(self.active).cursor }
    }

    /// Whether the next character would go to this cell without an address set.
    pub fn is_at(&self, cell: Cell) -> bool {
        self.cursor() == cell && !self.of(self.active).in_cgram
    }

    pub fn lines(&self) -> Lines {
        if self.layout.lines() == 1 { Lines::One } else { Lines::Two }
    }

    pub fn set_lines(&mut self, lines: Lines) {
        self.layout =
            if lines == self.geometry.lines() { self.panel_layout } else { Layout::of(lines) };
    }

    pub fn function_set(&self, width: Width) -> Instruction {
        Instruction::FunctionSet(FunctionSet { width, lines: self.lines(), font: self.font })
    }

    /// Starts text at a position. It follows the rows from there only in the normal entry mode.
    pub fn start_text_at(&mut self, column: u8, row: u8) {
        self.pen = Pen::at(column, row);
        if !self.of(self.active).writes_normally() {
            self.pen.lift();
        }
    }

    /// Notes the effect of an instruction, but for Function Set.
    pub fn track(&mut self, controller: ControllerId, instruction: Instruction) {
        let layout = self.layout;
        self.of_mut(controller).apply(instruction, layout);
    }

    /// Notes that a transfer changes what the glass shows.
    pub fn note_change(&mut self, controller: ControllerId, transfer: Transfer) {
        let (place, byte) = (self.of(controller).cursor.get(), transfer.byte);
        self.stir(u32::from_le_bytes([byte, place, controller as u8, transfer.register as u8]));
    }

    /// Notes that a sender, and not the driver's own `show_` methods, sets what is visible.
    pub fn note_control(&mut self, controller: ControllerId, control: DisplayControl) {
        if control.cursor || control.blink {
            self.active = controller;
        }
        self.stir(Instruction::DisplayControl(control).encode().byte.into());
    }

    /// Notes that the glass may show anything.
    pub fn note_unknown_change(&mut self) {
        self.stir(u32::MAX);
    }

    fn stir(&mut self, event: u32) {
        /// 2³² over the golden ratio, which is odd, so no two histories merge in one step.
        const SPREAD: u32 = 0x9E37_79B9;
        self.history = (self.history.rotate_left(5) ^ event).wrapping_mul(SPREAD);
    }

    pub fn revision(&self) -> Revision {
        Revision::new(self.history ^ u32::from(self.link == Link::Lost))
    }
}
