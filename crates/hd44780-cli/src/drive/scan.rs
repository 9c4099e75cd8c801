use super::{
    device::{Device, DeviceArgs},
    session::Session,
};
use crate::{Outcome, terminal::Output};
use anyhow::bail;
use embedded_hal::i2c::{Error as _, ErrorKind, I2c};
use hd44780_bus::Address;
use hd44780_host::{Bus, ft232h};
use hd44780_proto::Expander;
use hd44780_trace::printable;
use std::io::Write;

/// List adapters, buses and GPIO chips, and the backpack addresses that answer on one
#[derive(clap::Args)]
#[command(after_help = "Examples:
  hd44780 scan
  hd44780 scan --device ft232h --probe")]
pub struct Args {
    /// Also find the chip and the wiring. This writes to each device, and sensors use these
    /// addresses too; --address limits it to one
    #[arg(long)]
    probe: bool,
    #[command(flatten)]
    device: DeviceArgs,
}

/// Each device as `--device` takes it, and what it calls itself.
fn devices() -> anyhow::Result<Vec<(String, String)>> {
    let usb = ft232h::adapters()?.into_iter().map(|adapter| {
        let serial = adapter.serial.map_or(String::new(), |serial| format!(":{serial}"));
        (format!("ft232h{serial}"), adapter.product.unwrap_or_default())
    });
    #[cfg(target_os = "linux")]
    let usb = usb.chain(hd44780_host::linux::devices().into_iter().map(|file| {
        let name = file.name.unwrap_or("(no permission to read its name)".into());
        (file.path.display().to_string(), name)
    }));
    Ok(usb.chain([("sim".into(), String::new())]).collect())
}

fn list_devices(out: &mut Output) -> anyhow::Result<()> {
    let line =
        |(device, name): (String, String)| printable(format!("  {device:15} {name}").trim_end());
    let lines: Vec<_> = devices()?.into_iter().map(line).collect();
    writeln!(out, "Devices")?;
    Ok(out.lines(lines).and_then(|()| out.flush())?)
}

fn scan(
    args: &Args,
    mut i2c: impl I2c<Error: std::fmt::Display + 'static>,
    out: &mut Output,
) -> anyhow::Result<Outcome> {
    writeln!(out, "Backpack addresses")?;
    let mut found = 0;
    let wanted = |address: &u8| {
        args.device
            .typed_address()
            .map_or(Expander::Pcf8574.answers_at(*address), |only| only == *address)
    };
    for address in (0..0x80).filter(wanted).filter_map(Address::new) {
        let about = match i2c.read(address.get(), &mut [0]) {
            Err(error) if matches!(error.kind(), ErrorKind::NoAcknowledge(_)) => continue,
            Err(error)
                if matches!(
                    (&error as &dyn std::any::Any).downcast_ref(),
                    Some(hd44780_host::Error::Busy(_))
                ) =>
            {
                "held by a kernel driver".into()
            }
            Err(error) => bail!("{error}"),
            Ok(()) if !args.probe => "answers; --probe tells the chip and the wiring".into(),
            Ok(()) => {
                let (expander, wiring) = hd44780_host::probe_backpack(&mut i2c, address)?;
                let wiring = wiring.map_or("  (the wiring cannot be sensed)".into(), |wiring| {
                    format!(" --wiring {wiring}")
                });
                format!("--bus {} --address 0x{:02X}{wiring}", expander.name(), address.get())
            }
        };
        found += 1;
        writeln!(out, "  0x{:02X}  {about}", address.get())?;
    }
    if found == 0 {
        bail!(
            "no backpack answers: check the supply, the pull-ups, and that SDA and SCL are neither swapped nor held low"
        );
    }
    Ok(Outcome::Passed)
}

pub fn run(args: &Args, out: &mut Output) -> anyhow::Result<Outcome> {
    list_devices(out)?;
    let session = Session::new(&args.device, None, None, &[])?;
    let Bus::Backpack(backpack) = session.bus() else {
        bail!("a parallel bus has no addresses to scan; `hd44780 selftest` tests its wires");
    };
    let outcome = match (session.sim(), session.device()) {
        (Some(sim), _) => scan(args, sim.i2c(), out),
        (_, Device::Ft232h { serial, libftdi }) => {
            let adapter = args.device.ft232h(serial.as_deref(), *libftdi)?;
            scan(args, adapter.into_i2c(backpack.clock_or_standard())?, out)
        }
        #[cfg(target_os = "linux")]
        (_, Device::Linux(path)) => scan(args, hd44780_host::linux::I2c::open(path)?, out),
        _ => bail!("device files can be used only on Linux"),
    };
    session.save().and(outcome)
}
