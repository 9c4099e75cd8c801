//! The recording for `--record`, which is written at the end or on Ctrl-C.

use crate::{output_file::OutputFile, status::INTERRUPTED, terminal::remark};
use anyhow::Context;
use hd44780_sim::Sim;
use std::{
    path::Path,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

/// The file, until it is written. The writer holds the lock, so Ctrl-C cannot truncate the file.
type Pending = Mutex<Option<OutputFile>>;

/// A recording of the simulator. Dropping it without saving leaves no file.
pub struct Recording {
    sim: Sim,
    pending: Arc<Pending>,
}

fn lock(pending: &Pending) -> MutexGuard<'_, Option<OutputFile>> {
    pending.lock().unwrap_or_else(PoisonError::into_inner)
}

fn write(file: Option<OutputFile>, sim: &Sim) -> anyhow::Result<()> {
    file.map_or(Ok(()), |file| file.write(|out| Ok(sim.write_vcd(out)?)))
}

impl Recording {
    /// Starts recording. Fails if `path` would overwrite one of the `inputs`.
    pub fn start(sim: &Sim, path: &Path, inputs: &[&Path]) -> anyhow::Result<Self> {
        let this = Self { sim: sim.clone(), pending: Arc::default() };
        let (sim, pending) = (sim.clone(), this.pending.clone());
        let on_signal = move || {
            let mut pending = lock(&pending);
            if let Err(error) = write(pending.take(), &sim) {
                remark("error", format!("{error:#}"));
            }
            std::process::exit(INTERRUPTED);
        };
        let mut pending = lock(&this.pending);
        ctrlc::set_handler(on_signal).context("cannot catch Ctrl-C")?;
        *pending = Some(OutputFile::create(path, inputs)?);
        drop(pending);
        Ok(this)
    }

    pub fn save(&self) -> anyhow::Result<()> {
        let mut pending = lock(&self.pending);
        write(pending.take(), &self.sim)
    }
}

impl Drop for Recording {
    fn drop(&mut self) {
        *lock(&self.pending) = None;
    }
}
