pub mod text;

use std::path::PathBuf;

use ratiolab_adversary::{Finding, SearchReport, SearchRequest};
use ratiolab_core::{AlgorithmSpec, Model};
use ratiolab_ratio::Contender;
use ratiolab_runner::{Known, default_folder};
use serde::Serialize;
use serde_json::{Value, json};

use crate::arguments::{OneAlgorithm, algorithm_words, command_as_typed};
use crate::console::{note, save, stop_on_signals, warn};
use crate::options::Options;
use crate::{Console, Failure};

/// A find that is this close to a proved ratio has met it.
const MET: f64 = 1e-4;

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
    algorithm: OneAlgorithm,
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
        let spec = self.algorithm.spec("search")?;
        let space = self.request.0.space()?;
        let spec = &spec.for_p_up_to(&space.values.largest());
        warn(space.warning(spec).as_slice());
        warn(&self.request.0.read_pool()?.1);
        // Each shows its find before it saves it, so that a bad path does not lose it.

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
            let headline = text::Headline {
                spec,
                space: &space,
                report: &report,
                known: &Known::of(spec, &space),
            };
            let next = self.next_command(spec, &report.finding, None);
            format!("{headline}\n\n{}\n\n{next}", text::finding(&report.finding))
        })?;
        self.save(&report.finding)
    }

    fn every_size(&self, spec: &AlgorithmSpec, console: &Console) -> Result<(), Failure> {
        let (mut request, seed) = (self.request.0.clone(), console.seed.unwrap_or(0));
        let (space, contender) = (request.space()?, Contender::Spec(spec.clone()));
        // No instance is below what is proved, so one that meets it ends the search.
        let known = Known::of(spec, &space);
        let floor = known.lower.filter(|_| request.evals.is_none());
        request.until = request.until.or(floor.map(|lower| lower + MET));
        let survey = request.survey(&contender, seed, &stop_on_signals())?;
        let (report, folder) = (
            survey.worst(),
            self.folder.clone().unwrap_or_else(|| default_folder("search", &spec.to_string())),
        );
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
                "{}\n\n{}\n\n{}\n\nThe figures and each size's find are in {}; start with report.html.\n{}",
                text::Headline { spec, space: &space, report: &report, known: &known },
                text::finding(&report.finding),
                text::survey(&survey, request.until),
                folder.display(),
                self.next_command(spec, &report.finding, Some(folder.join("worst.toml"))),
            )
        })?;
        self.save(&report.finding)?;
        let command = command_as_typed("search", console.seed, None);
        Ok(ratiolab_runner::save_survey(&folder, &survey, &command).map(drop)?)
    }

    /// The one command that is most worth running next, given a file that the find is `saved` in.
    fn next_command(
        &self,
        spec: &AlgorithmSpec,
        finding: &Finding,
        saved: Option<PathBuf>,
    ) -> String {
        let Some(file) = self.out.clone().or(saved) else {
            return "Next: keep the find with --out find.json, and run `ratiolab explain find.json`.".into();
        };
        let mut words = vec!["explain".into(), file.to_string_lossy().into_owned()];
        if self.out.is_none() || spec.is_class() {
            let Model { objective, order, outcomes, benchmark } = finding.model();
            words.extend(algorithm_words(spec));
            words.extend(
                finding.against.iter().flat_map(|rival| ["--against".into(), rival.to_string()]),
            );
            let options = [
                ("--objective", objective.to_string(), objective.is_successes()),
                ("--order", order.to_string(), order.is_given()),
                ("--outcomes", outcomes.to_string(), outcomes.is_hidden()),
                (
                    "--benchmark",
                    benchmark.to_string(),
                    benchmark == outcomes.usual_benchmark() || finding.against.is_some(),
                ),
            ];
            words.extend(
                options
                    .into_iter()
                    .filter(|option| !option.2)
                    .flat_map(|(name, value, _)| [name.into(), value]),
            );
        }
        format!("Next: {}", ratiolab_runner::command_line(words.into_iter()))
    }

    fn save(&self, finding: &Finding) -> Result<(), Failure> {
        if let Some(path) = self.request.0.add_to_pool(&finding.as_member())? {
            note(format_args!("The find is in the pool, as {}.", path.display()));
        }
        let Some(path) = &self.out else { return Ok(()) };
        let certificate = finding.exact_or_sampled_certificate().ok_or_else(|| {
            Failure::bad_input("the find shows nothing, so there is no certificate to save")
        })?;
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
    summary["against"] = json!(finding.against.as_ref().map(ToString::to_string));
    summary["objective"] = json!(finding.objective);
    summary["order"] = json!(finding.order);
    summary["outcomes"] = json!(finding.outcomes);
    summary["benchmark"] = json!(finding.benchmark);
    summary["status"] = report.status().to_string().into();
    summary["evaluations"] = report.evaluations.into();
    summary["searches"] = json!(report.searches);
    Output { summary, instance: &finding.instance, assignment: &finding.assignment }
}
