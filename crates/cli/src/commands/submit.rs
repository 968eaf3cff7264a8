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

impl Submit {
    pub fn run(&self, console: &Console) -> Result<(), Failure> {
        let (experiment, folder) = self.config.load(console.seed)?;
        let program =
            self.program.clone().map_or(console.program.clone(), |path| vec![path.into()]);
        if program.is_empty() {
            return Err(Failure::bad_input("cannot find this program; name it with --program"));
        }
        let sent = ratiolab_runner::slurm::submit_as(&experiment, &folder, &program, self.dry_run)?;
        crate::console::warn(&sent.warnings);
        console.show(&sent, || {
            let state = format!(
                "{} of {} tasks are unfinished, and {} shards are in the queue from before.",
                sent.unfinished,
                experiment.task_count(),
                sent.already_queued
            );
            match sent.jobs.split_last() {
                _ if sent.scripts.is_empty() => {
                    let merge = sent
                        .queued_merge
                        .iter()
                        .map(|job| format!(" So is the merge, as job {job}."));
                    format!("{state}{} There is nothing to submit.", merge.collect::<String>())
                }
                Some((merge, [])) => format!("{state}\nSubmitted the merge as job {merge}."),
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
