//! `results.csv`: one row per algorithm and point.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;

use ratiolab_core::statistics::Estimate;
use ratiolab_core::{AlgorithmSpec, Names, Number, nearest_name, parse_rational};

use crate::{Error, Status, escape, ratio_text};

/// A number as a cell: 13 significant digits, which hides the noise in a float's last bits.
pub fn number_cell(value: f64) -> String {
    let short = (value + 0.0).to_string();
    if short.len() <= 14 && !short.contains("0.000000") {
        return short;
    }
    let rounded: f64 = format!("{value:.12e}").parse().unwrap_or(value);
    if rounded != 0.0 && rounded.abs() < 1e-6 {
        format!("{rounded:e}")
    } else {
        (rounded + 0.0).to_string()
    }
}

/// The number in a cell, which may be a fraction.
pub(crate) fn cell_number(cell: &str) -> Option<f64> {
    cell.parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
        .or_else(|| Some(parse_rational(cell).ok()?.float()))
}

/// A tidy table of text cells. An empty cell means that the column does not apply.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Results {
    columns: Vec<String>,
    /// Row after row.
    cells: Names,
    /// By block, the columns that are its formulas' constants.
    constants: BTreeMap<String, Vec<String>>,
}

/// One row of [`Results`].
#[derive(Debug, Clone, Copy)]
pub struct Row<'a> {
    results: &'a Results,
    /// The place of its first cell.
    start: usize,
}

impl Results {
    /// The columns before the parameters, which say what was measured.
    pub const LEADING: [&str; 8] =
        ["block", "kind", "instance", "algorithm", "order", "arrivals", "nodes", "s"];
    /// The columns after the parameters, which say what came out.
    pub const TRAILING: [&str; 15] = [
        "repeat",
        "seed",
        "ratio",
        "ratio_low",
        "ratio_high",
        "ratio_exact",
        "status",
        "value",
        "method",
        "samples",
        "opt_lower",
        "opt_upper",
        "opt_method",
        "evaluations",
        "id",
    ];

    /// The columns that a table with a search over blocks has last: the size of each find.
    pub const REACHED: [&str; 2] = ["reached_arrivals", "reached_nodes"];

    /// The column after those: how much higher the weakest line of a search ended than the best. It is
    /// no name that a formula's constant could have.
    pub const DISAGREEMENT: &str = "lines-disagree-by";

    /// Whether a column says what came out.
    pub fn is_outcome(column: &str) -> bool {
        Self::TRAILING.contains(&column)
            || Self::REACHED.contains(&column)
            || column == Self::DISAGREEMENT
    }

    /// The same empty table, with the columns of a search over blocks too.
    pub fn with_reached(mut self) -> Self {
        self.columns
            .extend(Self::REACHED.into_iter().chain([Self::DISAGREEMENT]).map(String::from));
        self
    }

