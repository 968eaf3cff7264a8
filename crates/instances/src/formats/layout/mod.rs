//! Working out, from a table's first lines, where its data starts and what form it has.

mod guess;
mod names;
mod row;

use guess::{has_header, has_row_labels, is_long};
use names::{named_columns, names_nodes};
use row::{Row, is_word};

use crate::cells::Splitter;
use crate::error::Fault;
use crate::separator::Separator;
use crate::source::is_comment;
use crate::{Format, ReadOptions};

/// How far down a header may stand.
const MAX_TITLE_ROWS: usize = 10;

pub(super) struct Layout {
    pub separator: Separator,
    pub first_line: u64,
    /// How many cells a full row has.
    pub width: usize,
    /// Whether the file is an edge list rather than CSV.
    pub is_edge_list: bool,
    pub form: Form,
}

pub(super) enum Form {
    Long(Columns),
    Matrix { header: Option<Vec<String>>, row_labels: bool },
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
    let layout = |first_line, width, form| Layout {
        separator,
        first_line,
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
            if rows[..place].iter().all(|above| is_title(above, row.filled))
                && (wants_long || !names_nodes(row, &rows))
                && let Some(columns) = named_columns(row, options, notes)?
            {
                note_skipped(&rows[..place], notes);
                return Ok(layout(row.line + 1, row.filled, Form::Long(columns)));
            }
        }
    }

    let usual_width = rows.iter().skip(1).map(|row| row.filled).max().unwrap_or(0);
    let titles = rows
        .iter()
        .take(MAX_TITLE_ROWS)
        .take_while(|row| row.filled == 1 && usual_width > 1 && is_word(&row.cells[0]))
        .count();
    let titles = if options.header == Some(false) { 0 } else { titles.min(rows.len() - 1) };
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
        let width = data.iter().map(|row| row.filled).max().unwrap_or(0);
        return Ok(layout(
            first.line,
            width,
            Form::Long(Columns {
                arrival: 0,
                node: 1,
                p: (width > 2).then_some(2),
                percent: false,
            }),
        ));
    }
    let row_labels = row_labels?;
    // A header is needed whole, and R leaves the corner cell out of it.
    let header = header.and_then(|row| head.iter().find(|(line, _)| *line == row.line));
    let header = header.map(|(line, text)| {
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
    Ok(layout(first_line, width, Form::Matrix { header: header.transpose()?, row_labels }))
}

/// Whether a row above a header of `width` cells is prose, and not data.
fn is_title(row: &Row, width: usize) -> bool {
    row.cells.iter().any(|cell| is_word(cell))
        && (row.filled != width || row.cells.iter().all(|cell| is_word(cell)))
}

fn note_skipped(titles: &[Row], notes: &mut Vec<String>) {
    notes.extend(titles.iter().map(|row| format!("line {} is skipped as a title", row.line)));
}
