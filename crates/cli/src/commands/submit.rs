use std::path::PathBuf;

use crate::arguments::ConfigArgs;
use crate::{Console, Failure};

/// Submit an experiment to Slurm, as a job array and a merge after it
///
/// Submitting again sends only what is unfinished and not in the queue.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ratiolab init\n  ratiolab submit starter.toml --dry-run")]
pub struct Submit {
    #[command(flatten)]
    config: ConfigArgs,
    /// Print the scripts, and submit nothing
    #[arg(long)]
    dry_run: bool,
    /// The ratiolab that the jobs run [default: this one]
    #[arg(long, value_name = "PATH")]
    program: Option<PathBuf>,
}

/// This program. Under Python the running executable is the interpreter, and the command is the
/// script that it was started with.
fn this_program() -> std::io::Result<PathBuf> {
    let executable = std::env::current_exe()?;
    let is_python =
        executable.file_name().is_some_and(|name| name.to_string_lossy().starts_with("python"));
    match std::env::args_os()
        .nth(1)
        .map(PathBuf::from)
        .filter(|script| is_python && script.is_file())
    {
        Some(script) => std::path::absolute(script),
        None => Ok(if is_python { "ratiolab".into() } else { executable }),
    }
}

impl Submit {
    pub fn run(&self, console: &Console) -> Result<(), Failure> {
        let (experiment, folder) = self.config.load(console.seed)?;
        let program = self.program.clone().map_or_else(this_program, Ok).map_err(|error| {
            Failure::bad_input(format!(
                "cannot find this program ({error}); name it with --program"
            ))
        })?;
        let sent = ratiolab_runner::slurm::submit(&experiment, &folder, &program, self.dry_run)?;
        console.show(&sent, || {
            let state = format!(
                "{} of {} tasks are unfinished, and {} shards are in the queue from before.",
                sent.unfinished,
                experiment.task_count(),
                sent.already_queued
            );
            match sent.jobs.split_last() {
                _ if sent.scripts.is_empty() => format!("{state} There is nothing to submit."),
                None => sent.scripts.join(
                    "\n# ---- The next script is a job of its own. The last is the merge, which \
                     waits for the others.\n",
                ),
                Some((merge, arrays)) => format!(
                    "{state}\n\
                     Submitted {} shards in the arrays [{}], and the merge as job {merge}.\n\
                     Follow it with `ratiolab status {}`.",
                    sent.shards.len(),
                    arrays.join(", "),
                    folder.display()
                ),
            }
        })
    }
}
