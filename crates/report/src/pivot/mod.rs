//! `[[table]]`: the table that a paper prints, with any columns of the results as its rows and columns.

mod cell;
mod leader;
mod typeset;

use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;

use crate::Results;
use crate::results::{Row, group_by};
use crate::scalar::names;
use crate::selection::{self, CellsAhead, Filter, select};
use crate::spec::{Reduce, filter};
pub(crate) use typeset::Typeset;

const DEFAULT_DIGITS: usize = 3;
/// A larger table is for a program to read.
const MAX_CELLS: usize = 20_000;

/// What a cell can show.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Quantity {
    Ratio,
    Time,
}

/// A table of some rows of the results.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Pivot {
    /// The stem of its files.
    pub name: String,
    #[serde(default, deserialize_with = "names")]
    blocks: Vec<String>,
    #[serde(default, rename = "where", deserialize_with = "filter")]
    filter: Filter,
    #[serde(default = "by_algorithm", deserialize_with = "names")]
    rows: Vec<String>,
    #[serde(default, deserialize_with = "names")]
    columns: Vec<String>,
    #[serde(default)]
    reduce: Reduce,
    /// `ratio`, `time` or both.
    #[serde(default, deserialize_with = "names")]
    show: Vec<String>,
    #[serde(default)]
    labels: BTreeMap<String, String>,
    #[serde(alias = "precision")]
    digits: Option<usize>,
    bold: Option<bool>,
    caption: Option<String>,
}

fn by_algorithm() -> Vec<String> {
    vec!["algorithm".into()]
}

/// The cells of the results that name one row, or one column, of a table.
type Heading = Vec<String>;

impl Pivot {
    fn quantities(&self) -> Result<Vec<Quantity>, String> {
        let named = |name: &String| match name.as_str() {
            "ratio" => Ok(Quantity::Ratio),
            "time" | "seconds" => Ok(Quantity::Time),
            _ => Err(format!("`show` takes ratio and time, and not `{name}`")),
        };
        if self.show.is_empty() {
            Ok(vec![Quantity::Ratio])
        } else {
            self.show.iter().map(named).collect()
        }
    }

    /// Whether it needs the algorithms to be timed.
    pub fn shows_time(&self) -> bool {
        self.quantities().is_ok_and(|all| all.contains(&Quantity::Time))
    }

    fn axes(&self) -> Vec<&str> {
        self.rows.iter().chain(&self.columns).map(String::as_str).collect()
    }

    /// Finds what can be found wrong before anything is computed. `results` need only have columns.
    pub fn check(&self, results: &Results, blocks: &[&str]) -> Result<(), String> {
        selection::check_names(results, blocks, &self.blocks, &self.filter)?;
        self.axes().into_iter().try_for_each(|column| results.check_column(column))?;
        if self.rows.is_empty() || BTreeSet::from_iter(self.axes()).len() < self.axes().len() {
            return Err("`rows` needs a column of the results, and none can be named twice".into());
        }
        if self.digits.is_some_and(|digits| !(1..=10).contains(&digits)) {
            return Err("`digits` is from 1 to 10".into());
        }
        self.quantities().map(drop)
    }

    /// Refuses a value in `where` that no row will have, and the time of what is not timed.
    pub fn check_values(&self, ahead: &CellsAhead) -> Result<(), String> {
        if self.shows_time()
            && ahead(&self.blocks, "kind").is_some_and(|kinds| !kinds.contains("eval"))
        {
            return Err("only the algorithms of an [[eval]] are timed".into());
        }
        selection::check_values(&self.blocks, &self.filter, ahead)
    }

    fn label<'a>(&'a self, name: &'a str) -> &'a str {
        self.labels.get(name).map_or(name, String::as_str)
    }

    /// An algorithm's name holds those of its constants that vary, since each value makes another algorithm.
    fn heading(&self, axis: &[String], row: &Row, varying: &BTreeSet<&str>) -> Heading {
        let cell = |column: &String| {
            let constants = varying.iter().filter(|name| column == "algorithm" && row.uses(name));
            let name = self.label(row.text(column)).to_owned();
            let name = constants.fold(name, |name, constant| {
                format!("{name}, {} = {}", self.label(constant), row.text(constant))
            });
            self.label(&name).to_owned()
        };
        axis.iter().map(cell).collect()
    }

