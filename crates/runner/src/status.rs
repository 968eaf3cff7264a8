use std::path::Path;

use serde::Serialize;

use crate::job::Outcome;
use crate::store::{Checkpoint, Contents, Store, running};
use crate::upgrade::Stranded;
use crate::{Error, Experiment};

/// A task that ended in an error.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FailedTask {
    /// Its block and parameters.
    pub task: String,
    /// The error.
    pub reason: String,
}

/// How far the tasks of one block, or of all, have got.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct BlockStatus {
    /// The block's name, or `all`.
    pub name: String,
    /// Tasks with a result.
    pub done: usize,
    /// Tasks that a live process is working on.
    pub running: usize,
    /// Tasks whose last attempt failed.
    pub failed: usize,
    /// The other tasks.
    pub missing: usize,
    /// The evaluations that searches have saved, finished or not.
    pub evaluations: u64,
    /// The least ratio so far, checkpoints included. It has not been rechecked.
    pub best_ratio: Option<f64>,
}

/// How far an experiment has got.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct StatusReport {
    /// All blocks together.
    #[serde(flatten)]
    pub total: BlockStatus,
    /// Each block.
    pub blocks: Vec<BlockStatus>,
    /// Each failure.
    pub failures: Vec<FailedTask>,
    /// Damage noticed in the store.
    pub warnings: Vec<String>,
}

/// Reads the store of `folder`, and changes nothing.
pub fn status(folder: &Path) -> Result<StatusReport, Error> {
    let plan = Experiment::started_in(folder)?.plan;
    let (contents, store, running) = (Contents::read(folder)?, Store::new(folder), running(folder));
    let stranded = Stranded::find(&plan, &contents, &store)?;
    let named = |name: &str| BlockStatus { name: name.into(), ..BlockStatus::default() };
    let mut report = StatusReport {
        total: named("all"),
        blocks: Vec::new(),
        failures: Vec::new(),
        warnings: contents.warnings.clone(),
    };
    for cases in plan.cases.chunk_by(|a, b| a.block == b.block) {
        let mut block = named(&cases[0].block);
        for task in cases.iter().flat_map(|case| case.tasks.clone()) {
            let key = &plan.tasks[task].key;
            let (done, is_running) = (contents.done(key), running.contains(key));
            let found = if done.is_none() { Some(store.checkpoint(key)?) } else { None };
            let checkpoint = found.and_then(|found| match found {
                Checkpoint::Saved(saved) => Some(saved),
                Checkpoint::Absent => stranded.checkpoint(&plan.tasks[task].job),
                Checkpoint::Damaged => {
                    report.warnings.push(format!(
                        "{}: the checkpoint is damaged, so its task starts again",
                        store.checkpoint_path(key).display()
                    ));
                    None
                }
            });
            let failure = match contents.outcomes.get(key) {
                Some(Outcome::Failed(reason)) if !is_running => {
                    Some(FailedTask { task: plan.label(task), reason: reason.clone() })
                }
                _ => None,
            };
            let latest = done.or(checkpoint.as_ref().map(|saved| &saved.outcome));
            for status in [&mut block, &mut report.total] {
                *match done {
                    Some(_) => &mut status.done,
                    None if is_running => &mut status.running,
                    None if failure.is_some() => &mut status.failed,
                    None => &mut status.missing,
                } += 1;
                status.evaluations += latest.map_or(0, Outcome::evaluations);
                status.best_ratio = status
                    .best_ratio
                    .into_iter()
                    .chain(latest.and_then(Outcome::least_ratio))
                    .reduce(f64::min);
            }
            report.failures.extend(failure);
        }
        report.blocks.push(block);
    }
    Ok(report)
}
