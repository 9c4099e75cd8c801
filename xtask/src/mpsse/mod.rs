//! A software FT232H, wired pin by pin to a simulated module.

mod engine;
mod pins;
#[path = "../../../crates/hd44780-cli/src/drive/device/simulated.rs"]
mod simulated;

pub use engine::{Engine, FIFO};
pub use pins::Pins;
pub use simulated::attached;

use hd44780_host::{
    Bus,
    ft232h::{Ft232h, MpsseCmdExecutor, MpsseSettings},
};
use hd44780_sim::{Builder, Sim};
use std::{
    io,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

/// A high-speed USB microframe, the least that a transfer takes, in picoseconds.
const TRANSFER: u64 = 125_000_000;

/// What has crossed the USB cable.
#[derive(Clone, Copy, Debug, Default)]
pub struct Usb {
    /// Transfers to the chip.
    pub sends: u64,
    /// Times that the host waited for a reply.
    pub round_trips: u64,
    /// The longest transfer to the chip, in bytes.
    pub longest_send: usize,
    /// The cable is pulled after this many more bytes.
    pub bytes_left: Option<usize>,
}

/// The chip and its cable.
pub struct Bench {
    /// The chip.
    pub engine: Engine,
    /// The cable.
    pub usb: Usb,
}

/// A module on an emulated adapter, and the host's way to that. Clones refer to the same one.
#[derive(Clone)]
pub struct Rig {
    /// The module.
    pub sim: Sim,
    bench: Arc<Mutex<Bench>>,
}

impl Rig {
    /// Builds the module for `bus`, and wires a chip to it.
    pub fn new(module: Builder, bus: &Bus) -> Self {
        let sim = attached(module, bus).build();
        let bench = Bench { engine: Engine::new(&sim, bus), usb: Usb::default() };
        Self { sim, bench: Arc::new(Mutex::new(bench)) }
    }

    /// Opens the adapter.
    pub fn open(&self) -> Result<Ft232h, hd44780_host::Error> {
        Ft232h::with_executor(self.clone(), self.sim.delay())
    }

    /// The chip and its cable.
    pub fn bench(&self) -> MutexGuard<'_, Bench> {
        self.bench.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl MpsseCmdExecutor for Rig {
    type Error = io::Error;

    fn init(&mut self, _: &MpsseSettings) -> io::Result<()> {
        let engine = &mut self.bench().engine;
        engine.pass(TRANSFER);
        engine.restart().and_then(|()| engine.read(FIFO)).map(drop)
    }

    fn send(&mut self, data: &[u8]) -> io::Result<()> {
        let Bench { engine, usb } = &mut *self.bench();
        (usb.sends, usb.longest_send) = (usb.sends + 1, usb.longest_send.max(data.len()));
        let arriving = usb.bytes_left.map_or(data.len(), |left| left.min(data.len()));
        usb.bytes_left = usb.bytes_left.map(|left| left - arriving);
        engine.pass(TRANSFER);
        engine.write(&data[..arriving])?;
        if arriving < data.len() { Err(io::ErrorKind::NotConnected.into()) } else { Ok(()) }
    }

    fn recv(&mut self, data: &mut [u8]) -> io::Result<()> {
        let Bench { engine, usb } = &mut *self.bench();
        usb.round_trips += 1;
        engine.pass(TRANSFER);
        for byte in data {
            *byte = engine.read(1)?.pop().ok_or(io::ErrorKind::TimedOut)?;
        }
        Ok(())
    }
}
