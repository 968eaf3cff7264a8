//! The signs, in a table's first lines, that its layout was guessed wrongly.

use std::collections::BTreeSet;

use super::row::{Row, could_be_id, is_numbering, is_probability, is_word};
use crate::ReadOptions;
use crate::files::reading::account::{Account, Gravity};
use crate::text::error::{Fault, Hint, hint, quote};
use crate::text::separator::Separator;
use crate::text::spelling::as_float;

/// `--columns` for an arrival, a node and perhaps p, each by its place from 0.
pub(crate) fn columns(arrival: usize, node: usize, p: Option<usize>) -> Hint {
    let p = p.map(|p| format!(",p={}", p + 1)).unwrap_or_default();
    hint("columns", format!("arrival={},node={}{p}", arrival + 1, node + 1))
}

/// The same for edges that start at some column, if the two from there on could be ids.
pub(super) fn edges_from(start: usize, has_header: bool, data: &[Row]) -> Option<Hint> {
    let has_ids = |row: &Row| {
        row.cells.get(start..start + 2).is_some_and(|ids| ids.iter().all(|id| could_be_id(id)))
    };
    let is_number = |row: &Row| row.cells.get(start + 2).is_some_and(|cell| !is_word(cell));
    let mut hint = columns(start, start + 1, data.iter().any(is_number).then_some(start + 2));
    hint.extend(has_header.then(|| ("header", "yes".into())));
    data.iter().all(has_ids).then_some(hint)
}

/// Whether a row or a column looks like the labels of the `values` beside it, or like their sizes.
fn are_labels<'a>(cells: &[String], values: impl Iterator<Item = &'a String>) -> bool {
    let values = Vec::from_iter(values.filter(|cell| as_float(cell).is_some()));
    let is_decimal = |cell: &&&String| cell.contains(['.', ',']);
    let counts = cells.len() > 2
        || (cells == ["0", "1"] || cells == ["0"]) && values.iter().all(|cell| is_decimal(&cell));
    let nonzero = || values.iter().filter(|cell| as_float(cell) != Some(0.0));
    let has_word = cells.iter().any(|cell| is_word(cell));
    let plausible = nonzero().filter(|cell| is_probability(cell) || (has_word && is_decimal(cell)));
    let stands_out = cells.iter().any(|cell| !is_probability(cell))
        && cells.iter().all(|cell| is_word(cell) || cell.parse::<u64>().is_ok())
        && (cells.len() == 2 || BTreeSet::from_iter(cells).len() == cells.len())
        && 2 * plausible.count() > nonzero().count();
    !values.is_empty() && (stands_out || (counts && is_numbering(cells.iter())))
}

fn from_column(start: usize, rows: &[Row]) -> impl Iterator<Item = &String> {
    rows.iter().flat_map(move |row| row.cells.iter().skip(start))
}

pub(super) fn in_matrix(
    header: Option<&Row>,
    data: &[Row],
    has_labels: bool,
    options: &ReadOptions,
    account: &mut Account,
) {
    let (start, first) = (usize::from(has_labels), &data[0]);

    // pandas writes each level of the columns on a line, and then the name of the index on its own.
    if let Some(row) = header.filter(|row| row.cells[1..].windows(2).all(|pair| pair[0] == pair[1]))
        && let [second, lone, _, ..] = data
        && lone.filled == 1
        && (row.filled > 2 || is_word(&second.cells[0]) && !is_word(&data[2].cells[0]))
    {
        let options = [
            hint("skip", second.line - 1),
            hint("header", "yes"),
            hint("row-labels", "yes"),
            hint("leave-out", &lone.cells[0]),
        ];
        account.doubt(Gravity::Plain, "its header runs over several lines", [options.concat()]);
    } else if header.is_none()
        && options.header.is_none()
        && are_labels(&first.cells[start..], from_column(1, &data[1..]))
    {
        let text = format!("line {} is taken for data, but looks like labels or sizes", first.line);
        account.doubt(Gravity::Likely, text, [hint("header", "yes"), hint("skip", first.line)]);
    }
    let width = data.iter().map(|row| row.filled).max().unwrap_or(0);
    let as_edges = |start| {
        edges_from(start, header.is_some(), data).filter(|_| (2..=3).contains(&(width - start)))
    };
    let has_ids = width - start == 3 || from_column(start, data).any(|cell| !is_probability(cell));
    account.hints.extend(as_edges(start).filter(|_| has_ids));
    let column =
        Vec::from_iter(data.iter().map(|row| row.cells.get(start).cloned().unwrap_or_default()));
    let is_index = !has_labels
        && width == 4
        && is_numbering(column.iter())
        && as_edges(1).is_some()
        && from_column(3, data).any(|cell| cell.contains('.'));
    let has_words = column.iter().all(|cell| is_word(cell));
    if options.row_labels != Some(false)
        && !has_words
        && (is_index || are_labels(&column, from_column(start + 1, data)))
    {
        let without = match header.and_then(|row| row.cells.get(start)) {
            Some(heading) if has_labels => hint("leave-out", heading),
            _ => hint("row-labels", "yes"),
        };
        if !without.iter().any(|(_, label)| options.leave_out(label)) {
            let text = format!("column {} is taken for a node, but looks like labels", start + 1);
            account.doubt(Gravity::Likely, text, as_edges(1).into_iter().chain([without]));
        }
    }
}

