//! What to keep of the work that another release stored.
//!
//! All of it opens, but each kind of task knows which of its figures an earlier revision could get
//! wrong. A run computes those again. A search keeps its finds, since they are only instances, and
//! are measured afresh at its end.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::Error;
use crate::plan::Plan;
use crate::store::{Checkpoint, Contents, Store, Stored};

/// The tasks whose stored results may be wrong.
pub(crate) fn suspect_tasks(plan: &Plan, contents: &Contents) -> Vec<usize> {
    let is_outdated = |&task: &usize| {
        let task = &plan.tasks[task];
        contents.foreign(&task.key).is_some_and(|stored| task.job.is_suspect(stored))
    };
    (0..plan.tasks.len()).into_par_iter().filter(is_outdated).collect()
}

/// Takes those results out of `contents`, so that they count as not done, and returns their tasks.
pub(crate) fn set_aside(plan: &Plan, contents: &mut Contents) -> FxHashSet<usize> {
    let tasks = suspect_tasks(plan, contents);
    for &task in &tasks {
        contents.outcomes.remove(&plan.tasks[task].key);
    }
    tasks.into_iter().collect()
}

/// The outcomes and checkpoints of revision 1 that no task's key leads to, if a search is unfinished.
///
/// A key holds what its algorithm chooses on some test instances, so mending a formula's choices
/// changed it.
pub(crate) fn stranded(
    plan: &Plan,
    contents: &Contents,
    store: &Store,
) -> Result<Vec<Stored>, Error> {
    if !plan
        .tasks
        .iter()
        .any(|task| task.job.has_conclusion() && contents.done(&task.key).is_none())
    {
        return Ok(Vec::new());
    }
    let planned: FxHashSet<_> = plan.tasks.iter().map(|task| task.key).collect();
    let finished = contents
        .outcomes
        .iter()
        .filter(|(key, stored)| stored.revision == 1 && !planned.contains(key));
    let mut stranded: Vec<_> = finished.map(|(_, stored)| stored.clone()).collect();
    for key in store.checkpoint_keys()?.iter().filter(|key| !planned.contains(key)) {
        if let Checkpoint::Saved(stored @ Stored { revision: 1, .. }) = store.checkpoint(key)? {
            stranded.push(stored);
        }
    }
    Ok(stranded)
}