    /// An empty table with a column for each of these parameters.
    pub fn new<'a>(parameters: impl IntoIterator<Item = &'a str>) -> Self {
        let parameters = parameters.into_iter().filter(|name| !Self::LEADING.contains(name));
        Self::with_columns(Self::LEADING.into_iter().chain(parameters).chain(Self::TRAILING))
    }

    /// An empty table with just these columns.
    pub fn with_columns<'a>(columns: impl IntoIterator<Item = &'a str>) -> Self {
        Self { columns: columns.into_iter().map(String::from).collect(), ..Self::default() }
    }

    /// Says, by block, which columns are its formulas' constants. The file does not.
    pub fn with_constants(self, constants: BTreeMap<String, Vec<String>>) -> Self {
        Self { constants, ..self }
    }

    /// What [`Results::with_constants`] was told.
    pub fn constants(&self) -> &BTreeMap<String, Vec<String>> {
        &self.constants
    }

    /// Adds a row from cells by column. A later cell replaces an earlier one of its column.
    ///
    /// # Panics
    /// If a column does not exist.
    pub fn push<'a, T: AsRef<str>>(&mut self, cells: impl IntoIterator<Item = (&'a str, T)>) {
        let mut row: Vec<_> = self.columns.iter().map(|_| None).collect();
        cells.into_iter().for_each(|(column, cell)| {
            row[self.place(column).expect("the column was declared")] = Some(cell);
        });
        row.iter().for_each(|cell| self.cells.push(cell.as_ref().map_or("", T::as_ref)));
    }

    fn place(&self, column: &str) -> Option<usize> {
        self.columns.iter().position(|name| name == column)
    }

    /// The rows.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> {
        let starts = (0..self.cells.len()).step_by(self.columns.len().max(1));
        starts.map(|start| Row { results: self, start })
    }

    pub(crate) fn row(&self, place: usize) -> Row<'_> {
        Row { results: self, start: place * self.columns.len() }
    }

    /// The columns that tell one point of a sweep from another.
    pub(crate) fn point_columns(&self) -> impl Iterator<Item = &str> {
        let is_point = |name: &&str| {
            *name == "repeat"
                || !(Self::is_outcome(name) || ["block", "kind", "algorithm"].contains(name))
        };
        self.columns.iter().map(String::as_str).filter(is_point)
    }

    pub(crate) fn columns(&self) -> Vec<&str> {
        self.columns.iter().map(String::as_str).collect()
    }

    /// Refuses a name that is not a column.
    pub(crate) fn check_column(&self, name: &str) -> Result<(), String> {
        match self.place(name) {
            Some(_) => Ok(()),
            None => Err(format!(
                "there is no column `{name}`; the nearest is `{}`",
                nearest_name(name, self.columns()).unwrap_or_default()
            )),
        }
    }

    /// Readies a figure's data for pgfplots, which knows no quoting and filters by numbers only:
    /// the characters that would break a row are replaced, and a column numbers the series.
    pub(crate) fn for_pgfplots(self) -> Self {
        let (is_series, rows) = (self.columns[0] == "series", self.rows().collect::<Vec<_>>());
        let mut ready =
            Self::with_columns(self.columns().into_iter().chain(is_series.then_some("number")));
        for (number, rows) in rows.chunk_by(|a, b| a.text("series") == b.text("series")).enumerate()
        {
            for row in rows {
                let cells = row.cells().map(crate::escape::pgfplots);
                cells
                    .chain(is_series.then(|| number.to_string()))
                    .for_each(|cell| ready.cells.push(&cell));
            }
        }
        ready
    }

    /// Writes the table as CSV.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let (mut writer, mut record) = (csv::Writer::from_writer(out), csv::ByteRecord::new());
        for cell in self.columns().into_iter().chain(self.cells.iter()) {
            record.push_field(escape::csv(cell).as_bytes());
            if record.len() == self.columns.len() {
                writer.write_byte_record(&record)?;
                record.clear();
            }
        }
        writer.flush()
    }

    /// Reads any table that [`Results::write`] wrote.
    pub fn read_any(path: &Path) -> Result<Self, Error> {
        let text = std::fs::read_to_string(path).map_err(Error::io("read", path))?;
        let damaged = |cause: String| Error::Invalid(format!("{}: {cause}", path.display()));
        let mut reader = csv::Reader::from_reader(text.as_bytes());
        let header = reader.headers().map_err(|error| damaged(error.to_string()))?;
        let mut results = Self::with_columns(header.iter().map(escape::from_csv));
        for record in reader.records() {
            let record = record.map_err(|error| damaged(error.to_string()))?;
            record.iter().for_each(|cell| results.cells.push(escape::from_csv(cell)));
        }
        Ok(results)
    }

    /// Reads `results.csv`, and checks that every row has a ratio.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let results = Self::read_any(path)?;
        let damaged = |cause: String| Error::Invalid(format!("{}: {cause}", path.display()));
        Self::LEADING
            .iter()
            .chain(&Self::TRAILING)
            .try_for_each(|column| results.check_column(column))
            .map_err(damaged)?;
        let is_whole = |row: &Row| {
            ["ratio", "ratio_low", "ratio_high"].iter().all(|column| row.number(column).is_some())
                && row.text("status").parse::<Status>().is_ok()
        };
        let broken = results.rows().position(|row| !is_whole(&row));
        match broken {
            Some(row) => Err(damaged(format!("row {} has no readable ratio and status", row + 1))),
            None => Ok(results),
        }
    }
}

