//! Transports that forward every call to another transport.

use crate::Error;
use hd44780_bus::{Capabilities, Strobe, Transport, TransportInfo};
use hd44780_proto::{Colour, Nanos, Profile};
use std::fmt::Debug;

pub(crate) type Outcome<T = ()> = Result<T, hd44780_bus::Error<Error>>;
pub(crate) type AnyTransport<'a> = dyn Transport<Error = Error> + 'a;

/// Implements the transport traits for a type by forwarding to its `inner` and `inner_mut` methods.
macro_rules! forward_transport {
    ($name:ident $(<$($parameter:ident),*>)?) => {
        impl$(<$($parameter: Transport<Error = Error>),*>)? TransportInfo for $name$(<$($parameter),*>)? {
            type Error = Error;

            fn capabilities(&self) -> Capabilities {
                self.inner().capabilities()
            }

            fn transfer_time(&self, after: Nanos) -> Nanos {
                self.inner().transfer_time(after)
            }
        }

        impl$(<$($parameter: Transport<Error = Error>),*>)? Transport for $name$(<$($parameter),*>)? {
            fn reset(&mut self, profile: &Profile) -> Outcome {
                self.inner_mut().reset(profile)
            }

            fn reset_with_backlight(&mut self, profile: &Profile, on: bool) -> Outcome {
                self.inner_mut().reset_with_backlight(profile, on)
            }

            fn write(&mut self, strobe: Strobe, profile: &Profile) -> Outcome {
                self.inner_mut().write(strobe, profile)
            }

            fn read(&mut self, strobe: Strobe, profile: &Profile) -> Outcome<u8> {
                self.inner_mut().read(strobe, profile)
            }

            fn set_backlight(&mut self, on: bool) -> Outcome {
                self.inner_mut().set_backlight(on)
            }

            fn set_colour(&mut self, colour: hd44780_proto::Colour) -> Outcome<bool> {
                self.inner_mut().set_colour(colour)
            }

            fn flush(&mut self) -> Outcome {
                self.inner_mut().flush()
            }

            fn idle(&mut self, time: Nanos) -> bool {
                self.inner_mut().idle(time)
            }
        }
    };
}
pub(crate) use forward_transport;

/// One of two transports. Unlike a boxed trait object, it is `Send` exactly when both are.
pub(crate) enum Either<A, B> {
    First(A),
    Second(B),
}

impl<A: Transport<Error = Error>, B: Transport<Error = Error>> Either<A, B> {
    fn inner(&self) -> &AnyTransport<'_> {
        match self {
            Self::First(first) => first,
            Self::Second(second) => second,
        }
    }

    fn inner_mut(&mut self) -> &mut AnyTransport<'_> {
        match self {
            Self::First(first) => first,
            Self::Second(second) => second,
        }
    }
}

forward_transport!(Either<A, B>);

/// Forwards every call, converts errors to [`Error`], and runs a hook after each flush.
pub(crate) struct Adapted<T, F = fn() -> Result<(), Error>>(pub T, pub F);

impl<T> Adapted<T> {
    pub fn new(transport: T) -> Self {
        Self(transport, || Ok(()))
    }
}

impl<T: Transport, F> TransportInfo for Adapted<T, F> {
    type Error = Error;

    fn capabilities(&self) -> Capabilities {
        // From a PC, a read takes longer than any wait that it could save.
        let mut capabilities = self.0.capabilities();
        capabilities.polls = false;
        capabilities
    }

    fn transfer_time(&self, after: Nanos) -> Nanos {
        self.0.transfer_time(after)
    }
}

impl<T: Transport<Error: Debug + 'static>, F: FnMut() -> Result<(), Error>> Transport
    for Adapted<T, F>
{
    fn reset(&mut self, profile: &Profile) -> Outcome {
        self.0.reset(profile).map_err(|error| error.map(Error::wrap))
    }

    fn reset_with_backlight(&mut self, profile: &Profile, on: bool) -> Outcome {
        self.0.reset_with_backlight(profile, on).map_err(|error| error.map(Error::wrap))
    }

    fn write(&mut self, strobe: Strobe, profile: &Profile) -> Outcome {
        self.0.write(strobe, profile).map_err(|error| error.map(Error::wrap))
    }

    fn read(&mut self, strobe: Strobe, profile: &Profile) -> Outcome<u8> {
        self.0.read(strobe, profile).map_err(|error| error.map(Error::wrap))
    }

    fn set_backlight(&mut self, on: bool) -> Outcome {
        self.0.set_backlight(on).map_err(|error| error.map(Error::wrap))
    }

    fn set_colour(&mut self, colour: Colour) -> Outcome<bool> {
        self.0.set_colour(colour).map_err(|error| error.map(Error::wrap))
    }

    fn flush(&mut self) -> Outcome {
        self.0.flush().map_err(|error| error.map(Error::wrap))?;
        self.1().map_err(hd44780_bus::Error::Bus)
    }

    fn idle(&mut self, time: Nanos) -> bool {
        self.0.idle(time)
    }
}
