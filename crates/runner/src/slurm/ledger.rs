//! The jobs that were sent for a folder, and which of them are still in the queue.
//!
//! A job is written down before it is sent, with a token that it carries as its Slurm comment. So it
//! is found again even if `submit` was killed before it learnt the job's id.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};

use super::commands::{self, Queued};
use crate::key::{Key, digest};
use crate::{Error, files};

const TOKEN_MARK: &str = "ratiolab-job-";
/// A job in the state CG usually leaves it in moments. This is how often that is waited for.
const SETTLING_PAUSES: u32 = 6;
const SETTLING_PAUSE: Duration = Duration::from_millis(500);

/// An array of shards, or with no shards a merge.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Job {
    version: u32,
    /// Its id, which is empty until Slurm has answered.
    pub job: String,
    #[serde(default)]
    pub token: String,
    #[serde(default)]
    pub cluster: Option<String>,
    pub plan: Key,
    /// How many shards the tasks were dealt into.
    pub count: u64,
    /// The shard of each element.
    pub shards: Vec<u64>,
    /// The jobs that it waits for.
    #[serde(default)]
    pub after: BTreeSet<String>,
}

impl Job {
    pub fn new(plan: Key, count: u64, shards: &[u64]) -> Self {
        let unique = digest(&(SystemTime::now(), std::process::id(), shards));
        Self {
            version: 1,
            job: String::new(),
            token: format!("{TOKEN_MARK}{unique}"),
            cluster: None,
            plan,
            count,
            shards: shards.to_vec(),
            after: BTreeSet::new(),
        }
    }

    pub fn is_merge(&self) -> bool {
        self.shards.is_empty()
    }

    fn is(&self, entry: &Queued) -> bool {
        // The user's options or the site may replace the comment.
        match entry.comment.starts_with(TOKEN_MARK) {
            true => entry.comment == self.token,
            false => entry.job == self.job,
        }
    }
}

/// A job that is in the queue, with only the shards that are.
pub(super) struct Live {
    pub job: Job,
    pub is_completing: bool,
}

pub(super) struct Ledger {
    folder: PathBuf,
}

impl Ledger {
    pub fn new(home: &Path) -> Self {
        Self { folder: home.join("arrays") }
    }

    /// The jobs that are in the queue. One that names no cluster is looked for on `cluster`.
    pub fn live(&self, cluster: Option<&str>, dry_run: bool) -> Result<Vec<Live>, Error> {
        let mut jobs = Vec::new();
        for path in files::list(&self.folder)? {
            // What does not parse is the half of a file that was being written.
            let job = files::read(&path)?.and_then(|json| serde_json::from_slice(&json).ok());
            let is_record = path.extension().is_some_and(|extension| extension == "json");
            jobs.extend(
                job.filter(|_| is_record).map(|job: Job| Job {
                    cluster: job.cluster.or(cluster.map(String::from)),
                    ..job
                }),
            );
        }
        let mut live = in_queue(&jobs, dry_run)?;
        for _ in 0..SETTLING_PAUSES {
            if live.iter().any(|live| live.is_completing) {
                std::thread::sleep(SETTLING_PAUSE);
                live = in_queue(&jobs, dry_run)?;
            }
        }
        Ok(live)
    }

    /// Sends a job's script, fills in its id and cluster, and returns what `sbatch` warned of.
    pub fn send(&self, job: &mut Job, script: &str) -> Result<Vec<String>, Error> {
        let path = self.folder.join(format!("{}.json", job.token));
        files::write_json(&path, job)?;
        let mut options =
            Vec::from_iter(job.cluster.iter().map(|name| format!("--clusters={name}")));
        if !job.after.is_empty() {
            // `afterany`, so that a failed shard gives a merge that names it, and not one that
            // waits for ever.
            let after = Vec::from_iter(job.after.iter().map(String::as_str)).join(":");
            options.push(format!("--dependency=afterany:{after}"));
        }
        let find = || {
            let found = in_queue(std::slice::from_ref(job), false)?;
            Ok(found.into_iter().next().map(|live| live.job.job))
        };
        let mut accepted = commands::sbatch(script, &options, find)?;
        job.job = accepted.job;
        job.cluster = accepted.cluster.or(job.cluster.take());
        accepted
            .warnings
            .extend(files::write_json(&path, job).err().map(|error| error.to_string()));
        Ok(accepted.warnings)
    }
}

fn in_queue(jobs: &[Job], dry_run: bool) -> Result<Vec<Live>, Error> {
    let (mut queues, mut live) = (BTreeMap::new(), Vec::new());
    for job in jobs {
        let queue = match queues.entry(&job.cluster) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(commands::queued(job.cluster.as_deref(), dry_run)?),
        };
        let entries: Vec<_> = queue.iter().filter(|entry| job.is(entry)).collect();
        // Slurm may have taken one script twice, under two ids.
        for id in BTreeSet::from_iter(entries.iter().map(|entry| &entry.job)) {
            let entries = || entries.iter().filter(|entry| entry.job == *id);
            let shards: Vec<_> =
                entries().filter_map(|entry| job.shards.get(entry.element?).copied()).collect();
            if shards.is_empty() == job.is_merge() {
                live.push(Live {
                    job: Job { job: id.clone(), shards, ..job.clone() },
                    is_completing: entries().any(|entry| entry.is_completing),
                });
            }
        }
    }
    Ok(live)
}
