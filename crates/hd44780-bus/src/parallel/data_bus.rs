use embedded_hal::digital::{InputPin, OutputPin};
use hd44780_proto::Width;

/// A module's data lines.
///
/// Tuples and arrays of four output pins (D4 to D7) or eight (D0 to D7) are write-only buses.
/// `embedded-hal` has no pin that changes direction, so for reading either wrap open-drain pins in
/// [`OpenDrain`], or implement this trait on your HAL's port.
pub trait DataBus {
    /// The pins' error.
    type Error;
    /// How many lines there are.
    const WIDTH: Width;
    /// Whether `release` and `read` work.
    const READABLE: bool = false;

    /// Drives DB7 to DB0. A 4-bit bus uses the upper four bits.
    fn write(&mut self, data: u8) -> Result<(), Self::Error>;

    /// Stops driving the lines, until the next write.
    fn release(&mut self) -> Result<(), Self::Error> {
        Ok(())
    }

    /// The levels of DB7 to DB0.
    fn read(&mut self) -> Result<u8, Self::Error> {
        Ok(0xFF)
    }
}

/// A tuple or an array of open-drain pins, which can be read once they are set high.
///
/// The module's own pull-ups are weak, so add 4.7 kΩ to each line. A 5 V module then needs pins
/// that tolerate 5 V.
#[derive(Debug)]
pub struct OpenDrain<PINS>(pub PINS);

macro_rules! data_bus {
    ([$($generics:tt)*] [$($pin:ident)*] $pins:ty, $width:ident, |$binding:ident| $($place:expr => $bit:literal),*) => {
        impl<E, $($generics)*> DataBus for $pins where $($pin: OutputPin<Error = E>),* {
            type Error = E;
            const WIDTH: Width = Width::$width;

            fn write(&mut self, data: u8) -> Result<(), E> {
                let $binding = self;
                $($place.set_state((data & 1 << $bit != 0).into())?;)*
                Ok(())
            }
        }

        impl<E, $($generics)*> DataBus for OpenDrain<$pins> where $($pin: OutputPin<Error = E> + InputPin),* {
            type Error = E;
            const WIDTH: Width = Width::$width;
            const READABLE: bool = true;

            fn write(&mut self, data: u8) -> Result<(), E> {
                self.0.write(data)
            }

            fn release(&mut self) -> Result<(), E> {
                self.0.write(0xFF)
            }

            fn read(&mut self) -> Result<u8, E> {
                let $binding = &mut self.0;
                Ok(0 $(| u8::from($place.is_high()?) << $bit)*)
            }
        }
    };
}

data_bus!([P] [P] [P; 4], Four, |p| p[0] => 4, p[1] => 5, p[2] => 6, p[3] => 7);
data_bus!([P] [P] [P; 8], Eight, |p| p[0] => 0, p[1] => 1, p[2] => 2, p[3] => 3, p[4] => 4, p[5] => 5, p[6] => 6, p[7] => 7);
data_bus!([D4, D5, D6, D7] [D4 D5 D6 D7] (D4, D5, D6, D7), Four, |p| p.0 => 4, p.1 => 5, p.2 => 6, p.3 => 7);
data_bus!(
    [D0, D1, D2, D3, D4, D5, D6, D7] [D0 D1 D2 D3 D4 D5 D6 D7] (D0, D1, D2, D3, D4, D5, D6, D7), Eight,
    |p| p.0 => 0, p.1 => 1, p.2 => 2, p.3 => 3, p.4 => 4, p.5 => 5, p.6 => 6, p.7 => 7
);
