//! The last word on a find, worked out afresh so that no fluke of the search becomes a record.

use ratiolab_core::statistics::{Estimate, ratio_of_means};
use ratiolab_core::{
    AlgorithmSpec, Assignment, Error, Evaluator, Instance, Number, Online, Order, Rational, Stop,
    Stream,
};
use ratiolab_instances::InstanceJson;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::Certificate;

/// The work allowed for the expectation in rationals, in floats, and for the optimum.
const RATIONAL_WORK: u64 = 6_000_000;
const FLOAT_WORK: u64 = 50_000_000;
const OPTIMUM_WORK: u64 = 100_000_000;
/// Fresh samples are taken until this many edges have been looked at, within these bounds.
const SAMPLED_EDGES: usize = 20_000_000;
const SAMPLES: (usize, usize) = (2000, 200_000);

/// How a finding's ratio is known.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Evidence {
    /// By enumeration in rationals. A certificate proves it.
    Rational,
    /// By enumeration in floats.
    Float,
    /// From this many samples that the search never saw.
    Sampled(u64),
}

impl Evidence {
    /// How many samples there were, if the ratio is sampled.
    pub fn samples(self) -> Option<u64> {
        if let Self::Sampled(samples) = self { Some(samples) } else { None }
    }
}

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

/// A bad instance for an algorithm. It shows that the competitive ratio is at most `ratio`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// The algorithm attacked, unless it was the caller's own.
    pub algorithm: Option<AlgorithmSpec>,
    /// The instance.
    pub instance: InstanceJson,
    /// The best offline assignment known. The ratio divides by its value.
    pub assignment: Assignment,
    /// The value of `assignment`.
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
}

impl Finding {
    /// Measures `algorithm` on `instance` as exactly as is affordable.
    pub(crate) fn measure(
        spec: Option<AlgorithmSpec>,
        algorithm: &dyn Online,
        instance: Instance,
        stream: Stream,
    ) -> Result<Self, Error> {
        let stop = Stop::default();
        let optimum = ratiolab_offline::solve(&instance, OPTIMUM_WORK, &stop);
        let (mut assignment, mut lower, mut upper) =
            (optimum.assignment, optimum.lower, optimum.upper);
        let mut ratio_exact = None;
        let (value, evidence) = match affordable(Evaluator::<Rational>::default().expectation(
            &instance,
            algorithm,
            Order::Given,
            RATIONAL_WORK,
        ))? {
            Some(value) => {
                if let (true, Ok(proved)) =
                    (optimum.optimal, ratiolab_offline::solve_exact(&instance, OPTIMUM_WORK, &stop))
                {
                    assignment = proved.assignment;
                }
                let best: Rational = instance.value(&assignment)?;
                (lower, upper) = (best.float(), if optimum.optimal { best.float() } else { upper });
                ratio_exact = Some(if best.is_zero() { Rational::ONE } else { &value / best });
                (Estimate::point(value.float()), Evidence::Rational)
            }
            None => match affordable(Evaluator::<f64>::default().expectation(
                &instance,
                algorithm,
                Order::Given,
                FLOAT_WORK,
            ))? {
                Some(value) => (Estimate::point(value), Evidence::Float),
                None => sample(&instance, algorithm, upper, stream)?,
            },
        };
        let mut ratio = match lower {
            0.0 => Estimate::point(1.0),
            _ => Estimate {
                estimate: value.estimate / lower,
                low: (value.low / upper).max(0.0),
                high: (value.high / lower).min(1.0),
            },
        };
        if let Some(exact) = ratio_exact.as_ref().map(Number::float) {
            ratio = Estimate {
                low: if upper == lower { exact } else { ratio.low },
                ..Estimate::point(exact)
            };
        }
        let ratio_exact = ratio_exact.map(|ratio| ratio.to_string());
        Ok(Self {
            algorithm: spec,
            instance: InstanceJson(instance),
            assignment,
            opt_lower: lower,
            opt_upper: upper,
            value: value.estimate,
            ratio,
            ratio_exact,
            evidence,
        })
    }

    /// The proof of the finding, if its ratio is known in rationals.
    pub fn certificate(&self) -> Option<Certificate> {
        let ratio = self.ratio_exact.as_ref()?.parse().ok()?;
        Some(Certificate::for_instance(
            self.algorithm.as_ref()?,
            &self.instance.0,
            &self.assignment,
            &ratio,
        ))
    }
}

fn affordable<T>(outcome: Result<T, Error>) -> Result<Option<T>, Error> {
    match outcome {
        Err(Error::TooLarge | Error::NoExactValue(_)) => Ok(None),
        other => other.map(Some),
    }
}

/// The algorithm's value from fresh samples. No run is worth more than `scale`.
fn sample(
    instance: &Instance,
    algorithm: &dyn Online,
    scale: f64,
    stream: Stream,
) -> Result<(Estimate, Evidence), Error> {
    let arrivals: Vec<_> = instance.arrivals().collect();
    let count = (SAMPLED_EDGES / instance.edge_count().max(1)).clamp(SAMPLES.0, SAMPLES.1) as u64;
    let run = |evaluator: &mut Evaluator<f64>, sample| {
        evaluator.sample(instance, algorithm, &arrivals, stream.child(sample), |_, _, _| {})
    };
    let values = (0..count)
        .into_par_iter()
        .map_init(Evaluator::default, run)
        .collect::<Result<Vec<_>, _>>()?;
    let share =
        ratio_of_means(values.iter().map(|&value| (value, scale))).unwrap_or(Estimate::point(0.0));
    Ok((
        Estimate {
            estimate: share.estimate * scale,
            low: share.low * scale,
            high: share.high * scale,
        },
        Evidence::Sampled(count),
    ))
}
