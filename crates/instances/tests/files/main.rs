//! Reading and writing files.

mod accounts;
mod blueprints;
mod containers;
mod doubts;
mod odd_tables;
mod refusals;
mod round_trips;
mod variations;

use ratiolab_core::Instance;
use ratiolab_core::request::Request;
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

/// Reads with options as a command line has them.
fn load_with(name: &str, bytes: impl AsRef<[u8]>, options: &str) -> Result<Loaded, ReadError> {
    let pair = |option: &str| {
        let (name, value) = option.trim().split_once(' ').unwrap_or((option.trim(), "yes"));
        (name.to_owned(), value.trim_matches('\'').to_owned())
    };
    let options = ReadOptions::from_pairs(options.split("--").skip(1).map(pair)).unwrap();
    read_from(name, bytes.as_ref(), &options)
}

/// Every edge by its labels, as `arrival node p`.
fn edges(loaded: &Loaded) -> Vec<String> {
    let instance = &loaded.instance;
    let row = |arrival| {
        instance.entries(arrival).map(move |(node, p)| {
            format!(
                "{} {} {}",
                instance.arrival_name(arrival),
                instance.node_name(node),
                instance.typed(p)
            )
        })
    };
    instance.arrivals().flat_map(row).collect()
}

/// The refusal, or the notes.
fn said(outcome: Result<Loaded, ReadError>) -> String {
    outcome.map_or_else(|error| error.cause, |loaded| loaded.notes.join("\n"))
}

#[track_caller]
fn assert_noted(loaded: &Loaded, words: &str) {
    assert!(loaded.notes.iter().any(|note| note.contains(words)), "{words}: {:?}", loaded.notes);
}

/// The instance that most files here hold.
fn clean() -> Instance {
    Instance::from_rows(
        1,
        &[1; 3],
        &[vec![0.5, 0.3, 0.0], vec![0.0, 1.0, 0.25], vec![0.1, 0.0, 0.0]],
    )
    .unwrap()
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
