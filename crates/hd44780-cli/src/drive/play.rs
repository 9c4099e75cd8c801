use super::{
    device::DeviceArgs,
    session::{Session, plain},
    verbatim::{self, Meaning},
};
use crate::{
    script_file::{read_script, script_error},
    status::Status,
    terminal::Output,
};
use anyhow::ensure;
use hd44780_bus::{Error, Lcd, Transport, TransportInfo};
use hd44780_proto::{ControllerId, Geometry, Instruction, Sink, Time, Transfer, Width};
use hd44780_trace::script::Action;
use std::{path::PathBuf, time::Duration};

/// Send a script to a module
#[derive(clap::Args)]
#[command(after_help = "Example:
  hd44780 decode boot.sr --format script --timed | hd44780 play - --device ft232h")]
pub struct Args {
    /// The script; `-` is standard input
    script: PathBuf,
    #[command(flatten)]
    device: DeviceArgs,
}

/// Sends a transfer unchanged, except that a Function Set gets the width of the actual bus.
fn send<T: Transport>(
    lcd: &mut Lcd<T>,
    controller: ControllerId,
    transfer: Transfer,
    effect: Instruction,
) -> Result<(), Error<T::Error>> {
    const IS_WIDE: u8 = 0x10;
    let is_wide = lcd.transport().capabilities().width == Width::Eight;
    match effect {
        Instruction::FunctionSet(_) => lcd.queue_command(
            controller,
            transfer.byte & !IS_WIDE | if is_wide { IS_WIDE } else { 0 },
        ),
        _ if transfer == Transfer::instruction(transfer.byte) => {
            lcd.queue_command(controller, transfer.byte)
        }
        _ => lcd.send(controller, transfer.decode()),
    }
}

pub fn run(args: &Args, out: &mut Output) -> anyhow::Result<Status> {
    let script = read_script(&args.script, Some(args.device.rom_for_text()))?;
    let actions = script.exact_actions().map_err(|error| script_error(&args.script, &error))?;
    let dual =
        actions.iter().any(|action| matches!(action, Action::Transfer(ControllerId::Second, _)));
    let session = Session::new(
        &args.device,
        script.geometry().or(dual.then_some(Geometry::G40X4)),
        script.rom(),
        &[&args.script],
    )?;
    let (geometry, mut connection) = (session.geometry(), session.connect()?);
    ensure!(
        !dual || geometry.controllers().len() > 1,
        "the script uses controller 2, which a {geometry} does not have"
    );
    let pause = |time: Time| session.pause(Duration::from_nanos(time.0.unsigned_abs()));
    let capabilities = connection.capabilities();
    if verbatim::is_possible(&actions, capabilities, session.profile())
        && (capabilities.dual || !dual)
    {
        plain(verbatim::play(&actions, &mut connection, session.profile(), pause))?;
        return session.finish(out);
    }
    let (mut lcd, mut meanings) =
        (session.driver(connection), [Meaning::new(session.profile()); 2]);
    for action in actions {
        plain(match action {
            Action::Init => {
                meanings.fill(Meaning::new(session.profile()));
                lcd.init()
            }
            Action::Transfer(controller, transfer) => {
                send(&mut lcd, controller, transfer, meanings[controller.index()].of(transfer))
            }
            Action::Backlight(on) => lcd.set_backlight(on),
            Action::Wait(time) => lcd.flush().map(|()| pause(time)),
            _ => Ok(()),
        })?;
    }
    plain(lcd.flush())?;
    session.finish(out)
}
