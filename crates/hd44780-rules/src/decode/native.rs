use super::{I2cKind, Strobe};
use hd44780_proto::{Register, Time, Transfer};

/// Another control byte follows the next byte.
const CONTINUES: u8 = 0x80;
const IS_DATA: u8 = 0x40;

/// Decodes the I2C bytes addressed to a controller that has a built-in I2C interface.
///
/// A write consists of control bytes and payload. Bit 6 of a control byte is RS. If bit 7 is set,
/// the control byte applies to the next byte only; otherwise it applies until STOP.
#[derive(Clone, Debug, Default)]
pub struct NativeDecoder {
    is_selected: bool,
    control: u8,
    wants_control: bool,
}

impl NativeDecoder {
    /// Whether a control byte's unused bits are zero, as they are in all known drivers.
    #[doc(hidden)]
    pub fn is_usual_control(byte: u8) -> bool {
        byte & !(CONTINUES | IS_DATA) == 0
    }

    /// Whether the next byte that is written is a control byte.
    #[doc(hidden)]
    pub fn wants_control(&self) -> bool {
        self.wants_control
    }

    /// Processes an I2C byte. Bytes that are not acknowledged are ignored.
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
