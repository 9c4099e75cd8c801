//! Controllers with a built-in I2C interface.

use crate::{Address, Capabilities, Strobe, TransportInfo, backpack::byte_time};
use hd44780_proto::{Colour, Costs, Hertz, Nanos, Profile, Register, RgbChip, Width};

/// The Co bit of a control byte: one byte follows, and then another control byte.
const CONTINUES: u8 = 0x80;
const IS_DATA: u8 = 0x40;

/// An AiP31068, ST7032, ST7036 or US2066 on its built-in I2C interface. Select the controller with
/// [`Lcd::with_profile`](crate::Lcd::with_profile). This transport never reads.
///
/// Bytes are batched into I2C writes of up to `N` bytes. These controllers do not stretch the
/// clock, so the framing must cover their execution time. If one I2C byte takes long enough, bytes
/// are sent back to back; if two do, each gets its own control byte; otherwise each gets its own
/// write. Stating a higher clock frequency than the real one is safe.
#[derive(Debug)]
pub struct NativeI2c<I2C, DELAY, const N: usize = 48> {
    pub(crate) address: Address,
    pub(crate) backlight: Backlight,
    byte_time: Nanos,
    queued: usize,
    /// The index of the last control byte in the queue.
    control: usize,
    pub(crate) i2c: I2C,
    pub(crate) delay: DELAY,
    pub(crate) queue: [u8; N],
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Backlight {
    pub chip: Option<&'static RgbChip>,
    pub colour: Colour,
    pub is_lit: bool,
}

impl<I2C, DELAY> NativeI2c<I2C, DELAY> {
    /// `address` is [`Address::NATIVE`] or [`Address::OLED`], unless the module's pads select another.
    #[inline(always)]
    pub const fn new(i2c: I2C, delay: DELAY, address: Address, clock: Hertz) -> Self {
        let backlight = Backlight { chip: None, colour: Colour::WHITE, is_lit: true };
        let byte_time = byte_time(clock);
        Self { address, backlight, byte_time, queued: 0, control: 0, i2c, delay, queue: [0; _] }
    }
}

impl<I2C, DELAY, const N: usize> NativeI2c<I2C, DELAY, N> {
    /// Also drives the LED driver of an RGB backlight, with `colour` as the initial colour.
    #[must_use]
    pub const fn with_rgb(mut self, chip: &'static RgbChip, colour: Colour) -> Self {
        (self.backlight.chip, self.backlight.colour) = (Some(chip), colour);
        self
    }

    /// Limits each I2C write to `M` bytes after the address, for a HAL with a small buffer or to
    /// save RAM. Each extra write costs two bytes on the wire.
    pub fn with_write_limit<const M: usize>(self) -> NativeI2c<I2C, DELAY, M> {
        const { assert!(M >= 2, "a write needs room for a control byte and one more") };
        let Self { address, backlight, byte_time, i2c, delay, .. } = self;
        NativeI2c {
            address,
            backlight,
            byte_time,
            queued: 0,
            control: 0,
            i2c,
            delay,
            queue: [0; M],
        }
    }

    /// The I2C bus, for other devices on it.
    pub const fn i2c_mut(&mut self) -> &mut I2C {
        &mut self.i2c
    }

    /// The delay.
    pub const fn delay_mut(&mut self) -> &mut DELAY {
        &mut self.delay
    }

    /// Hands the bus and the delay back.
    pub fn release(self) -> (I2C, DELAY) {
        (self.i2c, self.delay)
    }

    fn wire_time(&self, bytes: u32) -> Nanos {
        Nanos(self.byte_time.0.saturating_mul(bytes))
    }

    fn enqueue(&mut self, byte: u8) {
        if let Some(slot) = self.queue.get_mut(self.queued) {
            *slot = byte;
            self.queued += 1;
        }
    }

    /// Appends a byte to the queued write, if there is room and the controller gets enough time.
    /// The last control byte always has Co clear, as the datasheets require.
    pub(crate) fn append(&mut self, strobe: Strobe) -> bool {
        let fits = |bytes: u8| {
            self.queued > 0
                && self.queued + usize::from(bytes) <= N
                && strobe.after <= self.wire_time(bytes.into())
        };
        let (fits_run, fits_pair) = (fits(1), fits(2) && self.queued == self.control + 2);
        match self.queue.get_mut(self.control) {
            Some(control) if fits_run && *control == control_byte(strobe) => {
                self.enqueue(strobe.data)
            }
            Some(control) if fits_pair => {
                *control |= CONTINUES;
                self.open(strobe);
            }
            _ => return false,
        }
        true
    }

    /// Queues a control byte and the strobe's byte.
    pub(crate) fn open(&mut self, strobe: Strobe) {
        self.control = self.queued;
        self.enqueue(control_byte(strobe));
        self.enqueue(strobe.data);
    }

    /// How long to wait before a new write, whose first three bytes count toward `after`.
    pub(crate) fn pause(&self, after: Nanos) -> Nanos {
        after.minus(self.wire_time(3))
    }

    /// Ends the queued write and returns its length. The next byte starts a new write.
    pub(crate) fn close_queue(&mut self) -> usize {
        core::mem::take(&mut self.queued)
    }
}

fn control_byte(strobe: Strobe) -> u8 {
    if strobe.register == Register::Data { IS_DATA } else { 0 }
}

impl<I2C: embedded_hal::i2c::ErrorType, DELAY, const N: usize> TransportInfo
    for NativeI2c<I2C, DELAY, N>
{
    type Error = I2C::Error;

    #[inline(always)]
    fn capabilities(&self) -> Capabilities {
        // A run of data lasts until its write ends, so a jump adds an I2C address and two control bytes.
        let has_runs = self.byte_time >= Profile::AIP31068.data;
        Capabilities {
            costs: if has_runs { Costs { write: 1, jump: 4 } } else { Costs::EQUAL },
            has_whole_bytes: true,
            ..Capabilities::write_only(Width::Eight)
        }
    }

    fn transfer_time(&self, after: Nanos) -> Nanos {
        // At worst the byte needs its own write. START and STOP take less than half a byte.
        self.pause(after).plus(self.wire_time(3)).plus(Nanos(self.byte_time.0 / 2))
    }
}
