//! What a plan says of its rows before anything is computed.

use std::collections::BTreeSet;

use ratiolab_report::Results;

use super::{Case, Plan};
use crate::job::{ANY_ALGORITHM, GAME_ALGORITHMS, Job};

impl Plan {
    /// Every cell that a column will have in the rows of these blocks, or of all if there are none.
    /// It is `None` if only computing will show.
    pub fn cells_ahead(&self, blocks: &[String], column: &str) -> Option<BTreeSet<String>> {
        let is_selected =
            |case: &&Case| blocks.is_empty() || blocks.iter().any(|block| **block == *case.block);
        let mut cells = BTreeSet::new();
        for case in self.cases.iter().filter(is_selected) {
            cells.extend(cells_of(case, &self.tasks[case.tasks.start].job, column)?);
        }
        Some(cells)
    }
}

fn cells_of(case: &Case, job: &Job, column: &str) -> Option<Vec<String>> {
    let cell = match (column, job, job.space()) {
        ("algorithm", Job::Eval { algorithms, .. }, _) => {
            return Some(algorithms.iter().map(|(spec, _)| spec.text().to_owned()).collect());
        }
        ("algorithm", Job::Prove { algorithms, .. }, _) => {
            let names = algorithms.iter().map(|(spec, _)| spec.text()).chain([ANY_ALGORITHM]);
            return Some(names.map(String::from).collect());
        }
        ("arrivals" | "nodes" | "s", Job::Prove { .. }, _) => String::new(),
        ("algorithm", Job::Game { .. }, _) => {
            return Some(GAME_ALGORITHMS.map(String::from).into());
        }
        ("algorithm", Job::Chain { algorithm, .. } | Job::Scan { algorithm, .. }, _) => {
            algorithm.0.text().into()
        }
        ("algorithm", Job::Shuffled { .. }, _) => ANY_ALGORITHM.into(),
        ("order", Job::Shuffled { .. }, _) => job.model().order.to_string(),
        ("outcomes", ..) => job.model().outcomes.to_string(),
        ("benchmark", ..) => job.model().benchmark.to_string(),
        ("block", ..) => case.block.to_string(),
        ("kind", ..) => job.kind().into(),
        ("repeat", ..) => case.repeat.map(|repeat| repeat.to_string()).unwrap_or_default(),
        ("order", Job::Eval { options, .. }, _) => options.order.to_string(),
        ("order", _, Some(space)) => space.order.to_string(),
        ("arrivals", _, Some(space)) => space.arrivals.to_string(),
        ("nodes", _, Some(space)) => space.nodes.to_string(),
        ("s", _, Some(space)) => space.s.to_string(),
        ("arrivals" | "nodes" | "s", ..) => case.cells.get(column)?.clone(),
        _ if Results::is_outcome(column) => return None,
        _ => case.cells.get(column).cloned().unwrap_or_default(),
    };
    Some(vec![cell])
}
