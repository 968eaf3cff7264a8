//! Submitting an experiment to Slurm: job arrays of shards, and a job that merges after them.
//!
//! `submit` compares what the store lacks with what the queue holds, and sends the difference. So
//! whatever went wrong before, it leaves the missing shards and one merge in the queue.

mod commands;
mod ledger;
mod script;
mod settings;

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use serde::Serialize;

pub use script::STOPPED_AT_DEADLINE;

use crate::key::digest;
use crate::manifest::Manifest;
use crate::store::{self, Contents};
use crate::{Error, Experiment, files};
use ledger::{Job, Ledger, Live};
use script::Scripts;

/// The array elements that tasks are shared among, unless the config says.
const DEFAULT_JOBS: u64 = 100;

/// What was sent, or would be.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Submission {
    /// The tasks without a result.
    pub unfinished: usize,
    /// The shards sent now.
    pub shards: Vec<u64>,
    /// The shards that have work left but are still queued or running from before.
    pub already_queued: usize,
    /// The batch scripts: one per array, and last the merge.
    pub scripts: Vec<String>,
    /// The job id of each script. It is empty for a dry run.
    pub jobs: Vec<String>,
    /// The merge from before, if it is still the right one.
    pub queued_merge: Option<String>,
    /// What `sbatch` warned of, and what else was noticed.
    pub warnings: Vec<String>,
}

fn absolute(path: &Path) -> Result<PathBuf, Error> {
    std::path::absolute(path).map_err(Error::io("read", path))
}

/// Submits the shards of `experiment` that have unfinished tasks and are not in the queue, and a
/// merge to follow. The jobs run `program`. A dry run submits and writes nothing.
pub fn submit(
    experiment: &Experiment,
    folder: &Path,
    program: &Path,
    dry_run: bool,
) -> Result<Submission, Error> {
    submit_as(experiment, folder, &[program.into()], dry_run)
}

/// The same, for a program that takes several words to start.
#[doc(hidden)]
pub fn submit_as(
    experiment: &Experiment,
    folder: &Path,
    program: &[OsString],
    dry_run: bool,
) -> Result<Submission, Error> {
    let (manifest, settings) = (&experiment.manifest, &experiment.config.slurm);
    let folder = absolute(folder)?;
    let home = store::folder(&folder).join("slurm");
    let refuse = |cause| Error::Invalid(format!("[slurm] {cause}"));
    let scripts = Scripts {
        settings,
        minutes: settings.minutes().map_err(refuse)?,
        name: experiment.name(),
        program,
        // Jobs run a copy of the config, so that editing it while they wait changes nothing.
        config: &home.join(digest(manifest).to_string()).join(&manifest.config_name),
        data: &absolute(&experiment.data.folder)?,
        seed: manifest.seed,
        folder: &folder,
        logs: &home.join("logs"),
    };
    scripts.check()?;
    let mut submission = Submission::default();
    submission.warnings.extend(settings.check().map_err(refuse)?);
    submission.warnings.extend(experiment.warnings.clone());

    let unfinished = unfinished_tasks(experiment, &folder)?;
    submission.unfinished = unfinished.len();
    let finished = Manifest::read(&Manifest::finished(&folder));
    if unfinished.is_empty() && finished.is_ok_and(|finished| finished == *manifest) {
        return Ok(submission);
    }
    let ledger = Ledger::new(&home);
    let live = ledger.live(settings.clusters().as_deref(), dry_run)?;
    let gap = Gap::between(experiment, &unfinished, &live);
    submission.warnings.extend(remarks_on(&live, manifest));
    submission.shards = gap.shards.clone();
    submission.already_queued = gap.already_queued;
    submission.queued_merge = gap.merge.map(|merge| merge.job.clone());

    if !dry_run {
        experiment.start(&folder)?;
        files::write(scripts.config, manifest.config.as_bytes())?;
        std::fs::create_dir_all(scripts.logs).map_err(Error::io("write", scripts.logs))?;
        let merges = live.iter().map(|live| &live.job).filter(|job| job.is_merge());
        for merge in merges.filter(|merge| Some(&merge.job) != submission.queued_merge.as_ref()) {
            commands::scancel(merge.cluster.as_deref(), &merge.job)?;
        }
    }
    if gap.merge.is_none() {
        gap.fill(manifest, &scripts, (!dry_run).then_some(&ledger), &mut submission)?;
    }
    Ok(submission)
}

fn unfinished_tasks(experiment: &Experiment, folder: &Path) -> Result<Vec<u64>, Error> {
    let mut contents = Contents::read(folder)?;
    crate::upgrade::set_aside(&experiment.plan, &mut contents);
    let numbered = (0..).zip(&experiment.plan.tasks);
    let unfinished = numbered.filter(|(_, task)| contents.done(&task.key).is_none());
    Ok(unfinished.map(|(number, _)| number).collect())
}

