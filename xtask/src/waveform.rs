//! Draws bus waveforms edge by edge, right or wrong. It shares no code with the drivers.

use hd44780_proto::Time;
use hd44780_trace::capture::{Change, write_vcd};

/// Nanoseconds in a microsecond.
pub const US: i64 = 1_000;
/// Nanoseconds in a millisecond.
pub const MS: i64 = 1_000_000;

const RS: u64 = 1;
const RW: u64 = 2;
const E: u64 = 4;
const BACKLIGHT: u8 = 8;
const SCL: u64 = 1;
const SDA: u64 = 2;

/// A host: direct, or through a PCF8574 with the common wiring.
pub struct Host {
    /// The channels' names.
    pub channels: &'static [&'static str],
    /// What has been drawn.
    pub changes: Vec<Change>,
    /// The clock, in nanoseconds.
    pub now: i64,
    levels: u64,
    /// Before E rises, while it is high, and after it falls, on a direct bus.
    pub strobe: [i64; 3],
    /// The wait after each byte.
    pub pause: i64,
    /// The backpack's address, if there is one.
    pub address: Option<u8>,
    /// The address that answers.
    pub answering: u8,
    /// The period of SCL.
    pub period: i64,
}

impl Host {
    fn new(channels: &'static [&'static str], levels: u64, address: Option<u8>) -> Self {
        let pause = if address.is_some() { 0 } else { 70 * US };
        let changes = vec![Change { time: Time(0), levels }];
        Self {
            channels,
            changes,
            now: 10 * US,
            levels,
            strobe: [US; 3],
            pause,
            address,
            answering: 0x27,
            period: 10 * US,
        }
    }

    /// A direct bus, with the supply off.
    pub fn direct() -> Self {
        Self::new(&["RS", "RW", "E", "VCC", "DB4", "DB5", "DB6", "DB7"], 0, None)
    }

    /// A direct bus of eight data lines, on which [`Self::byte`] is one strobe.
    pub fn wide() -> Self {
        Self::new(
            &["RS", "RW", "E", "VCC", "DB4", "DB5", "DB6", "DB7", "DB0", "DB1", "DB2", "DB3"],
            0,
            None,
        )
    }

    fn is_wide(&self) -> bool {
        self.channels.contains(&"DB0")
    }

    /// A backpack at 0x27 on a 100 kHz bus.
    pub fn backpack() -> Self {
        Self::new(&["SCL", "SDA"], SCL | SDA, Some(0x27))
    }

    /// Sets the channels in `mask`, and then waits.
    pub fn set(&mut self, mask: u64, levels: u64, wait: i64) -> &mut Self {
        let levels = self.levels & !mask | levels & mask;
        if std::mem::replace(&mut self.levels, levels) != levels {
            self.changes.pop_if(|last| last.time.0 == self.now);
            self.changes.push(Change { time: Time(self.now), levels });
        }
        self.wait(wait)
    }

    /// Lets time pass.
    pub fn wait(&mut self, nanos: i64) -> &mut Self {
        self.now += nanos;
        self
    }

    /// One I2C write. It stops after the address if that is not the one that answers.
    pub fn i2c(&mut self, address: u8, bytes: &[u8]) -> &mut Self {
        let answered = address == self.answering;
        let bytes = [address << 1].into_iter().chain(bytes.iter().copied().filter(|_| answered));
        self.transaction(bytes.map(|byte| (byte, answered)))
    }

    /// One I2C read of a byte.
    pub fn i2c_read(&mut self, address: u8, byte: u8) -> &mut Self {
        self.transaction([(address << 1 | 1, true), (byte, false)])
    }

    /// START, bytes with whether each is acknowledged, and STOP.
    fn transaction(&mut self, bytes: impl IntoIterator<Item = (u8, bool)>) -> &mut Self {
        let quarter = self.period / 4;
        self.set(SDA, 0, 2 * quarter).set(SCL, 0, quarter);
        for (byte, acked) in bytes {
            for bit in (0..8).rev().map(|bit| byte >> bit & 1 != 0).chain([!acked]) {
                self.set(SDA, SDA * u64::from(bit), quarter)
                    .set(SCL, SCL, 2 * quarter)
                    .set(SCL, 0, quarter);
            }
        }
        self.set(SDA, 0, quarter).set(SCL, SCL, 2 * quarter).set(SDA, SDA, 2 * quarter)
    }

    /// One strobe; `control` has RS in bit 0 and RW in bit 1.
    pub fn nibble(&mut self, control: u8, nibble: u8) -> &mut Self {
        let port = nibble << 4 | control;
        if let Some(address) = self.address {
            return self.i2c(address, &[port, port | E as u8, port].map(|port| port | BACKLIGHT));
        }
        let [before, high, after] = self.strobe;
        self.set(0xF0 | RS | RW, port.into(), before).set(E, E, high).set(E, 0, after)
    }

    /// Two strobes and the pause.
    pub fn byte(&mut self, control: u8, byte: u8) -> &mut Self {
        let pause = self.pause;
        if self.is_wide() {
            return self.set(0xF00, u64::from(byte) << 8, 0).nibble(control, byte >> 4).wait(pause);
        }
        self.nibble(control, byte >> 4).nibble(control, byte & 0xF).wait(pause)
    }

    /// Instructions, with time for Clear and Home.
    pub fn send(&mut self, bytes: &[u8]) -> &mut Self {
        bytes.iter().for_each(|&byte| {
            _ = self.byte(0, byte).wait(if matches!(byte, 1..=3) { 2_300 * US } else { 0 })
        });
        self
    }

    /// Data.
    pub fn write(&mut self, data: impl AsRef<[u8]>) -> &mut Self {
        data.as_ref().iter().for_each(|&byte| _ = self.byte(1, byte));
        self
    }

    /// Switches the supply on, if it is probed, and waits.
    pub fn power(&mut self, wait: i64) -> &mut Self {
        self.set(if self.address.is_none() { 8 } else { 0 }, 8, wait)
    }

    /// The nibbles 3, 3, 3, 2 with a wait after each.
    pub fn wake(&mut self, waits: [i64; 4]) -> &mut Self {
        [3, 3, 3, 2 + u8::from(self.is_wide())]
            .into_iter()
            .zip(waits)
            .for_each(|(nibble, wait)| _ = self.nibble(0, nibble).wait(wait));
        self
    }

    /// Two lines, display on, cleared, incrementing.
    pub fn configure(&mut self) -> &mut Self {
        self.send(&[if self.is_wide() { 0x38 } else { 0x28 }, 0x0C, 0x01, 0x06])
    }

    /// The waits of a correct start-up.
    pub const WAKE: [i64; 4] = [4_500 * US, 150 * US, 150 * US, 150 * US];

    /// Power and a correct start-up.
    pub fn start(&mut self) -> &mut Self {
        self.power(50 * MS).wake(Self::WAKE).configure()
    }

    /// Passes all that has been drawn since the change with this index through faulty wires.
    pub fn rewire(&mut self, from: usize, wires: impl Fn(u64) -> u64) -> &mut Self {
        self.changes[from..].iter_mut().for_each(|change| change.levels = wires(change.levels));
        self.changes.dedup_by_key(|change| change.levels);
        self
    }

    /// Raises E again just after each fall on a direct bus, as mbed's TextLCD does.
    pub fn idle_high(&mut self) {
        let mut changes = Vec::new();
        for pair in self.changes.windows(2) {
            let has_fallen = pair[0].levels & !pair[1].levels & E != 0;
            let high = Change { levels: pair[1].levels | E, ..pair[1] };
            let again = Change { time: pair[1].time + Time(self.strobe[2] / 2), ..high };
            changes.extend(has_fallen.then_some(pair[1]).into_iter().chain([if has_fallen {
                again
            } else {
                high
            }]));
        }
        changes.dedup_by_key(|change| change.levels);
        self.changes.splice(1.., changes);
    }

    /// The waveform as a VCD.
    pub fn vcd(&self) -> Vec<u8> {
        vcd(self.channels, self.changes.iter().copied())
    }
}

/// Changes as a VCD that says it is synthetic.
pub fn vcd(channels: &[impl AsRef<str>], changes: impl IntoIterator<Item = Change>) -> Vec<u8> {
    let mut bytes = Vec::new();
    write_vcd(&mut bytes, "synthetic: drawn by xtask, with ideal edges", channels, changes)
        .expect("the names and times are valid");
    bytes
}

/// Moves each channel to a random place, under an analyzer's default names.
pub fn shuffled(random: &mut fastrand::Rng, width: usize, changes: &[Change]) -> Vec<u8> {
    let mut places: Vec<usize> = (0..width).collect();
    random.shuffle(&mut places);
    let moved = |levels: u64| {
        (0..width).fold(0, |moved, channel| moved | (levels >> channel & 1) << places[channel])
    };
    let names: Vec<_> = (0..width).map(|channel| format!("D{channel}")).collect();
    vcd(&names, changes.iter().map(|change| Change { levels: moved(change.levels), ..*change }))
}
