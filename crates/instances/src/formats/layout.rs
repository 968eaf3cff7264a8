//! Working out, from a table's first lines, where its data starts and what form it has.

use std::collections::BTreeSet;

use crate::cells::{Cells, Separator, as_float};
use crate::error::{Fault, quote};
use crate::source::is_comment;
use crate::{Format, ReadOptions};

const ARRIVAL_NAMES: [&str; 14] = [
    "arrival",
    "arrivals",
    "arrivalid",
    "advertiser",
    "type",
    "source",
    "src",
    "from",
    "fromnodeid",
    "row",
    "i",
    "u",
    "left",
    "node1",
];
const NODE_NAMES: [&str; 14] = [
    "node",
    "nodes",
    "nodeid",
    "influencer",
    "target",
    "dst",
    "to",
    "tonodeid",
    "col",
    "column",
    "j",
    "v",
    "right",
    "node2",
];
const P_NAMES: [&str; 8] = ["p", "prob", "probability", "pij", "weight", "w", "value", "data"];
const INDEX_NAMES: [&str; 4] = ["", "index", "unnamed0", "id"];
/// How far down a header may stand.
const MAX_TITLE_ROWS: usize = 10;
/// The most cells of a row that are examined.
const MAX_CELLS_EXAMINED: usize = 2000;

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

struct Row {
    line: u64,
    /// At most [`MAX_CELLS_EXAMINED`], without the empty ones at the end.
    cells: Vec<String>,
    filled: usize,
}

fn key(cell: &str) -> String {
    cell.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

fn is_word(cell: &str) -> bool {
    !cell.is_empty() && as_float(cell).is_none()
}

fn is_probability(cell: &str) -> bool {
    cell.is_empty() || as_float(cell).is_some_and(|value| (0.0..=1.0).contains(&value))
}

fn could_be_id(cell: &str) -> bool {
    !cell.is_empty()
        && !cell.ends_with('%')
        && as_float(cell).is_none_or(|value| value.fract() == 0.0)
}

/// Whether the cells are 0, 1, 2, … or 1, 2, 3, …, as pandas and R number rows and columns.
fn is_numbering<'a>(cells: impl Iterator<Item = &'a String> + Clone) -> bool {
    (0..2).any(|start| {
        cells.clone().zip(start..).all(|(cell, number): (_, u32)| *cell == number.to_string())
    })
}

