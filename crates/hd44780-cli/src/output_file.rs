//! Files that are written whole or not at all.

use crate::capture;
use anyhow::{Context, ensure};
use std::{
    fs::File,
    io::{BufWriter, Write},
    path::{Path, PathBuf},
};

/// A temporary file beside its destination, which it replaces only once it is complete.
pub struct OutputFile {
    path: PathBuf,
    temporary: tempfile::NamedTempFile,
}

/// The folder of a file that may be written: an ordinary one, and not the command's input.
pub fn vetted_folder<'a>(path: &'a Path, input: Option<&Path>) -> anyhow::Result<&'a Path> {
    let is_input = |input: &Path| match input == Path::new("-") {
        true => same_file::Handle::stdin().ok().is_some_and(|stdin| {
            same_file::Handle::from_path(path).is_ok_and(|output| output == stdin)
        }),
        false => same_file::is_same_file(input, path).unwrap_or(false),
    };
    let name = capture::name(path);
    ensure!(
        path.metadata().map_or(true, |existing| existing.is_file()),
        "{name}: this is not an ordinary file"
    );
    ensure!(!input.is_some_and(is_input), "{name}: this is the input, and will not be overwritten");
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    ensure!(
        folder.try_exists().unwrap_or(true),
        "{name}: the folder {} does not exist",
        capture::name(folder)
    );
    Ok(folder)
}

/// A file that is of use at any length, and so is written in place: a recording.
pub fn create_growing(path: &Path, input: Option<&Path>) -> anyhow::Result<File> {
    vetted_folder(path, input)?;
    File::create(path).map_err(|error| {
        anyhow::anyhow!("{}: cannot write there: {}", capture::name(path), error.kind())
    })
}

impl OutputFile {
    /// Fails early if the place cannot be written, or is the command's input.
    pub fn create(path: &Path, input: Option<&Path>) -> anyhow::Result<Self> {
        let (name, folder) = (capture::name(path), vetted_folder(path, input)?);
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
        let name = capture::name(&self.path);
        let mut out = BufWriter::new(self.temporary.as_file());
        fill(&mut out).and_then(|()| Ok(out.flush()?)).context(name.clone())?;
        drop(out);
        self.temporary.persist(&self.path).map(drop).context(name)
    }
}
