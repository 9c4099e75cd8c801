//! Opens every file that a command writes, so that no output overwrites an input and no file is
//! truncated before there is something to write.

use crate::terminal::file_name;
use anyhow::{Context, ensure};
use same_file::Handle;
use std::{
    fs::File,
    io::{self, BufWriter, Write},
    path::{self, Path, PathBuf},
};

/// Whether writing to `path` would change `other`: a file, a folder of files, or `-` for standard input.
fn would_change(path: &Path, other: &Path) -> bool {
    if other == Path::new("-") {
        return Handle::stdin()
            .is_ok_and(|stdin| Handle::from_path(path).is_ok_and(|own| own == stdin));
    }
    let is_other = |path: &Path| same_file::is_same_file(path, other).unwrap_or(false);
    let is_within = path.exists() && is_other(folder_of(path));
    is_other(path)
        || is_within
        || path::absolute(path).is_ok_and(|own| path::absolute(other).ok() == Some(own))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A temporary file in the destination's folder. It replaces the destination only when complete.
pub struct OutputFile {
    path: PathBuf,
    temporary: tempfile::NamedTempFile,
}

/// A file that is useful even if incomplete, such as a recording. The first write replaces any old file.
pub struct GrowingFile {
    path: PathBuf,
    file: Option<File>,
}

impl GrowingFile {
    /// Fails as [`OutputFile::create`] does.
    pub fn create(path: &Path, others: &[impl AsRef<Path>]) -> anyhow::Result<Self> {
        OutputFile::create(path, others).map(|file| Self { path: file.path, file: None })
    }
}

impl Write for GrowingFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.file {
            Some(file) => file.write(bytes),
            None => self.file.insert(File::create(&self.path)?).write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.as_mut().map_or(Ok(()), File::flush)
    }
}

impl OutputFile {
    /// Fails early if `path` cannot be written, or is one of `others`: the other files that the
    /// command reads or writes.
    pub fn create(path: &Path, others: &[impl AsRef<Path>]) -> anyhow::Result<Self> {
        let (name, folder) = (file_name(path), folder_of(path));
        let is_ordinary = path.metadata().map_or(true, |existing| existing.is_file());
        ensure!(is_ordinary, "{name}: this is not an ordinary file");
        let is_taken = others.iter().any(|other| would_change(path, other.as_ref()));
        ensure!(
            !is_taken,
            "{name}: this is the input or another file of the command, and will not be overwritten"
        );
        ensure!(
            folder.try_exists().unwrap_or(true),
            "{name}: the folder {} does not exist",
            file_name(folder)
        );
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let temporary = builder
            .prefix(".hd44780")
            .tempfile_in(folder)
            .map_err(|error| anyhow::anyhow!("{name}: cannot write there: {}", error.kind()))?;
        Ok(Self { path: path.to_owned(), temporary })
    }

    pub fn write(
        self,
        fill: impl FnOnce(&mut dyn Write) -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        let name = file_name(&self.path);
        let mut out = BufWriter::new(self.temporary.as_file());
        let filled = fill(&mut out).and_then(|()| Ok(out.flush()?));
        filled.map_err(|error| {
            if error.is::<io::Error>() { error.context(name.clone()) } else { error }
        })?;
        drop(out);
        self.temporary.persist(&self.path).map(drop).context(name)
    }
}
