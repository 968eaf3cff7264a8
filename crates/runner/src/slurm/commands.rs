//! Calling `sbatch`, `squeue` and `scontrol`.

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
const TRANSIENT: [&str; 6] = [
    "timed out",
    "temporarily",
    "unable to contact",
    "zero bytes",
    "connection refused",
    "try again",
];

/// Runs a command with `input` and returns its output, retrying while the controller is busy.
fn call(program: &str, arguments: &[&str], input: &str, retries: u32) -> Result<String, Error> {
    let once = || {
        let mut child = Command::new(program)
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()?;
        // A command that exits without reading its input says why on standard error.
        let _ = child.stdin.take().map(|mut stdin| stdin.write_all(input.as_bytes()));
        child.wait_with_output()
    };
    let mut attempt = 0;
    loop {
        let output = once().map_err(|error| {
            Error::Slurm(format!(
                "cannot run {program}: {error}; submit from a Slurm login node, or look at the \
                 script with --dry-run"
            ))
        })?;
        if output.status.success() {
            return Ok(String::from_utf8_lossy(&output.stdout).into_owned());
        }
        let complaint = String::from_utf8_lossy(&output.stderr).trim().to_owned();
        if attempt == retries
            || !TRANSIENT.iter().any(|sign| complaint.to_lowercase().contains(sign))
        {
            return Err(Error::Slurm(format!(
                "{program} failed after {} attempt(s): {complaint}",
                attempt + 1
            )));
        }
        std::thread::sleep(FIRST_PAUSE * (1 << attempt));
        attempt += 1;
    }
}

/// Submits a script, and returns its job id. A call that timed out may have been accepted, so a
/// retry can submit twice. That wastes time but harms nothing, since the store allows many writers.
pub(super) fn sbatch(script: &str, option: Option<String>) -> Result<String, Error> {
    let arguments: Vec<_> = ["--parsable"].into_iter().chain(option.as_deref()).collect();
    let output = call("sbatch", &arguments, script, RETRIES)?;
    // The last line is `id` or `id;cluster`. A site's wrapper may print before it.
    let id = output
        .lines()
        .last()
        .and_then(|line| line.split(';').next())
        .map(str::trim)
        .filter(|id| id.parse::<u64>().is_ok());
    id.map(String::from)
        .ok_or_else(|| Error::Slurm(format!("sbatch gave no job id, but printed: {output}")))
}

/// The array job and element of each of the user's jobs that is waiting or running.
pub(super) fn queued() -> Result<Vec<(String, usize)>, Error> {
    let output = call(
        "squeue",
        &["--me", "--noheader", "--array", "--states=PD,R,S,CF,RQ,RH", "--format=%F %K"],
        "",
        RETRIES,
    )?;
    let element = |line: &str| {
        line.trim()
            .split_once(' ')
            .and_then(|(job, element)| Some((job.to_owned(), element.parse().ok()?)))
    };
    Ok(output.lines().filter_map(element).collect())
}

/// The most elements in one array. A dry run does not wait for a controller.
pub(super) fn max_array_size(dry_run: bool) -> Result<usize, Error> {
    let config = call("scontrol", &["show", "config"], "", if dry_run { 0 } else { RETRIES })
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
