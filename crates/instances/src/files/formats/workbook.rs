//! A sheet of an Excel workbook, as the CSV that the reader of tables takes.

use std::io::{Read, Seek};

use calamine::{DataRef, Reader, Xlsx};

use super::archive::Archive;
use crate::files::reading::account::{Account, Handle, some_of};
use crate::text::error::{Fault, quote};
use crate::text::stream::{FREE_EXPANSION, MAX_EXPANSION, MAX_WHOLE, unreadable};

/// A cell that is not empty: its row and column from 0, and its text.
type Cell = (u32, u32, String);

pub(crate) fn is_workbook(archive: &Archive) -> bool {
    archive.has("xl/workbook.xml")
}

/// The sheet that is `wanted`, or else the first that has cells. Each row is the line of its number.
pub(crate) fn to_text(
    archive: Archive,
    wanted: Option<&str>,
    account: &mut Account,
) -> Result<Vec<u8>, Fault> {
    let bytes = archive.into_checked_bytes()?;
    let limit = (MAX_EXPANSION * bytes.get_ref().len() as u64).clamp(FREE_EXPANSION, MAX_WHOLE);
    let mut book = Xlsx::new(bytes).map_err(unreadable)?;
    let mut names = book.sheet_names();
    names.retain(|name| has_cells(&mut book, name));
    let listed = |names: &[String]| some_of(names.iter().map(|name| quote(name)));
    let place = names
        .iter()
        .position(|name| wanted.is_none_or(|wanted| wanted.to_lowercase() == name.to_lowercase()));
    let name = names.remove(place.ok_or_else(|| match names.is_empty() {
        true => Fault::whole("it holds no data"),
        false => Fault::whole(format!("--sheet must be one of {}", listed(&names))),
    })?);
    account.uses([Handle::Sheet]);
    if !names.is_empty() && wanted.is_none() {
        account.note(format!(
            "the sheet {} is read, and {} left out: {}; --sheet chooses",
            quote(&name),
            names.len(),
            listed(&names)
        ));
    }
    written(cells(&mut book, &name, limit)?, limit)
}

fn has_cells<R: Read + Seek>(book: &mut Xlsx<R>, sheet: &str) -> bool {
    // A chart has no cells to read. A damaged sheet counts, so that its fault is reported.
    match book.worksheet_cells_reader(sheet) {
        Ok(mut reader) => std::iter::from_fn(|| reader.next_cell().transpose())
            .any(|cell| !cell.is_ok_and(|cell| *cell.get_value() == DataRef::Empty)),
        Err(error) => !matches!(error, calamine::XlsxError::NotAWorksheet(_)),
    }
}

fn too_large(limit: u64) -> Fault {
    Fault::whole(format!(
        "as text, the sheet is past the limit of {} MiB for a workbook of this size; save it as CSV",
        limit >> 20
    ))
}

fn cells<R: Read + Seek>(book: &mut Xlsx<R>, sheet: &str, limit: u64) -> Result<Vec<Cell>, Fault> {
    let mut reader = book.worksheet_cells_reader(sheet).map_err(unreadable)?;
    let (mut cells, mut bytes) = (Vec::new(), 0);
    while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(unreadable)? {
        let (row, column) = cell.pos;
        let text = match cell.value {
            DataRef::Empty if cell.formula.is_some() => {
                let cause = format!(
                    "the formula in column {} has never been calculated; open the workbook in a spreadsheet, and save it again",
                    u64::from(column) + 1
                );
                return Err(Fault::at(u64::from(row) + 1, cause));
            }
            DataRef::Empty => continue,
            DataRef::Int(number) => number.to_string(),
            // A spreadsheet shows 15 digits, and holds 0.1 + 0.2 to be 0.3.
            DataRef::Float(number) => {
                format!("{number:.14e}").parse().unwrap_or(number).to_string()
            }
            DataRef::Bool(flag) => u8::from(flag).to_string(),
            DataRef::DateTime(date) => format!("day {}", date.as_f64()),
            DataRef::Error(error) => error.to_string(),
            DataRef::SharedString(text) => text.into(),
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text,
        };
        bytes += text.len() as u64;
        if bytes > limit {
            return Err(too_large(limit));
        }
        cells.push((row, column, text));
    }
    cells.sort_by_key(|cell| (cell.0, cell.1));
    match cells.windows(2).find(|pair| (pair[0].0, pair[0].1) == (pair[1].0, pair[1].1)) {
        Some(pair) => {
            Err(Fault::at(u64::from(pair[0].0) + 1, "the sheet is damaged: it has one cell twice"))
        }
        None => Ok(cells),
    }
}

/// The cells as CSV, without the empty columns to their left. Quotes keep any label from being a comment.
fn written(cells: Vec<Cell>, limit: u64) -> Result<Vec<u8>, Fault> {
    let columns = || cells.iter().map(|cell| cell.1);
    let (first, last) = (columns().min().unwrap_or(0), columns().max().unwrap_or(0));
    let (mut text, mut lines) = (Vec::new(), 0);
    for row in cells.chunk_by(|a, b| a.0 == b.0) {
        if text.len() as u64 + u64::from(row[0].0 - lines) + u64::from(last - first) > limit {
            return Err(too_large(limit));
        }
        text.resize(text.len() + (row[0].0 - lines) as usize, b'\n');
        let mut at = first;
        for (_, column, cell) in row {
            text.resize(text.len() + (column - at) as usize, b',');
            text.extend(
                format!("\"{}\"", cell.replace('"', "\"\"").replace(['\n', '\r'], " ")).bytes(),
            );
            at = *column;
        }
        text.resize(text.len() + (last - at) as usize, b',');
        lines = row[0].0;
    }
    Ok(text)
}
