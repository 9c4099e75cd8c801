//! The expander chips as types, so that a firmware contains code only for the chip that it uses.

use hd44780_proto::Expander;

mod sealed {
    pub trait Sealed {}
}

/// An expander that a [`Backpack`](crate::Backpack) can drive.
pub trait Chip: sealed::Sealed {
    /// The expander that this type stands for.
    const EXPANDER: Expander;
}

macro_rules! chips {
    ($($name:ident $about:literal)*) => {$(
        #[doc = $about]
        #[derive(Clone, Copy, Debug)]
        pub enum $name {}
        impl sealed::Sealed for $name {}
        impl Chip for $name {
            const EXPANDER: Expander = Expander::$name;
        }
    )*};
}

chips! {
    Pcf8574 "The PCF8574 and the PCF8574A."
    Mcp23008 "The MCP23008."
    Mcp23017 "The MCP23017. The driver puts it in bank mode 1 with sequential addressing off."
}
