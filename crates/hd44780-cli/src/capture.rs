//! The options of the commands that read a capture.

use crate::{
    input::{Input, InputArgs, LiveWishes, ProgressBar},
    values,
};
use anyhow::{Context, bail};
use hd44780_proto::{Expander, Geometry, Hertz, PinMap, Profile, Time, Wiring};
use hd44780_text::Rom;
use hd44780_trace::{
    BusKind, Decoder, Options, Pins, Start,
    capture::{Progress, ReadOptions, Threshold, TimeUnit},
    check::Rule,
    live::StartDecoding,
    verdict::Policy,
};
use std::path::PathBuf;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Text,
    Json,
}

#[derive(clap::Args)]
pub struct PolicyArgs {
    /// Fail on any warning or error
    #[arg(long)]
    strict: bool,
    /// Ignore a rule's findings; may be repeated
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
    allow: Vec<Rule>,
}

impl PolicyArgs {
    pub fn policy(&self) -> Policy {
        let mut policy = Policy::default();
        (policy.strict, policy.allow) = (self.strict, self.allow.clone());
        policy
    }
}

#[derive(Clone, clap::Args)]
pub struct CaptureArgs {
    /// The display's columns and rows, such as 20x4, 16x1-linear or 16x4@00,40,14,54 [default: guessed]
    #[arg(long, short)]
    pub geometry: Option<Geometry>,
    /// The character ROM [default: the controller's, or a00]
    #[arg(long, ignore_case = true, value_parser = values::rom())]
    pub rom: Option<&'static Rom>,
    /// The controller whose instructions and timing limits apply, unless another is detected
    #[arg(long, ignore_case = true, default_value = "hd44780u", value_parser = values::controller())]
    controller: Profile,
    /// The time of power-on within the capture; a channel named VCC also provides it
    #[arg(long, value_name = "TIME", allow_hyphen_values = true, value_parser = values::time)]
    power_on: Option<Time>,

    /// The kind of bus: pcf8574, mcp23008, mcp23017, native-i2c, hc595, mcp23s17, parallel4 or parallel8
    #[arg(long, help_heading = DETECTED)]
    bus: Option<BusKind>,
    /// The seven-bit I2C address, such as 0x27
    #[arg(long, value_parser = values::address, help_heading = DETECTED)]
    address: Option<u8>,
    /// How the I2C backpack is wired: a board such as common or mjkdz, or a map such as rs=0,e=2,d4=4,…,bl=3
    #[arg(long, value_name = "NAME|MAP", help_heading = DETECTED)]
    wiring: Option<PinMap>,
    /// Which channel carries which signal, such as rs=D0,e=D1,d4=D2,rw=none or e=dut.en,data=lcd_db or scl=D0,sda=D1 or sck=D0,mosi=D1,cs=D2
    #[arg(long, help_heading = DETECTED)]
    pins: Option<Pins>,
    /// The controller's bus mode at the start of the capture: 8-bit, 4-bit or mid-byte
    #[arg(long, help_heading = DETECTED)]
    start: Option<Start>,
    /// The number of the I2C bus, in a log of several
    #[arg(long, value_name = "NUMBER", help_heading = DETECTED)]
    i2c_bus: Option<u8>,
    /// The sample rate, for raw samples, a file that lacks it, or an analyzer
    #[arg(long, value_name = "RATE", value_parser = values::rate, help_heading = DETECTED)]
    sample_rate: Option<Hertz>,
    /// The unit of a CSV's times or a VCD's ticks, for a file that lacks it: s, ms, us, ns or ps
    #[arg(long, value_name = "UNIT", help_heading = DETECTED)]
    time_unit: Option<TimeUnit>,
    /// The logic threshold for oscilloscope channels, in volts: 1.65, or 1.0..2.3 for hysteresis
    #[arg(long, value_name = "VOLTS", allow_hyphen_values = true, help_heading = DETECTED)]
    threshold: Option<Threshold>,
    /// Ignore pulses up to this long, such as 100ns
    #[arg(long, value_name = "TIME", value_parser = values::time)]
    glitch: Option<Time>,
    /// Read raw samples with this many channels, or with these names, such as RS,RW,E,,DB4,DB5,DB6,DB7
    #[arg(long, value_name = "COUNT|NAMES", requires = "sample_rate", conflicts_with = "analyzer", value_parser = values::channels, help_heading = DETECTED)]
    channels: Option<values::Channels>,
    #[command(flatten)]
    pub input: InputArgs,
}

