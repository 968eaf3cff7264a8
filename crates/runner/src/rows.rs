//! The table of an experiment in the making, and what is saved beside it.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use ratiolab_certificate::Proof;
use ratiolab_core::Model;
use ratiolab_core::statistics::Estimate;
use ratiolab_report::{Results, Status, WorstCase, number_cell, write_atomically};
use rayon::prelude::*;

use crate::Error;

use crate::files::exists;
use crate::syntax::Point;

/// Longer fractions are left out of the table. A certificate lets them be recomputed.
const MAX_FRACTION: usize = 60;

/// In a certificate, an instance of more edges is given by its blueprint.
const MAX_WRITTEN_EDGES: usize = 400;
/// The row of a proof that is about every algorithm.
pub(crate) const ANY_ALGORITHM: &str = "any-algorithm";

/// The column of the algorithm that a ratio divides by.
pub(crate) const AGAINST: &str = "against";

/// One point of a block: the tasks that together make its rows.
pub(crate) struct Case {
    pub block: Arc<str>,
    /// Its parameters and constants, and for an evaluation its instance.
    pub cells: Arc<Point>,
    pub repeat: Option<u64>,
    pub tasks: Range<usize>,
}

/// Everything that is written once all tasks are done.
pub(crate) struct Outputs {
    pub results: Results,
    /// Paired differences, with the columns of `results` that name a point.
    pub differences: Results,
    /// Running times, each with the number of its row in `results`.
    pub times: Results,
    pub worst: Vec<WorstCase>,
    /// Each with its id.
    pub proofs: Vec<(String, Proof)>,
    /// What a reader should know of the case in hand.
    pub warnings: Vec<String>,
    ids: BTreeSet<String>,
    /// Whether `results` has columns for the size that a search reached.
    pub has_reached: bool,
    /// Whether it has columns for the outcomes and the benchmark, and one for the objective.
    names_model: bool,
    names_objective: bool,
}

/// What a folder's figures and tables show.
pub(crate) struct Numbers<'a> {
    pub results: &'a Results,
    pub differences: &'a Results,
    pub times: &'a Results,
    pub worst: &'a [WorstCase],
}

/// The cells of a row in the making, by column.
#[derive(Clone)]
pub(crate) struct Cells<'a>(pub Vec<(&'a str, Cow<'a, str>)>);

impl<'a> Cells<'a> {
    pub fn text(mut self, column: &'a str, cell: &'a str) -> Self {
        self.0.push((column, cell.into()));
        self
    }

    /// Leaves the cell empty if there is no value.
    pub fn show(mut self, column: &'a str, value: Option<impl ToString>) -> Self {
        self.0.extend(value.map(|value| (column, value.to_string().into())));
        self
    }

    /// Printing a float is slow, and neighbours are often equal, as the ends of a point are.
    pub fn numbers<const N: usize>(mut self, columns: [&'a str; N], values: [f64; N]) -> Self {
        for (place, column) in columns.into_iter().enumerate() {
            let repeated =
                self.0.last().filter(|_| place > 0 && values[place] == values[place - 1]);
            let cell =
                repeated.map_or_else(|| number_cell(values[place]).into(), |last| last.1.clone());
            self.0.push((column, cell));
        }
        self
    }

    pub fn size(self, kind: &'a str, arrivals: usize, nodes: usize, s: usize) -> Self {
        self.text("kind", kind)
            .show("arrivals", Some(arrivals))
            .show("nodes", Some(nodes))
            .show("s", Some(s))
    }

    pub fn ratio(self, ratio: Estimate, exact: Option<&'a str>, status: Status) -> Self {
        let exact = exact.filter(|exact| exact.len() <= MAX_FRACTION).unwrap_or_default();
        self.numbers(["ratio", "ratio_low", "ratio_high"], [ratio.estimate, ratio.low, ratio.high])
            .text("ratio_exact", exact)
            .show("status", Some(status))
    }
}

impl Outputs {
    pub fn new(
        results: Results,
        parameters: &BTreeSet<String>,
        has_reached: bool,
        [names_model, names_objective]: [bool; 2],
    ) -> Self {
        let point = ["block", "instance"].into_iter().chain(parameters.iter().map(String::as_str));
        let times =
            Results::with_columns(["results-row"].into_iter().chain(point.clone()).chain([
                "repeat",
                "algorithm",
                "run-seconds",
            ]));
        let differences = Results::with_columns(point.chain([
            "repeat",
            "algorithm",
            "minus_algorithm",
            "difference",
            "difference_low",
            "difference_high",
            "agreed_in_every_run",
        ]));
        Self {
            results,
            differences,
            times,
            worst: Vec::new(),
            proofs: Vec::new(),
            warnings: Vec::new(),
            ids: BTreeSet::new(),
            has_reached,
            names_model,
            names_objective,
        }
    }

