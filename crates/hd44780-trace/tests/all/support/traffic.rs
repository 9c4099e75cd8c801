//! What the files hold: waveforms and I2C transactions.

/// Every waveform is sampled at 100 kHz.
pub const RATE: u64 = 100_000;
/// The sample period in microseconds.
pub const MICROS: u64 = 10;

pub struct Wave {
    pub names: Vec<String>,
    /// Bit `n` is channel `n`.
    pub samples: Vec<u64>,
}

impl Wave {
    /// From runs of levels and a number of samples.
    pub fn new(names: &[&str], runs: &[(u64, usize)]) -> Self {
        Self {
            names: names.iter().map(|&name| name.into()).collect(),
            samples: runs.iter().flat_map(|&(levels, count)| vec![levels; count]).collect(),
        }
    }

    /// The first sample and each that differs from the one before, with their numbers.
    pub fn changes(&self) -> Vec<(u64, u64)> {
        let mut changes: Vec<_> = (0..).zip(self.samples.iter().copied()).collect();
        changes.dedup_by_key(|change| change.1);
        changes
    }

    pub fn channel(&self, index: usize) -> Vec<bool> {
        self.samples.iter().map(|levels| levels >> index & 1 != 0).collect()
    }
}

/// Three channels and 100 samples, which read as [`SHORT`].
pub fn short() -> Wave {
    Wave::new(&["E", "RS", "D4"], &[(0b100, 3), (0b101, 1), (0b110, 6), (0b011, 80), (0, 10)])
}

/// Nanoseconds and levels.
pub const SHORT: [(i64, u64); 5] =
    [(0, 0b100), (30_000, 0b101), (40_000, 0b110), (100_000, 0b011), (900_000, 0b000)];

/// What [`parallel`] and [`backpack`] write to the display.
pub const GREETING: &[u8] = b"Hello";

/// RS and the nibble of each strobe: start-up, then the greeting.
fn nibbles() -> Vec<(u8, u8)> {
    let instructions = [0x33, 0x32, 0x28, 0x0C, 0x06, 0x80].map(|byte| (0, byte));
    let bytes = instructions.into_iter().chain(GREETING.iter().map(|&byte| (1, byte)));
    bytes.flat_map(|(rs, byte)| [(rs, byte >> 4), (rs, byte & 15)]).collect()
}

/// The greeting on a 4-bit bus.
pub fn parallel() -> Wave {
    let runs = nibbles().into_iter().flat_map(|(rs, nibble)| {
        let levels = u64::from(nibble << 2 | rs);
        [(levels, 1), (levels | 2, 1), (levels, 4)]
    });
    Wave::new(&["RS", "E", "D4", "D5", "D6", "D7"], &runs.collect::<Vec<_>>())
}

/// An I2C transaction. Its address begins at `micros`, and each byte takes [`BYTE_MICROS`].
pub struct Transaction {
    pub micros: u64,
    pub address: u8,
    pub read: bool,
    /// None if nothing answered.
    pub bytes: Vec<u8>,
}

pub const BYTE_MICROS: u64 = 90;

impl Transaction {
    pub fn answered(&self) -> bool {
        !self.bytes.is_empty()
    }

    /// The address with the R/W bit.
    pub fn first_byte(&self) -> u8 {
        self.address << 1 | u8::from(self.read)
    }

    /// Each data byte's time, value and acknowledgement. A host does not acknowledge its last read.
    pub fn data(&self) -> impl Iterator<Item = (u64, u8, bool)> {
        self.bytes.iter().zip(1..).map(|(&byte, nth)| {
            (self.micros + nth * BYTE_MICROS, byte, !self.read || nth < self.bytes.len() as u64)
        })
    }

    pub fn end(&self) -> u64 {
        self.micros + (self.bytes.len() as u64 + 1) * BYTE_MICROS
    }
}

/// A write, a read, and an address that nothing answers.
pub fn exchange() -> Vec<Transaction> {
    vec![
        Transaction { micros: 1_000, address: 0x27, read: false, bytes: vec![0x0C, 0x2C] },
        Transaction { micros: 2_000, address: 0x27, read: true, bytes: vec![0xF7] },
        Transaction { micros: 3_000, address: 0x3F, read: false, bytes: vec![] },
    ]
}

/// The greeting through the usual PCF8574 backpack.
pub fn backpack() -> Vec<Transaction> {
    let strobe = |((rs, nibble), nth): ((u8, u8), u64)| {
        let port = nibble << 4 | 8 | rs;
        let bytes = vec![port, port | 4, port];
        Transaction { micros: nth * 5_000, address: 0x27, read: false, bytes }
    };
    nibbles().into_iter().zip(1..).map(strobe).collect()
}

/// Transactions on the wire, back to back.
pub fn wire(transactions: &[Transaction]) -> Wave {
    let mut runs = vec![(0b11, 2)];
    for transaction in transactions {
        runs.extend([(0b01, 1), (0b00, 1)]);
        let data = transaction.data().map(|(_, byte, acked)| (byte, acked));
        for (byte, acked) in
            [(transaction.first_byte(), transaction.answered())].into_iter().chain(data)
        {
            let word = u64::from(byte) << 1 | u64::from(!acked);
            for sda in (0..9).rev().map(|bit| (word >> bit & 1) << 1) {
                runs.extend([(sda, 1), (sda | 1, 1), (sda, 1)]);
            }
        }
        runs.extend([(0b00, 1), (0b01, 1), (0b11, 2)]);
    }
    Wave::new(&["SCL", "SDA"], &runs)
}
