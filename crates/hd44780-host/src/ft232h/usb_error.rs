//! Turns USB failures into errors that suggest a fix.

use crate::Error;
use nusb::transfer::TransferError;
use std::io;

pub(super) fn denied() -> Error {
    Error::Permission(
        "no permission to open the FT232H: on Linux, put SUBSYSTEM==\"usb\", ATTR{idVendor}==\"0403\", ATTR{idProduct}==\"6014\", GROUP=\"plugdev\", MODE=\"0660\", TAG+=\"uaccess\" \
         in /etc/udev/rules.d/60-ft232h.rules and plug it in again; over SSH or in a service, also join the group plugdev"
            .into(),
    )
}

pub(super) fn in_use() -> Error {
    Error::Busy("the FT232H is in use: close the other program, such as a serial terminal, that has it open".into())
}

pub(super) fn open_error(error: ftdi_nusb::Error) -> Error {
    match &error {
        ftdi_nusb::Error::Usb(usb) => match usb.kind() {
            nusb::ErrorKind::PermissionDenied => denied(),
            nusb::ErrorKind::Busy => in_use(),
            nusb::ErrorKind::Disconnected => Error::Unplugged,
            nusb::ErrorKind::Unsupported => Error::Unsupported(format!(
                "the FT232H cannot be opened ({error}): on Windows, give it the WinUSB driver"
            )),
            _ => Error::Other(format!("USB failed: {error}")),
        },
        ftdi_nusb::Error::ClaimFailed | ftdi_nusb::Error::Configuration => in_use(),
        _ => super::mpsse::io_error(transfer_error(error)),
    }
}

pub(super) fn transfer_error(error: ftdi_nusb::Error) -> io::Error {
    let kind = match &error {
        ftdi_nusb::Error::Transfer(TransferError::Disconnected)
        | ftdi_nusb::Error::DeviceUnavailable
        | ftdi_nusb::Error::DeviceNotFound => io::ErrorKind::NotConnected,
        ftdi_nusb::Error::Timeout(_) | ftdi_nusb::Error::Transfer(TransferError::Cancelled) => {
            io::ErrorKind::TimedOut
        }
        _ => io::ErrorKind::Other,
    };
    io::Error::new(kind, error.to_string())
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::time::Duration;

    #[test]
    fn usb_errors_keep_their_cause() {
        assert!(matches!(open_error(ftdi_nusb::Error::ClaimFailed), Error::Busy(_)));
        assert!(matches!(
            open_error(ftdi_nusb::Error::Transfer(TransferError::Disconnected)),
            Error::Unplugged
        ));
        assert!(matches!(open_error(ftdi_nusb::Error::Timeout(Duration::ZERO)), Error::Timeout));
    }

    #[test]
    fn the_udev_rule_also_serves_users_without_a_seat() {
        let message = denied().to_string();
        let rule = &message[message.find("SUBSYSTEM").unwrap()..message.find(" in /etc").unwrap()];
        assert!(rule.contains(r#"GROUP="plugdev", MODE="0660", TAG+="uaccess""#), "{rule}");
    }
}