    /// The cells that name a point, and its model if the table has columns for that.
    pub fn cells<'a>(&self, case: &'a Case, model: Model) -> Cells<'a> {
        let objective = self.names_objective.then_some(model.objective);
        let (mut cells, model) = (Vec::with_capacity(32), self.names_model.then_some(model));
        cells.extend(case.cells.iter().map(|(name, value)| (name.as_str(), value.into())));
        Cells(cells)
            .text("block", &case.block)
            .show("repeat", case.repeat)
            .show("objective", objective)
            .show("outcomes", model.map(|model| model.outcomes))
            .show("benchmark", model.map(|model| model.benchmark))
    }

    pub fn numbers(&self) -> Numbers<'_> {
        Numbers {
            results: &self.results,
            differences: &self.differences,
            times: &self.times,
            worst: &self.worst,
        }
    }

    /// Writes the tables, the worst cases and the certificates.
    pub fn write(&self, folder: &Path) -> Result<(), Error> {
        self.proofs.par_iter().try_for_each(|(id, proof)| {
            let json = proof.to_short_json(MAX_WRITTEN_EDGES);
            write_atomically(&folder.join(format!("certificates/{id}.json")), |out| {
                out.write_all(json.as_bytes())
            })
        })?;
        // A file that an earlier config left is emptied, so that it cannot pass for this one's.
        let worst = folder.join("worst.json");
        if !self.worst.is_empty() || exists(&worst)? {
            let lines: Vec<_> = self
                .worst
                .iter()
                .map(|case| serde_json::to_string(case).expect("a worst case is plain data"))
                .collect();
            write_atomically(&worst, |out| writeln!(out, "[\n{}\n]", lines.join(",\n")))?;
        }
        for (name, table) in [("differences.csv", &self.differences), ("times.csv", &self.times)] {
            if table.rows().len() > 0 || exists(&folder.join(name))? {
                write_atomically(&folder.join(name), |out| table.write(out))?;
            }
        }
        Ok(write_atomically(&folder.join("results.csv"), |out| self.results.write(out))?)
    }

    /// A name for a case that is safe as a file name, and that no other case has.
    pub fn id(&mut self, case: &Case, algorithm: Option<&str>) -> String {
        let values = case.cells.iter().map(|(name, value)| format!("{name}{value}"));
        let words = [&*case.block]
            .into_iter()
            .chain(algorithm)
            .map(String::from)
            .chain(values)
            .collect::<Vec<_>>()
            .join("-")
            .to_lowercase();
        let words: Vec<_> = words
            .split(|c: char| !c.is_ascii_alphanumeric() && c != '.')
            .filter(|word| !word.is_empty())
            .collect();
        let stem: String = words.join("-").chars().take(120).collect();
        let mut numbered =
            (1..).map(|copy| if copy == 1 { stem.clone() } else { format!("{stem}-{copy}") });
        numbered.find(|id| self.ids.insert(id.clone())).expect("numbers do not end")
    }
}
