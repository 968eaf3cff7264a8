//! What a plan says of its rows before anything is computed.

use std::collections::BTreeSet;

use ratiolab_report::Results;

use super::Plan;
use crate::job::Job;
use crate::rows::Case;

impl Plan {
    /// Every cell that a column will have in the rows of these blocks, or of all if there are none.
    /// It is `None` if only computing will show.
    pub fn cells_ahead(&self, blocks: &[String], column: &str) -> Option<BTreeSet<String>> {
        let is_selected =
            |case: &&Case| blocks.is_empty() || blocks.iter().any(|block| **block == *case.block);
        // The slices of a tuning have no cases of their own.
        if blocks.iter().any(|block| self.cases.iter().all(|case| **block != *case.block)) {
            return None;
        }
        let mut cells = BTreeSet::new();
        for case in self.cases.iter().filter(is_selected) {
            cells.extend(cells_of(case, self.job(case), column)?);
        }
        Some(cells)
    }
}

fn cells_of(case: &Case, job: &dyn Job, column: &str) -> Option<Vec<String>> {
    if job.chooses(column) {
        return None;
    }
    if let Some(cells) = job.cells_ahead(column) {
        return Some(cells);
    }
    let cell = match column {
        "order" => job.model().order.to_string(),
        "objective" => job.model().objective.to_string(),
        "outcomes" => job.model().outcomes.to_string(),
        "benchmark" => job.model().benchmark.to_string(),
        "block" => case.block.to_string(),
        "against" if !case.cells.contains_key(column) => return None,
        "repeat" => case.repeat.map(|repeat| repeat.to_string()).unwrap_or_default(),
        "arrivals" | "nodes" | "s" => case.cells.get(column)?.clone(),
        _ if Results::is_outcome(column) => return None,
        _ => case.cells.get(column).cloned().unwrap_or_default(),
    };
    Some(vec![cell])
}
