use std::io::Read;
use std::path::Path;

use ratiolab_core::{Instance, Rational};

use crate::entries::Parsed;
use crate::error::Fault;
use crate::formats::{json, matrix_market, table};
use crate::node_file::{CAPACITY, NodeFile, WEIGHT};
use crate::source::{MAX_WHOLE, Source, open};
use crate::{Format, ReadError, ReadOptions};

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
    describe_nodes(&mut parsed, options, &mut notes)?;
    parsed.s = options.s.or(parsed.s);
    let format = parsed.format;
    let instance = parsed.into_instance().map_err(here)?;
    Ok(Loaded { instance, format, encoding: source.encoding, gzip: source.gzip, notes })
}

/// Puts in the capacities and the weights that the options give. A file that has columns for both
/// gives both, unless the other has an option of its own.
fn describe_nodes(
    parsed: &mut Parsed,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<(), ReadError> {
    let mut capacities = options.capacity.map(|capacity| vec![capacity; parsed.nodes]);
    let mut weights = None;
    for (path, is_for_weights) in [(&options.capacities, false), (&options.weights, true)] {
        let Some(path) = path else { continue };
        let here = |fault: Fault| fault.in_file(&path.display().to_string());
        let file = NodeFile::open(path, parsed).map_err(here)?;
        let mut gives_other = |is_given: bool, other: &str| {
            let verdict =
                if is_given { "is not used, since an option gives those" } else { "is used too" };
            notes.extend(
                file.has_both()
                    .then(|| format!("the column of {other} in {} {verdict}", path.display())),
            );
            file.has_both() && !is_given
        };
        let (gives_capacities, gives_weights) = match is_for_weights {
            true => (gives_other(capacities.is_some(), "capacities"), true),
            false => (true, gives_other(options.weights.is_some(), "weights")),
        };
        if gives_capacities {
            capacities = Some(file.read(&CAPACITY, options.capacity, notes).map_err(here)?);
        }
        if gives_weights {
            weights = Some(file.read(&WEIGHT, None, notes).map_err(here)?);
        }
    }
    parsed.capacities = capacities.or(parsed.capacities.take());
    parsed.weights = weights.unwrap_or(std::mem::take(&mut parsed.weights));
    Ok(())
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
