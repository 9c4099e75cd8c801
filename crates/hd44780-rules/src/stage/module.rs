use super::{Event, Executed, Readback, Strobe, strobe::DATA_SHIFT};
use crate::Start;
use hd44780_proto::{
    Access, ControllerId, Instruction, Lines, Location, Profile, Register, Time, Transfer, Width,
    dialect::{Word, WordKind},
    model::{Controller, Interface},
};

/// What a controller has been given last, as far as it tells start-up from mid-run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Progress {
    Nothing,
    Text,
    FunctionSet,
}

/// What is kept of a strobe that may be the first of a byte.
#[derive(Clone, Copy, Debug)]
struct Latched {
    time: Time,
    /// The data lines that it shows.
    seen: u8,
    undefined: u16,
}

/// Whether undefined lines leave open what a byte does. Its spare bits do not, nor those of a read.
fn is_in_doubt(executed: &Executed) -> bool {
    let transfer = executed.transfer;
    let spare = match (transfer.access, transfer.register, executed.location) {
        (Access::Read, ..) => 0xFF,
        (_, Register::Data, Some(Location::Cgram(_))) => 0xE0,
        _ if executed.lone_nibble => 0x0F,
        _ => transfer.dont_care_mask(),
    };
    executed.is_of_unknown_kind() || executed.known | spare != 0xFF
}

/// After an instruction that may have been any.
fn forget(controller: &mut Controller) {
    *controller = Controller::unknown(controller.lines()).with_dialect(controller.dialect());
}

/// A module's controllers and backlight, as events leave them.
#[derive(Clone, Debug)]
pub struct Module {
    wiring: Width,
    interfaces: [Interface; 2],
    controllers: [Controller; 2],
    /// The last strobe.
    strobed: [Option<Latched>; 2],
    progress: [Progress; 2],
    started_up: [bool; 2],
    backlight: Option<bool>,
    /// Every strobe is a whole byte, whatever DL says.
    is_serial: bool,
    /// How many zero nibbles in a row bring the interface into step, and how many each has had.
    zeros: (u8, [u8; 2]),
}

impl Module {
    /// A module with this many data lines connected, in an unknown state.
    pub fn new(wiring: Width, lines: Lines, start: Start) -> Self {
        let controller = Controller::unknown(lines);
        Self {
            wiring,
            interfaces: [start.interface(), start.between_bytes().interface()],
            controllers: [controller.clone(), controller],
            strobed: [None; 2],
            progress: [Progress::Nothing; 2],
            started_up: [false; 2],
            backlight: None,
            is_serial: false,
            zeros: (0, [0; 2]),
        }
    }

    /// The same module with this kind of controller.
    #[must_use]
    pub fn with_controller(mut self, profile: &Profile) -> Self {
        self.controllers =
            self.controllers.map(|controller| controller.with_dialect(profile.dialect));
        self.zeros.0 = if profile.dialect.is_some() && self.wiring == Width::Four {
            profile.leading_zeros
        } else {
            0
        };
        self
    }

    /// A module that gets whole bytes, as from a [`NativeDecoder`](super::NativeDecoder).
    pub fn serial(lines: Lines) -> Self {
        Self { is_serial: true, ..Self::new(Width::Eight, lines, Start::EightBit) }
    }

    /// The same module as power-on has left it, at a time that is not known.
    #[doc(hidden)]
    #[must_use]
    pub fn untouched(mut self) -> Self {
        self.reset_controllers();
        self
    }

    fn reset_controllers(&mut self) {
        let dialect = self.controllers[0].dialect();
        self.controllers.fill(Controller::power_on().with_dialect(dialect));
    }

    /// Whether it gets whole bytes.
    pub fn is_serial(&self) -> bool {
        self.is_serial
    }

    /// Whether the last strobe was the last of the zeros that bring an interface into step.
    pub(crate) fn has_resynchronised(&self, controller: ControllerId) -> bool {
        self.zeros.0 > 0 && self.zeros.1[controller.index()] == self.zeros.0
    }

    /// Takes an event. A strobe that completes a byte gives that byte, which has then been executed.
    #[inline]
    pub fn apply(&mut self, event: &Event) -> Option<Executed> {
        match *event {
            Event::Strobe(strobe) if self.zeros.0 > 0 => return self.strobe_counting_zeros(strobe),
            Event::Strobe(strobe) => return self.strobe(strobe),
            Event::Backlight { on, .. } => self.backlight = Some(on),
            Event::PowerOn(_) => {
                self.interfaces = [Interface::new(Width::Eight); 2];
                self.reset_controllers();
                self.started_up = [true; 2];
            }
            Event::Undefined { .. } => self.controllers.iter_mut().for_each(forget),
            _ => {}
        }
        None
    }

