use crate::Change;
use hd44780_proto::Time;

/// A device on an I2C bus.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Device {
    /// The bus's number in a log of several; otherwise 0.
    pub bus: u8,
    /// Seven bits.
    pub address: u8,
}

impl Device {
    #[doc(hidden)]
    pub fn new(bus: u8, address: u8) -> Self {
        Self { bus, address }
    }
}

/// What an [`I2cEvent`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields say what they are")]
pub enum I2cKind {
    /// The byte after a START or a repeated START.
    Address { read: bool, acked: bool },
    /// A byte to the device.
    Write { byte: u8, acked: bool },
    /// A byte from the device.
    Read { byte: u8 },
    /// The transaction ended within a byte, or the log is damaged here.
    Broken,
    /// A pulse on SCL, or on SDA while SCL was high, far shorter than a bit.
    Glitch { nanos: u16 },
}

/// A byte on an I2C bus, or a fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct I2cEvent {
    /// For a byte, the rise of its ninth clock.
    pub time: Time,
    /// Whom the transaction addresses.
    pub device: Device,
    /// What happened.
    pub kind: I2cKind,
    /// The mean clock period within a byte, if the capture shows the clock.
    pub period: Option<Time>,
}

impl I2cEvent {
    /// From a log, which does not show the clock.
    #[doc(hidden)]
    pub fn logged(time: Time, device: Device, kind: I2cKind) -> Self {
        Self { time, device, kind, period: None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    /// Before the first START or STOP.
    Unknown,
    Idle,
    Address,
    Data {
        read: bool,
    },
}

/// Bytes from SCL and SDA. It follows the clock, so stretching needs no handling.
#[derive(Clone, Debug)]
pub struct I2cDecoder {
    scl: u64,
    sda: u64,
    levels: Option<u64>,
    phase: Phase,
    device: Device,
    bits: u8,
    shifted: u16,
    first_rise: Time,
    period: Time,
    /// Pulses up to this long are glitches.
    glitch: Time,
    scl_changed: Time,
    sda_changed: Time,
    /// SCL and SDA last rose in one sample, which was either a 1 or a STOP.
    rose_together: bool,
}

impl I2cDecoder {
    /// For the channels with these numbers.
    pub fn new(scl: u8, sda: u8) -> Self {
        let mask = |channel: u8| 1u64.checked_shl(channel.into()).unwrap_or(0);
        Self {
            scl: mask(scl),
            sda: mask(sda),
            levels: None,
            phase: Phase::Unknown,
            device: Device::default(),
            bits: 0,
            shifted: 0,
            first_rise: Time(0),
            period: Time(0),
            glitch: Time(60),
            scl_changed: Time(i64::MIN),
            sda_changed: Time(i64::MIN),
            rose_together: false,
        }
    }

    /// Takes a change and gives what it completes.
    ///
    /// Where both lines change in one sample, SDA is taken to have changed while SCL was low, as
    /// it does for data. Only on an idle bus do two falls together make a START.
    #[inline]
    pub fn push(&mut self, Change { time, levels }: Change, mut emit: impl FnMut(I2cEvent)) {
        let changed = self.levels.replace(levels).map_or(0, |before| before ^ levels);
        let (scl, sda) = (levels & self.scl != 0, levels & self.sda != 0);
        if changed & self.scl != 0 {
            let since = time - std::mem::replace(&mut self.scl_changed, time);
            if since <= self.glitch {
                emit(self.event(time, I2cKind::Glitch { nanos: since.0 as u16 }));
            }
            if scl {
                self.rose_together = changed & self.sda != 0 && sda;
                self.clock(time, sda, &mut emit);
            } else if changed & self.sda != 0 && !sda && self.is_idle(since) {
                (self.phase, self.bits) = (Phase::Address, 0);
            }
        } else if scl && changed & self.sda != 0 {
            let since = time - std::mem::replace(&mut self.sda_changed, time);
            if since <= self.glitch {
                emit(self.event(time, I2cKind::Glitch { nanos: since.0 as u16 }));
            }
            // The clock that comes before a STOP or a repeated START looks like a first bit.
            if self.bits > 1 {
                emit(self.event(time, I2cKind::Broken));
            }
            (self.phase, self.bits) = (if sda { Phase::Idle } else { Phase::Address }, 0);
        }
    }

    fn is_idle(&self, high_for: Time) -> bool {
        let after_stop = self.rose_together && self.bits == 1 && high_for.0 / 2 > self.period.0;
        self.phase == Phase::Idle || (matches!(self.phase, Phase::Data { .. }) && after_stop)
    }

    #[inline]
    fn clock(&mut self, time: Time, sda: bool, emit: &mut impl FnMut(I2cEvent)) {
        if matches!(self.phase, Phase::Unknown | Phase::Idle) {
            return;
        }
        self.shifted = self.shifted << 1 | u16::from(sda);
        self.bits += 1;
        if self.bits == 1 {
            self.first_rise = time;
        } else if self.bits == 9 {
            self.bits = 0;
            self.period = Time((time - self.first_rise).0 / 8);
            self.glitch = Time((self.period.0 / 16).min(250));
            let (byte, acked) = ((self.shifted >> 1) as u8, !sda);
            let kind = match self.phase {
                Phase::Data { read: true } => I2cKind::Read { byte },
                Phase::Data { read: false } => I2cKind::Write { byte, acked },
                _ => {
                    let read = byte & 1 != 0;
                    (self.device.address, self.phase) = (byte >> 1, Phase::Data { read });
                    I2cKind::Address { read, acked }
                }
            };
            emit(I2cEvent { period: Some(self.period), ..self.event(time, kind) });
        }
    }

    fn event(&self, time: Time, kind: I2cKind) -> I2cEvent {
        I2cEvent { time, device: self.device, kind, period: None }
    }
}
