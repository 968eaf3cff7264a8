use std::io::Read;
use std::path::Path;

use ratiolab_core::{Instance, Rational};

use crate::entries::Parsed;
use crate::error::Fault;
use crate::formats::{json, matrix_market, table};
use crate::source::{MAX_WHOLE, Source, open};
use crate::{Format, ReadError, ReadOptions, capacities};

/// An instance, and how its file was read.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Loaded {
    /// The instance.
    pub instance: Instance,
    /// The format that it was read as.
    pub format: Format,
    /// The text encoding.
    pub encoding: &'static str,
    /// Whether it was compressed.
    pub gzip: bool,
    /// What was skipped, merged or assumed.
    pub notes: Vec<String>,
}

/// Reads an instance from a file, or from standard input if the path is `-`.
pub fn read(path: &Path, options: &ReadOptions) -> Result<Loaded, ReadError> {
    if path == Path::new("-") {
        return read_from("standard input", std::io::stdin().lock(), options);
    }
    let name = path.display().to_string();
    read_from(&name, open(path).map_err(|fault| fault.in_file(&name))?, options)
}

/// Reads an instance from a stream. `name` goes into messages, and its extension is a hint.
pub fn read_from(
    name: &str,
    reader: impl Read,
    options: &ReadOptions,
) -> Result<Loaded, ReadError> {
    let here = |fault: Fault| fault.in_file(name);
    let mut source = Source::new(Box::new(reader)).map_err(here)?;
    let mut notes = Vec::new();
    let mut parsed =
        parse(&mut source, Format::of_path(Path::new(name)), options, &mut notes).map_err(here)?;
    if let Some(path) = &options.capacities {
        let listed = capacities::read(path, &parsed, options.capacity, &mut notes);
        parsed.capacities =
            Some(listed.map_err(|fault| fault.in_file(&path.display().to_string()))?);
    } else if let Some(capacity) = options.capacity {
        parsed.capacities = Some(vec![capacity; parsed.nodes]);
    }
    parsed.s = options.s.or(parsed.s);
    let format = parsed.format;
    let instance = parsed.into_instance().map_err(here)?;
    Ok(Loaded { instance, format, encoding: source.encoding, gzip: source.gzip, notes })
}

fn parse(
    source: &mut Source,
    hint: Option<Format>,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Parsed, Fault> {
    if let Some(scale) = &options.scale
        && (options.p.is_some() || *scale <= Rational::ZERO)
    {
        return Err(Fault::whole("--scale must be above 0, and cannot go with --p"));
    }
    let looks_like_json =
        hint == Some(Format::Json) || matches!(source.first_byte, Some(b'{' | b'['));
    if options.format.map_or(looks_like_json, |format| format == Format::Json) {
        return json::read(&source.whole(MAX_WHOLE)?, options, notes);
    }
    let has_banner = source.head()?.first().is_some_and(|(_, line)| matrix_market::is_banner(line));
    match options.format {
        Some(Format::MatrixMarket) => matrix_market::read(source, options, notes),
        None if has_banner || hint == Some(Format::MatrixMarket) => {
            matrix_market::read(source, options, notes)
        }
        _ => table::read(source, hint, options, notes),
    }
}
