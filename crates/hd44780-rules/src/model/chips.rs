//! Models a module's controllers as if they were never busy, so that they execute every strobe.

use super::workload::Workload;
use crate::{
    Start,
    decode::{Executed, Readback, Strobe, lines::DATA_SHIFT},
};
use hd44780_proto::{
    Access, ControllerId, DdramAddress, Instruction, Lines, Location, Profile, Register, Time,
    Transfer, Width,
    dialect::{Word, WordKind},
    model::{Controller, Interface},
};

/// What a controller received last, as far as needed to tell initialisation from normal operation.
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
    /// A mask of the data lines whose levels the capture shows.
    seen: u8,
    undefined: u16,
}

/// Whether undefined lines make a byte's effect unknown. Don't-care bits and read data do not.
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

/// Makes the controller's state unknown, after an instruction that could have been anything.
fn forget(controller: &mut Controller) {
    *controller = Controller::unknown(controller.lines()).with_dialect(controller.dialect());
}

/// The one or two controllers of a module.
#[derive(Clone, Debug)]
pub(crate) struct Chips {
    pub wiring: Width,
    interfaces: [Interface; 2],
    pub controllers: [Controller; 2],
    workloads: [Workload; 2],
    /// The last strobe.
    strobed: [Option<Latched>; 2],
    progress: [Progress; 2],
    /// A lone nibble has switched the controller to 4-bit mode since the last text.
    has_switched: [bool; 2],
    pub started_up: [bool; 2],
    /// A character has been written.
    pub has_text: bool,
    /// Every strobe is a whole byte, whatever DL says.
    pub is_serial: bool,
    /// How many consecutive zero nibbles resynchronise the interface, and each controller's count.
    zeros: (u8, [u8; 2]),
}

impl Chips {
    pub fn new(wiring: Width, lines: Lines, start: Start) -> Self {
        let controller = Controller::unknown(lines);
        Self {
            wiring,
            interfaces: [start.interface(), start.between_bytes().interface()],
            controllers: [controller.clone(), controller],
            workloads: Default::default(),
            strobed: [None; 2],
            progress: [Progress::Nothing; 2],
            has_switched: [false; 2],
            started_up: [false; 2],
            has_text: false,
            is_serial: false,
            zeros: (0, [0; 2]),
        }
    }

    pub fn serial(lines: Lines) -> Self {
        Self { is_serial: true, ..Self::new(Width::Eight, lines, Start::EightBit) }
    }

    pub fn set_controller(&mut self, profile: &Profile) {
        self.controllers = self.controllers.clone().map(|own| own.with_dialect(profile.dialect));
        let counts_zeros = profile.dialect.is_some() && self.wiring == Width::Four;
        self.zeros.0 = if counts_zeros { profile.leading_zeros } else { 0 };
    }

    pub fn reset_controllers(&mut self) {
        let dialect = self.controllers[0].dialect();
        self.controllers.fill(Controller::power_on().with_dialect(dialect));
    }

    pub fn power_on(&mut self, time: Time) {
        self.interfaces = [Interface::new(Width::Eight); 2];
        self.reset_controllers();
        self.workloads = [Workload::power_on(time, self.controllers[0].dialect()); 2];
        self.started_up = [true; 2];
    }

    /// Makes both controllers' state unknown, after strobes that could have been anything.
    pub fn forget(&mut self) {
        self.controllers.iter_mut().for_each(forget);
    }

    pub fn interface(&self, controller: ControllerId) -> Interface {
        self.interfaces[controller.index()]
    }

    pub fn workload(&self, controller: ControllerId) -> &Workload {
        &self.workloads[controller.index()]
    }

    /// Discards a strobe that seemed to be the first half of a byte.
    pub fn drop_half(&mut self, controller: ControllerId) {
        self.interfaces[controller.index()] = Interface::new(Width::Four);
    }

    /// Handles an ignored Clear before any text, by assuming that power-on has left DDRAM blank.
    /// Returns whether the assumption was needed.
    pub fn assume_cleared(&mut self, controller: ControllerId) -> bool {
        let (index, origin) = (controller.index(), DdramAddress::ZERO);
        let is_assumed = !self.has_text && self.controllers[index].ddram(origin).is_none();
        if is_assumed {
            self.controllers[index].execute(Instruction::Clear);
        }
        is_assumed
    }

