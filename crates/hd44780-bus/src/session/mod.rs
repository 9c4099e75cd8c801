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
    dialect::{Order, Tables},
};

/// Whether the module's interface is known to be in sync with the driver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Link {
    /// The interface may be out of sync. Every transfer sets this state until it completes, so a
    /// failed or cancelled transfer leaves it set.
    Lost,
    /// Initialisation continues with this controller and this step.
    Starting(ControllerId, u8),
    InStep,
}

/// One step of initialisation.
pub enum Step {
    /// A single strobe and a fixed wait, because the busy flag is not valid yet.
    Wake(Order),
    Configure(Instruction),
}

/// Returns the `nth` step of a controller's initialisation on a bus of the given width.
type Startup = fn(&mut Session, ControllerId, u8, Width) -> Option<Step>;

/// The profile that the user selected, and the controller's current instruction table.
#[derive(Clone, Debug)]
struct Named {
    profile: Profile,
    tables: Tables,
}

// The small fields come first, where a Cortex-M0 reaches them in one instruction.
#[derive(Clone, Debug)]
#[repr(C)]
pub struct Session {
    pub link: Link,
    /// The next initialisation must clear the module.
    pub cold: bool,
    /// The module has been powered for a while, so the next initialisation skips the power-on wait.
    pub running: bool,
    /// What the backlight was last set to.
    pub backlight: Option<bool>,
    /// A call ran out of budget and nothing was sent since, so elapsed time counts toward the wait.
    pub resting: bool,
    /// The controller that has the cursor.
    pub active: ControllerId,
    pub font: Font,
    pub pen: Pen,
    settings: [Settings; 2],
    /// The layout that the last Function Set selected, and the layout that the panel needs.
    pub layout: Layout,
    pub panel_layout: Layout,
    pub geometry: Geometry,
    /// How long the last transfer keeps the module busy. The next transfer waits for this long first.
    pub owed: Nanos,
    /// A hash of all changes to the screen. Unlike a counter, it also tells two modules apart.
    history: u32,
    /// A function pointer, so that a firmware links the dialect code only if its profile needs it.
    own_startup: Option<Startup>,
    /// `None` for the default profile, which then need not be copied to RAM.
    named: Option<Named>,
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

    /// Makes the next transfer reinitialise first, keeping the screen contents and the settings.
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

    /// Sets the text position. Text wraps at the end of a row only in the normal entry mode.
    pub fn start_text_at(&mut self, column: u8, row: u8) {
        self.pen = Pen::at(column, row);
        if !self.of(self.active).writes_normally() {
            self.pen.lift();
        }
    }

    /// Records the effect of any instruction except Function Set.
    pub fn track(&mut self, controller: ControllerId, instruction: Instruction) {
        let layout = self.layout;
        self.of_mut(controller).apply(instruction, layout);
    }

    /// Records that a transfer changes what the screen shows.
    pub fn note_change(&mut self, controller: ControllerId, transfer: Transfer) {
        let (place, byte) = (self.of(controller).cursor.get(), transfer.byte);
        self.hash_event(u32::from_le_bytes([
            byte,
            place,
            controller as u8,
            transfer.register as u8,
        ]));
    }

    /// Records a Display Control that came from a caller and not from the driver's `show_` methods.
    pub fn note_control(&mut self, controller: ControllerId, control: DisplayControl) {
        if control.cursor || control.blink {
            self.active = controller;
        }
        self.hash_event(Instruction::DisplayControl(control).encode().byte.into());
    }

    /// Records that the screen contents are unknown.
    pub fn note_unknown_change(&mut self) {
        self.hash_event(u32::MAX);
    }

    fn hash_event(&mut self, event: u32) {
        /// 2³² divided by the golden ratio. It is odd, so one event never maps two hashes to the
        /// same value.
        const MULTIPLIER: u32 = 0x9E37_79B9;
        self.history = (self.history.rotate_left(5) ^ event).wrapping_mul(MULTIPLIER);
    }

    pub fn revision(&self) -> Revision {
        Revision::new(self.history ^ u32::from(self.link == Link::Lost))
    }
}
