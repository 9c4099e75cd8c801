use super::{I2cEvent, I2cKind};
use hd44780_proto::{Colour, RgbChip};

/// The PCA9633's registers, the SLEEP bit of MODE1, and the auto-increment bit of a register number.
const MODE1: usize = 0x00;
const PWM0: u8 = 0x02;
const LEDOUT: usize = 0x08;
const SLEEP: u8 = 0x10;
const ADVANCES: u8 = 0x80;

/// What one chip has been sent.
#[derive(Clone, Copy, Debug, Default)]
struct Leds {
    registers: [Option<u8>; 9],
    /// The register pointer; `None` until the current write has set it.
    pointer: Option<u8>,
    /// A bit for each of the chip's set-up writes that has been seen.
    set_up: u8,
}

impl Leds {
    fn write(&mut self, chip: &RgbChip, byte: u8) -> Option<Colour> {
        let is_pca9633 = chip.is_pca9633();
        let Some(pointer) = self.pointer else {
            self.pointer = Some(byte);
            return None;
        };
        let advances = is_pca9633 && pointer & ADVANCES != 0;
        let register = if advances { pointer & 0x0F } else { pointer };
        self.pointer = Some(pointer.saturating_add(advances.into()));
        self.set_up |= chip
            .set_up
            .iter()
            .position(|&write| write == [register, byte])
            .map_or(0, |nth| 1 << nth);
        *self.registers.get_mut(usize::from(register))? = Some(byte);

        // Registers that were not seen being written are assumed to be set up correctly.
        let is_asleep = is_pca9633 && self.registers[MODE1].is_some_and(|mode| mode & SLEEP != 0);
        let outputs = self.registers[LEDOUT].filter(|_| is_pca9633);
        let [red, green, blue] = chip.colours.map(|register| {
            let duty = self.registers[usize::from(register)]?;
            Some(match outputs.map(|bits| bits >> (2 * (register - PWM0)) & 3) {
                Some(1) => 0xFF,
                Some(0) => 0,
                _ if is_asleep => 0,
                _ => duty,
            })
        });
        Some(Colour([red?, green?, blue?]))
    }
}

/// Decodes the colour of an RGB backlight whose driver chip is on the module's I2C bus.
///
/// Sensors use the same addresses, so a device counts only once all three colours have been written.
#[derive(Clone, Debug, Default)]
pub struct RgbDecoder {
    chips: [Leds; RgbChip::ALL.len()],
    /// Whether the last event was a write address, and whether an empty write (a probe) has been seen.
    is_addressed: bool,
    was_probed: bool,
}

impl RgbDecoder {
    /// Whether a chip has been probed with an empty write or set up, as firmware does when it starts.
    #[doc(hidden)]
    pub fn has_seen_set_up(&self) -> bool {
        let is_woken = |(chip, leds): (&RgbChip, &Leds)| {
            leds.set_up != 0 && leds.set_up.count_ones() as usize == chip.set_up.len()
        };
        self.was_probed || RgbChip::ALL.iter().zip(&self.chips).any(is_woken)
    }

    /// Processes a byte for any device, and returns the colour if it may have changed.
    pub fn push(&mut self, event: &I2cEvent) -> Option<Colour> {
        let (chip, leds) = RgbChip::ALL
            .iter()
            .zip(&mut self.chips)
            .find(|own| own.0.address == event.device.address)?;
        let is_address = matches!(event.kind, I2cKind::Address { read: false, .. });
        self.was_probed |= std::mem::replace(&mut self.is_addressed, is_address) && is_address;
        match event.kind {
            I2cKind::Write { byte, acked: true } => leds.write(chip, byte),
            _ => {
                leds.pointer = None;
                None
            }
        }
    }
}
