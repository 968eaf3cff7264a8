//! Running the tasks that the store lacks.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use ratiolab_core::Stop;
use ratiolab_report::Rendered;

use crate::plan::Task;
use crate::store::{Contents, Heartbeat, Outcome, Share, Store};
use crate::worker::Worker;
use crate::{Error, Experiment, FailedTask, Shard, alone_if, upgrade};

const DEFAULT_CHECKPOINT: Duration = Duration::from_secs(30);
const LEAST_CHECKPOINT: Duration = Duration::from_millis(5);

/// How to run an experiment. Start from the default.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct RunOptions {
    /// Run only this share, and leave the table to [`merge`](crate::merge).
    pub shard: Option<Shard>,
    /// The time between checkpoints, in place of the config's.
    pub checkpoint: Option<Duration>,
    /// When it fires, searches are saved and the run ends. Other tasks in hand are finished at a
    /// deadline, and abandoned at an interrupt.
    pub stop: Stop,
}

/// What a run or a merge came to.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct RunReport {
    /// The tasks computed now.
    pub computed: usize,
    /// The tasks found in the store.
    pub reused: usize,
    /// How many of those an earlier release had stored and could have got wrong, so that they were
    /// computed again.
    pub refreshed: usize,
    /// The tasks left undone because the run was stopped.
    pub unfinished: usize,
    /// The checkpoints written.
    pub checkpoints: usize,
    /// The tasks that failed.
    pub failed: Vec<FailedTask>,
    /// What was noticed along the way.
    pub warnings: Vec<String>,
    /// The tables, verdicts and figures, if the whole table was written.
    pub rendered: Option<Rendered>,
}

impl Experiment {
    /// Computes what `folder` lacks and then, unless this is one shard or something is missing,
    /// writes the table and the figures. `progress` hears the tasks done and the tasks to do.
    pub fn run(
        &self,
        folder: &Path,
        options: &RunOptions,
        progress: &(dyn Fn(usize, usize) + Sync),
    ) -> Result<RunReport, Error> {
        alone_if(self.has_classes(), || self.compute(folder, options, progress))
    }

    fn compute(
        &self,
        folder: &Path,
        options: &RunOptions,
        progress: &(dyn Fn(usize, usize) + Sync),
    ) -> Result<RunReport, Error> {
        // `submit` started the folder for its jobs. One of an older config must not undo a newer's.
        if !self.path.starts_with(crate::store::folder(folder)) {
            self.start(folder)?;
        }
        let share = options.shard.map(|shard| Share { plan: self.manifest.plan, shard });
        let store = Store::new(folder).for_share(share);
        let mut contents = Contents::read_for(folder, share)?;
        let tasks = &self.plan.tasks;
        let outdated = upgrade::set_aside(&self.plan, &mut contents);
        let mut keys = rustc_hash::FxHashSet::default();
        let mine = (0..tasks.len()).filter(|&task| {
            options.shard.is_none_or(|shard| shard.holds(task)) && keys.insert(tasks[task].key)
        });
        let (reused, pending): (Vec<_>, Vec<_>) =
            mine.partition(|&task| contents.done(&tasks[task].key).is_some());

        let stranded = upgrade::stranded(&self.plan, &contents, &store)?;
        let interval =
            options.checkpoint.or_else(|| self.config.checkpoint.as_ref()?.length().ok());
        let interval = interval.unwrap_or(DEFAULT_CHECKPOINT).max(LEAST_CHECKPOINT);
        let worker = Worker::new(&self.data, &store, &options.stop, interval, stranded);
        let (next, finished, broken) =
            (AtomicUsize::new(0), Mutex::new(Vec::new()), &worker.is_broken);
        progress(0, pending.len());
        let work = |heartbeat: &Heartbeat| {
            while let Some(&task) = pending.get(next.fetch_add(1, Ordering::Relaxed)) {
                if options.stop.fired() || broken.load(Ordering::Relaxed) {
                    break;
                }
                let outcome =
                    heartbeat.mark(&tasks[task].key, || perform(&tasks[task], &worker, &store));
                if let Some(outcome) =
                    outcome.inspect_err(|_| broken.store(true, Ordering::Relaxed))?
                {
                    let mut finished = finished.lock().expect("no holder panics");
                    finished.push((task, outcome));
                    progress(finished.len(), pending.len());
                }
            }
            Ok::<_, Error>(())
        };
        // Each thread takes tasks in turn. One that runs out helps with the others' inner loops.
        let ends = Heartbeat::during(&store, |heartbeat| rayon::broadcast(|_| work(heartbeat)));
        ends.into_iter().chain([store.sync()]).collect::<Result<(), _>>()?;

        let mut finished = finished.into_inner().expect("no holder panics");
        finished.sort_by_key(|(task, _)| *task);
        let mut report = RunReport {
            reused: reused.len(),
            unfinished: pending.len() - finished.len(),
            ..RunReport::default()
        };
        report.checkpoints = worker.saved.load(Ordering::Relaxed);
        report.warnings = std::mem::take(&mut contents.warnings)
            .into_iter()
            .chain(self.warnings.clone())
            .chain(worker.into_warnings())
            .collect();
        for (task, outcome) in finished {
            match outcome.failure() {
                Some(reason) => {
                    report.failed.push(FailedTask { task: self.plan.label(task), reason })
                }
                _ if outdated.contains(&task) => {
                    report.reused += 1;
                    report.refreshed += 1;
                }
                _ => report.computed += 1,
            }
            contents.insert(tasks[task].key, outcome);
        }
        if options.shard.is_none() && report.unfinished == 0 && report.failed.is_empty() {
            self.publish(folder, &store, contents, &options.stop, &mut report)?;
        }
        Ok(report)
    }
}

/// Does a task and stores its outcome, which may be a failure. It is `None` if the run was stopped
/// first. An error is a store that cannot be written.
fn perform(
    Task { key, job }: &Task,
    worker: &Worker,
    store: &Store,
) -> Result<Option<Outcome>, Error> {
    let outcome = match catch_unwind(AssertUnwindSafe(|| job.compute(key, worker))) {
        Ok(Ok(outcome)) => outcome,
        Ok(Err(Error::Core(ratiolab_core::Error::Interrupted))) => return Ok(None),
        Ok(Err(error @ Error::Report(_))) => return Err(error),
        Ok(Err(error)) => Outcome::failed(&error.to_string()),
        Err(_) => Outcome::failed("the task panicked, which is a bug in ratiolab"),
    };
    store.append(key, &outcome)?;
    if job.has_conclusion() && outcome.failure().is_none() {
        store.discard_checkpoint(key)?;
    }
    Ok(Some(outcome))
}
