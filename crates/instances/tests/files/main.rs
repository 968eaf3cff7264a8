//! Reading and writing files.

mod blueprints;
mod refusals;
mod round_trips;
mod variations;

use ratiolab_core::Instance;
use ratiolab_instances::{Loaded, ReadError, ReadOptions, read_from};

fn load(
    name: &str,
    bytes: impl AsRef<[u8]>,
    configure: impl FnOnce(&mut ReadOptions),
) -> Result<Loaded, ReadError> {
    let mut options = ReadOptions::default();
    configure(&mut options);
    read_from(name, bytes.as_ref(), &options)
}

/// All that an instance's values depend on: it, without its labels.
fn content(instance: &Instance) -> Instance {
    instance.select(&instance.arrivals().collect::<Vec<_>>())
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    std::io::Write::write_all(&mut encoder, bytes).unwrap();
    encoder.finish().unwrap()
}
