//! Plays a script that has its own start-up strobe for strobe, with none of the driver's.

use hd44780_bus::{Capabilities, Error, Strobe, Transport};
use hd44780_proto::{
    Access, ControllerId, Instruction, Nanos, Profile, Time, Transfer, Width, model::Interface,
};
use hd44780_trace::script::Action;

fn wakes(instruction: Instruction) -> bool {
    matches!(instruction, Instruction::FunctionSet(set) if set.width == Width::Eight)
}

/// The levels of each strobe of a transfer, which the interface takes.
fn strobes(interface: &mut Interface, transfer: Transfer) -> Vec<u8> {
    let count = if interface.width() == Width::Four { 2 } else { 1 };
    let levels = [transfer.byte, transfer.byte << 4].into_iter().take(count);
    levels.inspect(|&byte| _ = interface.strobe(Transfer { byte, ..transfer })).collect()
}

/// Whether the script brings a module on this bus from any state into step, and keeps it so.
pub fn is_possible(actions: &[Action], bus: Capabilities) -> bool {
    let needed = if bus.width == Width::Four { 3 } else { 1 };
    let mut controllers = [(Interface::new(Width::Eight), 0); 2];
    let fits = |action: &Action| {
        let &Action::Transfer(controller, transfer) = action else {
            return *action != Action::Init;
        };
        let ((interface, woken), instruction) =
            (&mut controllers[controller.index()], transfer.decode());
        let whole = interface.width() == bus.width;
        let starting = matches!(instruction, Instruction::Nop | Instruction::FunctionSet(_));
        *woken += usize::from(wakes(instruction));
        strobes(interface, transfer);
        let carried = whole
            || (starting && bus.width == Width::Four && instruction.encode().byte & 0x0F == 0);
        let in_step = *woken >= needed || (starting && interface.width() == Width::Eight);
        carried && in_step && (bus.reads || transfer.access == Access::Write)
    };
    actions.iter().all(fits) && controllers[ControllerId::First.index()].1 >= needed
}

pub fn play<T: Transport>(
    actions: &[Action],
    transport: &mut T,
    profile: &Profile,
    pause: impl Fn(Time),
) -> Result<(), Error<T::Error>> {
    transport.reset(profile)?;
    let (mut interfaces, mut owed) = ([Interface::new(Width::Eight); 2], profile.power_on);
    for &action in actions {
        match action {
            Action::Transfer(controller, transfer) => {
                for data in strobes(&mut interfaces[controller.index()], transfer) {
                    let strobe =
                        Strobe::new(controller, transfer.register, data, std::mem::take(&mut owed));
                    match transfer.access {
                        Access::Write => transport.write(strobe, profile)?,
                        Access::Read => _ = transport.read(strobe, profile)?,
                    }
                }
                owed = transfer.work().map_or(Nanos::ZERO, |work| profile.busy_time(work));
                if wakes(transfer.decode()) {
                    // It may also have completed a Home.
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
