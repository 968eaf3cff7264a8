//! From a path and its options to an instance.

mod advice;
mod money;
mod node_file;
mod reshape;
mod unpack;

use std::io::Read;
use std::path::Path;

use ratiolab_core::{Instance, Rational};

use crate::files::formats::{foreign, json, matrix_market, table};
use crate::files::reading::account::{Account, Handle};
use crate::files::reading::attribute::{CAPACITY, WEIGHT};
use crate::files::reading::doubt;
use crate::files::reading::entries::Parsed;
use crate::text::error::{Fault, hint};
use crate::text::source::{NAME_THE_ENCODING, Source};
use crate::text::spelling::is_banner;
use crate::text::stream::{MAX_WHOLE, Stream, open, unreadable};
use crate::{Format, ReadError, ReadOptions};
use advice::Original;
use node_file::NodeFile;
use unpack::{Content, source_of, unpack};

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
    /// Whether it was compressed with gzip.
    pub gzip: bool,
    /// What was left out, merged or guessed. A user should see these.
    pub notes: Vec<String>,
    /// What was plain, such as the separator.
    pub details: Vec<String>,
}

/// Reads an instance from a file, or from standard input if the path is `-`.
pub fn read(path: &Path, options: &ReadOptions) -> Result<Loaded, ReadError> {
    if path == Path::new("-") {
        return read_from("standard input", std::io::stdin().lock(), options);
    }
    let name = path.display().to_string();
    let file = open(path).map_err(|fault| fault.in_file(&name))?;
    match file.metadata().ok().filter(|about| about.is_file()) {
        Some(about) => advice::read(&name, file, Original::File(path, about.len()), options),
        None => read_from(&name, file, options),
    }
}

/// Reads an instance from a stream. `name` goes into messages, and its extension is a hint.
pub fn read_from(
    name: &str,
    mut reader: impl Read,
    options: &ReadOptions,
) -> Result<Loaded, ReadError> {
    let (mut start, most) = (Vec::new(), advice::SMALL_FILE);
    (&mut reader)
        .take(most)
        .read_to_end(&mut start)
        .map_err(|error| unreadable(error).in_file(name))?;
    let original =
        if start.len() as u64 == most { Original::Lost } else { Original::Bytes(&start) };
    advice::read(name, start.chain(reader), original, options)
}

/// What a stream holds, before any other file is opened.
fn parse_whole(
    name: &str,
    reader: impl Read,
    options: &ReadOptions,
    account: &mut Account,
) -> Result<Reading, Fault> {
    let stream = Stream::new(reader)?;
    let compression = stream.compression;
    compression
        .into_iter()
        .for_each(|method| account.detail(format!("it is compressed with {method}")));
    let mut reading = parse(stream, Format::of_path(Path::new(name)), options, account)?;
    let parsed = &mut reading.parsed;
    if parsed.nodes == 0 && parsed.format != Format::Json {
        let cause = "it reads as no nodes at all; it may hold no table, or need a --delimiter";
        return Err(Fault::whole(cause).trying([hint("delimiter", "space")]));
    }
    account.settle(options)?;
    if options.transpose && !parsed.is_transposed {
        reshape::transpose(parsed)?;
    }
    Ok(Reading { gzip: compression == Some("gzip"), ..reading })
}

/// Brings in the other files, and tests the result. A trial opens no other file.
fn complete(
    name: &str,
    reading: Reading,
    options: &ReadOptions,
    is_trial: bool,
    account: &mut Account,
) -> Result<Loaded, ReadError> {
    let here = |fault: Fault| fault.in_file(name);
    let Reading { mut parsed, format, encoding, gzip } = reading;
    // Our own format leaves nothing to guess, and a sequence repeats labels on purpose.
    let is_guessed = (format != Format::Json || !account.doubts.is_empty())
        && (is_trial || options.sequence.is_none());
    let may_be_edges = matches!(parsed.format, Format::Matrix | Format::Numpy)
        && options.format != Some(Format::Matrix);
    if !is_trial {
        describe_nodes(&mut parsed, options, account)?;
        money::read_bids(&mut parsed, name, options, account)?;
        parsed.objective = options.objective.or(parsed.objective);
        reshape::close_nodes(&mut parsed, account).map_err(here)?;
        if let Some(path) = &options.sequence {
            reshape::follow_sequence(&mut parsed, path, options, account)
                .map_err(|fault| fault.in_file(&path.display().to_string()))?;
        }
    }
    parsed.s = options.s.or(parsed.s);
    let instance = parsed.into_instance().map_err(here)?;
    if is_guessed {
        doubt::examine(&instance, may_be_edges, account);
    }
    let [notes, details] = [&mut account.notes, &mut account.details].map(std::mem::take);
    Ok(Loaded { instance, format, encoding, gzip, notes, details })
}

