//! What to keep of the work that release 815df8a stored.
//!
//! All of it opens. But that release could get some figures wrong: those of formulas and of the
//! balance algorithms in floats, sampled intervals, and those of a table that it misread. A run
//! computes those again. A search keeps its finds, since they are only instances, and are measured
//! afresh at its end.

use ratiolab_adversary::Chain;
use ratiolab_core::AlgorithmSpec;
use rustc_hash::FxHashSet;

use crate::Error;
use crate::job::{Job, Outcome, Source};
use crate::plan::Plan;
use crate::store::{Checkpoint, Contents, Store, Stored};

/// The algorithms whose enumerated values were always right.
const UNAFFECTED: [&str; 4] = ["greedy", "random", "ranking", "ranking-load"];

pub(crate) fn is_affected(spec: &AlgorithmSpec) -> bool {
    !UNAFFECTED.contains(&spec.text())
}

/// Whether an outcome of `job` that the earlier release stored may be wrong.
pub(crate) fn is_suspect(job: &Job, outcome: &Outcome) -> bool {
    match (job, outcome) {
        (Job::Eval { source: Source::File(source), .. }, _)
            if !source.file.name.ends_with(".json") =>
        {
            true
        }
        (Job::Eval { algorithms, .. }, Outcome::Eval { evaluation, .. }) => {
            algorithms.iter().zip(&evaluation.algorithms).any(|((spec, _), measured)| {
                measured.ratio_exact.is_none() && (measured.samples.is_some() || is_affected(spec))
            })
        }
        (Job::Scan { algorithm, .. }, _) => is_affected(&algorithm.0),
        (Job::Chain { .. }, Outcome::Finding { finding, .. }) => finding.ratio_exact.is_none(),
        _ => false,
    }
}

/// The tasks whose results the earlier release stored, and may have got wrong.
pub(crate) fn suspect_tasks(plan: &Plan, contents: &Contents) -> Vec<usize> {
    let is_outdated = |&task: &usize| {
        let task = &plan.tasks[task];
        contents.earlier(&task.key).is_some_and(|outcome| is_suspect(&task.job, outcome))
    };
    (0..plan.tasks.len()).filter(is_outdated).collect()
}

/// Takes those results out of `contents`, so that they count as not done, and returns their tasks.
pub(crate) fn set_aside(plan: &Plan, contents: &mut Contents) -> FxHashSet<usize> {
    let tasks = suspect_tasks(plan, contents);
    for &task in &tasks {
        contents.remove(&plan.tasks[task].key);
    }
    tasks.into_iter().collect()
}

/// The earlier release's chains that no task's key leads to.
///
/// A key holds what its algorithm chooses on some test instances, so mending a formula's choices
/// changes it. Such a chain is known by its random stream instead, and goes on where it was.
pub(crate) struct Stranded(Vec<Chain>);

impl Stranded {
    pub fn find(plan: &Plan, contents: &Contents, store: &Store) -> Result<Self, Error> {
        stranded_chains(plan, contents, store).map(Self)
    }

    /// The furthest state of this job's chain, as if it were its checkpoint.
    pub fn checkpoint(&self, job: &Job) -> Option<Stored> {
        let new = job.new_chain()?;
        let states = self.0.iter().filter(|chain| chain.is_same_line(&new));
        let furthest = states.max_by_key(|chain| chain.evaluations())?;
        Some(Stored { outcome: Outcome::Chain(Box::new(furthest.clone())), is_earlier: true })
    }
}

fn stranded_chains(plan: &Plan, contents: &Contents, store: &Store) -> Result<Vec<Chain>, Error> {
    let may_be_stranded =
        |job: &Job| matches!(job, Job::Chain { algorithm, .. } if is_affected(&algorithm.0));
    if !plan
        .tasks
        .iter()
        .any(|task| may_be_stranded(&task.job) && contents.done(&task.key).is_none())
    {
        return Ok(Vec::new());
    }
    let planned: FxHashSet<_> = plan.tasks.iter().map(|task| task.key).collect();
    let finished = contents.outcomes.keys().filter(|key| !planned.contains(key));
    let finished = finished.filter_map(|key| contents.earlier(key).cloned());
    let mut paused = Vec::new();
    for key in store.checkpoint_keys()?.iter().filter(|key| !planned.contains(key)) {
        if let Checkpoint::Saved(Stored { outcome, is_earlier: true }) = store.checkpoint(key)? {
            paused.push(outcome);
        }
    }
    let outcomes = finished.chain(paused);
    Ok(outcomes
        .filter_map(|outcome| if let Outcome::Chain(chain) = outcome { Some(*chain) } else { None })
        .collect())
}
