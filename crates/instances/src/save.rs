//! Saving an instance under a file's name, with whatever its format cannot hold beside it.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use flate2::write::GzEncoder;
use ratiolab_core::Instance;

use crate::{Format, replace_file, write, write_capacities, write_weights};

/// Writes an instance, gzipped if the name ends in `.gz`. Returns what [`leftovers`] does.
pub fn save(instance: &Instance, path: &Path, format: Format) -> io::Result<Vec<String>> {
    let name = path.to_string_lossy().to_lowercase();
    let plain_name = name.trim_end_matches(".gz");
    if let Some(ending) =
        [".npy", ".npz", ".xlsx", ".bz2"].iter().find(|ending| name.ends_with(*ending))
    {
        let cause = format!(
            "{ending} files can be read but not written; use .json, .csv or .mtx, with .gz to compress"
        );
        return Err(io::Error::new(io::ErrorKind::InvalidInput, cause));
    }
    let separator = if plain_name.ends_with(".tsv") { b'\t' } else { b',' };
    replace_file(path, |out| {
        if name == plain_name {
            return write(instance, format, separator, out);
        }
        let mut encoder = BufWriter::new(GzEncoder::new(out, flate2::Compression::default()));
        write(instance, format, separator, &mut encoder)?;
        encoder.into_inner()?.finish().map(drop)
    })?;
    leftovers(instance, format, Some(path))
}

/// Writes the capacities and weights that a format cannot hold to files beside `path`, and returns
/// notes on how to read the instance back whole.
pub fn leftovers(
    instance: &Instance,
    format: Format,
    path: Option<&Path>,
) -> io::Result<Vec<String>> {
    type Writer = fn(&Instance, Format, &mut dyn Write) -> io::Result<()>;
    let (mut notes, mut flags) = (Vec::new(), Vec::new());
    if format == Format::Json {
        return Ok(notes);
    }
    flags.extend((instance.s() != 1).then(|| format!("--s {}", instance.s())));
    let first = instance.capacities().first().copied().unwrap_or(1);
    let are_equal = instance.capacities().iter().all(|&capacity| capacity == first);
    flags.extend((are_equal && first != 1).then(|| format!("--capacity {first}")));
    let extras: [(&str, bool, Writer); 2] = [
        ("capacities", !are_equal, write_capacities),
        ("weights", !instance.weights().is_empty(), write_weights),
    ];
    for (what, _, write) in extras.into_iter().filter(|(_, is_needed, _)| *is_needed) {
        let Some(path) = path else {
            notes.push(format!(
                "{format} cannot hold the {what}; write to a file, and they go to a second one"
            ));
            continue;
        };
        let beside = PathBuf::from(format!("{}.{what}.csv", path.display()));
        replace_file(&beside, |out| write(instance, format, out))?;
        flags.push(format!("--{what} {}", beside.display()));
    }
    if !flags.is_empty() {
        notes.push(format!(
            "{format} holds no s, capacities or weights, so read it back with {}",
            flags.join(" ")
        ));
    }
    let mut numbered = instance.labels().nodes.iter().zip(1u32..);
    if format == Format::MatrixMarket && !numbered.all(|(name, number)| *name == number.to_string())
    {
        notes.push(
            "Matrix Market holds no labels, so arrivals and nodes are numbered from 1".into(),
        );
    }
    Ok(notes)
}
