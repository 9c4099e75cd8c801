//! `cargo xtask hw`: every trace on a module, through an FT232H.

use crate::{corpus, mpsse::Rig};
use anyhow::{Context, anyhow, bail, ensure};
use hd44780_bus::{Address, Lcd, TransportInfo};
use hd44780_host::{
    BackpackBus, Bus, Connection, Error, SpiBus,
    ft232h::{self, Ft232h},
    selftest::{self, Wires},
};
use hd44780_proto::{
    ControllerId, Expander, Geometry, Hertz, Instruction, Line, Profile, Sink, Transfer, Width,
    Wiring,
};
use hd44780_sim::{Fault, Sim};
use hd44780_trace::{BusKind, stage::Event};

/// What a controller's own reset does: Clear, one line, display off, and increment.
const RESET: [u8; 4] = [0x01, 0x30, 0x08, 0x06];

/// Options of the task.
#[derive(clap::Args, Default)]
pub struct Args {
    /// Use a software FT232H and a simulated module
    #[arg(long)]
    pub emulated: bool,
    /// In place of the traces, run the binary on Debian's kernel with emulated USB adapters, from a
    /// folder that .ci/guest has filled
    #[cfg(unix)]
    #[arg(long, value_name = "FOLDER", exclusive = true)]
    pub qemu: Option<std::path::PathBuf>,
    /// The bus [default: pcf8574; emulated, also parallel4 and parallel8]
    #[arg(long)]
    pub bus: Option<BusKind>,
    /// The backpack's address, in hex
    #[arg(long, value_parser = |text: &str| u8::from_str_radix(text.trim_start_matches("0x"), 16))]
    pub address: Option<u8>,
    /// The backpack's board or map; it needs RW
    #[arg(long)]
    pub wiring: Option<Wiring>,
    /// The adapter's serial number
    #[arg(long)]
    pub serial: Option<String>,
    /// Use the HAL's plain I2C
    #[arg(long)]
    pub plain: bool,
    /// Emulated: hold a data line low, such as d5
    #[arg(long, requires = "emulated", value_parser = |text: &str| Line::named(text).ok_or("expected d0 to d7"))]
    pub stuck: Option<Line>,
}

impl Args {
    fn bus(&self, kind: BusKind) -> anyhow::Result<Bus> {
        match kind {
            BusKind::Parallel(width) => {
                Ok(Bus::Parallel(ft232h::default_pins(width).without(Line::E2)))
            }
            BusKind::I2c(expander) => {
                let mut backpack = BackpackBus::new(expander);
                backpack.wiring = self.wiring.unwrap_or(backpack.wiring);
                backpack.address = self
                    .address
                    .map_or(Some(backpack.address), Address::new)
                    .context("the address has more than seven bits")?;
                Ok(Bus::Backpack(backpack))
            }
            BusKind::Spi(chip) => {
                let mut port = SpiBus::new(chip);
                (port.wiring, port.address) =
                    (self.wiring.unwrap_or(port.wiring), self.address.unwrap_or(0));
                Ok(Bus::Spi(port))
            }
            other => bail!("{other} cannot read, so nothing could be compared"),
        }
    }
}

/// Plays a trace with sound timing, and compares the RAM of the module with what its bytes should leave.
/// Returns whether the trace is one that can be played.
fn play(lcd: &mut Lcd<Connection>, trace: &corpus::Trace) -> anyhow::Result<bool> {
    let mut decoder = trace.decoder()?;
    // The module on the bench is an HD44780.
    if decoder.detection().unanswered || decoder.options().controller.dialect.is_some() {
        return Ok(false);
    }
    lcd.init().map_err(Error::from)?;
    // A lone nibble goes out as the whole byte that the pull-ups on D0 to D3 made of it.
    for event in &mut decoder {
        match event? {
            // The module on the bench has one controller.
            Event::Executed(byte) if byte.controller == ControllerId::Second => {}
            Event::Executed(byte) if byte.instruction() != Instruction::ReadStatus => {
                lcd.send(byte.controller, byte.instruction()).map_err(Error::from)?
            }
            Event::PowerOn(_) => RESET
                .into_iter()
                .try_for_each(|byte| {
                    lcd.send(ControllerId::First, Transfer::instruction(byte).decode())
                })
                .map_err(Error::from)?,
            Event::Backlight { on, .. } => lcd.set_backlight(on).map_err(Error::from)?,
            _ => {}
        }
    }
    let difference =
        selftest::compare(lcd, ControllerId::First, &decoder.module().controllers_as_sent()[0])
            .map_err(Error::from)?;
    difference.map_or(Ok(true), |difference| Err(anyhow!("{difference}")))
}

fn run_on(args: &Args, kind: BusKind) -> anyhow::Result<usize> {
    let bus = args.bus(kind)?;
    let module =
        Sim::builder(Geometry::G20X4).controller(Profile::ANY).oscillator(Hertz::from_khz(190));
    let rig = args.emulated.then(|| Rig::new(module, &bus));
    let adapter = match &rig {
        Some(rig) => rig.open()?,
        None => Ft232h::open(args.serial.as_deref())
            .context("this task needs an adapter and a module; --emulated runs without")?,
    };
    rig.iter().zip(args.stuck).for_each(|(rig, line)| rig.sim.inject(Fault::Stuck(line, false)));
    let mut connection = if args.plain { adapter.plain() } else { adapter }.connect(&bus)?;
    ensure!(
        connection.capabilities().reads,
        "this wiring cannot read, so nothing could be compared"
    );
    let wires = selftest::wires(&mut connection, &Profile::ANY).map_err(Error::from)?;
    ensure!(wires == Wires::Good, "{wires}");

    let (mut lcd, traces) =
        (Lcd::new(connection, Geometry::G20X4), corpus::traces(&corpus::bundled())?);
    let mut played = 0;
    for trace in &traces {
        played += usize::from(play(&mut lcd, trace).context(trace.name.clone())?);
    }
    let mut broken: Vec<String> = Vec::new();
    if let Some(Rig { sim, .. }) = &rig {
        broken.extend(sim.violations().iter().map(ToString::to_string));
        broken.extend(sim.i2c_violations().iter().map(ToString::to_string));
    }
    broken.first().map_or(Ok(played), |finding| Err(anyhow!("a limit was broken: {finding}")))
}

/// Runs the task.
pub fn run(args: &Args) -> anyhow::Result<()> {
    #[cfg(unix)]
    if let Some(system) = &args.qemu {
        return crate::qemu::run(system);
    }
    let all = [
        BusKind::I2c(Expander::Pcf8574),
        BusKind::Parallel(Width::Four),
        BusKind::Parallel(Width::Eight),
    ];
    let kinds =
        args.bus.map_or(all[..if args.emulated && !args.plain { 3 } else { 1 }].to_vec(), |kind| {
            vec![kind]
        });
    for kind in kinds {
        let count = run_on(args, kind).context(kind.to_string())?;
        let module = if args.emulated {
            "an emulated adapter and module, with no broken limit"
        } else {
            "the module"
        };
        println!("ok    {kind}: {count} traces played and read back on {module}");
    }
    Ok(())
}
