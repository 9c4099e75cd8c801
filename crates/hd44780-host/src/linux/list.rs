//! The device files that a module could be on.

use std::{
    fs::{self, File},
    path::{Path, PathBuf},
};

/// An I2C bus, a GPIO chip or an SPI device.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Device {
    /// The path of the device file.
    pub path: PathBuf,
    /// A bus's name, or a GPIO chip's label. Reading the label needs permission to open the chip.
    pub name: Option<String>,
}

/// Lists the I2C buses, then the GPIO chips and then the SPI devices, each in numerical order.
pub fn devices() -> Vec<Device> {
    let buses = numbered("i2c-").map(|(file, path)| {
        let name = fs::read_to_string(Path::new("/sys/class/i2c-dev").join(file).join("name"));
        Device { path, name: name.ok().map(|name| name.trim().to_owned()) }
    });
    let chips = numbered("gpiochip").map(|(_, path)| {
        let about = File::open(&path).and_then(|chip| super::gpio::describe(&chip));
        Device { path, name: about.ok().map(|(label, _)| label) }
    });
    let spi = numbered("spidev").map(|(_, path)| Device { path, name: Some("SPI".into()) });
    buses.chain(chips).chain(spi).collect()
}

/// The names and paths of the files in `/dev` that are named `kind` followed by dot-separated numbers.
fn numbered(kind: &str) -> impl Iterator<Item = (String, PathBuf)> {
    let entries = fs::read_dir("/dev").into_iter().flatten().flatten();
    let mut found: Vec<(Vec<u32>, String, PathBuf)> = entries
        .filter_map(|entry| {
            let file = entry.file_name().into_string().ok()?;
            let numbers = file.strip_prefix(kind)?.split('.').map(|number| number.parse().ok());
            Some((numbers.collect::<Option<_>>()?, file, entry.path()))
        })
        .collect();
    found.sort();
    found.into_iter().map(|(_, file, path)| (file, path))
}
