use std::path::Path;

use serde::Serialize;

use crate::store::{Checkpoint, Contents, Store, running};

use crate::{Error, Experiment, upgrade};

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
    let stranded = upgrade::stranded(&plan, &contents, &store)?;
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
            let (key, job) = (&plan.tasks[task].key, &plan.tasks[task].job);
            let (done, is_running) = (contents.done(key), running.contains(key));
            let found = if done.is_none() { Some(store.checkpoint(key)?) } else { None };
            let checkpoint = found.and_then(|found| match found {
                Checkpoint::Saved(saved) => Some(saved),
                Checkpoint::Absent => job.adopt(&stranded).cloned(),
                Checkpoint::Damaged => {
                    report.warnings.push(format!(
                        "{}: the checkpoint is damaged, so its task starts again",
                        store.checkpoint_path(key).display()
                    ));
                    None
                }
            });
            let failure = contents
                .failure(key)
                .filter(|_| !is_running)
                .map(|reason| FailedTask { task: plan.label(task), reason });
            let latest = done.or(checkpoint.as_ref().map(|saved| &saved.outcome));
            let headway = latest.map(|outcome| job.headway(outcome)).unwrap_or_default();
            for status in [&mut block, &mut report.total] {
                *match done {
                    Some(_) => &mut status.done,
                    None if is_running => &mut status.running,
                    None if failure.is_some() => &mut status.failed,
                    None => &mut status.missing,
                } += 1;
                status.evaluations += headway.evaluations;
                status.best_ratio =
                    status.best_ratio.into_iter().chain(headway.least_ratio).reduce(f64::min);
            }
            report.failures.extend(failure);
        }
        report.blocks.push(block);
    }
    Ok(report)
}
