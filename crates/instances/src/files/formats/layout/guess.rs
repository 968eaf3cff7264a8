//! What the values say of a table whose header does not name its columns. Where they could mean two
//! things, the table is refused.

use std::collections::BTreeSet;

use super::names::is_corner;
use super::row::{Row, could_be_id, is_numbering, is_probability, is_word, text_columns};
use super::signs::edges_from;
use crate::ReadOptions;
use crate::files::reading::account::{Account, Gravity};
use crate::text::error::{Fault, hint};
use crate::text::separator::Separator;
use crate::text::spelling::{as_float, key};

/// Whether the first row is a header, though not one that names the columns of the long form.
pub(super) fn has_header(
    rows: &[Row],
    wants_long: bool,
    wants_matrix: bool,
) -> Result<bool, Fault> {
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
        let named = is_corner(&first.cells[0]);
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
        let fault = Fault::at(first.line, "this could be pandas' header or the first arrival");
        return Err(fault.trying(["yes", "no"].map(|is_so| hint("header", is_so))));
    }
    // Above rows that could be edges, `0 1 2` or `1 2` is an edge too.
    let could_be_edges = first.filled <= 3
        && rest.iter().all(|row| row.cells.iter().take(2).all(|cell| could_be_id(cell)));
    Ok(!first.cells.iter().all(|cell| is_probability(cell)) && (wants_matrix || !could_be_edges))
}

/// Notes a first edge of words that no other edge has, as an unfamiliar header would be.
pub(super) fn doubt_first_edge(data: &[Row], account: &mut Account) {
    let (first, rest) = (&data[0], &data[1..]);
    if first
        .cells
        .iter()
        .all(|cell| is_word(cell) && rest.iter().all(|row| !row.cells.contains(cell)))
    {
        let text = format!("line {} is taken as an edge, and could be a header", first.line);
        account.doubt(Gravity::Possible, text, [hint("header", "yes")]);
    }
}

pub(super) fn has_row_labels(header: Option<&Row>, data: &[Row]) -> Result<bool, Fault> {
    let column = || data.iter().map(|row| &row.cells[0]);
    if header.is_some_and(|row| is_corner(&row.cells[0])) || column().all(|cell| is_word(cell)) {
        return Ok(true);
    }
    let numbered = is_numbering(column()) && data[0].filled > 1;
    let rest_are_floats =
        data.iter().flat_map(|row| &row.cells[1..]).all(|cell| cell.contains(['.', ',']));
    if numbered && data.len() == 2 && column().all(|cell| is_probability(cell)) && rest_are_floats {
        let fault = Fault::at(data[0].line, "the first column could be pandas' index or a node");
        return Err(fault.trying(["yes", "no"].map(|is_so| hint("row-labels", is_so))));
    }
    Ok(numbered && !column().all(|cell| is_probability(cell)))
}

pub(super) fn is_long(
    header: Option<&Row>,
    data: &[Row],
    separator: &Separator,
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
        || (*separator != Separator::Spaces
            && width > 2
            && distinct_labels
            && probabilities_from(1));
    let ambiguous = |shape: &str| {
        let cause =
            format!("{shape} could be one edge per line, or a matrix with one row per arrival");
        let mut hints = vec![hint("format", "long"), hint("format", "matrix")];

        // Ids are seldom written with a point.
        if data.iter().any(|row| {
            row.cells.get(1).is_some_and(|cell| cell.ends_with(".0")) && !row.cells[0].contains('.')
        }) {
            hints.swap(0, 1);
        }
        if width > 3 && is_numbering(data.iter().map(|row| &row.cells[0])) {
            hints.splice(..0, edges_from(1, header.is_some(), data));
        }
        Err(Fault::at(data[0].line, cause).trying(hints))
    };
    let has_labels_last = text_columns(data, width) == [2]
        && data.iter().all(|row| row.cells.iter().take(2).all(|cell| is_probability(cell)));
    let is_large = |cell: &String| as_float(cell).is_some_and(|number| number > 1.0);
    let has_large_ids = width > 4
        && data
            .iter()
            .any(|row| row.cells.get(1).is_some_and(|cell| is_word(cell) || is_large(cell)));
    let is_plainly_long =
        matches!(separator, Separator::Text(_) | Separator::AnyOf(_)) && !could_be_matrix;
    // pandas' index and then ids, under names that say nothing.
    let is_indexed = header.is_some_and(|row| row.cells[0].is_empty())
        && is_numbering(data.iter().map(|row| &row.cells[0]))
        && data.iter().all(|row| row.cells.iter().take(3).all(|cell| could_be_id(cell)))
        && !probabilities_from(1);
    match width {
        3 | 4 if is_indexed && options.row_labels.is_none() => {
            ambiguous("these columns after the index")
        }
        _ if !has_ids || has_corner || options.row_labels.is_some() => Ok(false),
        3 if has_labels_last => Ok(false),
        3 | 4 if is_plainly_long => Ok(true),
        2 | 3 if could_be_matrix => ambiguous(&format!("these {width} columns")),
        2 | 3 => Ok(true),
        // Whole numbers above 1 are ids, or under --p or --scale they may be a matrix's weights.
        _ if !could_be_matrix
            && (width == 4 || options.p.is_some() || options.scale.is_some() || has_large_ids) =>
        {
            ambiguous(&format!("these {width} columns"))
        }
        _ => Ok(false),
    }
}
