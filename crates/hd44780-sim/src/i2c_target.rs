//! The target's side of I2C, edge by edge.

/// The devices on the bus.
pub(crate) trait Devices {
    /// Whether a byte from the host is acknowledged.
    fn acknowledges(&mut self, address: u8, is_read: bool) -> bool;
    /// Receives an acknowledged byte, at its ninth clock.
    fn write(&mut self, address: u8, byte: u8, first: bool);
    fn read(&mut self, address: u8) -> u8;
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Phase {
    #[default]
    Idle,
    Address,
    Writing {
        first: bool,
    },
    Reading,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Target {
    phase: Phase,
    address: u8,
    /// Rises of SCL within this byte.
    clocks: u8,
    byte: u8,
    acknowledged: bool,
    pub pulls_sda: bool,
    pub bytes: u64,
    pub transactions: u64,
}

impl Target {
    /// SDA changed while SCL was high.
    pub fn condition(&mut self, sda: bool) {
        (self.phase, self.clocks) = (if sda { Phase::Idle } else { Phase::Address }, 0);
        self.transactions += u64::from(!sda);
    }

    pub fn scl_rose(&mut self, sda: bool, devices: &mut impl Devices) {
        self.clocks = self.clocks.saturating_add(1);
        match (self.phase, self.clocks) {
            (Phase::Address | Phase::Writing { .. }, ..=8) => {
                self.byte = self.byte << 1 | u8::from(sda)
            }
            (Phase::Writing { first }, _) if self.acknowledged => {
                devices.write(self.address, self.byte, first)
            }
            (Phase::Reading, 9) => self.acknowledged = !sda,
            _ => {}
        }
    }

    pub fn scl_fell(&mut self, devices: &mut impl Devices) {
        match (self.phase, self.clocks) {
            (Phase::Idle, _) => {}
            (Phase::Address | Phase::Writing { .. }, 8) => {
                self.address =
                    if self.phase == Phase::Address { self.byte >> 1 } else { self.address };
                let is_read = self.phase == Phase::Address && self.byte & 1 != 0;
                self.acknowledged = devices.acknowledges(self.address, is_read);
            }
            (_, 9) => {
                (self.clocks, self.bytes) = (0, self.bytes + 1);
                self.phase = match self.phase {
                    _ if !self.acknowledged => Phase::Idle,
                    Phase::Address if self.byte & 1 == 0 => Phase::Writing { first: true },
                    Phase::Writing { .. } => Phase::Writing { first: false },
                    _ => Phase::Reading,
                };
                if self.phase == Phase::Reading {
                    self.byte = devices.read(self.address);
                }
            }
            _ => {}
        }
        self.pulls_sda = match self.phase {
            Phase::Idle => false,
            Phase::Reading => self.clocks < 8 && self.byte << self.clocks & 0x80 == 0,
            _ => self.clocks == 8 && self.acknowledged,
        };
    }
}
