use std::io::{self, Write};
use std::path::Path;

use crate::Error;

/// Writes a file beside its final place and renames it there, so that a reader sees the old content
/// or the new, and a failed write harms nothing. Missing folders are made.
pub fn write_atomically(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    ratiolab_instances::replace_file(path, fill).map_err(Error::io("write", path))
}

pub(crate) fn write_bytes(path: &Path, bytes: impl AsRef<[u8]>) -> Result<(), Error> {
    write_atomically(path, |out| out.write_all(bytes.as_ref()))
}
