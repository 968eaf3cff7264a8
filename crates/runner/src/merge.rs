use std::path::{Path, PathBuf};

use ratiolab_core::Stop;

use crate::manifest::Manifest;
use crate::store::{Contents, Store};
use crate::{Error, Experiment, RunReport, upgrade};

/// The most missing tasks that a message names.
const MAX_NAMED: usize = 20;

/// Gathers the stores of `folders` into `out`, and writes the table and figures there.
///
/// Folders from different configs are refused. If tasks are missing, the error names them and no
/// table is written, but what was gathered stays in `out`.
pub fn merge(folders: &[PathBuf], out: &Path, stop: &Stop) -> Result<RunReport, Error> {
    let first =
        folders.first().ok_or_else(|| Error::Invalid("there is no folder to merge".into()))?;
    let experiment = Experiment::started_in(first)?;
    let others = folders[1..]
        .iter()
        .map(PathBuf::as_path)
        .chain(crate::files::exists(&Manifest::started(out))?.then_some(out));
    for folder in others.filter(|folder| folder != first) {
        if Experiment::started_in(folder)?.manifest.plan != experiment.manifest.plan {
            let (first, folder) = (first.display(), folder.display());
            return Err(Error::Invalid(format!(
                "{first} and {folder} come from different configs, seeds, input files or \
                 releases, so they cannot be merged"
            )));
        }
    }
    experiment.manifest.start(out)?;
    let (store, mut contents, tasks) =
        (Store::new(out), Contents::read(out)?, &experiment.plan.tasks);
    let mut report = RunReport {
        warnings: std::mem::take(&mut contents.warnings),
        reused: tasks.len(),
        ..RunReport::default()
    };
    for folder in folders.iter().filter(|folder| *folder != out) {
        crate::holding::gather(folder, out, &experiment.manifest)?;
        let mut other = Contents::read(folder)?;
        report.warnings.append(&mut other.warnings);
        for task in tasks {
            if let Some(stored) =
                other.outcomes.remove(&task.key).filter(|stored| contents.wants(&task.key, stored))
            {
                store.copy(&task.key, &stored)?;
                contents.keep(task.key, stored);
            }
        }
    }
    store.sync()?;
    let missing: Vec<_> =
        (0..tasks.len()).filter(|&task| contents.done(&tasks[task].key).is_none()).collect();
    if missing.is_empty() {
        let suspect = upgrade::suspect_tasks(&experiment.plan, &contents).len();
        report.warnings.extend((suspect > 0).then(|| {
            format!(
                "{suspect} result(s) come from an earlier release, which could get such figures \
                 wrong; `run` or `submit` computes them again"
            )
        }));
        experiment.publish(out, &store, contents, stop, &mut report)?;
        return Ok(report);
    }
    let mut message =
        format!("{} of {} tasks are missing, so no table was written:", missing.len(), tasks.len());
    for &task in missing.iter().take(MAX_NAMED) {
        message += &format!("\n  task {task}: {}", experiment.plan.label(task));
        if let Some(reason) = contents.failure(&tasks[task].key) {
            message += &format!(" (failed: {reason})");
        }
    }
    if missing.len() > MAX_NAMED {
        message += &format!("\n  and {} more", missing.len() - MAX_NAMED);
    }
    report.warnings.iter().for_each(|warning| message += &format!("\n{warning}"));
    Err(Error::Incomplete(
        message
            + "\nRun or submit the config again to compute them. With N shards, task k is in \
               shard k mod N.",
    ))
}