const DETECTED: &str = "Detected unless given";

/// How a command reads a capture.
pub struct Manner {
    pub start: StartDecoding,
    /// The command runs until it is stopped.
    pub is_endless: bool,
    /// The command can report on a backpack that never acknowledges.
    pub takes_unanswered: bool,
    /// Other captures that the command reads, for the progress bar.
    pub others: Vec<Progress>,
    /// The other files that the command reads or writes, which a recording must not overwrite.
    pub other_files: Vec<PathBuf>,
}

impl Manner {
    pub fn new(start: StartDecoding) -> Self {
        Self {
            start,
            is_endless: false,
            takes_unanswered: false,
            others: Vec::new(),
            other_files: Vec::new(),
        }
    }
}

impl CaptureArgs {
    pub fn name(&self) -> String {
        self.input.name()
    }

    /// The options that describe the module, and so also apply to a second capture of it.
    pub fn module_options(&self) -> Options {
        let mut options = Options::default();
        (options.geometry, options.rom, options.controller) =
            (self.geometry, self.rom.unwrap_or(Rom::A00), self.controller);
        options.keeps_rom = self.rom.is_some();
        options
    }

    /// A sample rate that catches the shortest usual pulse of E, or I2C at 400 kHz. An FX2 analyzer
    /// can sustain either rate on 16 channels.
    fn sensible_rate(&self) -> Hertz {
        let is_i2c = match self.bus {
            Some(bus) => matches!(bus, BusKind::I2c(_) | BusKind::NativeI2c),
            None => match self.wiring.map(Wiring::new) {
                Some(Ok(Wiring::ADAFRUIT_SPI | Wiring::PIFACE_CAD)) => false,
                wiring => self.address.is_some() || wiring.is_some(),
            },
        };
        Hertz::from_khz(if is_i2c { 4_000 } else { 8_000 })
    }

    fn detect(
        &self,
        manner: Manner,
        input: &mut Input,
    ) -> anyhow::Result<(Decoder, Option<ProgressBar>)> {
        let mut options = self.module_options();
        (options.bus, options.address, options.i2c_bus, options.wiring) =
            (self.bus, self.address, self.i2c_bus, self.wiring);
        (options.pins, options.start, options.glitch, options.power_on) =
            (self.pins.clone().unwrap_or_default(), self.start, self.glitch, self.power_on);
        let mut read = ReadOptions::default();
        (read.sample_rate, read.time_unit, read.pins) =
            (self.sample_rate, self.time_unit, options.pins.clone());
        read.threshold = self.threshold;
        read.raw_channels = self.channels.clone().map(|channels| channels.0).unwrap_or_default();
        let wishes = LiveWishes {
            start: manner.start,
            is_endless: manner.is_endless,
            rate: self.sensible_rate(),
        };
        let capture = self.input.open(&read, wishes, &manner.other_files, input)?;
        let bar = (!manner.is_endless)
            .then(|| ProgressBar::reading([manner.others, vec![capture.progress()]].concat()));
        Ok((Decoder::new(capture, &options).with_context(|| self.name())?, bar))
    }

    /// Opens the capture and detects its display. `input` keeps a live capture running.
    pub fn open(
        &self,
        manner: Manner,
        input: &mut Input,
    ) -> anyhow::Result<(Decoder, Option<ProgressBar>)> {
        let takes_unanswered = manner.takes_unanswered;
        let (decoder, bar) =
            self.detect(manner, input).or_else(|error| input.check().and(Err(error)))?;
        if let Some(device) = decoder
            .detection()
            .reading
            .device
            .filter(|_| decoder.detection().unanswered && !takes_unanswered)
        {
            let shifted = Expander::Pcf8574
                .unshifted(device.address)
                .map_or(String::new(), |meant| format!("; it is 0x{meant:02X} shifted by one bit"));
            bail!(
                "{}: no LCD traffic found; the host calls I2C address 0x{:02X}, but nothing acknowledges it{shifted}\n`hd44780 check` says what to try.",
                self.name(),
                device.address
            );
        }
        Ok((decoder, bar))
    }
}
