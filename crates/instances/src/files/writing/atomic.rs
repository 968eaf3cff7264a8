//! Writing a file so that a failure harms nothing.

use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::Path;

/// Writes a file beside its final place and renames it there, so that a reader sees the old content
/// or the new. Missing folders are made.
pub fn replace_file(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    // A device or a pipe cannot be replaced, and a link should stay a link.
    if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
        let mut out = BufWriter::new(File::create(path)?);
        return fill(&mut out).and_then(|()| out.flush());
    }
    let path = &path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder =
        path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    std::fs::create_dir_all(folder)?;
    let file = tempfile::Builder::new()
        .prefix(".partial-")
        .make_in(folder, |name| File::create_new(name))?;
    let mut out = BufWriter::new(file.as_file());
    fill(&mut out)?;
    sync(out.into_inner()?)?;
    file.persist(path).map(drop).map_err(|failure| failure.error)
}

/// Waits until a file's data is on the disk, on a file system that can say so. SMB and some FUSE
/// mounts cannot, and answer ENOTSUP, ENOSYS or EINVAL. Any other error means that data was lost.
pub fn sync(file: &File) -> io::Result<()> {
    /// ENOTSUP on macOS, where it differs from the EOPNOTSUPP that the standard library knows.
    const NOT_SUPPORTED: i32 = 45;
    match file.sync_data() {
        Err(error) if matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput) => {
            Ok(())
        }
        Err(error) if cfg!(target_os = "macos") && error.raw_os_error() == Some(NOT_SUPPORTED) => {
            Ok(())
        }
        outcome => outcome,
    }
}
