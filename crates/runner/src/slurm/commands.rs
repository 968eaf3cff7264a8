//! Calling `sbatch`, `squeue`, `scancel` and `scontrol`.

use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Duration;

use crate::Error;

/// Slurm's default `MaxArraySize`.
const DEFAULT_ARRAY_SIZE: usize = 1001;
/// The pauses before each retry add up to about two minutes.
const FIRST_PAUSE: Duration = Duration::from_millis(500);
const RETRIES: u32 = 8;
/// What Slurm's clients print when the controller is busy or restarting.
const TRANSIENT: [&str; 8] = [
    "standby mode",
    "rate limit",
    "timed out",
    "temporarily",
    "unable to contact",
    "zero bytes",
    "connection refused",
    "try again",
];

/// The starts of the variables that would change what these commands list, cancel or submit.
const MEDDLING: [&str; 3] = ["SQUEUE_", "SCANCEL_", "SBATCH_ARRAY_INX"];

/// The variables that sbatch lets beat an option, where they are not simply `SBATCH_` and its name.
const OVERRIDES: [(&str, &str); 10] = [
    ("time t", "SBATCH_TIMELIMIT"),
    ("mem mem-per-cpu mem-per-gpu", "SBATCH_MEM_PER_NODE SBATCH_MEM_PER_CPU SBATCH_MEM_PER_GPU"),
    ("requeue no-requeue", "SBATCH_REQUEUE SBATCH_NO_REQUEUE"),
    ("clusters cluster M", "SBATCH_CLUSTERS SLURM_CLUSTERS"),
    ("A", "SBATCH_ACCOUNT"),
    ("C", "SBATCH_CONSTRAINT"),
    ("G", "SBATCH_GPUS"),
    ("e", "SBATCH_ERROR"),
    ("p", "SBATCH_PARTITION"),
    ("q", "SBATCH_QOS"),
];

/// The variables that would beat a script's own `#SBATCH` lines.
fn overriding(script: &str) -> Vec<String> {
    let words = script
        .lines()
        .filter_map(|line| line.strip_prefix("#SBATCH "))
        .flat_map(str::split_whitespace);
    let names = words.filter_map(|word| match word.strip_prefix("--") {
        Some(long) => long.split('=').next(),
        None => word.strip_prefix('-')?.get(..1),
    });
    let variables = |name: &str| {
        let listed = OVERRIDES.iter().filter(|(names, _)| names.split(' ').any(|one| one == name));
        let plain = format!("SBATCH_{}", name.to_uppercase().replace('-', "_"));
        Vec::from_iter(listed.flat_map(|(_, all)| all.split(' ').map(String::from)).chain([plain]))
    };
    names.flat_map(variables).collect()
}

/// What a command printed.
struct Printed {
    output: String,
    complaint: String,
}

enum Answer {
    Done(Printed),
    /// The controller did not answer. It may have done what was asked all the same.
    Busy(String),
    Refused(String),
}

fn ask(program: &str, arguments: &[String], input: &str) -> Result<Answer, Error> {
    let mut command = Command::new(program);
    command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    for name in overriding(input) {
        command.env_remove(name);
    }
    for (name, _) in std::env::vars_os() {
        if MEDDLING.iter().any(|start| name.to_string_lossy().starts_with(start)) {
            command.env_remove(name);
        }
    }
    let output = command.spawn().and_then(|mut child| {
        // A command that exits without reading its input says why on standard error.
        let _ = child.stdin.take().map(|mut stdin| stdin.write_all(input.as_bytes()));
        child.wait_with_output()
    });
    let output = output.map_err(|error| {
        Error::Slurm(format!(
            "cannot run {program}: {error}; submit from a Slurm login node, or look at the script \
             with --dry-run"
        ))
    })?;
    let complaint = String::from_utf8_lossy(&output.stderr).trim().to_owned();
    Ok(if output.status.success() {
        Answer::Done(Printed { output: String::from_utf8_lossy(&output.stdout).into(), complaint })
    } else if TRANSIENT.iter().any(|sign| complaint.to_lowercase().contains(sign)) {
        Answer::Busy(complaint)
    } else {
        Answer::Refused(complaint)
    })
}