    pub(crate) fn typeset(
        &self,
        results: &Results,
        [differences, times]: [&Results; 2],
    ) -> Result<Typeset, String> {
        let (rows, quantities) =
            (select(results, &self.blocks, &self.filter, &self.axes())?, self.quantities()?);
        let varies = |name: &&str| {
            let mut values = rows.iter().filter(|row| row.uses(name)).map(|row| row.text(name));
            !self.axes().contains(name)
                && values.next().is_some_and(|first| values.any(|value| value != first))
        };
        let varying = BTreeSet::from_iter(rows.iter().flat_map(Row::constants))
            .into_iter()
            .filter(varies)
            .collect();
        let lines = group_by(rows.iter().copied(), |row| self.heading(&self.rows, row, &varying));
        let across = group_by(&rows, |row| self.heading(&self.columns, row, &varying));
        if lines.len() * across.len() > MAX_CELLS {
            return Err(format!("it is past the limit of {MAX_CELLS} cells"));
        }
        let split = |rows: &Vec<Row<'_>>| {
            let own = group_by(rows.iter().map(|row| row.place()), |&place| {
                self.heading(&self.columns, &results.row(place), &varying)
            });
            let of = |heading: &Heading| {
                own.iter()
                    .filter(|cell| cell.0 == *heading)
                    .flat_map(|cell| &cell.1)
                    .map(|&place| results.row(place))
                    .collect()
            };
            Vec::<Vec<Row>>::from_iter(across.iter().map(|(heading, _)| of(heading)))
        };
        let grid = Vec::from_iter(lines.iter().map(|(_, rows)| split(rows)));
        let clock = self.shows_time().then(|| cell::Clock::new(times, &rows)).transpose()?;
        let leaders = if self.bold.unwrap_or(true) {
            leader::leaders(self, &grid, differences)
        } else {
            BTreeSet::new()
        };
        let (digits, mut notes, mut body) =
            (self.digits.unwrap_or(DEFAULT_DIGITS), BTreeSet::new(), Vec::new());
        for (line, (cells, (heading, _))) in grid.iter().zip(&lines).enumerate() {
            let mut texts = Vec::from_iter(heading.iter().map(|text| (text.clone(), false)));
            for (column, rows) in cells.iter().enumerate() {
                for quantity in &quantities {
                    texts.push(match (quantity, &clock) {
                        _ if rows.is_empty() => ("-".into(), false),
                        (Quantity::Time, Some(clock)) => (clock.text(rows, self.reduce), false),
                        _ => (
                            cell::ratio(rows, self.reduce, digits, &mut notes)?,
                            leaders.contains(&(line, column)),
                        ),
                    });
                }
            }
            body.push(texts);
        }
        let has_bold = !leaders.is_empty() && quantities.contains(&Quantity::Ratio);
        let bold =
            has_bold.then_some("Bold: above every other algorithm there, with 95% confidence.");
        let time = clock.as_ref().map(|_| "Times are of one run on one core.");
        let name_of = |quantity: &Quantity| match (quantity, &clock) {
            (Quantity::Time, Some(clock)) => format!("{} ({})", self.label("time"), clock.unit),
            _ => self.label("ratio").to_owned(),
        };
        let named = |heading: &Heading| {
            let is_number = |cell: &&String| cell.parse::<f64>().is_ok();
            let part = |(column, cell): (&String, &String)| {
                Some(cell)
                    .filter(is_number)
                    .map_or(cell.clone(), |number| format!("{} = {number}", self.label(column)))
            };
            Vec::from_iter(
                self.columns.iter().zip(heading).map(part).filter(|part| !part.is_empty()),
            )
            .join(", ")
        };
        Ok(Typeset {
            name: self.name.clone(),
            stub: self.rows.iter().map(|column| self.label(column).to_owned()).collect(),
            groups: across.iter().map(|(heading, _)| named(heading)).collect(),
            quantities: quantities.iter().map(name_of).collect(),
            body,
            caption: self.caption.clone(),
            key: Vec::from_iter(notes.into_iter().map(cell::Note::text).chain(bold).chain(time))
                .join(" "),
        })
    }
}
