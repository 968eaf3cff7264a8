//! From the outcomes of an experiment's tasks to its table.

use std::collections::BTreeSet;

use ratiolab_adversary::{Certificate, Evidence, Finding, Space};
use ratiolab_core::statistics::Estimate;
use ratiolab_core::{AlgorithmSpec, Number, Rational};
use ratiolab_report::{Results, Status, WorstCase, number_cell};

use crate::job::{Job, Outcome};
use crate::plan::Case;
use crate::{Evaluation, Method};

/// Longer fractions are left out of the table. A certificate lets them be recomputed.
const MAX_FRACTION: usize = 60;

type Cells = Vec<(&'static str, String)>;

/// Everything that is written once all tasks are done.
pub(crate) struct Outputs {
    pub results: Results,
    /// Paired differences, with the columns of `results` that name a point.
    pub differences: Results,
    pub worst: Vec<WorstCase>,
    pub certificates: Vec<(String, Certificate)>,
    ids: BTreeSet<String>,
}

fn ratio_cells(ratio: Estimate, exact: Option<&String>, status: Status) -> Cells {
    let exact = exact.filter(|exact| exact.len() <= MAX_FRACTION).cloned().unwrap_or_default();
    let numbers = [("ratio", ratio.estimate), ("ratio_low", ratio.low), ("ratio_high", ratio.high)]
        .map(|(column, value)| (column, number_cell(value)));
    numbers.into_iter().chain([("ratio_exact", exact), ("status", status.to_string())]).collect()
}

fn size_cells(kind: &str, arrivals: usize, nodes: usize, s: usize) -> Cells {
    vec![
        ("kind", kind.into()),
        ("arrivals", arrivals.to_string()),
        ("nodes", nodes.to_string()),
        ("s", s.to_string()),
    ]
}

fn case_cells(case: &Case) -> impl Iterator<Item = (&str, String)> {
    case.cells
        .iter()
        .map(|(name, value)| (name.as_str(), value.clone()))
        .chain([("block", case.block.to_string())])
}

impl Outputs {
    pub fn new(plan: &crate::plan::Plan) -> Self {
        let point =
            ["block", "instance"].into_iter().chain(plan.parameters.iter().map(String::as_str));
        let differences = Results::with_columns(point.chain([
            "repeat",
            "algorithm",
            "minus_algorithm",
            "difference",
            "difference_low",
            "difference_high",
        ]));
        Self {
            results: plan.empty_results(),
            differences,
            worst: Vec::new(),
            certificates: Vec::new(),
            ids: BTreeSet::new(),
        }
    }

    /// Adds a case's rows. `parts` are its tasks' outcomes, and `conclusion` is theirs together.
    pub fn add(&mut self, case: &Case, job: &Job, parts: &[&Outcome], conclusion: &Outcome) {
        match (job, conclusion) {
            (
                Job::Eval { algorithms, options, .. },
                Outcome::Eval { arrivals, nodes, s, evaluation },
            ) => {
                let names: Vec<_> = algorithms.iter().map(|(spec, _)| spec.text()).collect();
                let common = [
                    size_cells("eval", *arrivals, *nodes, *s),
                    vec![("seed", options.seed.to_string())],
                ]
                .concat();
                self.evaluation(case, &names, &common, evaluation);
            }
            (Job::Chain { space, seed, .. }, Outcome::Finding { finding, chosen }) => {
                self.search(case, space, Some(*seed), parts, finding, chosen)
            }
            (Job::Scan { space, .. }, Outcome::Finding { finding, chosen }) => {
                self.search(case, space, None, parts, finding, chosen)
            }
            (
                Job::Game { space, .. },
                Outcome::Game { lower, upper, solved, deterministic, instances, certificate },
            ) => {
                let float = |fraction: &String| {
                    fraction.parse::<Rational>().map_or(f64::NAN, |value| value.float())
                };
                let id = self.id(case, None);
                let bracket = Estimate {
                    estimate: lower.midpoint(float(upper)),
                    low: *lower,
                    high: float(upper),
                };
                let randomized = if *solved {
                    ratio_cells(Estimate::point(bracket.high), Some(upper), Status::GameValue)
                } else {
                    ratio_cells(bracket, None, Status::Bounded)
                };
                let deterministic = ratio_cells(
                    Estimate::point(float(deterministic)),
                    Some(deterministic),
                    Status::GameValue,
                );
                for (name, ratio, id) in [
                    ("best-randomized", randomized, &*id),
                    ("best-deterministic", deterministic, ""),
                ] {
                    let rest = [
                        ("algorithm", name),
                        ("order", "given"),
                        ("method", "exact"),
                        ("evaluations", &instances.to_string()),
                        ("id", id),
                    ]
                    .map(|(column, cell)| (column, cell.to_owned()));
                    self.results.push(
                        case_cells(case)
                            .chain(size_cells("game", space.arrivals, space.nodes, space.s))
                            .chain(ratio)
                            .chain(rest),
                    );
                }
                self.certificates.push((id, (**certificate).clone()));
            }
            _ => unreachable!("a key is made from its job, so its outcome is of that job's kind"),
        }
    }

    fn evaluation(&mut self, case: &Case, names: &[&str], common: &Cells, evaluation: &Evaluation) {
        for (name, measured) in names.iter().zip(&evaluation.algorithms) {
            let own = [
                ("algorithm", (*name).to_owned()),
                ("order", evaluation.order.to_string()),
                ("value", number_cell(measured.value)),
                ("method", measured.method.to_string()),
                (
                    "samples",
                    measured.samples.map(|samples| samples.to_string()).unwrap_or_default(),
                ),
                ("opt_lower", number_cell(evaluation.opt.lower)),
                ("opt_upper", number_cell(evaluation.opt.upper)),
                ("opt_method", evaluation.opt.method.clone()),
            ];
            let ratio = ratio_cells(
                measured.ratio,
                measured.ratio_exact.as_ref(),
                evaluation.status(measured),
            );
            self.results.push(case_cells(case).chain(common.clone()).chain(own).chain(ratio));
        }
        for pair in &evaluation.differences {
            let Estimate { estimate, low, high } = pair.difference;
            let numbers =
                [("difference", estimate), ("difference_low", low), ("difference_high", high)]
                    .map(|(column, value)| (column, number_cell(value)));
            self.differences.push(case_cells(case).chain(numbers).chain([
                ("algorithm", pair.first.clone()),
                ("minus_algorithm", pair.second.clone()),
            ]));
        }
    }

    /// `seed` is `None` for an exhaustive search.
    fn search(
        &mut self,
        case: &Case,
        space: &Space,
        seed: Option<u64>,
        parts: &[&Outcome],
        finding: &Finding,
        chosen: &[f64],
    ) {
        let evaluations: u64 = parts.iter().map(|part| part.evaluations()).sum();
        let chains = parts.iter().filter_map(|part| {
            if let Outcome::Chain(chain) = part { Some(chain.progress()) } else { None }
        });
        // As if the chains ran side by side.
        let mut records: Vec<_> =
            chains.flatten().map(|&(spent, ratio)| (spent * parts.len() as u64, ratio)).collect();
        records.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        records.dedup_by(|later, record| later.1 >= record.1 - 1e-12);
        let algorithm = finding.algorithm.as_ref().map_or("", AlgorithmSpec::text);
        let id = self.id(case, Some(algorithm));
        let samples = if let Evidence::Sampled(samples) = finding.evidence {
            samples.to_string()
        } else {
            String::new()
        };
        let own = [
            ("algorithm", algorithm.to_owned()),
            ("order", "given".into()),
            ("seed", seed.map(|seed| seed.to_string()).unwrap_or_default()),
            ("value", number_cell(finding.value)),
            (
                "method",
                if samples.is_empty() { Method::Exact } else { Method::Sampled }.to_string(),
            ),
            ("samples", samples),
            ("opt_lower", number_cell(finding.opt_lower)),
            ("opt_upper", number_cell(finding.opt_upper)),
            ("evaluations", evaluations.to_string()),
            ("id", id.clone()),
        ];
        let (kind, status) = if seed.is_some() {
            ("search", Status::WorstFound)
        } else {
            ("exhaustive", Status::WorstPossible)
        };
        let ratio = ratio_cells(finding.ratio, finding.ratio_exact.as_ref(), status);
        self.results.push(
            case_cells(case)
                .chain(size_cells(kind, space.arrivals, space.nodes, space.s))
                .chain(own)
                .chain(ratio),
        );
        self.certificates
            .extend(finding.certificate().map(|certificate| (id.clone(), certificate)));
        self.worst.push(WorstCase {
            id,
            instance: finding.instance.clone(),
            assignment: finding.assignment.clone(),
            chosen: chosen.to_vec(),
            progress: records,
        });
    }

    /// A name for a case that is safe as a file name, and that no other case has.
    fn id(&mut self, case: &Case, algorithm: Option<&str>) -> String {
        let values = case.cells.iter().map(|(name, value)| format!("{name}{value}"));
        let words = [&*case.block]
            .into_iter()
            .chain(algorithm)
            .map(String::from)
            .chain(values)
            .collect::<Vec<_>>()
            .join("-")
            .to_lowercase();
        let words: Vec<_> = words
            .split(|c: char| !c.is_ascii_alphanumeric() && c != '.')
            .filter(|word| !word.is_empty())
            .collect();
        let stem: String = words.join("-").chars().take(120).collect();
        let mut numbered =
            (1..).map(|copy| if copy == 1 { stem.clone() } else { format!("{stem}-{copy}") });
        numbered.find(|id| self.ids.insert(id.clone())).expect("numbers do not end")
    }
}
