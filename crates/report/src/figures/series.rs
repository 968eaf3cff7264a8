//! From rows of results to the numbers that a figure shows.

use std::collections::{BTreeMap, BTreeSet};

use ratiolab_core::statistics::Estimate;

use super::looks::Group;
use crate::results::{Row, cell_number, group_by, worst_row};
use crate::spec::{Kind, Reduce};
use crate::{Figure, Status, combine};

/// An interval narrower than this is hidden by its line on any page.
pub(super) const INVISIBLE: f64 = 1e-6;

/// The series that rows fall into, in order of appearance.
pub(super) fn groups<'a>(figure: &Figure, rows: &[Row<'a>]) -> Vec<Group<'a>> {
    group_by(rows.iter().copied(), namer(figure, rows))
}

/// What a figure's bands, bars or boxes mean, if it has any.
pub(super) fn caption(figure: &Figure, rows: &[Row]) -> Option<String> {
    if figure.kind == Kind::Distribution {
        return Some("Boxes: quartiles and median. Whiskers: least and greatest ratio.".into());
    }
    let column = figure.x.as_deref().filter(|_| figure.kind == Kind::Line)?;
    let (mut meanings, mut shapes) = (BTreeSet::new(), BTreeSet::new());
    let is_numeric = levels(rows, column).ok()?.1;
    for (_, rows) in groups(figure, rows) {
        let points = group_by(rows, |row| row.text(column));
        for (_, rows) in &points {
            let (ratio, row) = (reduce(figure, rows), worst_row(rows));
            if ratio.high - ratio.low < INVISIBLE {
                continue;
            }
            let is_sampled = combine::is_sampled(&row);
            shapes.insert(if is_numeric && points.len() > 1 { "Bands" } else { "Bars" });
            meanings.insert(match row.status() {
                _ if figure.reduce == Reduce::Mean && combine::are_repeated(rows) => {
                    "95% intervals of the mean over instances"
                }
                Status::WorstFound if !is_sampled => "bounds on the ratios of the instances found",
                Status::WorstFound => {
                    "95% intervals for the instances found, widened by any gap in OPT"
                }
                Status::SampledAndBounded => "95% intervals, widened by the bounds on OPT",
                _ if !is_sampled => "bounds that hold for certain",
                _ => "95% confidence intervals",
            });
        }
    }
    let shapes = if shapes.len() > 1 { "Bands and bars" } else { shapes.first()? };
    Some(format!("{shapes}: {}.", Vec::from_iter(meanings).join("; or ")))
}

/// Gives the name of the series that a row belongs to: by default its algorithm, with those of its
/// constants that vary among `rows`, since each value makes another algorithm.
fn namer<'a>(figure: &'a Figure, rows: &[Row<'a>]) -> impl Fn(&Row) -> String + use<'a> {
    let mut columns: Vec<_> = figure.series.iter().map(String::as_str).collect();
    columns.extend(columns.is_empty().then_some("algorithm"));
    let mut values = BTreeMap::<&str, BTreeSet<&str>>::new();
    for row in rows.iter().filter(|_| columns.contains(&"algorithm")) {
        for constant in row.constants().filter(|name| row.uses(name)) {
            values.entry(constant).or_default().insert(row.text(constant));
        }
    }
    values.retain(|constant, values| values.len() > 1 && !figure.columns_read().contains(constant));
    move |row| {
        let part = |column: &str| match (column, row.text(column)) {
            (_, "") => None,
            ("algorithm", cell) if row.status().is_proved() => Some(cell.to_owned()),
            ("algorithm" | "block" | "instance", cell) => Some(figure.label(cell).to_owned()),
            (_, cell) => Some(format!("{} = {cell}", figure.label(column))),
        };
        let constants = values.keys().filter(|constant| row.uses(constant));
        let parts: Vec<_> = columns.iter().chain(constants).copied().filter_map(part).collect();
        // A guarantee never shares a line with what was measured.
        let kind = if row.status().is_proved() { " (proved)" } else { "" };
        figure.label(&(parts.join(", ") + kind)).to_owned()
    }
}

/// One figure for rows that fall on the same point.
pub(super) fn reduce(figure: &Figure, rows: &[Row]) -> Estimate {
    if figure.reduce == Reduce::Worst || rows.len() == 1 {
        return worst_row(rows).ratio();
    }
    let mean = combine::mean_of(rows);
    Estimate { low: mean.low.max(0.0), high: mean.high.min(mean.estimate.max(1.0)), ..mean }
}

/// The kinds of number among some rows.
pub(super) fn statuses(rows: &[Row]) -> String {
    let statuses: BTreeSet<_> = rows.iter().map(Row::status).collect();
    statuses.iter().map(Status::to_string).collect::<Vec<_>>().join(" ")
}

/// What to call the ratio, unless the config says. `combined` says whether any point has many rows.
pub(super) fn ratio_label(figure: &Figure, rows: &[Row], combined: bool) -> &'static str {
    match figure.reduce {
        Reduce::Mean if combined => "mean ratio",
        _ if rows.iter().any(|row| row.is_against()) => "worst ratio found to the other algorithm",
        _ if rows.iter().any(|row| row.status().is_proved()) => "competitive ratio",
        _ if rows.iter().any(|row| row.status() == Status::WorstFound) => "worst ratio found",
        Reduce::Worst if combined => "worst ratio measured",
        _ if rows.iter().any(|row| !["", "fixed"].contains(&row.text("benchmark"))) => {
            "ratio to the benchmark"
        }
        _ => "ratio to OPT",
    }
}

/// The distinct cells of a column: ascending if they are numbers, or else in order of appearance.
/// The flag says whether they are numbers.
pub(super) fn levels<'a>(rows: &[Row<'a>], column: &str) -> Result<(Vec<&'a str>, bool), String> {
    if let Some(row) = rows.iter().find(|row| row.text(column).is_empty()) {
        return Err(format!("the block `{}` has no value for `{column}`", row.text("block")));
    }
    let mut seen = BTreeSet::new();
    let mut cells: Vec<_> =
        rows.iter().map(|row| row.text(column)).filter(|cell| seen.insert(*cell)).collect();
    let numeric = cells.iter().all(|cell| cell_number(cell).is_some());
    if numeric {
        cells.sort_by(|a, b| {
            cell_number(a).partial_cmp(&cell_number(b)).expect("the numbers are finite")
        });
    }
    Ok((cells, numeric))
}
