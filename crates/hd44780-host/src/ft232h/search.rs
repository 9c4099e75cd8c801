//! Finding the adapter among the USB devices.

use super::usb_error::open_error;
use crate::Error;
use nusb::{DeviceInfo, MaybeFuture};

pub(super) const VENDOR: u16 = 0x0403;
pub(super) const PRODUCT: u16 = 0x6014;

const NO_OPEN_DRAIN: &str =
    "it lacks the FT232H's open-drain outputs, which I2C needs here, and has other ports";
const NO_MPSSE: &str = "it has no MPSSE, the unit that makes I2C and timed edges";

/// FTDI's other chips by product ID, and why each is not supported.
const OTHER_CHIPS: [(u16, &str, &str); 6] = [
    (0x6010, "FT2232H or FT2232D", NO_OPEN_DRAIN),
    (0x6011, "FT4232H", NO_OPEN_DRAIN),
    (0x6001, "FT232R", NO_MPSSE),
    (0x6015, "FT-X", NO_MPSSE),
    (0x601C, "FT4222H", NO_MPSSE),
    (0x6030, "FT260", "it has no MPSSE, but Linux offers it as /dev/i2c-N"),
];

/// An FT232H that is plugged in.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Adapter {
    /// Its serial number, if its EEPROM has one.
    pub serial: Option<String>,
    /// Its USB product string.
    pub product: Option<String>,
}

fn ftdi_devices() -> Result<Vec<DeviceInfo>, Error> {
    match nusb::list_devices().wait() {
        // Linux has no folder of USB devices on a machine without USB.
        Err(_)
            if cfg!(target_os = "linux")
                && !std::path::Path::new("/sys/bus/usb/devices").exists() =>
        {
            Ok(Vec::new())
        }
        Err(error) => Err(open_error(error.into())),
        Ok(found) => Ok(found.filter(|device| device.vendor_id() == VENDOR).collect()),
    }
}

/// The adapters that are plugged in.
pub fn adapters() -> Result<Vec<Adapter>, Error> {
    let adapter = |device: &DeviceInfo| Adapter {
        serial: device.serial_number().map(str::to_owned),
        product: device.product_string().map(str::to_owned),
    };
    Ok(ftdi_devices()?
        .iter()
        .filter(|device| device.product_id() == PRODUCT)
        .map(adapter)
        .collect())
}

/// The adapter with this serial number or, with `None`, the only one.
pub(super) fn find(serial: Option<&str>) -> Result<DeviceInfo, Error> {
    let mut devices = ftdi_devices()?;
    let found: Vec<_> =
        devices.iter().map(|device| (device.product_id(), device.serial_number())).collect();
    choose(&found, serial).map(|index| devices.swap_remove(index))
}

/// The index of the wanted adapter in `found`, which lists FTDI devices by product ID and serial number.
fn choose(found: &[(u16, Option<&str>)], wanted: Option<&str>) -> Result<usize, Error> {
    let adapters = || found.iter().enumerate().filter(|(_, device)| device.0 == PRODUCT);
    let listed =
        adapters().map(|(_, device)| device.1.unwrap_or("(none)")).collect::<Vec<_>>().join(", ");
    let mut meant = adapters().filter(|(_, device)| wanted.is_none() || device.1 == wanted);
    match (meant.next(), wanted) {
        (Some(_), None) if meant.next().is_some() => Err(Error::Unsupported(format!(
            "there are several FT232H adapters: choose one by its serial number, from {listed}"
        ))),
        (Some((index, _)), _) => Ok(index),
        (None, Some(wanted)) if !listed.is_empty() => Err(Error::NotFound(format!(
            "no FT232H has the serial number {wanted}: there is {listed}"
        ))),
        (None, _) => Err(none_among(found)),
    }
}

fn none_among(found: &[(u16, Option<&str>)]) -> Error {
    let other_chip = OTHER_CHIPS.iter().find(|chip| found.iter().any(|device| device.0 == chip.0));
    let remedy = match other_chip {
        Some((product, name, why)) => format!(
            "the {name} (USB {VENDOR:04x}:{product:04x}) that is there is not supported, as {why}"
        ),
        None => "check its cable, which must carry data".into(),
    };
    Error::NotFound(format!("no FT232H adapter (USB 0403:6014) is plugged in: {remedy}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_adapter_is_chosen_by_serial_number() {
        let found = [(0x6001, Some("A1")), (PRODUCT, Some("FT1")), (PRODUCT, Some("FT2"))];
        assert_eq!(choose(&found[..2], None).ok(), Some(1));
        assert_eq!(choose(&found, Some("FT2")).ok(), Some(2));
        for wanted in [None, Some("FT3"), Some("A1")] {
            assert!(choose(&found, wanted).unwrap_err().to_string().ends_with(" FT1, FT2"));
        }
    }

    #[test]
    fn another_chip_is_named_and_its_cable_is_not_blamed() {
        for (product, name, why) in [
            (0x6010, "FT2232H", "open-drain"),
            (0x6011, "FT4232H", "open-drain"),
            (0x6001, "FT232R", "MPSSE"),
        ] {
            let message = choose(&[(product, None)], None).unwrap_err().to_string();
            assert!(message.contains(name) && message.contains(why) && !message.contains("cable"));
        }
        assert!(matches!(choose(&[], None), Err(Error::NotFound(why)) if why.contains("cable")));
    }
}
