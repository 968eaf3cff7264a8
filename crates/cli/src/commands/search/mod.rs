use std::path::PathBuf;

use ratiolab_adversary::{Evidence, Finding, SearchRequest};
use ratiolab_core::Order;
use ratiolab_ratio::{Contender, Status, ratio_text};
use ratiolab_report::{matrix_table, number_cell};
use serde_json::json;

use crate::arguments::AlgorithmArgs;
use crate::console::{note, save, stop_on_signals, warn};
use crate::options::Options;
use crate::{Console, Failure};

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
    request: Options<SearchRequest>,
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
        let (request, mut instances) = (&self.request.0, None);
        let (space, contender) = (request.space()?, Contender::Spec(spec.clone()));
        let report =
            request.run(&contender, console.seed.unwrap_or(0), &stop_on_signals(), |all| {
                let symmetry =
                    if all.up_to_symmetry() { ", up to the order of the nodes" } else { "" };
                note(format_args!("{} instances{symmetry}", all.count()));
                instances = Some(all.count());
            })?;
        let (finding, evaluations) = (&report.finding, report.evaluations);
        let (status, samples) = (report.status(), finding.evidence.samples());
        let value = json!({
            "algorithm": spec.to_string(),
            "order": finding.order,
            "note": finding.note,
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
                describe(finding, status)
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
    let offline = if finding.order == Order::Iid {
        "the offline assignment when each type comes once. Over all draws it is, on average"
    } else if finding.opt_lower == finding.opt_upper {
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
         {reach}{}",
        matrix_table(&finding.instance.0, &finding.assignment),
        number_cell(finding.opt_lower),
        number_cell((finding.value * 1e6).round() / 1e6),
        ratio_text(finding.ratio, finding.ratio_exact.as_deref(), status),
        finding.note.as_ref().map(|note| format!("\nNote: {note}.")).unwrap_or_default()
    )
}
