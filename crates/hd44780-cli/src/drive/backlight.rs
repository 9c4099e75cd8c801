use super::{
    device::DeviceArgs,
    layout::Switch,
    session::{Session, plain},
};
use crate::{status::Status, terminal::Output};
use anyhow::{bail, ensure};
use hd44780_bus::Transport;
use hd44780_host::Bus;
use hd44780_proto::{Line, PinMap};

/// Switch the backlight on or off without changing the text
#[derive(clap::Args)]
#[command(after_help = "Example:
  hd44780 backlight off --device /dev/i2c-1")]
pub struct Args {
    #[arg(value_enum, ignore_case = true)]
    state: Switch,
    #[command(flatten)]
    device: DeviceArgs,
}

pub fn run(args: &Args, out: &mut Output) -> anyhow::Result<Status> {
    let session = Session::new(&args.device, None, None, &[])?;
    let map = match session.bus() {
        Bus::Backpack(backpack) => Some(backpack.wiring.into()),
        Bus::Spi(port) => Some(port.wiring.into()),
        Bus::Parallel(map) => Some(map),
        Bus::NativeI2c(native) if native.rgb.is_some() => None,
        _ => bail!(
            "the controller does not switch the backlight: name an RGB backlight's chip with --rgb"
        ),
    };
    ensure!(
        map.is_none_or(|map: PinMap| map.pin(Line::Backlight).is_some()),
        "this wiring has no line to the backlight: name its pin as bl in --wiring or --pins"
    );
    // No strobe is sent, so the controller does not need to be initialised.
    let mut connection = session.connect()?;
    plain(connection.reset_with_backlight(session.profile(), args.state == Switch::On))?;
    plain(connection.flush())?;
    session.finish(out)
}
