//! The batch scripts.

use std::ffi::OsString;
use std::path::Path;

use super::ledger::Job;
use super::settings::as_one_option;
use crate::Error;
use crate::config::SlurmConfig;
use crate::shell::quote;

/// The exit code of a run that saved its work because its time was up.
pub const STOPPED_AT_DEADLINE: u8 = 3;
/// A job ends itself this long before its limit, or a quarter of the limit if that is less.
const MARGIN_SECONDS: u64 = 120;
/// A task that cannot checkpoint and outlasts the limit would otherwise be requeued for ever.
const MAX_REQUEUES: u32 = 200;

/// One value for an `#SBATCH` line, which sbatch splits by its own rules: quotes and backslashes.
fn directive_value(text: &str) -> String {
    if text.chars().all(|c| c.is_ascii_alphanumeric() || "-_./:,%".contains(c)) {
        return text.to_owned();
    }
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

pub(super) struct Scripts<'a> {
    pub settings: &'a SlurmConfig,
    pub minutes: u64,
    pub name: &'a str,
    pub program: &'a [OsString],
    pub config: &'a Path,
    pub data: &'a Path,
    pub seed: u64,
    pub folder: &'a Path,
    pub logs: &'a Path,
}

impl Scripts<'_> {
    /// Refuses what a script could not keep as text.
    pub fn check(&self) -> Result<(), Error> {
        let SlurmConfig { partition, account, memory, options, .. } = self.settings;
        let paths = [self.config, self.data, self.folder].map(|path| path.to_str().unwrap_or("\0"));
        let words = self.program.iter().map(|word| word.to_str().unwrap_or("\0"));
        let texts =
            [partition, account, memory].into_iter().flatten().chain(options).map(String::as_str);
        if let Some(text) = texts
            .chain(words)
            .chain(paths)
            .chain([self.name])
            .find(|text| text.contains(char::is_control))
        {
            return Err(Error::Invalid(format!(
                "{text:?} cannot go into a batch script: it has a line break or is not plain text"
            )));
        }
        if paths[2].contains('\\') {
            return Err(Error::Invalid(format!(
                "Slurm cannot write logs under {}, since it drops backslashes from their paths",
                paths[2]
            )));
        }
        Ok(())
    }

    fn program(&self) -> String {
        Vec::from_iter(self.program.iter().map(|word| quote(&word.to_string_lossy()))).join(" ")
    }

    fn header(&self, name: &str, log: &str, job: &Job) -> String {
        let SlurmConfig { partition, account, memory, cpus, options, setup, .. } = self.settings;
        let log = format!("{}/{log}.out", self.logs.to_string_lossy().replace('%', "%%"));
        let throttle = self.settings.throttle.map(|most| format!("%{most}")).unwrap_or_default();
        let directives = [
            ("job-name", Some(name.to_owned())),
            ("comment", Some(job.token.clone())),
            ("array", job.shards.len().checked_sub(1).map(|last| format!("0-{last}{throttle}"))),
            ("partition", partition.clone()),
            ("account", account.clone()),
            ("time", Some(self.minutes.to_string())),
            ("mem", memory.clone()),
            ("ntasks", Some("1".into())),
            ("cpus-per-task", Some(cpus.unwrap_or(1).to_string())),
            ("output", Some(log)),
            ("open-mode", Some("append".into())),
        ];
        let directives = directives
            .into_iter()
            .filter_map(|(option, value)| Some(format!("--{option}={}", directive_value(&value?))));
        let extra = options.iter().map(|option| match as_one_option(option) {
            Some((name, value)) => format!("{name}={}", directive_value(value)),
            None => option.clone(),
        });
        let lines = directives
            .chain(["--requeue".into()])
            .chain(extra)
            .map(|line| format!("#SBATCH {line}\n"));
        format!(
            "#!/bin/bash\n{}\nset -e\n{}set +e\n\n",
            lines.collect::<String>(),
            setup.iter().map(|line| format!("{line}\n")).collect::<String>()
        )
    }

    pub fn of(&self, job: &Job) -> String {
        if job.is_merge() { self.merge(job) } else { self.array(job) }
    }

    /// An array with one element for each of the job's shards.
    fn array(&self, job: &Job) -> String {
        let Job { shards, count, .. } = job;
        let program = self.program();
        let [config, data, folder] =
            [self.config, self.data, self.folder].map(|path| quote(&path.to_string_lossy()));
        let (limit, seed) = (self.minutes.saturating_mul(60), self.seed);
        let list: Vec<_> = shards.iter().map(u64::to_string).collect();
        let header = self.header(self.name, "%A_%a", job);
        format!(
            r#"{header}shards=({list})
element=${{SLURM_ARRAY_JOB_ID}}_${{SLURM_ARRAY_TASK_ID}}
# The job is on one cluster now, and scontrol refuses a list of them.
unset SLURM_CLUSTERS
# Slurm may grant less time than was asked. Before release 23.02, only squeue knows how much.
limit={limit} end=${{SLURM_JOB_END_TIME:-}}
if [[ -z $end && -n ${{SLURM_JOB_ID:-}} ]]; then
  end=$(unset "${{!SQUEUE_@}}"; SLURM_TIME_FORMAT=%s squeue --noheader --jobs="$element" --format=%e)
fi
if [[ $end =~ ^[0-9]+$ ]]; then
  granted=$((end - $(date +%s) + SECONDS))
  ((granted > 0 && granted < limit)) && limit=$granted
fi
allowed=$((limit - (limit / 4 < {MARGIN_SECONDS} ? limit / 4 : {MARGIN_SECONDS})))
# The run keeps its own clock, so it needs no warning signal before the time limit.
{program} run {config} --data {data} --seed {seed} --out {folder} \
  --shard "${{shards[$SLURM_ARRAY_TASK_ID]}}/{count}" --threads "${{SLURM_CPUS_PER_TASK:-1}}" \
  --time "$((SECONDS < allowed ? allowed - SECONDS : 1))s" &
run=$!
# TERM is a cancellation or a preemption: save, and leave any requeue to Slurm. USR1 is a warning,
# which the run takes as the end of its time. It dies of that only if it has not yet begun.
trap 'kill -TERM "$run" 2>/dev/null' TERM
trap 'kill -USR1 "$run" 2>/dev/null' USR1
# A trap cuts `wait` short, so wait again until the run has ended.
wait "$run"; code=$?
while kill -0 "$run" 2>/dev/null; do wait "$run"; code=$?; done
if ((code == {STOPPED_AT_DEADLINE} || code == 128 + $(kill -l USR1))) && ((${{SLURM_RESTART_COUNT:-0}} < {MAX_REQUEUES})); then
  # Name this element: the last element's own job id is that of the whole array.
  for pause in 2 10 30; do
    scontrol requeue "$element" && break
    sleep "$pause"
  done
fi
exit "$code"
"#,
            list = list.join(" ")
        )
    }

    fn merge(&self, job: &Job) -> String {
        let (program, folder) = (self.program(), quote(&self.folder.to_string_lossy()));
        let header = self.header(&format!("{}-merge", self.name), "merge-%j", job);
        format!("{header}exec {program} merge {folder} --threads \"${{SLURM_CPUS_PER_TASK:-1}}\"\n")
    }
}
