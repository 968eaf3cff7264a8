//! Submitting an experiment to Slurm: job arrays of shards, and a job that merges after them.

mod commands;
mod script;

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

pub use script::STOPPED_AT_DEADLINE;
pub(crate) use script::quote;

use crate::files::write_json;
use crate::key::{Key, digest};
use crate::manifest::Manifest;
use crate::store::{self, Contents};
use crate::{Error, Experiment};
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
}

/// One array that was submitted, kept so that a second submission can leave it be.
#[derive(Serialize, Deserialize)]
struct Array {
    version: u32,
    job: String,
    plan: Key,
    count: u64,
    /// The shard of each element.
    shards: Vec<u64>,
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
    let (folder, manifest, settings) =
        (absolute(folder)?, &experiment.manifest, &experiment.config.slurm);
    let home = store::folder(&folder).join("slurm");
    let (mut contents, tasks) = (Contents::read(&folder)?, &experiment.plan.tasks);
    crate::upgrade::set_aside(&experiment.plan, &mut contents);
    let count = settings.jobs.unwrap_or(DEFAULT_JOBS).clamp(1, tasks.len() as u64);
    let unfinished: Vec<_> =
        (0..tasks.len()).filter(|&task| contents.done(&tasks[task].key).is_none()).collect();
    let mut shards: BTreeSet<_> = unfinished.iter().map(|&task| task as u64 % count).collect();

    // Jobs run a copy of the config, so that editing it while they wait changes nothing.
    let snapshot = home.join(digest(manifest).to_string()).join(&manifest.config_name);
    let data = absolute(&experiment.data)?;
    let scripts = Scripts {
        settings,
        name: experiment.name(),
        program,
        config: &snapshot,
        data: &data,
        seed: manifest.seed,
        folder: &folder,
        logs: &home.join("logs"),
    };
    scripts.check()?;

    let (wanted, mut awaited) = (shards.len(), BTreeSet::new());
    let earlier = store::list(&home.join("arrays"))?
        .into_iter()
        .filter_map(|path| serde_json::from_slice::<Array>(&std::fs::read(path).ok()?).ok());
    let earlier: Vec<_> =
        earlier.filter(|array| array.plan == manifest.plan && array.count == count).collect();
    if !earlier.is_empty() && wanted > 0 {
        for (job, element) in
            commands::queued().or_else(|error| if dry_run { Ok(Vec::new()) } else { Err(error) })?
        {
            if earlier
                .iter()
                .filter(|array| array.job == job)
                .filter_map(|array| array.shards.get(element))
                .any(|shard| shards.remove(shard))
            {
                awaited.insert(job);
            }
        }
    }
    let shards = Vec::from_iter(shards);
    let mut submission = Submission {
        unfinished: unfinished.len(),
        already_queued: wanted - shards.len(),
        shards: shards.clone(),
        ..Submission::default()
    };
    let is_published = wanted == 0
        && Manifest::read(&Manifest::finished(&folder)).is_ok_and(|finished| finished == *manifest);
    if is_published || (shards.is_empty() && wanted > 0) {
        return Ok(submission);
    }
    if !dry_run {
        manifest.start(&folder)?;
        ratiolab_report::write_atomically(&snapshot, |out| {
            out.write_all(manifest.config.as_bytes())
        })?;
        std::fs::create_dir_all(scripts.logs).map_err(Error::io("write", scripts.logs))?;
    }
    for part in shards.chunks(commands::max_array_size(dry_run)?) {
        let script = scripts.array(part, count);
        if !dry_run {
            let job = commands::sbatch(&script, None)?;
            write_json(
                &home.join(format!("arrays/{job}.json")),
                &Array {
                    version: 1,
                    job: job.clone(),
                    plan: manifest.plan,
                    count,
                    shards: part.to_vec(),
                },
            )?;
            awaited.insert(job.clone());
            submission.jobs.push(job);
        }
        submission.scripts.push(script);
    }
    let merge = scripts.merge();
    if !dry_run {
        // `afterany`, so that a failed shard gives a merge that names it, not one that waits for
        // ever.
        let dependency = (!awaited.is_empty())
            .then(|| format!("--dependency=afterany:{}", Vec::from_iter(awaited).join(":")));
        submission.jobs.push(commands::sbatch(&merge, dependency)?);
    }
    submission.scripts.push(merge);
    Ok(submission)
}