pub(super) fn in_edges(
    has_header: bool,
    data: &[Row],
    options: &ReadOptions,
    account: &mut Account,
) {
    let (first, rest) = (&data[0], &data[1..]);
    let has_p = |row: &Row| row.cells.get(first.filled - 1).is_none_or(|cell| is_probability(cell));
    if !has_header
        && options.header.is_none()
        && first.filled > 2
        && is_numbering(first.cells.iter())
        && rest.iter().all(has_p)
    {
        let text = format!("line {} is taken for an edge, but only counts the columns", first.line);
        return account.doubt(Gravity::Likely, text, [hint("header", "yes")]);
    }
    let is_fraction =
        |cell: &String| as_float(cell).is_some_and(|number| 0.0 < number && number < 1.0);
    if data.iter().any(|row| row.cells.iter().take(2).any(is_fraction)) {
        account.doubt(Gravity::Likely, "some of its labels look like probabilities", []);
    }
    let is_no_p = |row: &Row| !row.cells.get(2).is_some_and(|cell| is_probability(cell));
    let has_decimal = |row: &Row| row.cells.get(3).is_some_and(|cell| cell.contains('.'));
    if is_numbering(data.iter().map(|row| &row.cells[0]))
        && (data.iter().any(has_decimal) || (data.len() > 2 && data.iter().any(is_no_p)))
        && let Some(after_index) = edges_from(1, has_header, data)
    {
        let text = "the first column is taken for the arrivals, but only counts the rows";
        account.doubt(Gravity::Likely, text, [after_index, columns(0, 1, Some(2))]);
    }
}

/// Looks for a second separator in the first `columns`, which would be labels. Between numbers, as
/// in `7.0,0.9` in a file that is split at semicolons, it is refused.
pub(super) fn in_labels(
    rows: &[Row],
    columns: usize,
    separator: &Separator,
    account: &mut Account,
) -> Result<(), Fault> {
    const MARKS: [char; 6] = [',', ';', ':', '|', '\t', ' '];
    let also = |own: Option<u8>, marks: String| {
        hint(
            "delimiter",
            Separator::AnyOf(own.map(char::from).into_iter().chain(marks.chars()).collect())
                .spelling(),
        )
    };
    let is_clock = |cell: &str| {
        cell.split(':').skip(1).all(|part| part.len() == 2 && part < "60")
            && !cell.contains([',', ';', '|', '\t', ' '])
    };
    for (row, cell) in
        rows.iter().flat_map(|row| row.cells.iter().take(columns).map(move |cell| (row, cell)))
    {
        let is_numbers =
            cell.split(MARKS).all(|part| part.is_empty() || part.parse::<f64>().is_ok());
        if is_numbers
            && cell.contains(MARKS)
            && cell.contains(char::is_numeric)
            && (row.filled < 3 || !is_clock(cell))
        {
            let is_used = |&mark: &char| {
                cell.contains(mark) && (mark != ' ' || !cell.contains([',', ';', ':', '|']))
            };
            let split = also(
                separator.byte().filter(|_| row.filled > 1),
                MARKS.into_iter().filter(is_used).collect(),
            );
            let whole = (!cell.contains('.')).then(|| hint("delimiter", separator.spelling()));
            let cause =
                format!("{} would be one label, but looks like several numbers", quote(cell));
            return Err(Fault::at(row.line, cause).trying([split].into_iter().chain(whole)));
        }
    }
    // Among words, it is the same punctuation inside every label, or a decimal that stands apart.
    let is_mark = |c: char| c == '\t' || c.is_ascii_punctuation() && !"_-./#@+'()".contains(c);
    let has_decimal = |label: &String| {
        label.split_whitespace().skip(1).any(|word| word.contains('.') && as_float(word).is_some())
    };
    let mark_in = |column: usize| {
        let labels = || rows.iter().filter_map(move |row| row.cells.get(column));
        let first = labels().next()?;
        let shared = first
            .chars()
            .find(|&c| is_mark(c) && labels().all(|label| label.trim_matches(c).contains(c)));
        Some((first, shared.or(labels().any(has_decimal).then_some(' '))?))
    };
    if let Some((label, mark)) = (0..columns).find_map(mark_in) {
        let text = format!(
            "labels such as {} are read whole, though `{mark}` could separate cells",
            quote(label)
        );
        account.doubt(Gravity::Possible, text, [also(separator.byte(), mark.into())]);
    }
    Ok(())
}
