//! The last word on a find, worked out afresh so that no fluke of the search becomes a record.

use ratiolab_certificate::Proof;
use ratiolab_certificate::upper::{Enumerated, Example, Sampled, WrittenShares, claimed, written};
use ratiolab_core::statistics::Estimate;
use ratiolab_core::{
    AlgorithmSpec, Assignment, Benchmark, Draw, Instance, Model, Objective, Order, Outcomes,
};
use ratiolab_instances::InstanceJson;
use ratiolab_instances::blueprint::{Blueprint, Size};
use ratiolab_ratio::{ASSUMED_TIE, Evidence, Status, Witnessed};
use serde::{Deserialize, Serialize};

use crate::certificate::Certificate;

/// What a search came to.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct SearchReport {
    /// The worst instance found.
    pub finding: Finding,
    /// How many instances were evaluated.
    pub evaluations: u64,
    /// Whether those were all the instances of the space, so that none is worse.
    pub is_complete: bool,
    /// The least ratio of each independent line of the search, ascending, as that line judged it.
    #[doc(hidden)]
    pub searches: Vec<f64>,
}

impl SearchReport {
    /// What kind of number the finding's ratio is.
    pub fn status(&self) -> Status {
        Status::of_search(self.is_complete)
    }
}

/// A bad instance for an algorithm. It shows that the competitive ratio is at most `ratio`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// The algorithm attacked, unless it was the caller's own.
    pub algorithm: Option<AlgorithmSpec>,
    /// The algorithm that the ratio divides by, if it does. Both bounds on OPT are then its value, and
    /// the assignment is empty.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub against: Option<AlgorithmSpec>,
    /// The instance.
    pub instance: InstanceJson,
    /// The best offline assignment known. The ratio divides by its value, unless arrivals are drawn.
    pub assignment: Assignment,
    /// The value of `assignment`, or with drawn arrivals the mean value of an assignment for each.
    pub opt_lower: f64,
    /// A bound on OPT, equal to `opt_lower` if that is proved optimal.
    pub opt_upper: f64,
    /// The algorithm's expected value.
    pub value: f64,
    /// `value / opt_lower`, in an interval that covers sampling error and the bracket on OPT.
    pub ratio: Estimate,
    /// That ratio as a fraction, if `evidence` is rational.
    pub ratio_exact: Option<String>,
    /// How the ratio is known.
    pub evidence: Evidence,
    /// What a node was worth.
    #[serde(default, skip_serializing_if = "Objective::is_successes")]
    pub objective: Objective,
    /// The order of arrival.
    #[serde(default, skip_serializing_if = "Order::is_given")]
    pub order: Order,
    /// What the algorithm learned.
    #[serde(default, skip_serializing_if = "Outcomes::is_hidden")]
    pub outcomes: Outcomes,
    /// What `opt_lower` and `opt_upper` bound. Unless that is `fixed`, `assignment` is only a sketch
    /// of the offline solution.
    #[serde(default, skip_serializing_if = "Benchmark::is_fixed")]
    pub benchmark: Benchmark,
    /// What the ratio rests on, if a reader should know.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
    /// Whether a close call could not be settled, and was taken for a tie. The note says so too.
    #[doc(hidden)]
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_assumed_a_tie: bool,
    /// The find of a search over blocks. At its own size it is `instance`, less any padding.
    #[doc(hidden)]
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub blueprint: Option<Blueprint>,
    /// With drawn arrivals, the assignments that a certificate needs.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) draws: Vec<Draw>,
    /// For the benchmark `lp`, the fractional assignment that a certificate needs.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) shares: WrittenShares,
}

