//! The device files that a module could be on.

use std::{
    fs::{self, File},
    path::{Path, PathBuf},
};

/// An I2C bus or a GPIO chip.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Device {
    /// Its file.
    pub path: PathBuf,
    /// A bus's name, or a chip's label. Only a user who may open a chip learns its label.
    pub name: Option<String>,
}

/// The I2C buses and then the GPIO chips, by their numbers.
pub fn devices() -> Vec<Device> {
    let buses = numbered("i2c-").map(|(file, path)| {
        let name = fs::read_to_string(Path::new("/sys/class/i2c-dev").join(file).join("name"));
        Device { path, name: name.ok().map(|name| name.trim().to_owned()) }
    });
    let chips = numbered("gpiochip").map(|(_, path)| {
        let about = File::open(&path).and_then(|chip| super::gpio::describe(&chip));
        Device { path, name: about.ok().map(|(label, _)| label) }
    });
    buses.chain(chips).collect()
}

/// The names and paths of the files in `/dev` that are `kind` and a number.
fn numbered(kind: &str) -> impl Iterator<Item = (String, PathBuf)> {
    let entries = fs::read_dir("/dev").into_iter().flatten().flatten();
    let mut found: Vec<(u32, String, PathBuf)> = entries
        .filter_map(|entry| {
            let file = entry.file_name().into_string().ok()?;
            Some((file.strip_prefix(kind)?.parse().ok()?, file, entry.path()))
        })
        .collect();
    found.sort();
    found.into_iter().map(|(_, file, path)| (file, path))
}
