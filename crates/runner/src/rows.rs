//! From the outcomes of an experiment's tasks to its table.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::path::Path;

use ratiolab_adversary::{Certificate, Finding, Space};
use ratiolab_core::statistics::Estimate;
use ratiolab_core::{AlgorithmSpec, Instance, Model, Number, Rational, parse_rational};
use ratiolab_guarantee::Guarantee;
use ratiolab_instances::blueprint::Size;
use ratiolab_report::{Results, Status, WorstCase, number_cell, write_atomically};
use rayon::prelude::*;

use crate::files::exists;
use crate::job::{ANY_ALGORITHM, GAME_ALGORITHMS, GameOutcome, Job, Outcome};
use crate::plan::Case;
use crate::{Error, Evaluation, Method};

/// Longer fractions are left out of the table. A certificate lets them be recomputed.
const MAX_FRACTION: usize = 60;

/// A larger instance is given by its blueprint: past these cells in `worst.json`, which is all that
/// release 815df8a could search, and past these edges in a certificate.
const MAX_WRITTEN_CELLS: usize = 10_000;
const MAX_WRITTEN_EDGES: usize = 400;

pub(crate) fn is_written_out(instance: &Instance) -> bool {
    instance.arrival_count() * instance.node_count() <= MAX_WRITTEN_CELLS
}

/// What a search's row says besides its finding.
pub(crate) struct Searched<'a> {
    pub size: Size,
    pub s: usize,
    pub seed: Option<u64>,
    pub is_exhaustive: bool,
    /// Its lines or its scans.
    pub parts: &'a [&'a Outcome],
    pub chosen: &'a [f64],
}

/// Everything that is written once all tasks are done.
pub(crate) struct Outputs {
    pub results: Results,
    /// Paired differences, with the columns of `results` that name a point.
    pub differences: Results,
    pub worst: Vec<WorstCase>,
    pub certificates: Vec<(String, Certificate)>,
    guarantees: Vec<(String, Guarantee)>,
    ids: BTreeSet<String>,
    /// Whether `results` has columns for the size that a search reached.
    has_reached: bool,
    /// Whether it has columns for the outcomes and the benchmark.
    names_model: bool,
}

/// The cells of a row in the making, by column.
#[derive(Clone)]
struct Cells<'a>(Vec<(&'a str, Cow<'a, str>)>);

impl<'a> Cells<'a> {
    /// The cells that name a point.
    fn of(case: &'a Case) -> Self {
        let mut cells = Vec::with_capacity(32);
        cells.extend(case.cells.iter().map(|(name, value)| (name.as_str(), value.into())));
        Self(cells).text("block", &case.block).show("repeat", case.repeat)
    }

    fn text(mut self, column: &'a str, cell: &'a str) -> Self {
        self.0.push((column, cell.into()));
        self
    }

    /// Leaves the cell empty if there is no value.
    fn show(mut self, column: &'a str, value: Option<impl ToString>) -> Self {
        self.0.extend(value.map(|value| (column, value.to_string().into())));
        self
    }

