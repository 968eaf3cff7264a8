//! Working out, from a table's first lines, where its data starts and what form it has.

mod guess;
mod names;
mod row;

use guess::{has_header, has_row_labels, is_long, stands_apart};
use names::{Candidate, named_columns, names_nodes};
use row::{Row, is_word};

use crate::cells::Splitter;
use crate::error::Fault;
use crate::separator::Separator;
use crate::source::is_comment;
use crate::spelling::as_float;
use crate::{Format, ReadOptions};

/// How far down a header may stand.
const MAX_TITLE_ROWS: usize = 10;

pub(super) struct Layout {
    pub separator: Separator,
    pub first_line: u64,
    /// The line of the header, if it has words. Files joined end to end repeat it.
    pub header: Option<String>,
    /// How many cells a full row has.
    pub width: usize,
    /// Whether the file is an edge list rather than CSV.
    pub is_edge_list: bool,
    pub form: Form,
}

pub(super) enum Form {
    Long(Columns),
    Matrix { names: Option<Vec<String>>, row_labels: bool },
}

pub(super) struct Columns {
    pub arrival: usize,
    pub node: usize,
    pub p: Option<usize>,
    /// Whether the header says that p is in percent.
    pub percent: bool,
}

pub(super) fn detect(
    head: &[(u64, String)],
    format: Option<Format>,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Layout, Fault> {
    let is_table = matches!(format, Some(Format::Csv | Format::Long | Format::Matrix));
    let separator = Separator::detect(head, is_table);
    let mut splitter = Splitter::new(separator);
    let mut split =
        |line, text: &str| splitter.split(line, text).map(|cells| Row::new(line, cells));
    let mut rows = Vec::new();
    for (line, text) in head.iter().filter(|(_, text)| !is_comment(text)) {
        rows.extend(Some(split(*line, text)?).filter(|row| row.filled > 0));
    }
    if rows.is_empty() {
        return Err(Fault::whole("it holds no data"));
    }
    // Only an edge list's comments are more than a header that numpy.savetxt put behind `#`.
    let comments: Vec<_> = head.iter().take_while(|(_, text)| is_comment(text)).collect();
    let is_edge_list = !is_table
        && (format == Some(Format::Edges)
            || comments.first().is_some_and(|(_, text)| text.starts_with('%')));
    let text_of = |row: &Row| head.iter().find(|(line, _)| *line == row.line);
    let layout = |first_line, header: Option<&Row>, width, form| Layout {
        separator,
        first_line,
        header: header
            .filter(|row| row.cells.iter().any(|cell| is_word(cell)))
            .and_then(text_of)
            .map(|(_, text)| text.clone()),
        width,
        is_edge_list: is_edge_list || (!is_table && separator == Separator::Spaces),
        form,
    };

    let wants_long = is_edge_list || format == Some(Format::Long);
    if format != Some(Format::Matrix) && options.header != Some(false) {
        let commented = comments
            .last()
            .and_then(|(line, text)| split(*line, text.trim_start_matches(['#', '%', ' '])).ok());
        let commented = commented.filter(|row| row.filled == rows[0].filled);
        for (place, row) in
            rows.iter().take(MAX_TITLE_ROWS).enumerate().chain(commented.iter().map(|row| (0, row)))
        {
            let (above, below) =
                (&rows[..place], &rows[rows.partition_point(|other| other.line <= row.line)..]);
            let may_be_prose = separator == Separator::Spaces
                || row.line < rows[0].line
                || above.iter().any(|above| above.filled == row.filled);
            let candidate = Candidate { row, below, may_be_prose, is_long: wants_long };
            if above.iter().all(|above| is_title(above, row.filled))
                && (wants_long || !names_nodes(row, below))
                && let Some(columns) = named_columns(&candidate, options, notes)?
            {
                note_skipped(above, notes);
                return Ok(layout(row.line + 1, Some(row), row.filled, Form::Long(columns)));
            }
        }
    }

    let titles = if options.header == Some(false) { 0 } else { count_titles(&rows) };
    note_skipped(&rows[..titles], notes);
    let (last_title, rows) = (rows[..titles].last(), &rows[titles..]);

    let has_header = options
        .header
        .map_or_else(|| has_header(rows, wants_long, format == Some(Format::Matrix)), Ok)?;
    let (header, data) = (has_header.then(|| &rows[0]), &rows[usize::from(has_header)..]);
    let first = data.first().ok_or_else(|| {
        Fault::at(rows[0].line, "this header has no data under it; if it is data, say --header no")
    })?;
    let first_line = header.or(last_title).map_or(0, |row| row.line + 1);
    let width = rows.iter().map(|row| row.filled).max().unwrap_or(0);
    let row_labels = options.row_labels.map_or_else(|| has_row_labels(header, data), Ok);

    let long = match format {
        _ if wants_long => true,
        Some(Format::Matrix) => false,
        _ => is_long(header, data, separator, options)?,
    };
    if long {
        notes.extend(header.map(|row| {
            format!("line {} is taken as a header; if it is an edge, say --header no", row.line)
        }));
        if options.header.is_none() && header.is_none() && !is_edge_list && stands_apart(data) {
            notes.push(format!(
                "line {} is taken as an edge; if it is a header, say --header yes",
                first.line
            ));
        }
        let width = data.iter().map(|row| row.filled).max().unwrap_or(0);
        let columns = Columns { arrival: 0, node: 1, p: (width > 2).then_some(2), percent: false };
        return Ok(layout(first.line, header, width, Form::Long(columns)));
    }
    let row_labels = row_labels?;
    // A header is needed whole, and R leaves the corner cell out of it.
    let names = header.and_then(text_of).map(|(line, text)| {
        let cells = splitter.split(*line, text)?;
        let corner = usize::from(row_labels && cells.filled() == width);
        Ok(cells.iter().skip(corner).map(String::from).collect())
    });
    // With no header, empty cells at the end of every row are a trailing separator.
    let width = if has_header {
        width
    } else {
        first.filled.max(if separator == Separator::Spaces { 0 } else { width })
    };
    Ok(layout(first_line, header, width, Form::Matrix { names: names.transpose()?, row_labels }))
}

/// Whether a row above a header of `width` cells is prose, and not data.
fn is_title(row: &Row, width: usize) -> bool {
    row.cells.iter().any(|cell| is_word(cell))
        && (row.filled != width || row.cells.iter().all(|cell| as_float(cell).is_none()))
}

/// How many rows at the top are prose. A row of one word is. So is a row that starts with a word
/// and does not fit the table, if it stands above nothing but numbers and perhaps their header.
fn count_titles(rows: &[Row]) -> usize {
    let is_prose = |&place: &usize| {
        let (row, below) = (&rows[place], &rows[place + 1..]);
        let width = below.iter().map(|row| row.filled).max().unwrap_or(0);
        let has_header =
            below.len() > 1 && below[0].cells.iter().all(|cell| as_float(cell).is_none());
        let mut values = below
            .iter()
            .skip(has_header.into())
            .flat_map(|row| &row.cells[usize::from(has_header)..]);
        // R's header is one cell short.
        let fits = row.filled == width || (row.filled + 1 == width && !has_header);
        is_word(&row.cells[0])
            && ((row.filled == 1 && width > 1) || (!fits && !values.any(|cell| is_word(cell))))
    };
    (0..MAX_TITLE_ROWS.min(rows.len() - 1)).take_while(is_prose).count()
}

fn note_skipped(titles: &[Row], notes: &mut Vec<String>) {
    notes.extend(titles.iter().map(|row| format!("line {} is skipped as a title", row.line)));
}
