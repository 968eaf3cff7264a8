//! Taking a file out of its container.

use std::io::{Cursor, Read};
use std::path::Path;

use crate::files::formats::archive::{self, Archive};
use crate::files::formats::{foreign, numpy, workbook};
use crate::files::reading::account::{Account, Handle};
use crate::files::reading::entries::Parsed;
use crate::text::error::Fault;
use crate::text::source::{Source, encoding_named};
use crate::text::stream::{Meter, Stream, open, unreadable};
use crate::{Format, ReadOptions};

/// A file, out of whatever container it was in.
pub(super) enum Content<'a> {
    Text(Source<'a>),
    /// The CSV that a workbook or an array has been turned into.
    Table(Vec<u8>, Format),
    Matrix(Parsed),
}

/// Tells a file's kind by its first bytes. An array stays a matrix if `as_matrix` says so.
pub(super) fn unpack<'a>(
    stream: Stream<'a>,
    options: &ReadOptions,
    as_matrix: bool,
    account: &mut Account,
) -> Result<Content<'a>, Fault> {
    let array = |reader: &mut dyn Read, meter: &Meter, account: &mut Account| {
        let mut bytes = numpy::checked(reader)?;
        let content = match numpy::open(&mut bytes, meter)? {
            array if as_matrix => Content::Matrix(array.into_matrix(options, account)?),
            array => Content::Table(array.into_text()?, Format::Numpy),
        };
        let has_more = bytes.read(&mut [0]).map_err(unreadable)? > 0;
        account.note_all(has_more.then(|| "only its first array is read, and more follows".into()));
        Ok(content)
    };
    foreign::check_bytes(&stream.start)?;
    if stream.start.starts_with(numpy::MARK) {
        let Stream { mut reader, meter, .. } = stream;
        return array(&mut reader, &meter, account);
    }
    if !stream.start.starts_with(archive::MARK) {
        account.uses([Handle::Encoding]);
        let stated =
            options.encoding.as_deref().map(encoding_named).transpose().map_err(Fault::whole)?;
        return Source::new(stream, stated).map(Content::Text);
    }
    let (mut archive, sheet) = (Archive::open(stream)?, options.sheet.as_deref());
    if workbook::is_workbook(&archive) {
        Ok(Content::Table(workbook::to_text(&mut archive, sheet, account)?, Format::Excel))
    } else if numpy::is_sparse(&archive) {
        numpy::read_sparse(&mut archive, options, account).map(Content::Matrix)
    } else if archive.names().any(|name| name.ends_with(".npy")) {
        let (name, meter) =
            (numpy::choose_array(&mut archive, sheet, account)?, archive.meter.clone());
        array(&mut archive.member(&name)?, &meter, account)
    } else {
        Err(Fault::whole(
            "this is a zip archive, or a spreadsheet other than .xlsx; unpack it with `unzip FILE`, or save it as .xlsx or CSV",
        ))
    }
}

pub(super) fn source_of<'a>(text: Vec<u8>) -> Result<Source<'a>, Fault> {
    Source::new(Stream::new(Cursor::new(text))?, None)
}

/// The lines of a second file, such as one of capacities. It has the encoding of the first.
pub(super) fn side_file(
    path: &Path,
    options: &ReadOptions,
    account: &mut Account,
) -> Result<Source<'static>, Fault> {
    let options = ReadOptions { encoding: options.encoding.clone(), ..ReadOptions::default() };
    let mut own = Account::default();
    let content = unpack(Stream::new(open(path)?)?, &options, false, &mut own)?;
    account.note_all(own.notes.into_iter().map(|note| format!("in {}, {note}", path.display())));
    match content {
        Content::Text(source) => Ok(source),
        Content::Table(text, _) => source_of(text),
        Content::Matrix(_) => Err(Fault::whole("this is a sparse matrix, and not a list")),
    }
}
