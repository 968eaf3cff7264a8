//! The columns that `--columns` names.

use super::guess::doubt_first_edge;
use super::names::is_known_heading;
use super::row::{Row, is_word};
use super::{Columns, MAX_TITLE_ROWS};
use crate::ReadOptions;
use crate::files::options::columns::{self, Column};
use crate::files::reading::account::Account;
use crate::text::error::Fault;
use crate::text::spelling::key;

/// The header if there is one, the place among the rows where the data starts, and the columns.
/// `commented` is a comment above the rows that may be their header.
pub(super) fn locate<'a>(
    text: &str,
    rows: &'a [Row],
    commented: Option<&'a Row>,
    options: &ReadOptions,
    account: &mut Account,
) -> Result<(Option<&'a Row>, usize, Columns), Fault> {
    let stated =
        columns::parse(text).map_err(|cause| Fault::whole(format!("--columns: {cause}")))?;
    let find = |column: &Column, header: Option<&Row>| match column {
        Column::Place(place) => Some(*place),
        Column::Heading(name) => {
            let cells = &header?.cells;
            cells
                .iter()
                .position(|cell| cell == name)
                .or_else(|| cells.iter().position(|cell| key(cell) == key(name)))
        }
    };
    let places = |header| {
        stated.iter().flatten().map(|column| find(column, header)).collect::<Option<Vec<_>>>()
    };
    let (header, start) = match places(None) {
        Some(used) => by_values(rows, &used, options, account),
        None => {
            let candidates =
                rows.iter().zip(1..).take(MAX_TITLE_ROWS).chain(commented.map(|row| (row, 0)));
            let (row, start) =
                candidates.into_iter().find(|(row, _)| places(Some(row)).is_some()).ok_or_else(
                    || Fault::at(rows[0].line, "no line has all the headings of --columns"),
                )?;
            (Some(row), start)
        }
    };
    let (mut used, width) =
        (places(header).unwrap_or_default(), rows.iter().map(|row| row.filled).max().unwrap_or(0));
    used.sort_unstable();
    if !used.is_sorted_by(|a, b| a < b) || used.last() >= Some(&width) {
        return Err(Fault::at(
            rows[0].line,
            format!("--columns must name different columns among the {width} that there are"),
        ));
    }
    let [arrival, node, p, capacity, weight, bid, budget] =
        stated.each_ref().map(|column| find(column.as_ref()?, header));
    let (arrival, node) = arrival.zip(node).expect("both roles were given and found");
    Ok((
        header,
        start,
        Columns {
            capacity,
            weight,
            has_bids: bid.is_some(),
            budget,
            has_named_sides: true,
            ..Columns::new(arrival, node, p.or(bid), header)
        },
    ))
}

/// The header and the start of the data, where the columns are given by number.
fn by_values<'a>(
    rows: &'a [Row],
    used: &[usize],
    options: &ReadOptions,
    account: &mut Account,
) -> (Option<&'a Row>, usize) {
    let is_title = |row: &&Row| row.filled == 1 && is_word(&row.cells[0]);
    let titles = rows[..rows.len() - 1].iter().take(MAX_TITLE_ROWS).take_while(is_title).count();
    let (first, rest) = (&rows[titles], &rows[titles + 1..]);
    let word_at =
        |row: &Row, column: usize| row.cells.get(column).is_some_and(|cell| is_word(cell));
    let heads_numbers = |column: usize| {
        !rest.is_empty() && rest.iter().all(|row| row.filled > column && !word_at(row, column))
    };
    let is_known = |&column: &usize| is_known_heading(&first.cells[column]);
    let looks_like_one = used.iter().all(|&column| word_at(first, column))
        && ((0..first.filled).any(|column| word_at(first, column) && heads_numbers(column))
            || used.iter().all(is_known));
    if options.header.unwrap_or(looks_like_one) {
        account.detail(format!("line {} is the header", first.line));
        return (Some(first), titles + 1);
    }
    if options.header.is_none() {
        doubt_first_edge(&rows[titles..], account);
    }
    (None, titles)
}
