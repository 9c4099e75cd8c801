//! A stand-in for a board's HAL, so that the sizes measured are the driver's and not a vendor's.
//! The optimiser cannot see through it, so nothing that the driver does can be left out.
#![no_std]

use core::hint::black_box;
use embedded_hal::{delay::DelayNs, digital, i2c, spi};

pub struct Board;

impl i2c::ErrorType for Board {
    type Error = i2c::ErrorKind;
}

impl i2c::I2c for Board {
    #[inline(never)]
    fn transaction(
        &mut self,
        address: u8,
        operations: &mut [i2c::Operation<'_>],
    ) -> Result<(), Self::Error> {
        black_box((address, operations));
        black_box(Ok(()))
    }
}

impl spi::ErrorType for Board {
    type Error = spi::ErrorKind;
}

impl spi::SpiDevice for Board {
    fn transaction(
        &mut self,
        operations: &mut [spi::Operation<'_, u8>],
    ) -> Result<(), Self::Error> {
        black_box(operations);
        black_box(Ok(()))
    }
}

impl DelayNs for Board {
    #[inline(never)]
    fn delay_ns(&mut self, nanos: u32) {
        black_box(nanos);
    }
}

impl digital::ErrorType for Board {
    type Error = digital::ErrorKind;
}

impl digital::OutputPin for Board {
    fn set_low(&mut self) -> Result<(), Self::Error> {
        black_box(Ok(()))
    }

    fn set_high(&mut self) -> Result<(), Self::Error> {
        black_box(Ok(()))
    }
}

impl digital::InputPin for Board {
    fn is_high(&mut self) -> Result<bool, Self::Error> {
        black_box(Ok(false))
    }

    fn is_low(&mut self) -> Result<bool, Self::Error> {
        black_box(Ok(true))
    }
}

pub fn halt() -> ! {
    loop {
        core::hint::spin_loop();
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    #[cfg(feature = "no-panic")]
    {
        // SAFETY: nothing defines this function, so a program that could call it does not link.
        unsafe extern "C" {
            safe fn this_firmware_can_panic();
        }
        this_firmware_can_panic();
    }
    halt()
}