    /// Whether both have the same bus mode and nibble phase.
    pub fn is_in_step_with(&self, other: &Self) -> bool {
        let phase = |interface: Interface| (interface.width(), interface.is_mid_byte());
        self.interfaces.map(phase) == other.interfaces.map(phase)
    }

    /// Whether both will behave identically from now on.
    pub fn is_like(&self, other: &Self) -> bool {
        (self.interfaces, self.workloads, self.zeros)
            == (other.interfaces, other.workloads, other.zeros)
            && self.controllers == other.controllers
    }

    /// Whether the last strobe completed the run of zero nibbles that resynchronises an interface.
    pub fn has_resynchronised(&self, controller: ControllerId) -> bool {
        self.zeros.0 > 0 && self.zeros.1[controller.index()] == self.zeros.0
    }

    /// Processes a strobe. If it completes a byte, executes and returns that byte.
    #[inline]
    pub fn strobe(&mut self, strobe: Strobe) -> Option<Executed> {
        let (index, executed) = (strobe.controller.index(), self.execute(strobe));
        if let Some(executed) = &executed {
            self.workloads[index].take(executed, self.controllers[index].dialect());
        }
        if self.zeros.0 == 0 {
            return executed;
        }
        let count = &mut self.zeros.1[index];
        *count =
            if strobe.levels == Transfer::instruction(0) { count.saturating_add(1) } else { 0 };
        if self.has_resynchronised(strobe.controller) {
            self.interfaces[index] = Interface::new(Width::Eight);
        }
        executed
    }

    fn execute(&mut self, strobe: Strobe) -> Option<Executed> {
        let index = strobe.controller.index();
        let (interface, controller) = (&mut self.interfaces[index], &mut self.controllers[index]);
        let (width, Strobe { time, undefined, .. }) = (interface.width(), strobe);
        let shown = 0xFF * u8::from(strobe.readback == Readback::Seen);
        let seen = shown & !(undefined >> DATA_SHIFT) as u8;
        let before = self.strobed[index].replace(Latched { time, seen, undefined });
        if before.is_none() && interface.is_mid_byte() {
            // This strobe ends a byte that began before the capture, so the byte is unknown.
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
            is_paired: first.is_some(),
            is_spare: false,
            ignored: 0,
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
        // The pull-ups supply a lone nibble's low bits, so do not list it as an extended Function Set.
        executed.extended = word.filter(|word| !lone_nibble || word.kind() != WordKind::Function);
        let is_always_wide = self.wiring == Width::Eight
            && controller.dialect().is_some_and(|dialect| !dialect.heeds_width());
        if self.is_serial || is_always_wide || word.map(Word::kind) == Some(WordKind::Parameter) {
            *interface = Interface::new(width);
        }
        self.follow_start_up(&executed);
        Some(executed)
    }

    /// Detects initialisation: a Function Set before any text, or one followed by Clear. Firmware
    /// that initialises must allow for a module that has just been powered on, whose display is off.
    fn follow_start_up(&mut self, executed: &Executed) {
        let index = executed.controller.index();
        let progress = &mut self.progress[index];
        let starts = match executed.sent() {
            // Some drivers send only the lone nibble 2, and rely on the pull-ups for the other bits.
            Instruction::FunctionSet(set) if executed.lone_nibble && set.width == Width::Four => {
                self.has_switched[index] = true;
                false
            }
            _ if executed.torn || executed.lone_nibble => false,
            Instruction::FunctionSet(_) => {
                std::mem::replace(progress, Progress::FunctionSet) == Progress::Nothing
            }
            Instruction::Clear => *progress == Progress::FunctionSet || self.has_switched[index],
            Instruction::WriteData(_) => {
                (*progress, self.has_switched[index]) = (Progress::Text, false);
                self.has_text |= !matches!(executed.location, Some(Location::Cgram(_)));
                false
            }
            _ => false,
        };
        self.started_up[index] |= starts;
        if starts {
            self.controllers[index].assume_reset();
        }
    }
}