impl<'a> Row<'a> {
    /// Its place among the rows, from 0.
    pub(crate) fn place(&self) -> usize {
        self.start / self.results.columns.len()
    }

    /// A cell, which is empty if there is no such column.
    pub fn text(&self, column: &str) -> &'a str {
        let cell = |place| self.results.cells.get(self.start + place);
        self.results.place(column).and_then(cell).unwrap_or_default()
    }

    fn cells(self) -> impl Iterator<Item = &'a str> {
        (self.start..self.start + self.results.columns.len())
            .filter_map(|place| self.results.cells.get(place))
    }

    /// The constants of its block.
    pub(crate) fn constants(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.results.constants.get(self.text("block")).into_iter().flatten().map(String::as_str)
    }

    /// Whether its algorithm's formula has this name in it.
    pub(crate) fn uses(&self, name: &str) -> bool {
        AlgorithmSpec::uses(self.text("algorithm"), name)
    }

    /// The number in a cell.
    pub fn number(&self, column: &str) -> Option<f64> {
        cell_number(self.text(column))
    }

    pub(crate) fn ratio(&self) -> Estimate {
        let number = |column| self.number(column).unwrap_or(f64::NAN);
        Estimate { estimate: number("ratio"), low: number("ratio_low"), high: number("ratio_high") }
    }

    pub(crate) fn status(&self) -> Status {
        self.text("status").parse().unwrap_or(Status::SampledAndBounded)
    }

    /// Whether its ratio divides by another algorithm.
    pub(crate) fn is_against(&self) -> bool {
        !self.text("against").is_empty() && self.number("against").is_none()
    }

    fn longer_side(&self, columns: [&str; 2]) -> Option<f64> {
        Some(self.number(columns[0])?.max(self.number(columns[1])?))
    }

    /// The longer side of its find, without padding.
    pub(crate) fn reached_side(&self) -> Option<f64> {
        self.longer_side(Results::REACHED)
    }

    /// Its ratio, and the size of its find if that is under half of what was searched.
    pub(crate) fn table_cell(&self) -> String {
        match self.reached_side().zip(self.longer_side(["arrivals", "nodes"])) {
            Some((reached, side)) if 2.0 * reached < side => {
                let [arrivals, nodes] = Results::REACHED.map(|column| self.text(column));
                format!("{} at {arrivals} × {nodes}", self.ratio_text())
            }
            _ => self.ratio_text(),
        }
    }

    pub(crate) fn ratio_text(&self) -> String {
        ratio_text(
            self.ratio(),
            Some(self.text("ratio_exact")).filter(|exact| !exact.is_empty()),
            self.status(),
        )
    }
}

/// Groups items by a key, in order of first appearance.
pub(crate) fn group_by<T, K: Ord + Clone>(
    items: impl IntoIterator<Item = T>,
    key: impl Fn(&T) -> K,
) -> Vec<(K, Vec<T>)> {
    let (mut groups, mut places) = (Vec::<(K, Vec<T>)>::new(), BTreeMap::new());
    for item in items {
        let place = *places.entry(key(&item)).or_insert_with_key(|key| {
            groups.push((key.clone(), Vec::new()));
            groups.len() - 1
        });
        groups[place].1.push(item);
    }
    groups
}

/// The row of least ratio. `rows` is not empty.
pub(crate) fn worst_row<'a>(rows: &[Row<'a>]) -> Row<'a> {
    *rows
        .iter()
        .min_by(|a, b| a.ratio().estimate.total_cmp(&b.ratio().estimate))
        .expect("a selection has rows")
}
