use std::collections::BTreeMap;
use std::io::IsTerminal;
use std::path::Path;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use ratiolab_core::request::duration;
use ratiolab_report::{Rendered, claims_table};
use ratiolab_runner::slurm::STOPPED_AT_DEADLINE;
use ratiolab_runner::{RunOptions, RunReport, Shard};
use serde_json::json;

use crate::arguments::ConfigArgs;
use crate::console::{note, stop_on_signals, warn};
use crate::{Console, Failure};

/// The time between lines of progress when standard error is a log and not a terminal.
const LOG_INTERVAL: Duration = Duration::from_secs(5);
/// The most blocks, and the most failures, that are printed.
const MAX_LINES: usize = 20;

/// Run an experiment, and write its table, figures and report
///
/// What is already in the folder's store is not computed again, so a second run resumes the first.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    ratiolab init\n  \
    ratiolab run starter.toml\n  \
    ratiolab run starter.toml --shard 0/2\n  \
    ratiolab run starter.toml --shard 1/2\n  \
    ratiolab merge results/starter")]
pub struct Run {
    #[command(flatten)]
    config: ConfigArgs,
    /// Run only share I of N, counted from 0, and leave the table to `merge`
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Save and exit with code 3 after this long
    #[arg(long, value_name = "T", value_parser = duration)]
    time: Option<Duration>,
    /// The time between checkpoints [default: the config's, or 30s]
    #[arg(long, value_name = "T", value_parser = duration)]
    checkpoint: Option<Duration>,
}

impl Run {
    pub fn run(&self, console: &Console) -> Result<(), Failure> {
        let clock = ratiolab_core::Stop::default().within(self.time);
        let (experiment, folder) = self.config.load(console.seed)?;
        let mut options = RunOptions::default();
        (options.shard, options.checkpoint, options.stop) =
            (self.shard, self.checkpoint, stop_on_signals());
        if let Some(time) = clock.remaining() {
            // An interrupt, and not a deadline, so that tasks without checkpoints end on time too.
            let stop = options.stop.clone();
            let timer = std::thread::Builder::new().spawn(move || {
                std::thread::sleep(time);
                stop.interrupt();
            });
            if timer.is_err() {
                options.stop = options.stop.within(Some(time));
            }
        }
        crate::spinner::finish();
        let style = ProgressStyle::with_template("{bar:40} {pos}/{len} tasks, {elapsed}")
            .expect("the template is valid");
        let (bar, last_line, is_log) = (
            ProgressBar::new(0).with_style(style),
            Mutex::new(Instant::now()),
            !std::io::stderr().is_terminal(),
        );
        let report = experiment.run(&folder, &options, &|done, all| {
            bar.set_length(all as u64);
            bar.set_position(done as u64);
            let mut last = last_line.lock().expect("no holder panics");
            if is_log && (done == 0 || last.elapsed() > LOG_INTERVAL) {
                *last = Instant::now();
                note(format_args!("{done}/{all} tasks"));
            }
        });
        bar.finish_and_clear();
        let report = report?;
        show(console, &folder, &report)?;
        if report.unfinished > 0 && clock.fired() {
            return Err(match report.computed + report.refreshed + report.checkpoints {
                0 => Failure::check_failed(
                    "the time ran out with nothing saved: a task that cannot checkpoint needs a \
                     longer limit",
                ),
                _ => Failure::new(
                    STOPPED_AT_DEADLINE,
                    format!("The time is up. {}", how_to_go_on(&report)),
                ),
            });
        }
        conclude(&report)
    }
}

fn how_to_go_on(report: &RunReport) -> String {
    format!(
        "Progress is saved and {} tasks remain; run the same command again to go on.",
        report.unfinished
    )
}

/// Prints what a run or a merge came to.
pub fn show(console: &Console, folder: &Path, report: &RunReport) -> Result<(), Failure> {
    warn(&report.warnings);
    let value = json!({
        "out": folder.to_string_lossy(),
        "computed": report.computed,
        "reused": report.reused,
        "refreshed": report.refreshed,
        "unfinished": report.unfinished,
        "failures": report.failed,
        "complete": report.rendered.is_some(),
        "claims": report.rendered.as_ref().map(|rendered| &rendered.claims),
    });
    console.show(&value, || {
        let mut counts =
            format!("{} tasks computed and {} found in the store.", report.computed, report.reused);
        if report.refreshed > 0 {
            counts += &format!(
                " {} of those came from an earlier release that could get them wrong, and were \
                 computed again.",
                report.refreshed
            );
        }
        match &report.rendered {
            Some(rendered) => rendered_text(
                rendered,
                &format!(
                    "{counts}\nWrote results.csv, figures, tables and report.html in {}",
                    folder.display()
                ),
            ),
            None if report.unfinished > 0 || !report.failed.is_empty() => counts,
            None => format!(
                "{counts}\nOnce every shard is done, `ratiolab merge {}` writes the table.",
                folder.display()
            ),
        }
    })
}

/// A line for each block, the verdicts, and `ending`. Whole tables are left to the report.
pub fn rendered_text(rendered: &Rendered, ending: &str) -> String {
    let blocks = rendered.summary.to_string();
    let mut text: String = blocks.split_inclusive('\n').take(MAX_LINES + 1).collect();
    if let more @ 1.. = rendered.tables.len().saturating_sub(MAX_LINES) {
        text += &format!("and {more} more blocks\n");
    }
    text += &format!("\n{}\n\n", ratiolab_report::KEY.replace(". ", ".\n"));
    let mut verdicts = BTreeMap::<_, usize>::new();
    rendered.claims.iter().for_each(|claim| *verdicts.entry(claim.verdict).or_default() += 1);
    if !verdicts.is_empty() {
        let counts = verdicts.iter().map(|(verdict, count)| format!("{count} × {verdict}"));
        text += &format!("Claims by verdict: {}.\n", Vec::from_iter(counts).join(", "));
    }
    let failed = Vec::from_iter(rendered.claims.iter().filter(|claim| claim.failed()).cloned());
    if !failed.is_empty() {
        text += &format!("{}\n", claims_table(&failed));
    }
    text + ending
}

/// The exit status of a run or a merge.
pub fn conclude(report: &RunReport) -> Result<(), Failure> {
    report
        .failed
        .iter()
        .take(MAX_LINES)
        .for_each(|failure| note(format_args!("failed: {}: {}", failure.task, failure.reason)));
    if report.unfinished > 0 {
        return Err(Failure::interrupted(format!("Interrupted. {}", how_to_go_on(report))));
    }
    if !report.failed.is_empty() {
        return Err(Failure::check_failed(format!(
            "{} task(s) failed, so results.csv was not written; the other results are kept",
            report.failed.len()
        )));
    }
    report.rendered.as_ref().map_or(Ok(()), check_claims)
}

fn check_claims(rendered: &Rendered) -> Result<(), Failure> {
    match rendered.claims.iter().filter(|claim| claim.failed()).count() {
        0 => Ok(()),
        failed => Err(Failure::check_failed(format!("{failed} claim(s) failed"))),
    }
}
