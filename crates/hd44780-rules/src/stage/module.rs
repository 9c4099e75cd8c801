use super::{Event, Executed, Readback, Strobe};
use crate::Start;
use hd44780_proto::{
    Access, ControllerId, DisplayControl, Instruction, Lines, Time, Width,
    model::{Controller, Interface},
};

/// What a controller has been given last, as far as it tells start-up from mid-run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Progress {
    Nothing,
    Text,
    FunctionSet,
}

/// A module's controllers and backlight, as events leave them.
#[derive(Clone, Debug)]
pub struct Module {
    wiring: Width,
    interfaces: [Interface; 2],
    controllers: [Controller; 2],
    /// Whether the first nibble of the byte under way was seen.
    first_seen: [bool; 2],
    /// The last strobe.
    strobed: [Option<Time>; 2],
    progress: [Progress; 2],
    started_up: [bool; 2],
    backlight: Option<bool>,
}

impl Module {
    /// A module with this many data lines connected, in an unknown state.
    pub fn new(wiring: Width, lines: Lines, start: Start) -> Self {
        let controller = Controller::unknown(lines);
        Self {
            wiring,
            interfaces: [start.interface(), start.between_bytes().interface()],
            controllers: [controller.clone(), controller],
            first_seen: [false; 2],
            strobed: [None; 2],
            progress: [Progress::Nothing; 2],
            started_up: [false; 2],
            backlight: None,
        }
    }

    /// Takes an event. A strobe that completes a byte gives that byte, which has then been executed.
    #[inline]
    pub fn apply(&mut self, event: &Event) -> Option<Executed> {
        match *event {
            Event::Strobe(strobe) => return self.strobe(strobe),
            Event::Backlight { on, .. } => self.backlight = Some(on),
            Event::PowerOn(_) => {
                self.interfaces = [Interface::new(Width::Eight); 2];
                self.controllers.fill(Controller::power_on());
                self.started_up = [true; 2];
            }
            _ => {}
        }
        None
    }

    fn strobe(&mut self, strobe: Strobe) -> Option<Executed> {
        let index = strobe.controller.index();
        let (interface, controller) = (&mut self.interfaces[index], &mut self.controllers[index]);
        let (width, seen) = (interface.width(), strobe.readback == Readback::Seen);
        let first_seen = std::mem::replace(&mut self.first_seen[index], seen);
        let before = self.strobed[index].replace(strobe.time);
        if before.is_none() && interface.is_mid_byte() {
            // This ends a byte that began before the capture, and so says nothing.
            *interface = Interface::new(Width::Four);
            return None;
        }
        let framed = interface.strobe(strobe.levels)?;
        let lone_nibble = (width, self.wiring) == (Width::Eight, Width::Four);
        let (high, low) = match width {
            Width::Four => (first_seen, seen),
            Width::Eight => (seen, seen && !lone_nibble),
        };
        let executed = Executed {
            time: strobe.time,
            began: before.filter(|_| width == Width::Four).unwrap_or(strobe.time),
            controller: strobe.controller,
            transfer: framed.transfer,
            known: (0xF0 * u8::from(high)) | (0x0F * u8::from(low)),
            lone_nibble,
            torn: framed.torn,
            location: controller.location(),
            held: controller.pointed(),
            prefetched: controller.is_prefetched(),
        };
        if framed.transfer.access == Access::Read && executed.known == 0xFF && !framed.torn {
            controller.learn(framed.transfer);
        }
        controller.execute(executed.instruction());
        self.follow_start_up(&executed);
        Some(executed)
    }

    /// Start-up is a Function Set before any text, or one with Clear after it. Firmware that runs it
    /// must allow for a module fresh from power-on, whose display is off.
    fn follow_start_up(&mut self, executed: &Executed) {
        let index = executed.controller.index();
        let progress = &mut self.progress[index];
        let starts = match executed.transfer.decode() {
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
        if starts && self.controllers[index].display_control().is_none() {
            self.controllers[index].execute(Instruction::DisplayControl(DisplayControl::OFF));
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
