use std::path::PathBuf;
use std::time::Duration;

use ratiolab_adversary::{Evidence, Exhaustive, Finding, SearchReport, Values};
use ratiolab_core::Probability;
use ratiolab_report::{Status, matrix_table, number_cell, ratio_text};
use serde_json::json;

use crate::arguments::{AlgorithmArgs, SizeArgs, count, duration};
use crate::console::{note, save, stop_on_signals, warn};
use crate::{Console, Failure};

const DEFAULT_TIME: Duration = Duration::from_secs(3);

/// Search for an algorithm's worst instance
///
/// Ctrl-C gives the worst found so far.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    ratiolab search --alg random --nodes 4 --arrivals 4 --time 1s --out worst.json\n  \
    ratiolab search --alg ranking --nodes 4 --arrivals 4 --p 1 --exhaustive")]
pub struct Search {
    #[command(flatten)]
    algorithm: AlgorithmArgs,
    #[command(flatten)]
    size: SizeArgs,
    /// Search each node's capacity too, from --capacity to this
    #[arg(long, value_name = "C", value_parser = count)]
    capacity_max: Option<u64>,
    /// Search over {0, P} [default: all of [0, 1]]
    #[arg(long, conflicts_with = "grid", allow_negative_numbers = true)]
    p: Option<Probability>,
    /// Search over the multiples of 1/K
    #[arg(long, value_name = "K")]
    grid: Option<u32>,
    /// Evaluate every instance; needs --p or --grid
    #[arg(long)]
    exhaustive: bool,
    /// How long to search [default: 3s, or all it takes if exhaustive]
    #[arg(long, value_name = "T", value_parser = duration)]
    time: Option<Duration>,
    /// How many instances to evaluate; the result then repeats on any number of threads
    #[arg(
        long,
        value_name = "N",
        value_parser = count,
        conflicts_with_all = ["time", "exhaustive"],
    )]
    evals: Option<u64>,
    /// Save a certificate, which `verify` checks and `eval` reads as an instance
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

impl Search {
    pub fn run(&self, console: &Console) -> Result<(), Failure> {
        let [spec] = &self.algorithm.specs()?[..] else {
            return Err(Failure::bad_input(
                "search attacks one algorithm at a time; a config can sweep several",
            ));
        };
        let mut space = self.size.space(Values::from_options(self.p.clone(), self.grid)?);
        space.capacity_max = self.capacity_max;
        let (search, stop) = (ratiolab_adversary::Search::new(spec, &space)?, stop_on_signals());
        let exhaustive = self.exhaustive.then(|| Exhaustive::new(&search)).transpose()?;
        let SearchReport { finding, evaluations, is_complete, .. } = match &exhaustive {
            Some(all) => {
                let symmetry =
                    if all.up_to_symmetry() { ", up to the order of the nodes" } else { "" };
                note(format_args!("{} instances{symmetry}", all.count()));
                all.run(&stop.within(self.time))?
            }
            None => {
                let time = self.evals.is_none().then(|| self.time.unwrap_or(DEFAULT_TIME));
                search.run(console.seed.unwrap_or(0), self.evals, &stop.within(time))?
            }
        };
        let (status, samples) = (Status::of_search(is_complete), finding.evidence.samples());
        let instances = exhaustive.as_ref().map(Exhaustive::count);
        let value = json!({
            "algorithm": spec.to_string(),
            "ratio": finding.ratio.estimate,
            "ratio_low": finding.ratio.low,
            "ratio_high": finding.ratio.high,
            "ratio_exact": finding.ratio_exact,
            "status": status.to_string(),
            "method": if samples.is_some() { "sampled" } else { "exact" },
            "samples": samples,
            "value": finding.value,
            "opt": {"lower": finding.opt_lower, "upper": finding.opt_upper},
            "instance": finding.instance,
            "assignment": finding.assignment,
            "evaluations": evaluations,
            "instances": instances,
        });
        // The find is shown before it is saved, so that a bad path does not lose it.
        console.show(&value, || {
            format!(
                "{spec} on {space}: {evaluations} instances evaluated\n\n{}",
                describe(&finding, status)
            )
        })?;
        let Some(path) = &self.out else { return Ok(()) };
        let text =
            finding.certificate().map(|certificate| certificate.to_json()).unwrap_or_else(|| {
                warn(&[format!(
                    "the ratio is not known in rationals, so {} holds the instance but no \
                     certificate",
                    path.display()
                )]);
                format!("{}\n", json!(finding.instance))
            });
        save(path, &text)
    }
}

fn describe(finding: &Finding, status: Status) -> String {
    let offline = if finding.opt_lower == finding.opt_upper {
        "OPT"
    } else {
        "the best offline assignment found"
    };
    let basis = match finding.evidence {
        Evidence::Rational => "Proved in rationals: the competitive ratio is at most this.".into(),
        Evidence::Sampled(samples) => {
            format!("Not proved: sampled from {samples} fresh runs, with a 95% interval.")
        }
        _ => "Enumerated in floats, not proved in rationals.".to_owned(),
    };
    let reach = match status {
        Status::WorstPossible => {
            "No instance of this space is worse: all were compared, in floats."
        }
        _ => "This is only the worst found; a worse instance may exist.",
    };
    format!(
        "{}\n\
         * marks {offline}, worth {}. The algorithm gets {}.\n\n\
         worst ratio {}\n\
         {basis}\n\
         {reach}",
        matrix_table(&finding.instance.0, &finding.assignment),
        number_cell(finding.opt_lower),
        number_cell((finding.value * 1e6).round() / 1e6),
        ratio_text(finding.ratio, finding.ratio_exact.as_deref(), status)
    )
}
