//! A small synthetic trace for each thing that goes wrong for users, and its corrected twin.

mod bench;
mod fault;
mod firmware;

pub use fault::Fault;

/// Every fault.
pub fn all() -> impl Iterator<Item = &'static Fault> {
    [bench::ALL, firmware::ALL].into_iter().flatten()
}

/// Each trace with its path.
pub fn files() -> impl Iterator<Item = (std::path::PathBuf, Vec<u8>)> {
    let versions =
        |fault: &Fault| [true, false].into_iter().take(1 + usize::from(fault.finding.is_some()));
    all().flat_map(move |fault| {
        versions(fault).map(|faulty| (fault.path(faulty), fault.vcd(faulty)))
    })
}

/// Writes the traces.
pub fn write() -> anyhow::Result<()> {
    std::fs::create_dir_all(crate::corpus::bundled().join("faults"))?;
    Ok(files().try_for_each(|(path, bytes)| std::fs::write(path, bytes))?)
}