    /// Printing a float is slow, and neighbours are often equal, as the ends of a point are.
    fn numbers<const N: usize>(mut self, columns: [&'a str; N], values: [f64; N]) -> Self {
        for (place, column) in columns.into_iter().enumerate() {
            let repeated =
                self.0.last().filter(|_| place > 0 && values[place] == values[place - 1]);
            let cell =
                repeated.map_or_else(|| number_cell(values[place]).into(), |last| last.1.clone());
            self.0.push((column, cell));
        }
        self
    }

    fn size(self, kind: &'a str, arrivals: usize, nodes: usize, s: usize) -> Self {
        self.text("kind", kind)
            .show("arrivals", Some(arrivals))
            .show("nodes", Some(nodes))
            .show("s", Some(s))
    }

    /// Leaves the cells out if there is no model, as where the table has no columns for it.
    fn model(self, model: Option<Model>) -> Self {
        self.show("outcomes", model.map(|model| model.outcomes))
            .show("benchmark", model.map(|model| model.benchmark))
    }

    fn ratio(self, ratio: Estimate, exact: Option<&'a str>, status: Status) -> Self {
        let exact = exact.filter(|exact| exact.len() <= MAX_FRACTION).unwrap_or_default();
        self.numbers(["ratio", "ratio_low", "ratio_high"], [ratio.estimate, ratio.low, ratio.high])
            .text("ratio_exact", exact)
            .show("status", Some(status))
    }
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
            "agreed_in_every_run",
        ]));
        Self {
            results: plan.empty_results(),
            differences,
            worst: Vec::new(),
            certificates: Vec::new(),
            guarantees: Vec::new(),
            ids: BTreeSet::new(),
            has_reached: plan.searches_blocks,
            names_model: plan.names_model,
        }
    }

    /// Writes the tables, the worst cases and the certificates.
    pub fn write(&self, folder: &Path) -> Result<(), Error> {
        let save = |id: &str, json: String| {
            let path = folder.join(format!("certificates/{id}.json"));
            write_atomically(&path, |out| out.write_all(json.as_bytes()))
        };
        self.certificates.par_iter().try_for_each(|(id, certificate)| {
            save(id, certificate.proof().to_short_json(MAX_WRITTEN_EDGES))
        })?;
        self.guarantees.iter().try_for_each(|(id, guarantee)| save(id, guarantee.to_json()))?;
        // A file that an earlier config left is emptied, so that it cannot pass for this one's.
        let (worst, differences) = (folder.join("worst.json"), folder.join("differences.csv"));
        if !self.worst.is_empty() || exists(&worst)? {
            let lines: Vec<_> = self
                .worst
                .iter()
                .map(|case| serde_json::to_string(case).expect("a worst case is plain data"))
                .collect();
            write_atomically(&worst, |out| writeln!(out, "[\n{}\n]", lines.join(",\n")))?;
        }
        if self.differences.rows().len() > 0 || exists(&differences)? {
            write_atomically(&differences, |out| self.differences.write(out))?;
        }
        Ok(write_atomically(&folder.join("results.csv"), |out| self.results.write(out))?)
    }

    /// Adds a case's rows. `parts` are its tasks' outcomes, and `conclusion` is theirs together.
    pub fn add(&mut self, case: &Case, job: &Job, parts: &[&Outcome], conclusion: &Outcome) {
        let model = self.names_model.then(|| job.model());
        match (job, conclusion) {
            (
                Job::Eval { algorithms, options, .. },
                Outcome::Eval { arrivals, nodes, s, evaluation },
            ) => {
                let common = || {
                    Cells::of(case)
                        .model(model)
                        .size(job.kind(), *arrivals, *nodes, *s)
                        .show("seed", Some(options.seed))
                };
                self.evaluation(common, algorithms.iter().map(|(spec, _)| spec.text()), evaluation);
                self.differences(case, model, evaluation);
            }
            (
                Job::Chain { space, .. } | Job::Scan { space, .. },
                Outcome::Finding { finding, chosen },
            ) => {
                let seed = if let Job::Chain { seed, .. } = job { Some(*seed) } else { None };
                let searched = Searched {
                    size: space.size(),
                    s: space.s,
                    seed,
                    is_exhaustive: seed.is_none(),
                    parts,
                    chosen,
                };
                self.search(case, searched, finding);
            }
            (Job::Game { space, .. }, Outcome::Game(game)) => self.game(case, space, game),
            (Job::Shuffled { .. }, Outcome::Shuffled { upper, opt, certificate }) => {
                self.shuffled(case, model, upper, *opt, certificate)
            }
            (Job::Prove { .. }, Outcome::Proofs(proofs)) => self.proofs(case, proofs),
            _ => unreachable!("a key is made from its job, so its outcome is of that job's kind"),
        }
    }

    fn evaluation<'a>(
        &mut self,
        common: impl Fn() -> Cells<'a>,
        names: impl Iterator<Item = &'a str>,
        evaluation: &'a Evaluation,
    ) {
        let opt = &evaluation.opt;
        for (name, measured) in names.zip(&evaluation.algorithms) {
            let cells = common()
                .text("algorithm", name)
                .show("order", Some(evaluation.order))
                .numbers(
                    ["value", "opt_lower", "opt_upper"],
                    [measured.value, opt.lower, opt.upper],
                )
                .show("method", Some(measured.method))
                .show("samples", measured.samples)
                .text("opt_method", &opt.method)
                .ratio(
                    measured.ratio,
                    measured.ratio_exact.as_deref(),
                    evaluation.status(measured),
                );
            self.results.push(cells.0);
        }
    }

    fn differences(&mut self, case: &Case, model: Option<Model>, evaluation: &Evaluation) {
        for pair in &evaluation.differences {
            let Estimate { estimate, low, high } = pair.difference;
            let cells = Cells::of(case)
                .model(model)
                .text("algorithm", &pair.first)
                .text("minus_algorithm", &pair.second)
                .show("agreed_in_every_run", Some(pair.agreed))
                .numbers(
                    ["difference", "difference_low", "difference_high"],
                    [estimate, low, high],
                );
            self.differences.push(cells.0);
        }
    }

    fn game(&mut self, case: &Case, space: &Space, game: &GameOutcome) {
        let float =
            |fraction: &str| fraction.parse::<Rational>().map_or(f64::NAN, |value| value.float());
        let (low, high, id) = (game.lower, float(&game.upper), self.id(case, None));
        let common = Cells::of(case)
            .model(self.names_model.then(Model::default))
            .size("game", space.arrivals, space.nodes, space.s)
            .text("order", "given")
            .show("method", Some(Method::Exact))
            .show("evaluations", Some(game.instances));
        let randomized = common.clone().text("algorithm", GAME_ALGORITHMS[0]).text("id", &id);
        let randomized = if game.solved {
            randomized.ratio(Estimate::point(high), Some(&game.upper), Status::GameValue)
        } else {
            let bracket = Estimate { estimate: low.midpoint(high), low, high };
            randomized.ratio(bracket, None, Status::Bounded)
        };
        let deterministic = common.text("algorithm", GAME_ALGORITHMS[1]).ratio(
            Estimate::point(float(&game.deterministic)),
            Some(&game.deterministic),
            Status::GameValue,
        );
        self.results.push(randomized.0);
        self.results.push(deterministic.0);
        self.certificates.push((id, game.certificate.clone()));
    }

    fn shuffled(
        &mut self,
        case: &Case,
        model: Option<Model>,
        upper: &str,
        opt: [f64; 2],
        certificate: &Certificate,
    ) {
        let (id, (_, instance, _)) = (self.id(case, None), certificate.outcomes()[0]);
        let ratio = parse_rational(upper).expect("the solver wrote a number").float();
        let cells = Cells::of(case)
            .model(model)
            .size("game", instance.arrival_count(), instance.node_count(), instance.s())
            .text("order", "given")
            .text("algorithm", ANY_ALGORITHM)
            .show("method", Some(Method::Exact))
            .numbers(["opt_lower", "opt_upper"], opt)
            .text("id", &id)
            .ratio(Estimate::point(ratio), Some(upper), Status::ProvedUpper);
        self.results.push(cells.0);
        self.certificates.push((id, certificate.clone()));
    }

    /// A row for each lower bound, and one for the upper bound that they share.
    fn proofs(&mut self, case: &Case, proofs: &[Guarantee]) {
        let names = proofs.iter().map(|proof| proof.algorithm().map_or("", AlgorithmSpec::text));
        let ids: Vec<_> = names.clone().map(|name| self.id(case, Some(name))).collect();
        let lower = (names.zip(proofs).zip(&ids))
            .map(|((name, proof), id)| (name, proof.lower(), Status::ProvedLower, id));
        let upper = (ANY_ALGORITHM, proofs[0].upper(), Status::ProvedUpper, &ids[0]);
        for (name, bound, status, id) in lower.chain([upper]) {
            let bound = parse_rational(bound).expect("the prover wrote a number");
            let fraction = bound.to_string();
            let cells = Cells::of(case)
                .model(self.names_model.then(Model::default))
                .text("kind", "prove")
                .text("algorithm", name)
                .text("id", id)
                .ratio(Estimate::point(bound.float()), Some(&fraction), status);
            self.results.push(cells.0);
        }
        self.guarantees.extend(ids.into_iter().zip(proofs.iter().cloned()));
    }

    pub fn search(&mut self, case: &Case, searched: Searched, finding: &Finding) {
        let Searched { size, s, seed, is_exhaustive, parts, chosen } = searched;
        let evaluations = parts.iter().map(|part| part.evaluations()).reduce(|a, b| a + b);
        let algorithm = finding.algorithm.as_ref().map_or("", AlgorithmSpec::text);
        let (id, samples) = (self.id(case, Some(algorithm)), finding.evidence.samples());
        let values = [finding.value, finding.opt_lower, finding.opt_upper];
        let reached = self.has_reached.then(|| finding.reached());
        let cells = Cells::of(case)
            .model(self.names_model.then(|| finding.model()))
            .size(if is_exhaustive { "exhaustive" } else { "search" }, size.arrivals, size.nodes, s)
            .text("algorithm", algorithm)
            .show("order", Some(finding.order))
            .show("seed", seed)
            .numbers(["value", "opt_lower", "opt_upper"], values)
            .show("method", Some(samples.map_or(Method::Exact, |_| Method::Sampled)))
            .show("samples", samples)
            .show("evaluations", evaluations)
            .show(Results::REACHED[0], reached.map(|size| size.arrivals))
            .show(Results::REACHED[1], reached.map(|size| size.nodes))
            .text("id", &id)
            .ratio(finding.ratio, finding.ratio_exact.as_deref(), Status::of_search(is_exhaustive));
        self.results.push(cells.0);
        let certificate = finding.exact_or_sampled_certificate();
        self.certificates.extend(certificate.map(|certificate| (id.clone(), certificate)));
        self.worst.push(WorstCase {
            id,
            instance: is_written_out(&finding.instance.0).then(|| finding.instance.clone()),
            blueprint: finding.blueprint.clone(),
            assignment: finding.assignment.clone(),
            chosen: chosen.to_vec(),
            progress: progress(parts),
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

/// The records of a search's chains, as if they had run side by side.
fn progress(parts: &[&Outcome]) -> Vec<(u64, f64)> {
    let mut records: Vec<_> = parts
        .iter()
        .flat_map(|part| part.progress())
        .map(|&(spent, ratio)| (spent * parts.len() as u64, ratio))
        .collect();
    records.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    records.dedup_by(|later, record| later.1 >= record.1 - 1e-12);
    records
}
