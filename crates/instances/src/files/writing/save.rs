//! Saving an instance under a file's name, with whatever its format cannot hold beside it.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;
use ratiolab_core::Instance;

use super::write::write;
use crate::text::stream::{FREE_EXPANSION, MAX_EXPANSION};
use crate::{Format, replace_file, write_capacities, write_weights};

/// The bytes that are compressed at a time.
const PIECE: usize = 1 << 20;

/// Writes gzip that our own reader takes. A piece is left uncompressed where the file would otherwise
/// come near the limit on expansion.
struct Packer<'a> {
    out: &'a mut dyn Write,
    raw: u64,
    packed: u64,
}

impl Write for Packer<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let piece = &bytes[..bytes.len().min(PIECE)];
        self.raw += piece.len() as u64;
        let is_near = 2 * self.raw > FREE_EXPANSION.max(MAX_EXPANSION * self.packed);
        let mut encoder = GzEncoder::new(
            Vec::new(),
            if is_near { Compression::none() } else { Compression::default() },
        );
        encoder.write_all(piece)?;
        let member = encoder.finish()?;
        self.packed += member.len() as u64;
        self.out.write_all(&member).map(|()| piece.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// Writes an instance, gzipped if the name ends in `.gz`. Returns what [`leftovers`] does.
pub fn save(instance: &Instance, path: &Path, format: Format) -> io::Result<Vec<String>> {
    let name = path.to_string_lossy().to_lowercase();
    let plain_name = name.trim_end_matches(".gz");
    if name.ends_with(".bz2") {
        return Err(io::Error::new(
            io::ErrorKind::InvalidInput,
            "bzip2 can be read but not written; use .gz",
        ));
    }
    let separator = if plain_name.ends_with(".tsv") { b'\t' } else { b',' };
    replace_file(path, |out| {
        if name == plain_name {
            return write(instance, format, separator, out);
        }
        let mut packer = BufWriter::with_capacity(PIECE, Packer { out, raw: 0, packed: 0 });
        write(instance, format, separator, &mut packer)?;
        packer.flush()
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
    let objective = instance.objective();
    flags.extend((!objective.is_successes()).then(|| format!("--objective {objective}")));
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
            "{format} holds no s, capacities, weights or objective, so read it back with {}",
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
