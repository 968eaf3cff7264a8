//! Which cells are printed in bold: those whose algorithm is shown to beat all the others there.

use std::collections::BTreeSet;

use super::Pivot;
use super::cell::{combined, is_one_sided};
use crate::Results;
use crate::combine::{are_repeated, by_repeat, is_sampled, student};
use crate::results::{Row, group_by};
use crate::spec::Reduce;

/// Ratios closer than this differ only in the last bits of a float.
const NOISE: f64 = 1e-10;

/// The line and the column of each such cell of a grid.
pub(super) fn leaders(
    table: &Pivot,
    grid: &[Vec<Vec<Row>>],
    differences: &Results,
) -> BTreeSet<(usize, usize)> {
    let places = grid.iter().enumerate().flat_map(|(line, cells)| {
        cells.iter().enumerate().map(move |(column, rows)| ((line, column), rows))
    });
    let is_setting = |column: &&str| {
        *column != "algorithm"
            && !grid
                .iter()
                .flatten()
                .flatten()
                .any(|row| row.constants().any(|name| name == *column))
    };
    let settings = Vec::from_iter(table.axes().into_iter().filter(is_setting));
    let contests = group_by(places.filter(|(_, rows)| !rows.is_empty()), |(_, rows)| {
        Vec::from_iter(settings.iter().map(|column| rows[0].text(column)))
    });
    let leader = |cells: &Vec<((usize, usize), &Vec<Row>)>| {
        let ratio = |rows: &[Row]| combined(rows, table.reduce).estimate;
        let (place, best) = *cells.iter().max_by(|a, b| ratio(a.1).total_cmp(&ratio(b.1)))?;
        let mut others = cells.iter().filter(|cell| cell.0 != place);
        (cells.len() > 1 && others.all(|(_, other)| beats(best, other, table.reduce, differences)))
            .then_some(place)
    };
    contests.iter().filter_map(|(_, cells)| leader(cells)).collect()
}

/// The instance of a row, and the draws that it was measured with.
fn trial<'a>(row: &Row<'a>) -> Vec<&'a str> {
    ["block", "instance", "repeat", "seed", "arrivals", "nodes", "opt_lower"]
        .map(|column| row.text(column))
        .into()
}

fn beats(best: &[Row], other: &[Row], reduce: Reduce, differences: &Results) -> bool {
    // A lower find or a weaker proof says nothing of which algorithm is better.
    if best.iter().chain(other).any(is_one_sided) {
        return false;
    }
    let are_paired = best.iter().map(trial).eq(other.iter().map(trial));
    let is_ahead = |(best, other): (&Row, &Row)| match is_sampled(best) || is_sampled(other) {
        true => sampled_lead(best, other, differences).is_some_and(|lead| lead > 0.0),
        false => best.ratio().estimate > other.ratio().estimate + NOISE,
    };
    if are_paired && reduce == Reduce::Mean && (are_repeated(best) || are_repeated(other)) {
        let [best, other] = [best, other].map(|rows| by_repeat(rows, |row| row.ratio().estimate));
        return student(&Vec::from_iter(best.iter().zip(other).map(|(a, b)| a - b))).low > 0.0;
    }
    (are_paired && best.iter().zip(other).all(is_ahead))
        || combined(best, reduce).low > combined(other, reduce).high + NOISE
}

/// The lower end of the paired difference between two algorithms that were sampled on the same draws.
fn sampled_lead(best: &Row, other: &Row, differences: &Results) -> Option<f64> {
    let names = |pair: &Row, column: &str, row: &Row| {
        let rest = pair.text(column).strip_prefix(row.text("algorithm"));
        rest.is_some_and(|rest| rest.is_empty() || rest.starts_with(" ["))
    };
    let is_there = |pair: &Row| {
        let columns = differences.columns().into_iter().take_while(|column| *column != "algorithm");
        columns.filter(|column| !pair.text(column).is_empty()).all(|column| {
            let has = |row: &Row| {
                row.text(column) == pair.text(column)
                    || (row.constants().any(|name| name == column) && !row.uses(column))
            };
            has(best) && has(other)
        })
    };
    differences.rows().filter(is_there).find_map(|pair| {
        let is_so = |first, second| {
            names(&pair, "algorithm", first) && names(&pair, "minus_algorithm", second)
        };
        match (is_so(best, other), is_so(other, best)) {
            (true, _) => pair.number("difference_low"),
            (_, true) => pair.number("difference_high").map(|high| -high),
            _ => None,
        }
    })
}
