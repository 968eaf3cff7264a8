use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::Error;

/// Writes a file beside its final place and renames it there, so that a reader sees the old content
/// or the new, and a failed write harms nothing. Missing folders are made.
pub fn write_atomically(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    let write = || {
        // A device or a pipe cannot be replaced, and a link should stay a link.
        if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            let mut out = BufWriter::new(std::fs::File::create(path)?);
            return fill(&mut out).and_then(|()| out.flush());
        }
        let path = &path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let folder =
            path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
        std::fs::create_dir_all(folder)?;
        let file = tempfile::Builder::new()
            .prefix(".partial-")
            .make_in(folder, |name| std::fs::File::create_new(name))?;
        let mut out = BufWriter::new(file.as_file());
        fill(&mut out)?;
        out.into_inner()?.sync_data()?;
        file.persist(path).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(Error::io("write", path))
}

pub(crate) fn write_bytes(path: &Path, bytes: impl AsRef<[u8]>) -> Result<(), Error> {
    write_atomically(path, |out| out.write_all(bytes.as_ref()))
}
