use super::{I2cKind, Strobe};
use hd44780_proto::{Register, Time, Transfer};

/// Another control byte follows the next byte.
const CONTINUES: u8 = 0x80;
const IS_DATA: u8 = 0x40;

/// Whole bytes for a controller with an I2C interface of its own, from the bytes addressed to it.
///
/// A write is control bytes and payload. Bit 6 of a control byte is RS. With bit 7 it holds for one
/// byte, and without until STOP.
#[derive(Clone, Debug, Default)]
pub struct NativeDecoder {
    is_selected: bool,
    control: u8,
    wants_control: bool,
}

impl NativeDecoder {
    /// Whether a byte is a control byte with its unused bits zero, as all known drivers have them.
    #[doc(hidden)]
    pub fn is_usual_control(byte: u8) -> bool {
        byte & !(CONTINUES | IS_DATA) == 0
    }

    /// Whether the next byte that is written is a control byte.
    #[doc(hidden)]
    pub fn wants_control(&self) -> bool {
        self.wants_control
    }

    /// Takes a byte. Only those that are acknowledged count.
    #[inline]
    pub fn push(&mut self, time: Time, kind: I2cKind) -> Option<Strobe> {
        let register =
            if self.control & IS_DATA != 0 { Register::Data } else { Register::Instruction };
        match kind {
            I2cKind::Address { acked, .. } => {
                (self.is_selected, self.wants_control) = (acked, true)
            }
            _ if !self.is_selected => {}
            I2cKind::Write { byte, acked: true } if self.wants_control => {
                (self.control, self.wants_control) = (byte, false)
            }
            I2cKind::Write { byte, acked: true } => {
                self.wants_control = self.control & CONTINUES != 0;
                return Some(Strobe::serial(time, Transfer { register, ..Transfer::data(byte) }));
            }
            I2cKind::Read { byte } => {
                return Some(Strobe::serial(time, Transfer::read(register, byte)));
            }
            _ => {}
        }
        None
    }
}
