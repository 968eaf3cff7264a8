mod text;

use std::path::PathBuf;

use ratiolab_adversary::{Finding, SearchReport, SearchRequest};
use ratiolab_core::AlgorithmSpec;
use ratiolab_ratio::Contender;
use serde::Serialize;
use serde_json::{Value, json};

use crate::arguments::AlgorithmArgs;
use crate::console::{note, save, stop_on_signals, warn};
use crate::options::Options;
use crate::{Console, Failure};

/// Search for an algorithm's worst instance, at every size or at one
///
/// With no size, it takes about a minute and gives the worst ratio at each size from 2 to 1000.
/// Ctrl-C gives the worst found so far.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    ratiolab search --alg 'draw: gain^2' --time 10s\n  \
    ratiolab search --alg random --nodes 4 --arrivals 4 --time 1s --out worst.json\n  \
    ratiolab search --alg ranking --nodes 4 --arrivals 4 --p 1 --exhaustive")]
pub struct Search {
    #[command(flatten)]
    algorithm: AlgorithmArgs,
    #[command(flatten)]
    request: Options<SearchRequest>,
    /// Save the worst find as a certificate, which `verify` checks and `eval` reads as an instance
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// With no size, the folder for the figures and for each size's certificate and blueprint
    /// [default: results/search-NAME]
    #[arg(long, value_name = "DIR", conflicts_with = "nodes")]
    folder: Option<PathBuf>,
}

/// The JSON of a search. The instance is written straight out, since it can have a million edges.
#[derive(Serialize)]
struct Output<'a> {
    #[serde(flatten)]
    summary: Value,
    instance: &'a ratiolab_instances::InstanceJson,
    assignment: &'a ratiolab_core::Assignment,
}

impl Search {
    pub fn run(&self, console: &Console) -> Result<(), Failure> {
        let [spec] = &self.algorithm.specs()?[..] else {
            return Err(Failure::bad_input(
                "search attacks one algorithm at a time; a config can sweep several",
            ));
        };
        let space = self.request.0.space()?;
        let spec = &spec.for_p_up_to(&space.values.largest());
        warn(space.warning(spec).as_slice());
        // Each shows its find before it saves it, so that a bad path does not lose it.
        if spec.is_class() && self.out.is_some() {
            return Err(Failure::bad_input(
                "a Python class has no certificate to save with --out; --json gives the instance",
            ));
        }
        ratiolab_runner::alone_if(spec.is_class(), || match self.request.0.nodes {
            Some(_) => self.one_size(spec, console),
            None => self.every_size(spec, console),
        })
    }

    fn one_size(&self, spec: &AlgorithmSpec, console: &Console) -> Result<(), Failure> {
        let (request, mut instances) = (&self.request.0, None);
        let (space, contender) = (request.space()?, Contender::Spec(spec.clone()));
        let report =
            request.run(&contender, console.seed.unwrap_or(0), &stop_on_signals(), |all| {
                let symmetry =
                    if all.up_to_symmetry() { ", up to the order of the nodes" } else { "" };
                note(format_args!("{} instances{symmetry}", all.count()));
                instances = Some(all.count());
            })?;
        let mut output = output(spec, &report);
        output.summary["instances"] = json!(instances);
        console.show(&output, || {
            let found = text::finding(&report.finding, report.status());
            format!("{spec} on {space}: {} instances evaluated\n\n{found}", report.evaluations)
        })?;
        self.save_certificate(&report.finding)
    }

    fn every_size(&self, spec: &AlgorithmSpec, console: &Console) -> Result<(), Failure> {
        let (request, seed) = (&self.request.0, console.seed.unwrap_or(0));
        let (space, contender) = (request.space()?, Contender::Spec(spec.clone()));
        let survey = request.survey(&contender, seed, &stop_on_signals())?;
        let (report, folder) =
            (survey.worst(), self.folder.clone().unwrap_or_else(|| default_folder(spec)));
        let mut output = output(spec, &report);
        let entry = |(size, finding): &(ratiolab_instances::blueprint::Size, Finding)| {
            let mut entry = measurement(finding);
            (entry["nodes"], entry["arrivals"]) = (size.nodes.into(), size.arrivals.into());
            entry
        };
        output.summary["sizes"] = survey.sizes.iter().map(entry).collect();
        output.summary["largest_tried"] = survey.largest_tried.into();
        output.summary["extrapolation"] = json!(survey.trend());
        output.summary["folder"] = json!(folder.to_string_lossy());
        console.show(&output, || {
            format!(
                "{spec} on up to {space}: {} instances evaluated\n\n{}\n\n{}\n\n\
                 The figures, certificates and blueprints are in {}; start with report.html.",
                report.evaluations,
                text::finding(&report.finding, report.status()),
                text::survey(&survey),
                folder.display()
            )
        })?;
        self.save_certificate(&report.finding)?;
        let command = command_as_typed(console.seed);
        Ok(ratiolab_runner::save_survey(&folder, &survey, space.s, &command).map(drop)?)
    }

    fn save_certificate(&self, finding: &Finding) -> Result<(), Failure> {
        let Some(path) = &self.out else { return Ok(()) };
        let certificate = finding.exact_or_sampled_certificate().expect("the algorithm has a name");
        if certificate.is_sampled() {
            note(format_args!(
                "note: the ratio is not known in rationals, so {} claims {}, which `verify` checks \
                 by sampling",
                path.display(),
                certificate.ratio_at_most()
            ));
        }
        save(path, &certificate.to_json())
    }
}

/// The command that repeats this search. The words before `search` may be an interpreter's, so of
/// those only the seed is kept.
fn command_as_typed(seed: Option<u64>) -> String {
    let mut words: Vec<_> = std::env::args().skip_while(|word| word != "search").collect();
    if !words.iter().any(|word| word.starts_with("--seed")) {
        words.extend(seed.into_iter().flat_map(|seed| ["--seed".into(), seed.to_string()]));
    }
    ratiolab_runner::command_line(words.into_iter())
}

fn default_folder(spec: &AlgorithmSpec) -> PathBuf {
    let name = spec.to_string().to_lowercase();
    let words = name
        .split(|c: char| !c.is_ascii_alphanumeric() && c != '.')
        .filter(|word| !word.is_empty());
    let stem: String = words.collect::<Vec<_>>().join("-").chars().take(80).collect();
    PathBuf::from(format!("results/search-{stem}"))
}

/// What is known of a find's ratio.
fn measurement(finding: &Finding) -> Value {
    let samples = finding.evidence.samples();
    let mut value = json!({
        "ratio": finding.ratio.estimate,
        "ratio_low": finding.ratio.low,
        "ratio_high": finding.ratio.high,
        "ratio_exact": finding.ratio_exact,
        "method": if samples.is_some() { "sampled" } else { "exact" },
        "samples": samples,
        "value": finding.value,
        "opt": {"lower": finding.opt_lower, "upper": finding.opt_upper},
        "reached": finding.reached(),
        "note": finding.note,
    });
    finding.blueprint.iter().for_each(|blueprint| value["blueprint"] = json!(blueprint));
    value
}

fn output<'a>(spec: &AlgorithmSpec, report: &'a SearchReport) -> Output<'a> {
    let finding = &report.finding;
    let mut summary = measurement(finding);
    summary["algorithm"] = spec.to_string().into();
    summary["order"] = json!(finding.order);
    summary["outcomes"] = json!(finding.outcomes);
    summary["benchmark"] = json!(finding.benchmark);
    summary["status"] = report.status().to_string().into();
    summary["evaluations"] = report.evaluations.into();
    Output { summary, instance: &finding.instance, assignment: &finding.assignment }
}