    fn strobe_counting_zeros(&mut self, strobe: Strobe) -> Option<Executed> {
        let (index, executed) = (strobe.controller.index(), self.strobe(strobe));
        let count = &mut self.zeros.1[index];
        *count =
            if strobe.levels == Transfer::instruction(0) { count.saturating_add(1) } else { 0 };
        if self.has_resynchronised(strobe.controller) {
            self.interfaces[index] = Interface::new(Width::Eight);
        }
        executed
    }

    fn strobe(&mut self, strobe: Strobe) -> Option<Executed> {
        let index = strobe.controller.index();
        let (interface, controller) = (&mut self.interfaces[index], &mut self.controllers[index]);
        let (width, Strobe { time, undefined, .. }) = (interface.width(), strobe);
        let shown = 0xFF * u8::from(strobe.readback == Readback::Seen);
        let seen = shown & !(undefined >> DATA_SHIFT) as u8;
        let before = self.strobed[index].replace(Latched { time, seen, undefined });
        if before.is_none() && interface.is_mid_byte() {
            // This ends a byte that began before the capture, and so says nothing.
            *interface = Interface::new(Width::Four);
            return None;
        }
        let framed = interface.strobe(strobe.levels)?;
        let lone_nibble = (width, self.wiring) == (Width::Eight, Width::Four);
        let first = before.filter(|_| width == Width::Four);
        let mut executed = Executed {
            time,
            began: first.map_or(time, |first| first.time),
            controller: strobe.controller,
            transfer: framed.transfer,
            known: match first {
                Some(first) => first.seen & 0xF0 | seen >> 4,
                None if lone_nibble => seen & 0xF0,
                None => seen,
            },
            lone_nibble,
            torn: framed.torn,
            location: controller.location(),
            extended: None,
            held: controller.pointed(),
            prefetched: controller.is_prefetched(),
            undefined: first
                .map_or(undefined, |first| (first.undefined | undefined) & !(0x0F << DATA_SHIFT)),
        };
        if executed.undefined != 0 && is_in_doubt(&executed) {
            match executed.transfer.register {
                Register::Data if !executed.is_of_unknown_kind() => controller.write_unknown(),
                _ => forget(controller),
            }
            return Some(executed);
        }
        executed.undefined = 0;
        if framed.transfer.access == Access::Read && executed.known == 0xFF && !framed.torn {
            controller.learn(framed.transfer);
        }
        let word = controller.take(executed.taken());
        // Of a lone nibble, only what the host has sent is worth a word.
        executed.extended = word.filter(|word| !lone_nibble || word.kind() != WordKind::Function);
        let is_always_wide = self.wiring == Width::Eight
            && controller.dialect().is_some_and(|dialect| !dialect.heeds_width());
        if self.is_serial || is_always_wide || word.map(Word::kind) == Some(WordKind::Parameter) {
            *interface = Interface::new(width);
        }
        self.follow_start_up(&executed);
        Some(executed)
    }

    /// Start-up is a Function Set before any text, or one with Clear after it. Firmware that runs it
    /// must allow for a module fresh from power-on, whose display is off.
    fn follow_start_up(&mut self, executed: &Executed) {
        let index = executed.controller.index();
        let progress = &mut self.progress[index];
        let starts = match executed.sent() {
            _ if executed.torn || executed.lone_nibble => false,
            Instruction::FunctionSet(_) => {
                std::mem::replace(progress, Progress::FunctionSet) == Progress::Nothing
            }
            Instruction::Clear => *progress == Progress::FunctionSet,
            Instruction::WriteData(_) => {
                *progress = Progress::Text;
                false
            }
            _ => false,
        };
        self.started_up[index] |= starts;
        if starts {
            self.controllers[index].assume_reset();
        }
    }

    /// Whether a controller's power-on or start-up has been seen.
    #[doc(hidden)]
    pub fn has_started_up(&self, controller: ControllerId) -> bool {
        self.started_up[controller.index()]
    }

    /// Both controllers. The second stays as it began on a module that has only one.
    pub fn controllers(&self) -> &[Controller; 2] {
        &self.controllers
    }

    /// A controller's bus interface.
    pub fn interface(&self, controller: ControllerId) -> Interface {
        self.interfaces[controller.index()]
    }

    /// How many data lines are connected.
    pub fn wiring(&self) -> Width {
        self.wiring
    }

    /// Whether the backlight is lit, if the capture shows it.
    pub fn backlight(&self) -> Option<bool> {
        self.backlight
    }
}
