use embedded_hal::{digital, i2c, spi};

/// Why a device cannot be used. Each message ends with what to do about it.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There is no such adapter or device file.
    #[error("{0}")]
    NotFound(String),
    /// The user may not open it.
    #[error("{0}")]
    Permission(String),
    /// Something else is using it.
    #[error("{0}")]
    Busy(String),
    /// It went away while in use.
    #[error("the adapter was unplugged or reset: check its cable, and try again")]
    Unplugged,
    /// It stopped answering.
    #[error("the adapter does not answer: unplug it and plug it in again")]
    Timeout,
    /// An I2C byte was not acknowledged.
    #[error("{}", no_ack(*.address, *.byte))]
    NoAck {
        /// Seven bits.
        address: u8,
        /// Which byte.
        byte: i2c::NoAcknowledgeSource,
    },
    /// An I2C transfer failed with a code that stands for an absent device on some adapters, and for
    /// a held line on others. Its kind is that of a missing acknowledge.
    #[error(
        "{}. The adapter reports {report}, which can also mean that something holds SDA or SCL low",
        no_ack(*.address, i2c::NoAcknowledgeSource::Unknown)
    )]
    #[non_exhaustive]
    NoAnswer {
        /// Seven bits.
        address: u8,
        /// What the adapter's driver calls it.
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
    /// Any HAL's error: itself if it is one of these, and else its description.
    pub(crate) fn wrap(error: impl std::fmt::Debug + 'static) -> Self {
        let description = format!("{error:?}");
        let boxed: Box<dyn std::any::Any> = Box::new(error);
        boxed.downcast().map_or(Self::Other(description), |own| *own)
    }
}
