//! What the fuzz targets share.

use std::path::PathBuf;

use ratiolab_instances::{Format, ReadOptions, read_from, write};

/// Reads the bytes, and if they are an instance, checks that it survives a trip through JSON.
pub fn read_and_write(name: &str, bytes: &[u8], options: &ReadOptions) {
    let Ok(loaded) = read_from(name, bytes, options) else { return };
    if loaded.instance.arrival_count() < 1000 && loaded.instance.node_count() < 1000 {
        let mut json = Vec::new();
        write(&loaded.instance, Format::Json, b',', &mut json).unwrap();
        assert_eq!(
            read_from("a.json", &json[..], &ReadOptions::default()).unwrap().instance,
            loaded.instance
        );
    }
}

/// A file of this process's own that holds the bytes.
pub fn file_of(bytes: &[u8]) -> PathBuf {
    let path = std::env::temp_dir().join(format!("ratiolab-fuzz-{}", std::process::id()));
    std::fs::write(&path, bytes).unwrap();
    path
}
