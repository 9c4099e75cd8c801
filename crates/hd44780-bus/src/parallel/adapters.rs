//! Adapters for inverted pins and for pins with different error types.

use super::DataBus;
use embedded_hal::digital::{Error, ErrorKind, ErrorType, InputPin, OutputPin};
use hd44780_proto::Width;

/// An inverted output, for example for a backlight switched by a PNP transistor.
#[derive(Debug)]
pub struct ActiveLow<P>(pub P);

impl<P: ErrorType> ErrorType for ActiveLow<P> {
    type Error = P::Error;
}

impl<P: OutputPin> OutputPin for ActiveLow<P> {
    fn set_low(&mut self) -> Result<(), P::Error> {
        self.0.set_high()
    }

    fn set_high(&mut self) -> Result<(), P::Error> {
        self.0.set_low()
    }
}

/// A pin or a whole data bus whose errors become an [`ErrorKind`].
///
/// A [`Parallel`](super::Parallel) has one error type. If its pins have several, as when some are on an
/// expander, wrap them all: `Parallel::new(AnyError(rs), AnyError(e), AnyError(data), delay)`.
#[derive(Debug)]
pub struct AnyError<P>(pub P);

impl<P: ErrorType> ErrorType for AnyError<P> {
    type Error = ErrorKind;
}

fn kind<T>(result: Result<T, impl Error>) -> Result<T, ErrorKind> {
    result.map_err(|error| error.kind())
}

impl<P: OutputPin> OutputPin for AnyError<P> {
    fn set_low(&mut self) -> Result<(), ErrorKind> {
        kind(self.0.set_low())
    }

    fn set_high(&mut self) -> Result<(), ErrorKind> {
        kind(self.0.set_high())
    }
}

impl<P: InputPin> InputPin for AnyError<P> {
    fn is_high(&mut self) -> Result<bool, ErrorKind> {
        kind(self.0.is_high())
    }

    fn is_low(&mut self) -> Result<bool, ErrorKind> {
        kind(self.0.is_low())
    }
}

impl<D: DataBus<Error: Error>> DataBus for AnyError<D> {
    type Error = ErrorKind;
    const WIDTH: Width = D::WIDTH;
    const READABLE: bool = D::READABLE;

    fn write(&mut self, data: u8) -> Result<(), ErrorKind> {
        kind(self.0.write(data))
    }

    fn release(&mut self) -> Result<(), ErrorKind> {
        kind(self.0.release())
    }

    fn read(&mut self) -> Result<u8, ErrorKind> {
        kind(self.0.read())
    }
}
