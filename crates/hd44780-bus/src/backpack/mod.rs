//! Modules behind an I2C port expander.

mod address;
pub mod chip;
mod port;
pub(crate) mod registers;

pub use address::Address;
pub(crate) use port::{Port, Pulse, RED_AND_GREEN};

use crate::{Capabilities, TransportInfo};
use chip::{Chip, Mcp23008, Mcp23017, Pcf8574};
use core::marker::PhantomData;
use hd44780_proto::{Access, Colour, Costs, Expander, Hertz, Nanos, Width, Wiring};

/// The time of one I2C byte: nine clocks. The clock is clamped to a range that covers every real
/// bus, so that the arithmetic cannot overflow.
#[inline(always)]
pub(crate) const fn byte_time(clock: Hertz) -> Nanos {
    let clock = match clock.0 {
        ..1_000 => 1_000,
        10_000_001.. => 10_000_000,
        usual => usual,
    };
    Nanos(9 * Hertz(clock).period().0)
}

/// An I2C backpack. Strobes are batched into I2C writes of up to `N` bytes.
///
/// The constructors take the I2C clock frequency, because transfer time counts toward the module's
/// waits and `embedded-hal` cannot report it. Stating a higher frequency than the real one is safe.
#[derive(Debug)]
#[repr(C)]
pub struct Backpack<I2C, DELAY, CHIP = Pcf8574, const N: usize = 128> {
    // The small fields come first, where a Cortex-M0 reaches them in one instruction.
    pub(crate) port: Port,
    pub(crate) address: Address,
    /// Whether an MCP230xx's data pins are configured for reading or for writing.
    pub(crate) direction: Access,
    queued: usize,
    pub(crate) i2c: I2C,
    pub(crate) delay: DELAY,
    pub(crate) queue: [u8; N],
    chip: PhantomData<CHIP>,
}

impl<I2C, DELAY> Backpack<I2C, DELAY, Pcf8574> {
    /// A PCF8574 or PCF8574A with [`Wiring::COMMON`].
    #[inline(always)]
    pub const fn pcf8574(i2c: I2C, delay: DELAY, address: Address, clock: Hertz) -> Self {
        Self::new(i2c, delay, address, clock, &Wiring::COMMON)
    }
}

impl<I2C, DELAY> Backpack<I2C, DELAY, Mcp23008> {
    /// An MCP23008 with [`Wiring::ADAFRUIT`].
    #[inline(always)]
    pub const fn mcp23008(i2c: I2C, delay: DELAY, address: Address, clock: Hertz) -> Self {
        Self::new(i2c, delay, address, clock, &Wiring::ADAFRUIT)
    }
}

impl<I2C, DELAY> Backpack<I2C, DELAY, Mcp23017> {
    /// An MCP23017 with [`Wiring::ADAFRUIT`] on port A; see [`Wiring::on_port_b`]. The other port's
    /// pins are left alone.
    #[inline(always)]
    pub const fn mcp23017(i2c: I2C, delay: DELAY, address: Address, clock: Hertz) -> Self {
        Self::new(i2c, delay, address, clock, &Wiring::ADAFRUIT)
    }

    /// Adafruit's RGB shield or Pi plate. The pins of its buttons are left alone.
    #[inline(always)]
    pub const fn rgb_shield(i2c: I2C, delay: DELAY, clock: Hertz) -> Self {
        Self::new(i2c, delay, Address::MCP230XX, clock, &Wiring::RGB_SHIELD)
    }
}

impl<I2C, DELAY, CHIP: Chip, const N: usize> Backpack<I2C, DELAY, CHIP, N> {
    pub(crate) const HAS_REGISTERS: bool = !matches!(CHIP::EXPANDER, Expander::Pcf8574);
    /// An MCP230xx's writes start with a register number.
    pub(crate) const PREFIX: usize = Self::HAS_REGISTERS as usize;

    /// Takes the chip, wiring and [write limit](Self::with_write_limit) in one call, for use in a
    /// `static`.
    // When this is inlined, a constant clock needs no division and the queue is built in place.
    #[inline(always)]
    pub const fn new(
        i2c: I2C,
        delay: DELAY,
        address: Address,
        clock: Hertz,
        wiring: &Wiring,
    ) -> Self {
        const { assert!(N > Self::PREFIX, "a write needs room for a port value") };
        let port = Port::new(wiring, byte_time(clock));
        Self {
            i2c,
            delay,
            address,
            port,
            direction: Access::Write,
            queued: Self::PREFIX,
            queue: [0; N],
            chip: PhantomData,
        }
    }

