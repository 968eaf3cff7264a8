use std::path::PathBuf;

use ratiolab_report::Table;

use crate::console::warn;
use crate::{Console, Failure};

/// Show how far an experiment has got
///
/// It exits 1 if a task has failed.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  \
    ratiolab init\n  \
    ratiolab run starter.toml --shard 0/2\n  \
    ratiolab status results/starter")]
pub struct Status {
    /// The experiment's folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

impl Status {
    pub fn run(&self, console: &Console) -> Result<(), Failure> {
        let report = ratiolab_runner::status(&self.folder)?;
        warn(&report.warnings);
        console.show(&report, || {
            let mut table = Table::new([
                "block",
                "done",
                "running",
                "failed",
                "missing",
                "evaluations",
                "least ratio so far (unchecked)",
            ]);
            for block in report.blocks.iter().chain([&report.total]) {
                let counts = [block.done, block.running, block.failed, block.missing]
                    .map(|count| count.to_string());
                let best = block.best_ratio.map(|ratio| format!("{ratio:.5}")).unwrap_or_default();
                table.push(
                    [block.name.clone()]
                        .into_iter()
                        .chain(counts)
                        .chain([block.evaluations.to_string(), best]),
                );
            }
            report.failures.iter().fold(table.to_string(), |text, failure| {
                format!("{text}\nfailed: {}: {}", failure.task, failure.reason)
            })
        })?;
        match report.total.failed {
            0 => Ok(()),
            failed => Err(Failure::check_failed(format!("{failed} task(s) failed"))),
        }
    }
}
