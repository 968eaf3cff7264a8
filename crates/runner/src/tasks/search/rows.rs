//! A find as a row of the table, with its certificate and its worst case.

use ratiolab_adversary::{Checkpoint, Finding};
use ratiolab_core::{AlgorithmSpec, Instance};
use ratiolab_instances::blueprint::Size;
use ratiolab_report::{Results, Status, WorstCase};

use crate::Method;
use crate::rows::AGAINST;
use crate::rows::{Case, Outputs};

/// In `worst.json`, an instance of more cells is given by its blueprint. This is all that release
/// 815df8a could search.
const MAX_WRITTEN_CELLS: usize = 10_000;

pub(crate) fn is_written_out(instance: &Instance) -> bool {
    instance.arrival_count() * instance.node_count() <= MAX_WRITTEN_CELLS
}

/// What a search's row says besides its finding.
pub(crate) struct Searched<'a> {
    /// `search`, `exhaustive` or `tune`.
    pub kind: &'a str,
    pub size: Size,
    pub s: usize,
    pub seed: Option<u64>,

    pub evaluations: Option<u64>,
    pub lines: &'a [Checkpoint],
    pub chosen: &'a [f64],
}

pub(crate) fn add_row(case: &Case, searched: Searched, finding: &Finding, outputs: &mut Outputs) {
    let Searched { kind, size, s, seed, evaluations, lines, chosen } = searched;

    let algorithm = finding.algorithm.as_ref().map_or("", AlgorithmSpec::text);
    let (id, samples) = (outputs.id(case, Some(algorithm)), finding.evidence.samples());
    let values = [finding.value, finding.opt_lower, finding.opt_upper];
    let reached = outputs.has_reached.then(|| finding.reached());
    let disagreement = match Checkpoint::least_ratios(lines)[..] {
        [least, .., most] if outputs.has_reached => Some(most - least),
        _ => None,
    };
    let cells = outputs
        .cells(case, finding.model())
        .size(kind, size.arrivals, size.nodes, s)
        .text("algorithm", algorithm)
        .show("order", Some(finding.order))
        .show(AGAINST, finding.against.as_ref())
        .show("seed", seed)
        .numbers(["value", "opt_lower", "opt_upper"], values)
        .show("method", Some(samples.map_or(Method::Exact, |_| Method::Sampled)))
        .show("samples", samples)
        .show("evaluations", evaluations)
        .show(Results::REACHED[0], reached.map(|size| size.arrivals))
        .show(Results::REACHED[1], reached.map(|size| size.nodes))
        .show(Results::DISAGREEMENT, disagreement.map(|gap| format!("{gap:.4}")))
        .text("id", &id)
        .ratio(
            finding.ratio,
            finding.ratio_exact.as_deref(),
            Status::of_search(kind == "exhaustive"),
        );
    outputs.results.push(cells.0);
    let certificate = finding.exact_or_sampled_certificate();
    outputs.proofs.extend(certificate.map(|certificate| (id.clone(), certificate.proof().clone())));
    outputs.worst.push(WorstCase {
        id,
        instance: is_written_out(&finding.instance.0).then(|| finding.instance.clone()),
        blueprint: finding.blueprint.clone(),
        assignment: finding.assignment.clone(),
        chosen: chosen.to_vec(),
        progress: progress(lines),
        losses: None,
    });
}

/// The records of a search's lines, as if they had run side by side.
fn progress(lines: &[Checkpoint]) -> Vec<(u64, f64)> {
    let mut records: Vec<_> = lines
        .iter()
        .flat_map(|line| &line.progress)
        .map(|&(spent, ratio)| (spent * lines.len() as u64, ratio))
        .collect();
    records.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    records.dedup_by(|later, record| later.1 >= record.1 - 1e-12);
    records
}
