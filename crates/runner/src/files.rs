//! Reading and writing the runner's own files, on file systems that sometimes fail.
//!
//! Only "not found" means that a file is not there. Any other error is tried again if it may pass,
//! and is then reported: taking it for absence would overwrite good work.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::Serialize;

use crate::Error;

/// The pause before each new try.
const PAUSES: [Duration; 4] = [
    Duration::from_millis(10),
    Duration::from_millis(50),
    Duration::from_millis(250),
    Duration::from_secs(1),
];
/// EIO, for which the standard library has no kind.
const INPUT_OUTPUT_ERROR: i32 = 5;

/// Whether an error is one that a network file system gives for a moment.
fn may_pass(error: &io::Error) -> bool {
    use ErrorKind::{Interrupted, ResourceBusy, StaleNetworkFileHandle, TimedOut, WouldBlock};
    matches!(
        error.kind(),
        StaleNetworkFileHandle | TimedOut | Interrupted | ResourceBusy | WouldBlock
    ) || (cfg!(unix) && error.raw_os_error() == Some(INPUT_OUTPUT_ERROR))
}

/// Tries something until it works, fails for good, or has failed five times.
pub(crate) fn retry<T>(mut attempt: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    for pause in PAUSES {
        match attempt() {
            Err(error) if may_pass(&error) => std::thread::sleep(pause),
            outcome => return outcome,
        }
    }
    attempt()
}

/// What `look` finds at a path, or `None` if nothing is there.
fn if_found<T>(path: &Path, look: impl FnMut() -> io::Result<T>) -> Result<Option<T>, Error> {
    match retry(look) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        found => found.map(Some).map_err(Error::io("read", path)),
    }
}

pub(crate) fn read(path: &Path) -> Result<Option<Vec<u8>>, Error> {
    if_found(path, || std::fs::read(path))
}

pub(crate) fn exists(path: &Path) -> Result<bool, Error> {
    Ok(if_found(path, || path.metadata())?.is_some())
}

pub(crate) fn remove(path: &Path) -> Result<(), Error> {
    if_found(path, || std::fs::remove_file(path)).map(drop)
}

pub(crate) fn is_file(path: &Path) -> Result<bool, Error> {
    Ok(if_found(path, || path.metadata())?.is_some_and(|found| found.is_file()))
}

/// The files in a folder, in order of name. A folder that does not exist has none.
pub(crate) fn list(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let look = || std::fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect();
    let mut paths: Vec<_> = if_found(folder, look)?.unwrap_or_default();
    paths.sort();
    Ok(paths)
}

/// Writes a file so that a reader finds the old one or the whole new one.
pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    retry(|| ratiolab_instances::replace_file(path, |out| out.write_all(bytes)))
        .map_err(Error::io("write", path))
}

pub(crate) fn write_json(path: &Path, value: &impl Serialize) -> Result<(), Error> {
    let json = serde_json::to_string_pretty(value).expect("our files are plain data");
    write(path, (json + "\n").as_bytes())
}