/// What the user should know of the arrays that are in the queue.
fn remarks_on(live: &[Live], manifest: &Manifest) -> Vec<String> {
    let remark = |Live { job, is_completing }: &Live| match &job.job {
        id if job.plan != manifest.plan => Some(format!(
            "job {id} runs an earlier version of this config; its results are kept, and `scancel \
             {id}` ends it"
        )),
        id if *is_completing => Some(format!(
            "part of job {id} is completing, and counts as queued; if it does not come back, submit \
             again"
        )),
        _ => None,
    };
    live.iter().filter(|live| !live.job.is_merge()).filter_map(remark).collect()
}

/// What the queue has and lacks.
struct Gap<'a> {
    /// How many shards the tasks are dealt into.
    count: u64,
    /// The shards with a task that is neither done nor in the queue.
    shards: Vec<u64>,
    already_queued: usize,
    /// The arrays in the queue that hold an unfinished task.
    arrays: Vec<&'a Job>,
    /// A merge that waits for all of those, if no shard is lacking.
    merge: Option<&'a Job>,
}

impl<'a> Gap<'a> {
    fn between(experiment: &Experiment, unfinished: &[u64], live: &'a [Live]) -> Self {
        let jobs = experiment.config.slurm.jobs.unwrap_or(DEFAULT_JOBS);
        let count = jobs.clamp(1, experiment.task_count() as u64);
        let live = || live.iter().filter(|live| live.job.plan == experiment.manifest.plan);
        let (mut arrays, mut held) = (Vec::new(), BTreeSet::<&u64>::new());
        for array in live().map(|live| &live.job) {
            // Its `count` is its own, since `jobs` may have been changed since.
            let shards = BTreeSet::from_iter(&array.shards);
            let is_held = |task: &&u64| shards.contains(&(**task % array.count.max(1)));
            let tasks: Vec<_> = unfinished.iter().filter(is_held).collect();
            arrays.extend((!tasks.is_empty()).then_some(array));
            held.extend(tasks);
        }
        let wanted = BTreeSet::from_iter(unfinished.iter().map(|task| task % count));
        let lacking = unfinished.iter().filter(|task| !held.contains(task));
        let shards = Vec::from_iter(BTreeSet::from_iter(lacking.map(|task| task % count)));
        let merge = live()
            .filter(|live| live.job.is_merge() && !live.is_completing && shards.is_empty())
            .map(|live| &live.job)
            .find(|merge| arrays.iter().all(|array| merge.after.contains(&array.job)));
        Self { count, already_queued: wanted.len() - shards.len(), shards, arrays, merge }
    }

    /// Sends the lacking shards and a merge. With no ledger it only writes their scripts.
    fn fill(
        &self,
        manifest: &Manifest,
        scripts: &Scripts,
        ledger: Option<&Ledger>,
        submission: &mut Submission,
    ) -> Result<(), Error> {
        let mut queued = BTreeSet::from_iter(self.arrays.iter().map(|array| array.job.clone()));
        // A job can wait only for those of its own cluster, so all follow the first.
        let mut cluster = self.arrays.first().and_then(|array| array.cluster.clone());
        cluster = cluster.or_else(|| scripts.settings.clusters());
        let size = commands::max_array_size(cluster.as_deref(), ledger.is_none())?;
        for shards in self.shards.chunks(size).chain([&[][..]]) {
            let mut job = Job::new(manifest.plan, self.count, shards);
            job.cluster = cluster.clone();
            // Slurm throttles each array by itself, so throttled ones go one after another.
            if job.is_merge() || scripts.settings.throttle.is_some() {
                job.after = queued.clone();
            }
            let script = scripts.of(&job);
            if let Some(ledger) = ledger {
                let sent = ledger.send(&mut job, &script);
                for warning in sent.map_err(|error| left_unsent(&error, &job, &queued))? {
                    if !submission.warnings.contains(&warning) {
                        submission.warnings.push(warning);
                    }
                }
                queued.insert(job.job.clone());
                submission.jobs.push(job.job);
                cluster = job.cluster;
            }
            submission.scripts.push(script);
        }
        Ok(())
    }
}

/// An error in sending `job`, with what is in the queue all the same.
fn left_unsent(error: &Error, job: &Job, queued: &BTreeSet<String>) -> Error {
    let arrays = Vec::from_iter(queued.iter().map(String::as_str)).join(", ");
    let state = match (queued.is_empty(), job.is_merge()) {
        (true, _) => "No job is known to be queued.".into(),
        (false, true) => {
            format!("All shards are queued, in the arrays [{arrays}], but not the merge.")
        }
        (false, false) => {
            format!("The arrays [{arrays}] are queued, but not the other shards or the merge.")
        }
    };
    Error::Slurm(format!("{error}\n{state} Submitting again sends only what is missing."))
}
