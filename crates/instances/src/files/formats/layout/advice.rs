//! What a refusal says to do. It gives all that the first rows show to be needed, so that following it
//! does not lead to a second refusal.

use super::row::{Row, could_be_id, is_numbering};
use crate::ReadOptions;
use crate::files::reading::account::some_of;
use crate::text::error::{Fault, quote};
use crate::text::separator::Separator;
use crate::text::spelling::as_float;

/// The options that some numbers need before they are probabilities, if they need any.
pub(crate) fn for_numbers<'a>(
    cells: impl IntoIterator<Item = &'a str>,
    options: &ReadOptions,
) -> &'static str {
    let is_large = |cell| as_float(cell).is_some_and(|number| number > 1.0);
    match options.p.is_none() && options.scale.is_none() && cells.into_iter().any(is_large) {
        true => {
            ". Where the numbers for p are above 1, also divide them with --scale X, or give every edge one probability with --p P"
        }
        false => "",
    }
}

/// Whether the first column only counts the rows, with ids in the two after it.
pub(super) fn starts_with_index(data: &[Row]) -> bool {
    let has_ids =
        |row: &Row| row.filled >= 3 && row.cells[1..3].iter().all(|cell| could_be_id(cell));
    let has_large_third = |row: &Row| as_float(&row.cells[2]).is_none_or(|number| number > 1.0);
    data.len() > 1
        && is_numbering(data.iter().map(|row| &row.cells[0]))
        && data.iter().all(has_ids)
        && data.iter().any(has_large_third)
}

pub(super) const IF_INDEX: &str =
    "if column 1 only numbers the rows, say --columns arrival=2,node=3, with p=4 if that holds p";

/// How to say which columns hold what.
pub(super) fn for_columns(header: Option<&Row>, data: &[Row], options: &ReadOptions) -> String {
    let shown = header.or(data.first()).into_iter().flat_map(|row| &row.cells);
    let columns =
        some_of(shown.zip(1..).map(|(cell, number)| format!("{number} is {}", quote(cell))));
    let index = if starts_with_index(data) { format!("; {IF_INDEX}") } else { String::new() };
    let numbers = for_numbers(
        data.iter().flat_map(|row| row.cells.iter().skip(2)).map(String::as_str),
        options,
    );
    format!(
        "name the columns by number or heading with --columns arrival=A,node=B,p=C, where p may be left out ({columns}){index}{numbers}"
    )
}

/// Refuses labels that hold another separator between numbers, as `7.0,0.9` does in a file that is
/// split at semicolons. `columns` are those that would be labels.
pub(super) fn check_labels(
    rows: &[Row],
    columns: usize,
    separator: &Separator,
    options: &ReadOptions,
) -> Result<(), Fault> {
    const MARKS: [char; 6] = [',', ';', ':', '|', '\t', ' '];
    let is_clock = |cell: &str| {
        cell.split(':').skip(1).all(|part| part.len() == 2 && part < "60")
            && !cell.contains([',', ';', '|', '\t', ' '])
    };
    let is_numbers = |cell: &str| {
        cell.split(MARKS).filter(|part| !part.is_empty()).all(|part| part.parse::<f64>().is_ok())
    };
    let labels =
        || rows.iter().flat_map(|row| row.cells.iter().take(columns).map(move |cell| (row, cell)));
    let mut joined = labels().filter(|(_, cell)| {
        cell.contains(MARKS) && cell.contains(char::is_numeric) && is_numbers(cell)
    });
    let Some((row, cell)) = joined.find(|(row, cell)| row.filled < 3 || !is_clock(cell)) else {
        return Ok(());
    };
    let own = separator.byte().map(char::from).filter(|_| row.filled > 1);
    let others = MARKS.into_iter().filter(|&mark| {
        cell.contains(mark) && (mark != ' ' || !cell.contains([',', ';', ':', '|']))
    });
    let marks = Separator::AnyOf(own.into_iter().chain(others).collect()).spelling();
    let parts = rows.iter().flat_map(|row| {
        row.cells.iter().flat_map(|cell| cell.split(MARKS)).filter(|part| !part.is_empty()).skip(2)
    });
    Err(Fault::at(
        row.line,
        format!(
            "{} would be one label, but looks like several numbers; split there too with --delimiter '{marks}'{}. If it is a label, say --delimiter '{}'",
            quote(cell),
            for_numbers(parts, options),
            separator.spelling()
        ),
    ))
}

/// A note if every label in one of the first `columns` has the same punctuation, or ends in a
/// separate decimal. That is what a second separator looks like among words.
pub(super) fn note_on_labels(
    rows: &[Row],
    columns: usize,
    separator: &Separator,
) -> Option<String> {
    let is_mark = |c: char| c == '\t' || c.is_ascii_punctuation() && !"_-./#@+'()".contains(c);
    let mark_in = |column: usize| {
        let labels = || rows.iter().filter_map(move |row| row.cells.get(column));
        let first = labels().next()?;
        let ends_in_decimal = |label: &String| {
            label
                .split_whitespace()
                .skip(1)
                .any(|word| word.contains('.') && as_float(word).is_some())
        };
        let shared = first.chars().find(|&c| is_mark(c) && labels().all(|label| label.contains(c)));
        Some((first, shared.or(labels().any(ends_in_decimal).then_some(' '))?))
    };
    let (label, mark) = (0..columns).find_map(mark_in)?;
    let marks =
        Separator::AnyOf(separator.byte().map(char::from).into_iter().chain([mark]).collect());
    Some(format!(
        "labels such as {} are read whole; if `{mark}` separates cells too, say --delimiter '{}'",
        quote(label),
        marks.spelling()
    ))
}
