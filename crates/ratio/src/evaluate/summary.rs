//! The result of an evaluation, and the intervals in it.

use ratiolab_core::statistics::{Estimate, mean, ratio_of_means};
use ratiolab_core::{Number, Order, Rational};
use serde::{Deserialize, Serialize};

use super::Entry;
use super::exact::Expectation;
use super::optimum::Known;
use super::sampling::Samples;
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

impl OptimumSummary {
    pub(super) fn known(
        lower: f64,
        upper: f64,
        optimal: bool,
        method: String,
        exact: Option<&Rational>,
    ) -> Self {
        let (lower, upper) = exact.map_or((lower, upper), |exact| (exact.float(), exact.float()));
        Self {
            lower,
            upper,
            optimal,
            method,
            sampled: false,
            value_exact: exact.map(Rational::to_string),
        }
    }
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
    /// Why there is no exact value.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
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
}

/// The result of [`evaluate`](super::evaluate).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Evaluation {
    /// The order of arrival.
    pub order: Order,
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

/// Where an algorithm's value comes from.
#[derive(Clone, Copy)]
enum Source {
    Constant(f64),
    Column(usize),
}

impl Source {
    fn at(self, row: &[f64]) -> f64 {
        match self {
            Self::Constant(value) => value,
            Self::Column(column) => row[column],
        }
    }
}

/// The mean of `first − second` over the mean optimum, and its sampling error alone. The interval
/// holds for either end of the bracket; the estimate is midway. It is `None` if OPT is 0.
fn relative(
    first: Source,
    second: Source,
    bracket: [Source; 2],
    samples: &Samples,
) -> Option<(Estimate, f64)> {
    let against = |optimum: Source| match (first, second, optimum) {
        (Source::Constant(a), Source::Constant(b), Source::Constant(optimum)) => {
            (optimum > 0.0).then(|| Estimate::point((a - b) / optimum))
        }
        _ => ratio_of_means(
            samples.rows().map(|row| (first.at(row) - second.at(row), optimum.at(row))),
        ),
    };
    let (a, b) = (against(bracket[0])?, against(bracket[1])?);
    Some((
        Estimate {
            estimate: a.estimate.midpoint(b.estimate),
            low: a.low.min(b.low),
            high: a.high.max(b.high),
        },
        a.half_width(),
    ))
}

/// The evaluation, and the largest sampling error of any ratio.
pub(super) fn summarise(
    order: Order,
    entries: &[Entry],
    known: Option<&Known>,
    samples: &Samples,
) -> (Evaluation, f64) {
    let mut columns = (0..).map(Source::Column);
    let source = |entry: &Entry| match entry.expectation {
        Expectation::Exact(value, _) => Some(Source::Constant(value)),
        Expectation::Sampled(_) => columns.next(),
    };
    let sources: Vec<_> = entries.iter().filter_map(source).collect();
    let average = |source| match source {
        Source::Constant(value) => value,
        column => mean(samples.rows().map(|row| column.at(row))),
    };
    let bracket = match known {
        Some(known) => [known.summary.lower, known.summary.upper].map(Source::Constant),
        None => std::array::from_fn(|_| columns.next().expect("columns do not end")),
    };
    let opt = known.map_or_else(
        || {
            let ([lower, upper], method) =
                (bracket.map(average), Vec::from_iter(samples.methods.iter().cloned()).join("+"));
            OptimumSummary {
                lower,
                upper,
                optimal: lower == upper,
                method,
                sampled: true,
                value_exact: None,
            }
        },
        |known| known.summary.clone(),
    );

    let (mut algorithms, mut differences, mut worst_error) = (Vec::new(), Vec::new(), 0.0f64);
    for (place, (entry, &source)) in entries.iter().zip(&sources).enumerate() {
        // With drawn types, samples that all have OPT = 0 leave the ratio unknown and not 1.
        let empty =
            Estimate { low: if known.is_some() { 1.0 } else { 0.0 }, ..Estimate::point(1.0) };
        let (ratio, error) =
            relative(source, Source::Constant(0.0), bracket, samples).unwrap_or((empty, 0.0));
        let [estimate, low, high] =
            [ratio.estimate, ratio.low, ratio.high].map(|end| end.clamp(0.0, 1.0));
        let (method, exact, note) = match &entry.expectation {
            Expectation::Exact(_, rational) => (
                Method::Exact,
                rational.as_ref().ok().and_then(Option::as_ref),
                rational.clone().err(),
            ),
            Expectation::Sampled(note) => (Method::Sampled, None, note.clone()),
        };
        let optimum = known.and_then(|known| known.exact.as_ref());
        let ratio_exact =
            exact.zip(optimum).map(
                |(value, optimum)| if optimum.is_zero() { Rational::ONE } else { value / optimum },
            );
        worst_error = worst_error.max(error);
        algorithms.push(Measured {
            name: entry.name.clone(),
            value: average(source),
            method,
            ratio: ratio_exact
                .as_ref()
                .map_or(Estimate { estimate, low, high }, |ratio| Estimate::point(ratio.float())),
            samples: (method == Method::Sampled).then(|| samples.rows().len() as u64),
            value_exact: exact.map(Rational::to_string),
            ratio_exact: ratio_exact.map(|ratio| ratio.to_string()),
            note,
        });
        for (other, &other_source) in entries.iter().zip(&sources).skip(place + 1) {
            if matches!((source, other_source), (Source::Column(_), _) | (_, Source::Column(_)))
                && let Some((difference, _)) = relative(source, other_source, bracket, samples)
            {
                differences.push(Difference {
                    first: entry.name.clone(),
                    second: other.name.clone(),
                    difference,
                });
            }
        }
    }
    let warnings = known.map(|known| known.warnings.clone()).unwrap_or_default();
    (Evaluation { order, opt, algorithms, differences, warnings }, worst_error)
}
