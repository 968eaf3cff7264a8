//! From a config to its tasks. All that can be checked without computing is checked here.

mod blocks;
mod outline;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use ratiolab_report::Results;
use rayon::prelude::*;

use crate::Error;
use crate::config::{Config, EvalBlock, GameBlock, Origin, Point, ProveBlock, SearchBlock};
use crate::inputs::Inputs;
use crate::job::Job;
use crate::key::{Key, digest};
use blocks::Planner;

pub(crate) struct Task {
    pub key: Key,
    pub job: Job,
}

/// One point of a block: the tasks that together make its rows.
pub(crate) struct Case {
    pub block: Arc<str>,
    /// Its parameters and constants, and for an evaluation its instance.
    pub cells: Arc<Point>,
    pub repeat: Option<u64>,
    pub tasks: Range<usize>,
}

#[derive(Default)]
pub(crate) struct Plan {
    pub tasks: Vec<Task>,
    pub cases: Vec<Case>,
    pub blocks: Vec<Arc<str>>,
    pub parameters: BTreeSet<String>,
    /// Whether any search is over blocks, so that its rows say what size was reached.
    pub searches_blocks: bool,
    /// Whether any task has other outcomes or another benchmark than the paper, so that every row
    /// says which it has.
    pub names_model: bool,
    /// By block, those of the parameters that are its formulas' constants.
    pub constants: BTreeMap<String, Vec<String>>,
}

impl Plan {
    pub fn new(origin: Origin, config: &Config, inputs: &mut Inputs) -> Result<Self, Error> {
        enum Block<'a> {
            Eval(&'a EvalBlock),
            Search(&'a SearchBlock),
            Game(&'a GameBlock),
            Prove(&'a ProveBlock),
        }
        let evals = config
            .eval
            .iter()
            .map(|block| (block.span(), &block.get_ref().name, Block::Eval(block.get_ref())));
        let searches = config
            .search
            .iter()
            .map(|block| (block.span(), &block.get_ref().name, Block::Search(block.get_ref())));
        let games = config
            .game
            .iter()
            .map(|block| (block.span(), &block.get_ref().name, Block::Game(block.get_ref())));
        let proofs = config
            .prove
            .iter()
            .map(|block| (block.span(), &block.get_ref().name, Block::Prove(block.get_ref())));
        let mut blocks: Vec<_> = evals.chain(searches).chain(games).chain(proofs).collect();
        blocks.sort_by_key(|block| block.0.start);
        if blocks.is_empty() {
            return Err(Error::Invalid(format!(
                "{}: there is no [[eval]], [[search]], [[game]] or [[prove]] to run",
                origin.name
            )));
        }
        let (mut plan, mut names) = (Self::default(), BTreeSet::from(["claims".to_owned()]));
        for (span, name, block) in blocks {
            claim_file_name(name, &mut names).map_err(|cause| origin.fault(span.clone(), cause))?;
            plan.blocks.push(name.as_str().into());
            let mut planner = Planner { plan: &mut plan, origin, span, seed: config.seed };
            match block {
                Block::Eval(block) => planner.evaluations(block, inputs)?,
                Block::Search(block) => planner.searches(block, inputs)?,
                Block::Game(block) => planner.games(block, inputs)?,
                Block::Prove(block) => planner.proofs(block, inputs)?,
            }
        }
        if plan.tasks.iter().any(|task| !task.job.model().is_papers()) {
            plan.name_model();
        }
        plan.tasks.par_iter_mut().for_each(|task| task.key = digest(&task.job));
        let (columns, blocks) =
            (plan.empty_results(), plan.blocks.iter().map(|name| &**name).collect::<Vec<_>>());
        for claim in &config.claim {
            claim
                .get_ref()
                .check(&columns, &blocks)
                .map_err(|cause| origin.fault(claim.span(), cause))?;
        }
        names.clear();
        let figures: Vec<_> = config.figure.iter().map(|figure| figure.get_ref().clone()).collect();
        for figure in &config.figure {
            let checked = claim_file_name(figure.get_ref().name(), &mut names)
                .and_then(|()| figure.get_ref().check(&columns, &blocks))
                .and_then(|()| figure.get_ref().panels(&figures).map(drop));
            checked.map_err(|cause| origin.fault(figure.span(), cause))?;
        }
        Ok(plan)
    }

    /// Refuses a claim that selects by a value which no row will have. For a figure, which shows
    /// what it has, that is a warning.
    pub fn check_selections(&self, origin: Origin, config: &Config) -> Result<Vec<String>, Error> {
        let ahead = |blocks: &[String], column: &str| self.cells_ahead(blocks, column);
        for claim in &config.claim {
            claim
                .get_ref()
                .check_values(&ahead)
                .map_err(|cause| origin.fault(claim.span(), cause))?;
        }
        let warnings = config.figure.iter().filter_map(|figure| {
            let cause = figure.get_ref().check_values(&ahead).err()?;
            Some(origin.fault(figure.span(), cause).to_string())
        });
        Ok(warnings.collect())
    }

    /// Adds the columns `outcomes` and `benchmark`.
    pub fn name_model(&mut self) {
        self.names_model = true;
        self.parameters.extend(["outcomes", "benchmark"].map(String::from));
    }

    pub fn has_proofs(&self) -> bool {
        self.tasks.iter().any(|task| matches!(task.job, Job::Prove { .. } | Job::Shuffled { .. }))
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
        if let Job::Chain { algorithm, .. } | Job::Scan { algorithm, .. } = &self.tasks[task].job {
            label += &format!(" {}", algorithm.0.text());
        }
        case.cells.iter().for_each(|(name, value)| label += &format!(" {name}={value}"));
        label.extend(case.repeat.map(|repeat| format!(" repeat={repeat}")));
        if case.tasks.len() > 1 {
            label += &format!(" part {} of {}", task - case.tasks.start + 1, case.tasks.len());
        }
        label
    }
}

/// Names of blocks and figures become file names, which some systems compare without case.
fn claim_file_name(name: &str, taken: &mut BTreeSet<String>) -> Result<(), String> {
    if name.is_empty()
        || name.len() > 100
        || name.starts_with('.')
        || name.contains(|c: char| c.is_control() || "/\\".contains(c))
    {
        return Err(format!(
            "the name {name:?} will name files, so it needs 1 to 100 bytes, no slash and no \
             leading dot"
        ));
    }
    taken
        .insert(name.to_lowercase())
        .then_some(())
        .ok_or_else(|| format!("the name `{name}` is already in use"))
}
