//! The text of one cell, in a form that says what kind of number it is.

use std::collections::{BTreeMap, BTreeSet};

use ratiolab_core::statistics::{Estimate, mean};
use ratiolab_ratio::directed;

use crate::combine::{are_repeated, is_sampled, least_of, mean_of};
use crate::results::Row;
use crate::spec::Reduce;
use crate::{Results, Status};

/// What the key under a table must explain.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Note {
    Mean,
    Worst,
    Exact,
    Sampled,
    Bracket,
    Found,
    Proved,
}

impl Note {
    pub fn text(self) -> &'static str {
        match self {
            Self::Mean => "A cell is the mean over its instances.",
            Self::Worst => "A cell is the worst over its instances.",
            Self::Exact => "A plain number is exact, to the digits shown.",
            Self::Sampled => "Each ± is a 95% interval, widened by any gap in the optimum.",
            Self::Bracket => "[a, b] holds for certain.",
            Self::Found => "≤ a is only the worst found, and its ± is sampling error alone.",
            Self::Proved => "A proved bound holds for all sizes.",
        }
    }
}

/// Whether a row's ratio is only one side of what it is about.
pub(super) fn is_one_sided(row: &Row) -> bool {
    row.status() == Status::WorstFound || row.status().is_proved()
}

pub(super) fn combined(rows: &[Row], reduce: Reduce) -> Estimate {
    if reduce == Reduce::Mean { mean_of(rows) } else { least_of(rows) }
}

pub(super) fn ratio(
    rows: &[Row],
    reduce: Reduce,
    digits: usize,
    notes: &mut BTreeSet<Note>,
) -> Result<String, String> {
    let status = rows[0].status();
    if rows.iter().any(is_one_sided) && rows.iter().any(|row| row.status() != status) {
        return Err("a cell would mix a bound with another kind of number; add `status` or `block` to `rows` or `columns`".into());
    }
    let Estimate { estimate, low, high } = combined(rows, reduce);
    let has_error = rows.iter().any(is_sampled) || (reduce == Reduce::Mean && are_repeated(rows));
    let is_bracket =
        rows.iter().any(|row| matches!(row.status(), Status::Bounded | Status::SampledAndBounded));
    let (up, down) =
        (|value| directed(value, digits, true), |value| directed(value, digits, false));
    let nearest = |value: f64| format!("{value:.digits$}");
    // A sampled figure never looks exact.
    let margin = |width: f64| up(width.max(libm::exp10(-(digits as f64))));
    let (note, text) = match status {
        Status::ProvedLower => (Note::Proved, format!("≥ {} (proved)", down(estimate))),
        Status::ProvedUpper => (Note::Proved, format!("≤ {} (proved)", up(estimate))),
        Status::WorstFound if has_error => {
            (Note::Found, format!("≤ {} ± {}", nearest(estimate), margin(high - estimate)))
        }
        Status::WorstFound => (Note::Found, format!("≤ {}", up(high))),
        _ if !has_error && nearest(low) == nearest(high) => (Note::Exact, nearest(estimate)),
        _ if is_bracket && !has_error => (Note::Bracket, format!("[{}, {}]", down(low), up(high))),
        _ => (
            Note::Sampled,
            format!("{} ± {}", nearest(estimate), margin((high - estimate).max(estimate - low))),
        ),
    };
    notes.insert(note);
    notes.extend((rows.len() > 1).then_some(if reduce == Reduce::Mean {
        Note::Mean
    } else {
        Note::Worst
    }));
    Ok(text)
}

/// The running times of some rows, in one unit for a whole table.
pub(super) struct Clock {
    /// In that unit, by the place of the row.
    times: BTreeMap<usize, f64>,
    pub unit: &'static str,
}

impl Clock {
    pub fn new(times: &Results, rows: &[Row]) -> Result<Self, String> {
        let entry = |row: Row| {
            Some((
                (row.number("results-row")? as usize).checked_sub(1)?,
                row.number("run-seconds")?,
            ))
        };
        let all = BTreeMap::from_iter(times.rows().filter_map(entry));
        let own = Vec::from_iter(
            rows.iter().filter_map(|row| Some((row.place(), *all.get(&row.place())?))),
        );
        let longest = own
            .iter()
            .map(|entry| entry.1)
            .reduce(f64::max)
            .ok_or("nothing in it was timed; run a config that has this table")?;
        let (unit, scale) = if longest < 10.0 { ("ms", 1e3) } else { ("s", 1.0) };
        Ok(Self {
            times: own.into_iter().map(|(place, seconds)| (place, seconds * scale)).collect(),
            unit,
        })
    }

    /// The mean or the longest, to two significant digits or to a whole number.
    pub fn text(&self, rows: &[Row], reduce: Reduce) -> String {
        let times =
            Vec::from_iter(rows.iter().filter_map(|row| self.times.get(&row.place()).copied()));
        let time = match reduce {
            _ if times.is_empty() => return "-".into(),
            Reduce::Mean => mean(times.into_iter()),
            Reduce::Worst => times.into_iter().fold(0.0, f64::max),
        };
        format!("{time:.*}", (1.0 - libm::log10(time).floor()).clamp(0.0, 6.0) as usize)
    }
}
