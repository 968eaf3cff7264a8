//! Programs written against what release 15e7e2a added, which every later release must run
//! unchanged.
//!
//! Never edit this folder. If one of these tests fails or stops compiling, mend the product.

mod commands;
mod library;

use std::path::Path;

/// A fresh copy of the files that the release stored.
fn stored() -> tempfile::TempDir {
    fn copy(from: &Path, to: &Path) {
        std::fs::create_dir_all(to).unwrap();
        for entry in std::fs::read_dir(from).unwrap().map(Result::unwrap) {
            match entry.path().is_dir() {
                true => copy(&entry.path(), &to.join(entry.file_name())),
                false => drop(std::fs::copy(entry.path(), to.join(entry.file_name())).unwrap()),
            }
        }
    }
    let folder = tempfile::tempdir().unwrap();
    copy(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored/15e7e2a"), folder.path());
    folder
}
