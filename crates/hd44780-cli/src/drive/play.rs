use super::{
    device::DeviceArgs,
    session::{Session, plain},
    verbatim,
};
use crate::{
    Outcome,
    terminal::Output,
    verify::{read_script, script_error},
};
use anyhow::ensure;
use hd44780_bus::{Error, Lcd, Transport, TransportInfo};
use hd44780_proto::{ControllerId, FunctionSet, Geometry, Instruction, Sink, Time, Transfer};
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

/// Sends a transfer with all its bits, but for the width in a Function Set, which is the bus's.
fn send<T: Transport>(
    lcd: &mut Lcd<T>,
    controller: ControllerId,
    transfer: Transfer,
) -> Result<(), Error<T::Error>> {
    let width = lcd.transport().capabilities().width;
    let instruction = match transfer.decode() {
        Instruction::FunctionSet(set) => Instruction::FunctionSet(FunctionSet { width, ..set }),
        other => other,
    };
    match transfer.byte & transfer.dont_care_mask() {
        0 => lcd.send(controller, instruction),
        spare => lcd.queue_command(controller, instruction.encode().byte | spare),
    }
}

pub fn run(args: &Args, out: &mut Output) -> anyhow::Result<Outcome> {
    let script = read_script(&args.script, args.device.rom)?;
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
    if verbatim::is_possible(&actions, capabilities) && (capabilities.dual || !dual) {
        plain(verbatim::play(&actions, &mut connection, &args.device.controller, pause))?;
        return session.finish(out);
    }
    let mut lcd = session.driver(connection);
    for action in actions {
        plain(match action {
            Action::Init => lcd.init(),
            Action::Transfer(controller, transfer) => send(&mut lcd, controller, transfer),
            Action::Backlight(on) => lcd.set_backlight(on),
            Action::Wait(time) => lcd.flush().map(|()| pause(time)),
            _ => Ok(()),
        })?;
    }
    plain(lcd.flush())?;
    session.finish(out)
}