/// Puts in the capacities and the weights that the options give. A file that has columns for both
/// gives both, unless the other has an option of its own.
fn describe_nodes(
    parsed: &mut Parsed,
    options: &ReadOptions,
    account: &mut Account,
) -> Result<(), ReadError> {
    // With a column of capacities, the option is only for the nodes that have none there.
    let has_column = options.columns.is_some() && parsed.capacities.is_some();
    let mut capacities =
        options.capacity.filter(|_| !has_column).map(|capacity| vec![capacity; parsed.nodes]);
    let mut weights = None;
    for (path, is_for_weights) in [(&options.capacities, false), (&options.weights, true)] {
        let Some(path) = path else { continue };
        let here = |fault: Fault| fault.in_file(&path.display().to_string());
        let file = NodeFile::open(path, parsed, options, account).map_err(here)?;
        let mut gives_other = |is_given: bool, other: &str| {
            let verdict =
                if is_given { "is not used, since an option gives those" } else { "is used too" };
            account.note_all(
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
            capacities = Some(file.read(&CAPACITY, options.capacity, account).map_err(here)?);
        }
        if gives_weights {
            weights = Some(file.read(&WEIGHT, None, account).map_err(here)?);
        }
    }
    parsed.capacities = capacities.or(parsed.capacities.take());
    parsed.weights = weights.unwrap_or(std::mem::take(&mut parsed.weights));
    Ok(())
}

/// What a file holds, before the options reshape it.
struct Reading {
    parsed: Parsed,
    /// As the user knows it. A workbook is read through the text of a table.
    format: Format,
    encoding: &'static str,
    gzip: bool,
}

fn parse(
    stream: Stream,
    hint: Option<Format>,
    options: &ReadOptions,
    account: &mut Account,
) -> Result<Reading, Fault> {
    if let Some(scale) = &options.scale
        && (options.p.is_some() || *scale <= Rational::ZERO)
    {
        return Err(Fault::whole("--scale must be above 0, and cannot go with --p"));
    }
    let has_edges = options.columns.is_some()
        || options.undirected
        || matches!(options.format, Some(Format::Long | Format::Edges));
    match unpack(stream, options, !has_edges, account)? {
        Content::Matrix(parsed) => {
            Ok(Reading { parsed, format: Format::Numpy, encoding: "binary", gzip: false })
        }
        Content::Table(text, format) => {
            let form = options
                .format
                .filter(|form| matches!(form, Format::Long | Format::Edges | Format::Matrix));
            let as_table =
                ReadOptions { delimiter: Some(",".into()), format: form, ..options.clone() };
            let mut source = source_of(text)?;
            skip_lines(&mut source, options, account);
            let parsed = table::read(&mut source, true, Some(Format::Csv), &as_table, account)?;
            Ok(Reading { parsed, format, encoding: "binary", gzip: false })
        }
        Content::Text(mut source) => {
            let parsed = parse_text(&mut source, hint, options, account)?;
            account.note_all(source.has_guessed().then(|| format!("it is not UTF-8, and is read as Windows-1252; if its labels are not in a Western language, {NAME_THE_ENCODING}")));
            Ok(Reading { format: parsed.format, parsed, encoding: source.encoding, gzip: false })
        }
    }
}

fn skip_lines(source: &mut Source, options: &ReadOptions, account: &mut Account) {
    source.skips = (options.skip.unwrap_or(0), options.skip_last.unwrap_or(0) as usize);
    account.uses([Handle::Skip]);
}

fn parse_text(
    source: &mut Source,
    hint: Option<Format>,
    options: &ReadOptions,
    account: &mut Account,
) -> Result<Parsed, Fault> {
    if let Some(format @ (Format::Numpy | Format::Excel)) = options.format {
        return Err(Fault::whole(format!("this is text, and not {format}; leave out --format")));
    }
    // A name with such an ending says nothing of text.
    let hint = hint.filter(|hint| !matches!(hint, Format::Numpy | Format::Excel));
    let is_table =
        (options.columns.is_some() || options.skip.is_some()) && hint != Some(Format::Json);
    let looks_like_json =
        hint == Some(Format::Json) || (matches!(source.first_byte, Some(b'{' | b'[')) && !is_table);
    if options.format.map_or(looks_like_json, |format| format == Format::Json) {
        return json::read(&source.whole(MAX_WHOLE)?, options, account);
    }
    skip_lines(source, options, account);
    if options.columns.is_none() {
        foreign::check_lines(source.head()?)?;
    }
    let has_banner = source.head()?.first().is_some_and(|(_, line)| is_banner(line));
    match options.format {
        Some(Format::MatrixMarket) => matrix_market::read(source, options, account),
        None if has_banner || hint == Some(Format::MatrixMarket) => {
            matrix_market::read(source, options, account)
        }
        _ => table::read(source, false, hint, options, account),
    }
}