impl Finding {
    pub(crate) fn new(
        algorithm: Option<&AlgorithmSpec>,
        instance: Instance,
        model @ Model { objective, order, outcomes, benchmark }: Model,
        measured: Witnessed,
    ) -> Self {
        Self {
            algorithm: algorithm.map(AlgorithmSpec::sealed),
            against: None,
            instance: InstanceJson(instance.with_model(model.as_stored())),
            assignment: measured.assignment,
            opt_lower: measured.opt_lower,
            opt_upper: measured.opt_upper,
            value: measured.value,
            ratio: measured.ratio,
            ratio_exact: measured.ratio_exact.map(|ratio| ratio.to_string()),
            evidence: measured.evidence,
            objective,
            order,
            outcomes,
            benchmark,
            note: measured.has_assumed_a_tie.then(|| ASSUMED_TIE.into()),
            has_assumed_a_tie: measured.has_assumed_a_tie,
            blueprint: None,
            draws: measured.draws,
            shares: written(&measured.shares),
        }
    }

    #[doc(hidden)]
    pub fn model(&self) -> Model {
        Model {
            objective: self.objective,
            order: self.order,
            outcomes: self.outcomes,
            benchmark: self.benchmark,
        }
    }

    /// The size that the find really has: its arrivals from the first with an edge, and its nodes
    /// with an edge. The rest of `instance` is padding.
    #[doc(hidden)]
    pub fn reached(&self) -> Size {
        let instance = &self.instance.0;
        let is_padding =
            |arrival: &_| self.order != Order::Iid && instance.edges(*arrival).is_empty();
        let mut has_edge = vec![false; instance.node_count()];
        instance.edge_nodes().iter().for_each(|node| has_edge[node.index()] = true);
        let nodes = has_edge.into_iter().filter(|&has_edge| has_edge).count();
        Size { arrivals: instance.arrivals().skip_while(is_padding).count(), nodes }
    }

    /// The instance and the assignment as they were measured, which is without padding.
    #[doc(hidden)]
    pub fn measured(&self) -> Option<(Instance, Assignment)> {
        let Some(blueprint) = &self.blueprint else {
            return Some((self.instance.0.clone(), self.assignment.clone()));
        };
        let padding = self.assignment.len().checked_sub(blueprint.size.arrivals)?;
        Some((
            blueprint.instance(blueprint.size).ok()?.with_objective(self.objective),
            self.assignment[padding..].to_vec(),
        ))
    }

    /// Whether its ratio is below another's, and neither is sampled.
    pub(crate) fn is_surely_below(&self, other: &Self) -> bool {
        let is_exact = self.evidence.samples().or(other.evidence.samples()).is_none();
        is_exact && self.ratio.estimate < other.ratio.estimate - 1e-9
    }

    /// What a proof of it rests on.
    fn example(&self) -> Option<Example> {
        let (instance, assignment) = self.measured()?;
        let (blueprint, shares) = (self.blueprint.clone(), self.shares.clone());
        Some(Example {
            instance,
            blueprint,
            model: self.model(),
            assignment,
            shares,
            against: self.against.clone(),
        })
    }

    /// The proof of the finding, if its ratio is known in rationals.
    pub fn certificate(&self) -> Option<Certificate> {
        Some(Certificate(Proof::Enumerated(Enumerated {
            bound: claimed(&self.ratio_exact.as_ref()?.parse().ok()?),
            algorithm: self.algorithm.clone()?,
            example: self.example()?,
            draws: self.draws.clone(),
        })))
    }

    /// That proof, or else a certificate that is checked by sampling. Its claim is a little above
    /// the finding's ratio, so that the check passes. Only the caller's own algorithm has neither.
    pub fn exact_or_sampled_certificate(&self) -> Option<Certificate> {
        if self.ratio_exact.is_some() {
            return self.certificate();
        }
        let algorithm =
            self.algorithm.clone().filter(|_| self.opt_lower > 0.0 || self.against.is_none())?;
        let samples = self.evidence.samples().unwrap_or(0);
        let proof = Sampled::new(algorithm, self.example()?, self.opt_lower, self.ratio, samples);
        Some(Certificate(Proof::Sampled(proof.ok()?)))
    }
}