/// Makes an attempt, and again while the controller is busy. Each attempt is told its number.
fn persist(
    program: &str,
    retries: u32,
    mut attempt: impl FnMut(u32) -> Result<Answer, Error>,
) -> Result<Printed, Error> {
    let mut made = 0;
    loop {
        match attempt(made)? {
            Answer::Done(printed) => return Ok(printed),
            Answer::Busy(_) if made < retries => std::thread::sleep(FIRST_PAUSE * (1 << made)),
            Answer::Busy(complaint) | Answer::Refused(complaint) => {
                let attempts = made + 1;
                return Err(Error::Slurm(format!(
                    "{program} failed after {attempts} attempt(s): {complaint}"
                )));
            }
        }
        made += 1;
    }
}

/// Runs a command for one cluster, or with `None` for the local one.
fn call(
    program: &str,
    cluster: Option<&str>,
    arguments: &[&str],
    retries: u32,
) -> Result<String, Error> {
    let cluster = cluster.map(|name| format!("--clusters={name}"));
    let arguments: Vec<_> =
        cluster.into_iter().chain(arguments.iter().map(|&word| word.into())).collect();
    Ok(persist(program, retries, |_| ask(program, &arguments, ""))?.output)
}

/// A job that Slurm has taken.
pub(super) struct Accepted {
    pub job: String,
    pub cluster: Option<String>,
    pub warnings: Vec<String>,
}

/// Submits a script. A call that timed out may have been accepted, so before each new try `find` is
/// asked for the job's id.
pub(super) fn sbatch(
    script: &str,
    options: &[String],
    find: impl Fn() -> Result<Option<String>, Error>,
) -> Result<Accepted, Error> {
    let arguments = [&["--parsable".into()], options].concat();
    let Printed { output, complaint } =
        persist("sbatch", RETRIES, |made| match if made > 0 { find()? } else { None } {
            Some(job) => Ok(Answer::Done(Printed { output: job, complaint: String::new() })),
            None => ask("sbatch", &arguments, script),
        })?;
    // The last line is `id` or `id;cluster`. A site's wrapper may print before it.
    let mut lines: Vec<_> = output.trim().lines().collect();
    let mut parts = lines.pop().unwrap_or_default().split(';').map(str::trim);
    let job = parts.next().filter(|id| id.parse::<u64>().is_ok());
    let job =
        job.ok_or_else(|| Error::Slurm(format!("sbatch gave no job id, but printed: {output}")))?;
    Ok(Accepted {
        job: job.into(),
        cluster: parts.next().map(String::from),
        warnings: lines.into_iter().chain(complaint.lines()).map(String::from).collect(),
    })
}

/// A job, or an element of an array, that has not ended.
pub(super) struct Queued {
    pub job: String,
    pub element: Option<usize>,
    /// In the state CG, from which it may end or be requeued.
    pub is_completing: bool,
    pub comment: String,
}

/// The user's jobs, in hidden partitions too. A dry run does not wait for a controller.
pub(super) fn queued(cluster: Option<&str>, dry_run: bool) -> Result<Vec<Queued>, Error> {
    let arguments = ["--me", "--all", "--noheader", "--array", "--format=%F %K %t %k"];
    let output = match dry_run {
        true => call("squeue", cluster, &arguments, 0).unwrap_or_default(),
        false => call("squeue", cluster, &arguments, RETRIES)?,
    };
    let entry = |line: &str| {
        let mut words = line.split_whitespace();
        Some(Queued {
            job: words.next()?.into(),
            element: words.next()?.parse().ok(),
            is_completing: words.next() == Some("CG"),
            comment: words.next().unwrap_or_default().into(),
        })
    };
    Ok(output.lines().filter_map(entry).collect())
}

pub(super) fn scancel(cluster: Option<&str>, job: &str) -> Result<(), Error> {
    call("scancel", cluster, &["--quiet", job], RETRIES).map(drop)
}

/// The most elements in one array. A dry run does not wait for a controller.
pub(super) fn max_array_size(cluster: Option<&str>, dry_run: bool) -> Result<usize, Error> {
    let config = call("scontrol", cluster, &["show", "config"], if dry_run { 0 } else { RETRIES })
        .unwrap_or_default()
        .replace(' ', "");
    let setting = |name: &str| {
        config.split(['\n', ',']).find_map(|part| part.rsplit_once(name)?.1.parse::<usize>().ok())
    };
    match setting("MaxArraySize=")
        .unwrap_or(DEFAULT_ARRAY_SIZE)
        .min(setting("max_array_tasks=").unwrap_or(usize::MAX))
    {
        0 => Err(Error::Slurm(
            "this cluster has job arrays turned off; start `run --shard I/N` as ordinary jobs"
                .into(),
        )),
        size => Ok(size),
    }
}
