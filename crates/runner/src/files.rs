//! Writing the runner's own JSON files.

use std::path::Path;

use serde::Serialize;

use crate::Error;

/// Writes indented JSON, so that a reader finds the old file or the whole new one.
pub(crate) fn write_json(path: &Path, value: &impl Serialize) -> Result<(), Error> {
    Ok(ratiolab_report::write_atomically(path, |out| {
        serde_json::to_writer_pretty(&mut *out, value)?;
        writeln!(out)
    })?)
}
