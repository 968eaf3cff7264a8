//! An experiment's tasks, and the points of its blocks that they belong to.

mod outline;
mod planner;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use ratiolab_adversary::Space;
use ratiolab_core::Model;
use ratiolab_report::Results;
use rayon::prelude::*;

use crate::job::Job;
use crate::key::{Key, digest};
use crate::rows::{AGAINST, Case, Outputs};
use crate::syntax::Sweeps;

pub(crate) use planner::{Block, Field, InstanceKeys, Planner, for_checking, joined};

pub(crate) struct Task {
    pub key: Key,
    pub job: Box<dyn Job>,
}

#[derive(Default)]
pub(crate) struct Plan {
    pub tasks: Vec<Task>,
    pub cases: Vec<Case>,
    pub blocks: Vec<Arc<str>>,
    /// Those, and the blocks that they add to the results.
    pub block_names: Vec<String>,
    pub parameters: BTreeSet<String>,
    /// Whether any search is over blocks, so that its rows say what size was reached.
    pub searches_blocks: bool,
    /// Whether any task has other outcomes or another benchmark than the paper, so that every row
    /// says which it has.
    pub names_model: bool,
    /// The same for the objective.
    pub names_objective: bool,
    /// Whether any ratio divides by another algorithm.
    pub has_rivals: bool,
    /// Whether the algorithms of each evaluation are timed.
    pub is_timed: bool,
    /// Whether any row is a proof.
    pub has_proofs: bool,
    /// By block, those of the parameters that are its formulas' constants.
    pub constants: BTreeMap<String, Vec<String>>,
}

impl Plan {
    /// Does what needs all the tasks.
    pub fn finish(&mut self) {
        (0..self.tasks.len()).for_each(|task| self.name_model(self.tasks[task].job.model()));
        self.tasks.par_iter_mut().for_each(|task| task.key = task.job.key());
    }

    /// The first job of a case. Its others differ only in which part they are.
    pub fn job(&self, case: &Case) -> &dyn Job {
        &*self.tasks[case.tasks.start].job
    }

    pub fn empty_outputs(&self) -> Outputs {
        Outputs::new(
            self.empty_results(),
            &self.parameters,
            self.searches_blocks,
            [self.names_model, self.names_objective],
        )
    }

    /// Adds the column of the algorithm that a space's ratios divide by, if they do.
    pub fn name_rival(&mut self, space: &Space, constants: &Sweeps) -> Result<(), String> {
        if space.against.is_some() {
            self.parameters.insert(AGAINST.into());
            self.has_rivals = true;
            if constants.keys().any(|name| name.get_ref() == AGAINST) {
                return Err(format!(
                    "`{AGAINST}` names a column here, so a constant needs another name"
                ));
            }
        }
        Ok(())
    }

    /// Adds the columns for those parts of a model that are not the paper's.
    pub fn name_model(&mut self, model: Model) {
        if !model.is_plain() {
            self.names_model = true;
            self.parameters.extend(["outcomes", "benchmark"].map(String::from));
        }
        if !model.objective.is_successes() {
            self.names_objective = true;
            self.parameters.insert("objective".into());
        }
    }

    pub fn empty_results(&self) -> Results {
        let results = Results::new(self.parameters.iter().map(String::as_str))
            .with_constants(self.constants.clone());
        if self.searches_blocks { results.with_reached() } else { results }
    }

    /// A hash of some of the tasks, together.
    pub fn digest(&self, tasks: Range<usize>) -> Key {
        digest(&self.tasks[tasks].iter().map(|task| task.key).collect::<Vec<_>>())
    }

    /// A task's name for people.
    pub fn label(&self, task: usize) -> String {
        let case = &self.cases[self.cases.partition_point(|case| case.tasks.end <= task)];
        let mut label = case.block.to_string();
        let job = self.job(case);
        for algorithm in
            job.cells_ahead("algorithm").into_iter().flatten().filter(|_| job.has_conclusion())
        {
            label += &format!(" {algorithm}");
        }
        case.cells.iter().for_each(|(name, value)| label += &format!(" {name}={value}"));
        label.extend(case.repeat.map(|repeat| format!(" repeat={repeat}")));
        if case.tasks.len() > 1 {
            label += &format!(" part {} of {}", task - case.tasks.start + 1, case.tasks.len());
        }
        label
    }
}
