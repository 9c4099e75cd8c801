//! Plays a script strobe for strobe if it has its own initialisation, and skips the driver's initialisation.

use hd44780_bus::{Capabilities, Error, Strobe, Transport};
use hd44780_proto::{
    Access, ControllerId, Instruction, Nanos, Profile, Time, Transfer, Width,
    dialect::{Dialect, Tables},
    model::Interface,
};
use hd44780_trace::script::Action;

fn wakes(instruction: Instruction) -> bool {
    matches!(instruction, Instruction::FunctionSet(set) if set.width == Width::Eight)
}

/// Tracks a controller's instruction tables, because a parameter can look like any instruction.
#[derive(Clone, Copy)]
pub struct Meaning(Option<&'static Dialect>, Tables);

impl Meaning {
    pub fn new(profile: &Profile) -> Self {
        Self(profile.dialect, Tables::PLAIN)
    }

    /// Returns the HD44780 instruction that has the same effect as the next transfer.
    pub fn of(&mut self, transfer: Transfer) -> Instruction {
        let dialect = self.0.filter(|_| transfer.access == Access::Write);
        dialect.map_or(transfer.decode(), |dialect| self.1.follow(dialect, transfer))
    }
}

/// Returns the levels of each strobe of a transfer, and advances `interface` according to `effect`.
fn strobes(
    interface: &mut Interface,
    transfer: Transfer,
    effect: Instruction,
    bus: Capabilities,
) -> Vec<u8> {
    let count = if interface.width() == Width::Four { 2 } else { 1 };
    let halves = |transfer: Transfer| [transfer.byte, transfer.byte << 4].into_iter().take(count);
    if !bus.has_whole_bytes {
        let taken = effect.encode();
        halves(taken).for_each(|byte| _ = interface.strobe(Transfer { byte, ..taken }));
    }
    halves(transfer).collect()
}

/// Whether the script gets a module on this bus in step from any state, and keeps it in step.
pub fn is_possible(actions: &[Action], bus: Capabilities, profile: &Profile) -> bool {
    let needed = if bus.width == Width::Four { 3 } else { 1 };
    let mut controllers = [(Interface::new(Width::Eight), Meaning::new(profile), 0); 2];
    let fits = |action: &Action| {
        let &Action::Transfer(controller, transfer) = action else {
            return *action != Action::Init;
        };
        let (interface, meaning, woken) = &mut controllers[controller.index()];
        let instruction = meaning.of(transfer);
        let whole = interface.width() == bus.width;
        let starting = matches!(instruction, Instruction::Nop | Instruction::FunctionSet(_));
        *woken += usize::from(wakes(instruction) || (bus.has_whole_bytes && starting));
        strobes(interface, transfer, instruction, bus);
        let carried = whole
            || (starting && bus.width == Width::Four && instruction.encode().byte & 0x0F == 0);
        let in_step = *woken >= needed || (starting && interface.width() == Width::Eight);
        carried && in_step && (bus.reads || transfer.access == Access::Write)
    };
    actions.iter().all(fits) && controllers[ControllerId::First.index()].2 >= needed
}

pub fn play<T: Transport>(
    actions: &[Action],
    transport: &mut T,
    profile: &Profile,
    pause: impl Fn(Time),
) -> Result<(), Error<T::Error>> {
    transport.reset(profile)?;
    let (mut interfaces, mut owed) = ([Interface::new(Width::Eight); 2], profile.power_on);
    let (mut meanings, bus) = ([Meaning::new(profile); 2], transport.capabilities());
    for &action in actions {
        match action {
            Action::Transfer(controller, transfer) => {
                let effect = meanings[controller.index()].of(transfer);
                for data in strobes(&mut interfaces[controller.index()], transfer, effect, bus) {
                    let strobe =
                        Strobe::new(controller, transfer.register, data, std::mem::take(&mut owed));
                    match transfer.access {
                        Access::Write => transport.write(strobe, profile)?,
                        Access::Read => _ = transport.read(strobe, profile)?,
                    }
                }
                owed = transfer.work().map_or(Nanos::ZERO, |work| profile.busy_time(work));
                if wakes(effect) && !bus.has_whole_bytes {
                    // The first nibble may also have completed a Home.
                    owed = Profile::KEPT_WAKE_WAITS[0].max(profile.clear);
                }
            }
            Action::Backlight(on) => transport.set_backlight(on)?,
            Action::Wait(time) => transport.flush().map(|()| pause(time))?,
            _ => {}
        }
    }
    transport.flush()
}