    /// Uses another board's wiring, or your own. On a chip with one port, a port B map uses that port.
    #[must_use]
    #[inline(always)]
    pub const fn with_wiring(mut self, wiring: Wiring) -> Self {
        self.port = Port::new(&wiring, self.port.byte_time);
        self
    }

    /// Sets the RGB shield's initial backlight colour, which is otherwise white. With any other
    /// wiring this does nothing.
    #[must_use]
    pub fn with_colour(mut self, colour: Colour) -> Self {
        if self.is_rgb_shield() {
            self.port.set_colour(colour);
        }
        self
    }

    /// Limits each I2C write to `M` bytes after the address, for a HAL with a small buffer or to
    /// save RAM. Each extra write costs one byte on the wire, or two on an MCP230xx.
    pub fn with_write_limit<const M: usize>(self) -> Backpack<I2C, DELAY, CHIP, M> {
        const { assert!(M > Self::PREFIX, "a write needs room for a port value") };
        let Self { i2c, delay, address, port, direction, chip, .. } = self;
        Backpack { i2c, delay, address, port, direction, queued: Self::PREFIX, queue: [0; M], chip }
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

    pub(crate) fn register(&self, register: u8) -> u8 {
        if self.port.on_port_b && CHIP::EXPANDER == Expander::Mcp23017 {
            register + registers::PORT_B
        } else {
            register
        }
    }

    pub(crate) fn is_rgb_shield(&self) -> bool {
        CHIP::EXPANDER == Expander::Mcp23017 && self.port.is_rgb_shield()
    }

    pub(crate) fn is_queue_full(&self) -> bool {
        self.queued >= N
    }

    pub(crate) fn enqueue(&mut self, value: u8) {
        if let Some(slot) = self.queue.get_mut(self.queued) {
            *slot = value;
            self.queued += 1;
        }
    }

    pub(crate) fn drop_queue(&mut self) {
        self.queued = Self::PREFIX;
    }

    /// Completes the queued I2C write and returns its length. The next value starts a new write.
    pub(crate) fn close_queue(&mut self) -> usize {
        let register = self.register(registers::GPIO);
        if let Some(first) = self.queue.first_mut().filter(|_| Self::HAS_REGISTERS) {
            *first = register;
        }
        core::mem::replace(&mut self.queued, Self::PREFIX)
    }
}

impl<I2C: embedded_hal::i2c::ErrorType, DELAY, CHIP: Chip, const N: usize> TransportInfo
    for Backpack<I2C, DELAY, CHIP, N>
{
    type Error = I2C::Error;

    // Inlining lets the compiler remove the code for features that this transport lacks.
    #[inline(always)]
    fn capabilities(&self) -> Capabilities {
        // Setting the address takes four bytes like a character, plus two to change RS and change
        // it back. A status read takes about 13 bytes, so polling is never faster than waiting.
        let [off, on] = self.port.backlight;
        Capabilities {
            reads: self.port.rw != 0,
            dual: self.port.enables[1] != 0,
            costs: Costs { write: 4, jump: 6 },
            // Ignore the backlight pin, which a transistor's base can pull low.
            has_written_stray: self.port.rw == 0 && self.port.found | off | on == 0xFF,
            ..Capabilities::write_only(Width::Four)
        }
    }

    fn transfer_time(&self, after: Nanos) -> Nanos {
        let byte = self.port.byte_time;
        // Each of the two strobes takes two port values, and the first two values count toward the
        // wait. A fifth value changes RS, or rounds the wait up to a whole number of bytes.
        let wait = after.minus(byte).minus(byte);
        let padding = wait.min(port::LONGEST_PADDING.plus(byte)).0 / byte.0.max(1);
        let continues_write = self.queued > Self::PREFIX && wait <= port::LONGEST_PADDING;
        let room = if continues_write { N - self.queued } else { 0 };
        let writes = (5 + padding as usize).saturating_sub(room).div_ceil(N - Self::PREFIX);
        // Each write has an address byte, and START and STOP take less than half a byte. After a
        // read, one more write switches the data pins back to outputs.
        let pin_switches = usize::from(Self::HAS_REGISTERS && self.direction == Access::Read);
        let half_bytes = 10 + writes * (3 + 2 * Self::PREFIX) + pin_switches * 7;
        wait.plus(Nanos((byte.0 / 2).saturating_mul(half_bytes as u32)))
    }
}
