//! The result of an evaluation.

use ratiolab_core::statistics::Estimate;
use ratiolab_core::{Benchmark, Objective, Order, Outcomes};
use serde::{Deserialize, Serialize};

use crate::{Status, ratio_text};

/// How an expectation was found.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Method {
    /// Over every random choice.
    Exact,
    /// From samples.
    Sampled,
}

impl std::fmt::Display for Method {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(if *self == Self::Exact { "exact" } else { "sampled" })
    }
}

/// The denominator: OPT, or its mean where arrivals are drawn.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OptimumSummary {
    /// The value of the best assignment found.
    pub lower: f64,
    /// A bound on every assignment's value.
    pub upper: f64,
    /// Whether every optimum involved is proved, so that `lower` equals `upper`.
    pub optimal: bool,
    /// The offline methods used.
    pub method: String,
    /// Whether `lower` and `upper` are means of samples. They are then estimates, not bounds.
    pub sampled: bool,
    /// The optimum as a fraction, if that was asked for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub value_exact: Option<String>,
}

/// One algorithm's result.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Measured {
    /// The algorithm.
    pub name: String,
    /// Its expected value, or the mean of its samples.
    pub value: f64,
    /// Which of those.
    pub method: Method,
    /// The ratio. Its interval covers the sampling error (95%) and the bracket on OPT.
    pub ratio: Estimate,
    /// How many samples there were.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub samples: Option<u64>,
    /// The value as a fraction, if that was asked for and exists.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub value_exact: Option<String>,
    /// The ratio as a fraction, likewise.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ratio_exact: Option<String>,
    /// Why there is no exact value, or what it rests on.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
    /// Whether a close call could not be settled, and was taken for a tie. The note says so too.
    #[doc(hidden)]
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_assumed_a_tie: bool,
}

/// The first algorithm's ratio less the second's, from the same samples.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Difference {
    /// The first algorithm.
    pub first: String,
    /// The second.
    pub second: String,
    /// The difference, with an interval as for a ratio.
    #[serde(flatten)]
    pub difference: Estimate,
    /// Whether the two had the same value in every run. The interval then only allows for an
    /// outcome rare enough to have been missed.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub agreed: bool,
}

/// The result of [`evaluate`](super::evaluate).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Evaluation {
    /// What a node was worth.
    #[serde(default)]
    pub objective: Objective,
    /// The order of arrival.
    pub order: Order,
    /// What the algorithms learned.
    #[serde(default)]
    pub outcomes: Outcomes,
    /// What `opt` is the value of.
    #[serde(default)]
    pub benchmark: Benchmark,
    /// The denominator.
    pub opt: OptimumSummary,
    /// One result per contender, in their order.
    pub algorithms: Vec<Measured>,
    /// One per pair of algorithms of which either was sampled.
    pub differences: Vec<Difference>,
    /// What a reader should know, though the numbers are right.
    pub warnings: Vec<String>,
}

impl Evaluation {
    /// What kind of number an algorithm's ratio is.
    pub fn status(&self, measured: &Measured) -> Status {
        Status::of_ratio(measured.method == Method::Sampled, !self.opt.optimal)
    }

    /// An algorithm's ratio as text, in the form for its kind.
    pub fn ratio_text(&self, measured: &Measured) -> String {
        ratio_text(measured.ratio, measured.ratio_exact.as_deref(), self.status(measured))
    }
}
