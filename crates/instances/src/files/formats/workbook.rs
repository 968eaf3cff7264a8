//! A sheet of an Excel workbook, as the CSV that the reader of tables takes.

use std::io::{BufReader, Read, Seek};

use calamine::{DataRef, Dimensions, Reader, SheetVisible, Xlsx};
use quick_xml::events::Event;

use super::archive::Archive;
use crate::files::reading::account::{Account, Handle, some_of};
use crate::text::error::{Fault, hint, quote};
use crate::text::stream::{FREE_EXPANSION, MAX_EXPANSION, MAX_WHOLE, unreadable};

/// A cell that is not empty: its row and column from 0, and its text.
type Cell = (u32, u32, String);

pub(crate) fn is_workbook(archive: &Archive) -> bool {
    archive.has("xl/workbook.xml")
}

/// The sheet that is `wanted`, or else the first visible one with cells. Each row is the line of its number.
pub(crate) fn to_text(
    archive: &mut Archive,
    wanted: Option<&str>,
    account: &mut Account,
) -> Result<Vec<u8>, Fault> {
    let bytes = archive.checked_bytes()?;
    let limit = (MAX_EXPANSION * bytes.get_ref().len() as u64).clamp(FREE_EXPANSION, MAX_WHOLE);
    let mut book = Xlsx::new(bytes).map_err(unreadable)?;
    let mut sheets = book.sheets_metadata().to_vec();
    sheets.sort_by_key(|sheet| sheet.visible != SheetVisible::Visible);
    let mut names = Vec::from_iter(sheets.into_iter().map(|sheet| sheet.name));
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
        account.hints.extend(names.iter().map(|name| hint("sheet", name)));
    }
    let hidden = hidden_lines(archive, &name)?;
    account.note_all((hidden > 0).then(|| {
        format!(
            "the sheet hides rows or columns in {hidden} place(s), and they are read with the rest"
        )
    }));
    let is_stale = |[flag]: &[String; 1]| is_true(flag);
    let is_uncalculated =
        attributes(archive, "xl/workbook.xml", "calcPr", ["fullCalcOnLoad"])?.iter().any(is_stale);
    let cells = cells(&mut book, &name, is_uncalculated, limit)?;
    written(
        unmerged(cells, book.merge_cells_by_sheet_name(&name).map_err(unreadable)?, limit)?,
        limit,
    )
}

fn is_true(flag: &str) -> bool {
    flag == "1" || flag == "true"
}

/// Some attributes of each element of one kind that has any of them, in a member of the archive.
fn attributes<const N: usize>(
    archive: &mut Archive,
    member: &str,
    element: &str,
    names: [&str; N],
) -> Result<Vec<[String; N]>, Fault> {
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(archive.member(member)?));
    let (mut buffer, mut found) = (Vec::new(), Vec::new());
    loop {
        match reader.read_event_into(&mut buffer).map_err(unreadable)? {
            Event::Eof => return Ok(found),
            Event::Start(tag) | Event::Empty(tag)
                if element.split('|').any(|name| tag.local_name().as_ref() == name) =>
            {
                let value = |name: &str| {
                    let pair = tag
                        .attributes()
                        .flatten()
                        .find(|pair| pair.key.local_name().as_ref() == name)?;
                    Some(quick_xml::escape::unescape(&pair.value).ok()?.into_owned())
                };
                let values = names.map(value);
                found.extend(
                    values
                        .iter()
                        .any(Option::is_some)
                        .then(|| values.map(Option::unwrap_or_default)),
                );
            }
            _ => {}
        }
        buffer.clear();
    }
}

/// How many rows, and runs of columns, a sheet hides. The library does not tell.
fn hidden_lines(archive: &mut Archive, sheet: &str) -> Result<usize, Fault> {
    let sheets = attributes(archive, "xl/workbook.xml", "sheet", ["name", "id"])?;
    let parts =
        attributes(archive, "xl/_rels/workbook.xml.rels", "Relationship", ["Id", "Target"])?;
    let is_it =
        |[id, _]: &&[String; 2]| sheets.iter().any(|[name, its]| name == sheet && its == id);
    let Some([_, path]) = parts.iter().find(is_it) else { return Ok(0) };
    let path = format!("xl/{}", path.trim_start_matches('/').trim_start_matches("xl/"));
    Ok(attributes(archive, &path, "row|col", ["hidden"])?
        .iter()
        .filter(|[flag]| is_true(flag))
        .count())
}

/// Gives a merged cell's text to each cell that it covers, unless it is a title across the table.
fn unmerged(
    mut cells: Vec<Cell>,
    regions: Vec<Dimensions>,
    limit: u64,
) -> Result<Vec<Cell>, Fault> {
    let (count, left, mut bytes) = (cells.len(), cells.iter().map(|cell| cell.1).min(), 0);
    for Dimensions { start, end } in regions {
        let Ok(place) = cells[..count].binary_search_by_key(&start, |cell| (cell.0, cell.1)) else {
            continue;
        };
        let is_title = Some(start.1) == left && end.1 > start.1;
        for row in (start.0..=end.0).take_while(|_| !is_title) {
            for column in start.1..=end.1 {
                bytes += (size_of::<Cell>() + cells[place].2.len()) as u64;
                if bytes > limit {
                    return Err(too_large(limit));
                }
                cells.push((row, column, cells[place].2.clone()));
            }
        }
    }
    // What a merge covers is not shown, so the copies count, and they come last.
    cells.reverse();
    cells.sort_by_key(|cell| (cell.0, cell.1));
    cells.dedup_by_key(|cell| (cell.0, cell.1));
    Ok(cells)
}

/// A cell's name, such as `C2`.
fn cell_name(row: u32, column: u32) -> String {
    let places = std::iter::successors(Some(column), |rest| (rest / 26).checked_sub(1));
    let letters = Vec::from_iter(places.map(|rest| char::from(b'A' + (rest % 26) as u8)));
    format!("{}{}", String::from_iter(letters.iter().rev()), u64::from(row) + 1)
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

/// In a workbook that `is_uncalculated`, a formula's 0 only holds its place.
fn cells<R: Read + Seek>(
    book: &mut Xlsx<R>,
    sheet: &str,
    is_uncalculated: bool,
    limit: u64,
) -> Result<Vec<Cell>, Fault> {
    let mut reader = book.worksheet_cells_reader(sheet).map_err(unreadable)?;
    let (mut cells, mut bytes) = (Vec::new(), 0);
    while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(unreadable)? {
        let (row, column) = cell.pos;
        let is_zero = matches!(cell.value, DataRef::Int(0) | DataRef::Float(0.0));
        if cell.formula.is_some() && (cell.value == DataRef::Empty || (is_zero && is_uncalculated))
        {
            let cause = format!(
                "the formula in {} has never been calculated; open the workbook in a spreadsheet, and save it again",
                cell_name(row, column)
            );
            return Err(Fault::at(u64::from(row) + 1, cause));
        }
        let text = match cell.value {
            DataRef::Empty => continue,
            // An id may have more digits than a spreadsheet shows.
            DataRef::Float(number) if number.fract() == 0.0 => number.to_string(),
            DataRef::Int(number) => number.to_string(),
            // A spreadsheet shows 15 digits, and holds 0.1 + 0.2 to be 0.3.
            DataRef::Float(number) => {
                format!("{number:.14e}").parse().unwrap_or(number).to_string()
            }
            DataRef::Bool(flag) => u8::from(flag).to_string(),
            DataRef::DateTime(date) => format!("day {}", date.as_f64()),
            DataRef::Error(error) => format!("{error} in cell {}", cell_name(row, column)),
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
