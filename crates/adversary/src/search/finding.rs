//! The last word on a find, worked out afresh so that no fluke of the search becomes a record.

use ratiolab_core::statistics::Estimate;
use ratiolab_core::{AlgorithmSpec, Assignment, Instance, Order};
use ratiolab_instances::InstanceJson;
use ratiolab_ratio::{ASSUMED_TIE, Draw, Evidence, Status, Witnessed};
use serde::{Deserialize, Serialize};

use crate::Certificate;
use crate::space::is_given;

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
    /// The order of arrival.
    #[serde(default, skip_serializing_if = "is_given")]
    pub order: Order,
    /// What the ratio rests on, if a reader should know.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
    /// With drawn arrivals, the assignments that a certificate needs.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) draws: Vec<Draw>,
}

impl Finding {
    pub(crate) fn new(
        algorithm: Option<&AlgorithmSpec>,
        instance: Instance,
        order: Order,
        measured: Witnessed,
    ) -> Self {
        Self {
            algorithm: algorithm.cloned(),
            instance: InstanceJson(instance),
            assignment: measured.assignment,
            opt_lower: measured.opt_lower,
            opt_upper: measured.opt_upper,
            value: measured.value,
            ratio: measured.ratio,
            ratio_exact: measured.ratio_exact.map(|ratio| ratio.to_string()),
            evidence: measured.evidence,
            order,
            note: measured.has_assumed_a_tie.then(|| ASSUMED_TIE.into()),
            draws: measured.draws,
        }
    }

    /// The proof of the finding, if its ratio is known in rationals.
    pub fn certificate(&self) -> Option<Certificate> {
        let ratio = self.ratio_exact.as_ref()?.parse().ok()?;
        let (algorithm, instance) = (self.algorithm.as_ref()?, &self.instance.0);
        let certificate = Certificate::for_instance(algorithm, instance, &self.assignment, &ratio);
        Some(certificate.in_order(self.order, &self.draws))
    }
}
