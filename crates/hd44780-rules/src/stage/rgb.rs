use super::{I2cEvent, I2cKind};
use hd44780_proto::{Colour, RgbChip};

/// The colour of a backlight whose chip is on the module's bus.
///
/// Sensors share those addresses, so a device counts only once all three of its colours have been
/// written, each as a register and one value.
#[derive(Clone, Debug, Default)]
pub struct RgbDecoder {
    /// The bytes of this transaction, and how many there were.
    write: ([u8; 2], usize),
    /// The device that was given colours last, and those.
    colours: (u8, [Option<u8>; 3]),
    /// The device that was given a write of its set-up last, and a bit for each such write.
    set_up: (u8, u8),
    /// The last event was the address of a write, and such an address has had no byte after it.
    is_called: bool,
    was_sought: bool,
}

impl RgbDecoder {
    /// Whether a chip has been sought with an empty write or woken, as a firmware does when it starts.
    #[doc(hidden)]
    pub fn has_seen_set_up(&self) -> bool {
        let (address, seen) = self.set_up;
        self.was_sought
            || RgbChip::ALL.iter().any(|chip| {
                chip.address == address && seen.count_ones() as usize == chip.set_up.len()
            })
    }

    /// Takes a byte for any device, and gives the colour if it has set a part of that.
    pub fn push(&mut self, event: &I2cEvent) -> Option<Colour> {
        let chip = RgbChip::ALL.iter().find(|chip| chip.address == event.device.address)?;
        let is_call = matches!(event.kind, I2cKind::Address { read: false, .. });
        self.was_sought |= std::mem::replace(&mut self.is_called, is_call) && is_call;
        let (bytes, count) = &mut self.write;
        match event.kind {
            I2cKind::Write { byte, acked: true } if *count < bytes.len() => {
                (bytes[*count], *count) = (byte, *count + 1)
            }
            I2cKind::Address { .. } => *count = 0,
            _ => return None,
        }
        if let Some(nth) = chip.set_up.iter().position(|write| *count == 2 && write == bytes) {
            let before = if self.set_up.0 == chip.address { self.set_up.1 } else { 0 };
            self.set_up = (chip.address, before | 1 << nth);
        }
        let part = chip.colours.iter().position(|&register| *count == 2 && register == bytes[0])?;
        if self.colours.0 != chip.address {
            self.colours = (chip.address, [None; 3]);
        }
        self.colours.1[part] = Some(bytes[1]);
        let [red, green, blue] = self.colours.1;
        Some(Colour([red?, green?, blue?]))
    }
}
