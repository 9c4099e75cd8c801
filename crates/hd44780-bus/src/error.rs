use core::fmt;
use embedded_hal::i2c::{self, ErrorKind, NoAcknowledgeSource};

/// Why a call failed. `E` is the HAL's own error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error<E> {
    /// No device acknowledged the I2C address.
    NoDevice(E),
    /// A pin or the I2C bus failed in some other way.
    Bus(E),
    /// The busy flag never cleared.
    Timeout,
    /// The wiring lacks a required line: RW for a read, or E2 for a second controller.
    NotWired,
    /// The position is off the screen, or the CGRAM slot, contrast or font table is out of range.
    OutOfRange,
    /// The screen being flushed has a geometry that does not match this panel.
    OtherGeometry,
    /// A value in `write!` could not be formatted.
    Format,
    /// The profile's controller, or the backlight, has no such setting.
    Unsupported,
}

impl<E> Error<E> {
    /// Converts the HAL's error inside to another type.
    pub fn map<F>(self, convert: impl FnOnce(E) -> F) -> Error<F> {
        match self {
            Self::NoDevice(error) => Error::NoDevice(convert(error)),
            Self::Bus(error) => Error::Bus(convert(error)),
            Self::Timeout => Error::Timeout,
            Self::NotWired => Error::NotWired,
            Self::OutOfRange => Error::OutOfRange,
            Self::OtherGeometry => Error::OtherGeometry,
            Self::Format => Error::Format,
            Self::Unsupported => Error::Unsupported,
        }
    }
}

impl<E: i2c::Error> Error<E> {
    /// A NACK that the HAL cannot attribute is nearly always of the address, so it counts as `NoDevice`.
    pub(crate) fn i2c(error: E) -> Self {
        match error.kind() {
            ErrorKind::NoAcknowledge(
                NoAcknowledgeSource::Address | NoAcknowledgeSource::Unknown,
            ) => Self::NoDevice(error),
            _ => Self::Bus(error),
        }
    }
}

impl<E: fmt::Debug> fmt::Display for Error<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoDevice(_) => f.write_str(
                "nothing answers at this I2C address: try 0x27 and 0x3F, or scan the bus",
            ),
            Self::Bus(error) => write!(f, "the bus failed: {error:?}"),
            Self::Timeout => {
                f.write_str("the module stays busy: check its supply, and the RW, E and D7 wires")
            }
            Self::NotWired => f.write_str(
                "the wiring has no RW line for reading, or no E2 for the second controller",
            ),
            Self::OutOfRange => f.write_str(
                "the position is off the screen, or there is no such CGRAM slot or setting",
            ),
            Self::OtherGeometry => {
                f.write_str("the screen is for another panel: give it the geometry of the driver")
            }
            Self::Unsupported => f.write_str(
                "the module has no such setting: name its controller, or its backlight's chip",
            ),
            Self::Format => f.write_str("a value's Display or Debug returned an error"),
        }
    }
}

impl<E: fmt::Debug> core::error::Error for Error<E> {}
