use std::collections::BTreeMap;
use std::io::IsTerminal;
use std::path::Path;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use ratiolab_core::request::duration;
use ratiolab_report::{Rendered, claims_table};
use ratiolab_runner::slurm::STOPPED_AT_DEADLINE;
use ratiolab_runner::{Held, RunOptions, RunReport, Shard};
use serde_json::json;

use crate::arguments::ConfigArgs;
use crate::console::{note, stop_on_signals_or_warning, warn};
use crate::{Console, Failure};

/// The time between lines of progress when standard error is a log and not a terminal.
const LOG_INTERVAL: Duration = Duration::from_secs(5);
/// The most blocks, and the most failures, that are printed.
const MAX_LINES: usize = 20;

/// Run an experiment, and write its table, figures and report
///
/// What is already in the folder's store is not computed again, so a second run resumes the first.
/// Given a results folder, it repeats that folder's experiment, and says whether the table is the same.
#[derive(clap::Args)]
#[command(mut_arg("config", |config| config.help("An experiment's TOML file, or a results folder")), mut_arg("out", |out| out.help("The folder for results [default: results/ and the config's name, or again/ in a results folder]")), after_help = "Examples:\n  \
    ratiolab init\n  \
    ratiolab run starter.toml\n  \
    ratiolab run starter.toml --shard 0/2\n  \
    ratiolab run starter.toml --shard 1/2\n  \
    ratiolab merge results/starter\n  \
    ratiolab run results/starter --out other")]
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
    /// Run the Python classes that a results folder holds
    #[arg(long)]
    allow_classes: bool,
}

impl Run {
    pub fn run(&self, console: &Console) -> Result<(), Failure> {
        let clock = ratiolab_core::Stop::default().within(self.time);
        let ConfigArgs { config, out, data } = &self.config;
        let held = config
            .is_dir()
            .then(|| Held::open(config, data.as_deref(), self.allow_classes))
            .transpose()?;
        let (experiment, folder) = match &held {
            None => self.config.load(console.seed)?,
            Some(held) => {
                let folder = out.clone().unwrap_or_else(|| held.default_folder());
                let Some(experiment) = held.experiment(console.seed)? else {
                    return repeat_command(held, &folder, console);
                };
                (experiment, folder)
            }
        };
        let mut options = RunOptions::default();
        let was_warned;
        (options.stop, was_warned) = stop_on_signals_or_warning();
        (options.shard, options.checkpoint) = (self.shard, self.checkpoint);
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
        let held = held.filter(|_| report.rendered.is_some() && console.seed.is_none());
        let is_same = held.map(|held| held.compare(&folder)).transpose()?.flatten();
        show(console, &folder, &report, is_same)?;
        if report.unfinished > 0 && (clock.fired() || was_warned()) {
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
        conclude(&report)?;
        match is_same {
            Some(false) => Err(Failure::check_failed("the table is not the same")),
            _ => Ok(()),
        }
    }
}

fn comparison(is_same: Option<bool>) -> &'static str {
    match is_same {
        Some(true) => "\nThe table is the same as the folder's.",
        Some(false) => {
            "\nThe table differs from the folder's, which is now results-before.csv beside it."
        }
        None => "",
    }
}

/// Runs again the `search`, `explain` or `tune` that made a folder.
fn repeat_command(held: &Held, folder: &Path, console: &Console) -> Result<(), Failure> {
    let (words, home) = held.command(folder)?;
    let (program, before) = console
        .program
        .split_first()
        .ok_or_else(|| Failure::bad_input("cannot find this program"))?;
    crate::spinner::finish();
    let mut command = std::process::Command::new(program);
    command.args(before).args(words).args(["--folder", ".."]).current_dir(home);

    let status = command
        .stdin(std::process::Stdio::null())
        .stdout(std::io::stderr())
        .status()
        .map_err(Failure::bad_input)?;
    if !status.success() {
        return Err(Failure::new(
            status.code().unwrap_or(1) as u8,
            format!("`{}` did not finish", words[0]),
        ));
    }
    let is_same = held.compare(folder)?;
    console.show(
        &json!({"out": folder.to_string_lossy(), "complete": true, "same_table": is_same}),
        || {
            let caveat = if is_same == Some(false) {
                " A command that goes by the clock need not repeat."
            } else {
                ""
            };
            format!("Wrote {}.{}{caveat}", folder.display(), comparison(is_same))
        },
    )
}

fn how_to_go_on(report: &RunReport) -> String {
    format!(
        "Progress is saved and {} tasks remain; run the same command again to go on.",
        report.unfinished
    )
}

/// Prints what a run or a merge came to.
pub fn show(
    console: &Console,
    folder: &Path,
    report: &RunReport,
    is_same: Option<bool>,
) -> Result<(), Failure> {
    warn(&report.warnings);
    let value = json!({
        "out": folder.to_string_lossy(),
        "computed": report.computed,
        "reused": report.reused,
        "refreshed": report.refreshed,
        "unfinished": report.unfinished,
        "failures": report.failed,
        "complete": report.rendered.is_some(),
        "same_table": is_same,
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
                    "{counts}\nWrote results.csv, figures, tables and report.html in {}{}",
                    folder.display(),
                    comparison(is_same)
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
