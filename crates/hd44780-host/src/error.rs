use embedded_hal::{digital, i2c, spi};

/// Why a device cannot be used. Each message ends with what to do about it.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There is no such adapter or device file.
    #[error("{0}")]
    NotFound(String),
    /// The user has no permission to open the device.
    #[error("{0}")]
    Permission(String),
    /// Another program or driver is using the device.
    #[error("{0}")]
    Busy(String),
    /// The adapter was disconnected while in use.
    #[error("the adapter was unplugged or reset: check its cable, and try again")]
    Unplugged,
    /// The adapter stopped responding.
    #[error("the adapter does not answer: unplug it and plug it in again")]
    Timeout,
    /// An I2C byte was not acknowledged.
    #[error("{}", no_ack(*.address, *.byte))]
    NoAck {
        /// The seven-bit I2C address.
        address: u8,
        /// Whether the address or a data byte was not acknowledged.
        byte: i2c::NoAcknowledgeSource,
    },
    /// An I2C transfer failed with an error code that means an absent device on some adapters and a
    /// line held low on others. Its `ErrorKind` is `NoAcknowledge`.
    #[error(
        "{}. The adapter reports {report}, which can also mean that something holds SDA or SCL low",
        no_ack(*.address, i2c::NoAcknowledgeSource::Unknown)
    )]
    #[non_exhaustive]
    NoAnswer {
        /// The seven-bit I2C address.
        address: u8,
        /// The error that the adapter's driver reported.
        report: &'static str,
    },
    /// The device cannot do what was asked.
    #[error("{0}")]
    Unsupported(String),
    /// Anything else.
    #[error("{0}")]
    Other(String),
}

fn no_ack(address: u8, byte: i2c::NoAcknowledgeSource) -> String {
    match byte {
        i2c::NoAcknowledgeSource::Data => format!(
            "the device at I2C address 0x{address:02X} refused a byte: check the wires, the pull-ups and its supply"
        ),
        _ => match hd44780_proto::Expander::Pcf8574.unshifted(address) {
            Some(meant) => format!(
                "nothing acknowledges I2C address 0x{address:02X}, which is a backpack's 0x{meant:02X} shifted by one bit: give the seven-bit form, 0x{meant:02X}, or scan the bus"
            ),
            None => format!(
                "nothing acknowledges I2C address 0x{address:02X}: scan the bus (backpacks are usually at 0x27 or 0x3F), and check SDA, SCL, the pull-ups and the supply"
            ),
        },
    }
}

impl i2c::Error for Error {
    fn kind(&self) -> i2c::ErrorKind {
        match self {
            Self::NoAck { byte, .. } => i2c::ErrorKind::NoAcknowledge(*byte),
            Self::NoAnswer { .. } => {
                i2c::ErrorKind::NoAcknowledge(i2c::NoAcknowledgeSource::Unknown)
            }
            _ => i2c::ErrorKind::Other,
        }
    }
}

impl digital::Error for Error {
    fn kind(&self) -> digital::ErrorKind {
        digital::ErrorKind::Other
    }
}

impl spi::Error for Error {
    fn kind(&self) -> spi::ErrorKind {
        spi::ErrorKind::Other
    }
}

/// Keeps the host's own message where there is one.
impl From<hd44780_bus::Error<Self>> for Error {
    fn from(error: hd44780_bus::Error<Self>) -> Self {
        match error {
            hd44780_bus::Error::NoDevice(cause) | hd44780_bus::Error::Bus(cause) => cause,
            other => Self::Other(other.to_string()),
        }
    }
}

impl Error {
    /// Converts any HAL's error. This crate's own passes through; any other becomes its `Debug` text.
    pub(crate) fn wrap(error: impl std::fmt::Debug + 'static) -> Self {
        let description = format!("{error:?}");
        let boxed: Box<dyn std::any::Any> = Box::new(error);
        boxed.downcast().map_or(Self::Other(description), |own| *own)
    }
}
