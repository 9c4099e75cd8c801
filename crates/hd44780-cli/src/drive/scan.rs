use super::{
    device::{Device, DeviceArgs},
    session::Session,
};
use crate::{
    status::Status,
    terminal::{Output, remark},
};
use anyhow::bail;
use embedded_hal::i2c::{ErrorKind, I2c};
use hd44780_bus::Address;
use hd44780_host::{Bus, ft232h};
use hd44780_proto::{Expander, Profile, dialect::Dialect};
use hd44780_trace::printable;
use std::io::Write;

/// List adapters, buses and GPIO chips, and scan an I2C bus for backpacks
#[derive(clap::Args)]
#[command(after_help = "Examples:
  hd44780 scan
  hd44780 scan --device ft232h --probe")]
pub struct Args {
    /// Also detect the expander chip and the wiring. This writes to every device found, which may
    /// be a sensor; use --address to probe only one
    #[arg(long)]
    probe: bool,
    #[command(flatten)]
    device: DeviceArgs,
}

/// Lists each device's value for `--device`, and the name that it reports.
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

/// The kind of access that a device acknowledged.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Answer {
    Read,
    /// An empty write.
    Write,
}

fn is_absent(error: &impl embedded_hal::i2c::Error) -> bool {
    matches!(error.kind(), ErrorKind::NoAcknowledge(_))
}

/// The dialects whose built-in I2C interface can have this address.
fn controllers_at(address: u8) -> impl Iterator<Item = &'static Dialect> {
    let dialects = Profile::ALL
        .iter()
        .filter_map(|own| own.dialect.filter(|dialect| dialect.name() == own.name));
    dialects.filter(move |dialect| dialect.i2c_addresses().contains(&address))
}

/// Probes an address. A read can hang an AiP31068, and an ST7036 does not acknowledge one.
fn ping<I2C: I2c>(i2c: &mut I2C, address: Address, may_read: bool) -> Result<Answer, I2C::Error> {
    let refusal = match may_read.then(|| i2c.read(address.get(), &mut [0])) {
        Some(Err(error)) if is_absent(&error) && controllers_at(address.get()).count() > 0 => {
            Some(error)
        }
        Some(read) => return read.map(|()| Answer::Read),
        None => None,
    };
    i2c.write(address.get(), &[]).map(|()| Answer::Write).map_err(|error| refusal.unwrap_or(error))
}

/// Suggests `--controller` values for the built-in I2C interfaces that could have given this answer.
fn native_hint(address: Address, answer: Answer) -> Option<String> {
    let fits = |dialect: &&Dialect| answer == Answer::Write || dialect.has_i2c_reads();
    let names: Vec<_> = controllers_at(address.get()).filter(fits).map(Dialect::name).collect();
    (!names.is_empty())
        .then(|| format!("if it has no backpack, give --controller {}", names.join(" or ")))
}

fn scan(
    args: &Args,
    mut i2c: impl I2c<Error: std::fmt::Display + 'static>,
    out: &mut Output,
) -> anyhow::Result<Status> {
    writeln!(out, "Backpack addresses")?;
    let mut found = 0;
    let wanted = |address: &u8| {
        args.device
            .typed_address()
            .map_or(Expander::Pcf8574.answers_at(*address), |only| only == *address)
    };
    for address in (0..0x80).filter(wanted).filter_map(Address::new) {
        let may_read = address != Address::NATIVE || args.device.names_expander();
        let answer = ping(&mut i2c, address, may_read);
        let hint = answer.as_ref().ok().and_then(|&answer| native_hint(address, answer));
        let hint = hint.map_or(String::new(), |hint| format!("; {hint}"));
        let about = match answer {
            Err(error) if is_absent(&error) => continue,
            Err(error) => match (&error as &dyn std::any::Any).downcast_ref() {
                Some(hd44780_host::Error::Busy(_)) => "held by a kernel driver".into(),
                Some(hd44780_host::Error::Unsupported(_)) if !may_read => {
                    remark(
                        "note",
                        "this bus cannot try 0x3E without a read; if a backpack may be there, give --bus pcf8574",
                    );
                    continue;
                }
                _ => bail!("{error}"),
            },
            Ok(Answer::Write) if may_read => format!("answers only to writes{hint}"),
            Ok(Answer::Write) => format!("answers{hint}; --bus pcf8574 --probe tries a backpack"),
            Ok(Answer::Read) if !args.probe => {
                format!("answers; --probe tells the chip and the wiring{hint}")
            }
            Ok(Answer::Read) => {
                let (expander, wiring) = hd44780_host::probe_backpack(&mut i2c, address)?;
                let wiring = wiring
                    .map_or(format!("  (the wiring cannot be sensed{hint})"), |wiring| {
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
    Ok(Status::Success)
}

pub fn run(args: &Args, out: &mut Output) -> anyhow::Result<Status> {
    list_devices(out)?;
    let session = Session::new(&args.device, None, None, &[])?;
    let clock = match session.bus() {
        Bus::Backpack(backpack) => backpack.clock_or_standard(),
        Bus::NativeI2c(native) => native.clock_or_standard(),
        Bus::Spi(_) => bail!("SPI has no addresses to scan; `hd44780 selftest` tests the module"),
        _ => bail!("a parallel bus has no addresses to scan; `hd44780 selftest` tests its wires"),
    };
    let outcome = match (session.sim(), session.device()) {
        (Some(sim), _) => scan(args, sim.i2c(), out),
        (_, Device::Ft232h { serial, libftdi }) => {
            let adapter = args.device.ft232h(serial.as_deref(), *libftdi)?;
            scan(args, adapter.into_i2c(clock)?, out)
        }
        #[cfg(target_os = "linux")]
        (_, Device::Linux(path)) => scan(args, hd44780_host::linux::I2c::open(path)?, out),
        _ => bail!("device files can be used only on Linux"),
    };
    session.save().and(outcome)
}