pub(super) fn detect(
    head: &[(u64, String)],
    format: Option<Format>,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Layout, Fault> {
    let is_table = matches!(format, Some(Format::Csv | Format::Long | Format::Matrix));
    let separator = Separator::detect(head, is_table);
    let mut cells = Cells::new(separator);
    let mut split = |line: u64, text: &str| {
        cells.split(line, text)?;
        let kept =
            (0..cells.filled().min(MAX_CELLS_EXAMINED)).map(|column| cells.get(column).to_owned());
        Ok::<_, Fault>(Row { line, cells: kept.collect(), filled: cells.filled() })
    };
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
    let header = header.and_then(|row| head.iter().find(|(line, _)| *line == row.line)).map(
        |(line, text)| {
            cells.split(*line, text)?;
            let names = cells.to_vec();
            Ok(names[usize::from(row_labels && cells.filled() == width)..cells.filled()].to_vec())
        },
    );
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

/// Whether a header could name a matrix's nodes, though they be called `i` and `j`, or `left` and
/// `right`: it has no column called `node`, and there are only probabilities under it.
fn names_nodes(header: &Row, rows: &[Row]) -> bool {
    let mut below =
        rows.iter().filter(|row| row.line > header.line).flat_map(|row| &row.cells[1..]);
    header.cells.iter().all(|cell| key(cell) != "node") && below.all(|cell| is_probability(cell))
}

/// The columns of the long form, if this row names them.
fn named_columns(
    row: &Row,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Option<Columns>, Fault> {
    let keys: Vec<_> = row.cells.iter().map(|cell| key(cell)).collect();
    let find =
        |names: &[&str]| names.iter().find_map(|name| keys.iter().position(|key| key == name));
    let (Some(arrival), Some(node)) = (find(&ARRIVAL_NAMES), find(&NODE_NAMES)) else {
        return Ok(None);
    };
    // Short names such as `u` and `v` are also ordinary labels.
    if row.cells.iter().any(|cell| as_float(cell).is_some())
        || (keys[arrival].len() == 1 && row.filled == 2 && options.header.is_none())
    {
        return Ok(None);
    }
    let p = find(&P_NAMES);
    for (column, name) in keys.iter().enumerate() {
        if [Some(arrival), Some(node), p].contains(&Some(column))
            || INDEX_NAMES.contains(&name.as_str())
        {
            continue;
        }
        let shown = quote(&row.cells[column]);
        if [Some(arrival), Some(node), p].iter().flatten().any(|&used| keys[used] == *name) {
            return Err(Fault::at(row.line, format!("two columns are named {shown}")));
        } else if name.starts_with("capacit")
            && options.capacity.is_none()
            && options.capacities.is_none()
        {
            return Err(Fault::at(
                row.line,
                format!(
                    "the column {shown} is not read as capacities; give them with --capacities FILE (this file will do) or --capacity C"
                ),
            ));
        } else if p.is_none() && options.p.is_none() {
            return Err(Fault::at(
                row.line,
                format!(
                    "no column is named p, and {shown} may or may not be it; rename it, or give --p P"
                ),
            ));
        }
        notes.push(format!("the column {shown} is ignored"));
    }
    Ok(Some(Columns { arrival, node, p, percent: p.is_some_and(|p| row.cells[p].contains('%')) }))
}

/// Whether the first row is a header, though not one that names the columns of the long form.
fn has_header(rows: &[Row], wants_long: bool, wants_matrix: bool) -> Result<bool, Fault> {
    let (first, rest) = (&rows[0], &rows[1..]);
    let numbers_below = |column: usize| {
        !rest.is_empty()
            && rest.iter().all(|row| row.cells.get(column).is_none_or(|cell| !is_word(cell)))
    };
    let words_over_numbers = |column: usize| {
        first.cells.get(column).is_some_and(|cell| is_word(cell)) && numbers_below(column)
    };
    // One word among numbers is a bad value to report, and never a header to skip.
    let all_names =
        first.cells.iter().skip(usize::from(!wants_long)).all(|cell| as_float(cell).is_none());
    if all_names
        && (1..first.cells.len().max(2))
            .any(|column| words_over_numbers(column.min(first.cells.len() - 1)))
    {
        return Ok(first.filled != 2
            || words_over_numbers(0)
            || first.cells[0].is_empty()
            || wants_matrix);
    }
    if wants_long {
        return Ok(false);
    }
    let corner = first.cells[0].is_empty() || is_word(&first.cells[0]);
    let labelled_below = rest.iter().all(|row| !row.cells[0].is_empty());
    if corner && first.filled > 1 && labelled_below && !rest.is_empty() {
        let numbered = is_numbering(first.cells[1..].iter());
        let named =
            INDEX_NAMES.iter().chain(&ARRIVAL_NAMES[..4]).any(|name| *name == key(&first.cells[0]));
        let is_index = is_numbering(rest.iter().map(|row| &row.cells[0]))
            || rest.iter().any(|row| !is_probability(&row.cells[0]));
        return Ok(named && (is_index || (numbered && first.filled > 3)));
    }
    if !is_numbering(first.cells.iter())
        || first.filled == 1
        || !rest.iter().flat_map(|row| &row.cells).all(|cell| is_probability(cell))
    {
        return Ok(false);
    }
    if first.cells.iter().all(|cell| is_probability(cell))
        && rest.iter().flat_map(|row| &row.cells).all(|cell| cell.contains(['.', ',']))
        && !rest.is_empty()
    {
        return Err(Fault::at(
            first.line,
            "this could be pandas' header or the first arrival; say --header yes or --header no",
        ));
    }
    // Above rows that could be edges, `0 1 2` or `1 2` is an edge too.
    let could_be_edges = first.filled <= 3
        && rest.iter().all(|row| row.cells.iter().take(2).all(|cell| could_be_id(cell)));
    Ok(!first.cells.iter().all(|cell| is_probability(cell)) && (wants_matrix || !could_be_edges))
}

fn has_row_labels(header: Option<&Row>, data: &[Row]) -> Result<bool, Fault> {
    let column = || data.iter().map(|row| &row.cells[0]);
    let corner = header.map(|row| key(&row.cells[0]));
    if corner.is_some_and(|key| {
        INDEX_NAMES.contains(&key.as_str()) || ARRIVAL_NAMES[..4].contains(&key.as_str())
    }) || column().all(|cell| is_word(cell))
    {
        return Ok(true);
    }
    let numbered = is_numbering(column()) && data[0].filled > 1;
    let rest_are_floats =
        data.iter().flat_map(|row| &row.cells[1..]).all(|cell| cell.contains(['.', ',']));
    if numbered && data.len() == 2 && column().all(|cell| is_probability(cell)) && rest_are_floats {
        return Err(Fault::at(
            data[0].line,
            "the first column could be pandas' index or probabilities; say --row-labels yes or --row-labels no",
        ));
    }
    Ok(numbered && !column().all(|cell| is_probability(cell)))
}

fn is_long(
    header: Option<&Row>,
    data: &[Row],
    separator: Separator,
    options: &ReadOptions,
) -> Result<bool, Fault> {
    let has_ids = data.iter().all(|row| row.cells.iter().take(2).all(|cell| could_be_id(cell)));
    let width = data.iter().map(|row| row.filled).max().unwrap_or(0);
    let has_corner =
        header.is_some_and(|row| row.cells[0].is_empty() || key(&row.cells[0]) == "arrival");
    let probabilities_from = |column: usize| {
        data.iter().all(|row| row.cells.iter().skip(column).all(|cell| is_probability(cell)))
    };
    let distinct_labels =
        data.iter().map(|row| &row.cells[0]).collect::<BTreeSet<_>>().len() == data.len();
    let could_be_matrix = probabilities_from(0)
        || (separator != Separator::Spaces
            && width > 2
            && distinct_labels
            && probabilities_from(1));
    let ambiguous = |shape: &str| {
        Err(Fault::at(
            data[0].line,
            format!(
                "{shape} could be one edge per line or a matrix with one row per arrival; say --format long (the same as edges) or --format matrix"
            ),
        ))
    };
    match width {
        _ if !has_ids || has_corner || options.row_labels.is_some() => Ok(false),
        2 | 3 if could_be_matrix => ambiguous(&format!("these {width} columns")),
        2 | 3 => Ok(true),
        // Whole numbers above 1 are ids, or under --p or --scale they may be a matrix's weights.
        _ if !could_be_matrix && (width == 4 || options.p.is_some() || options.scale.is_some()) => {
            ambiguous(&format!("these {width} columns of whole numbers"))
        }
        _ => Ok(false),
    }
}
