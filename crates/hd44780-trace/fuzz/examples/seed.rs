//! Writes the tests' specimens to `corpus/`, where each target starts from.

use std::{fs, io, path::Path};
use support::specimens::{Family, PINS, SCRIPTS};

fn main() -> io::Result<()> {
    for (target, specimens) in [
        ("sigrok", Family::Sigrok.specimens()),
        ("dsview", Family::Dsview.specimens()),
        ("sal", Family::Sal.specimens()),
        ("saleae_export", Family::SaleaeExport.specimens()),
        ("vcd", Family::Vcd.specimens()),
        ("csv", Family::Csv.specimens()),
        ("logs", Family::Logs.specimens()),
        ("wrappings", Family::Wrappings.specimens()),
        ("designs", Family::Designs.specimens()),
        ("scopes", Family::Scopes.specimens()),
        ("sigrok_analog", Family::SigrokAnalog.specimens()),
        ("sigrok_bits", Family::SigrokBits.specimens()),
        ("esphome", Family::Esphome.specimens()),
        ("pins", PINS.map(Vec::from).into()),
        ("script", SCRIPTS.map(Vec::from).into()),
    ] {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus").join(target);
        fs::create_dir_all(&folder)?;
        for (index, specimen) in specimens.iter().enumerate() {
            fs::write(folder.join(format!("seed-{index}")), specimen)?;
        }
    }
    Ok(())
}
