//! The ratios of several algorithms on one instance: exact where affordable, and otherwise sampled
//! on the same draws.

mod exact;
mod optimum;
mod sampling;
mod summary;

use std::sync::Arc;

use ratiolab_core::{AlgorithmSpec, Error, Instance, Online, Order, Stop};
use serde::{Deserialize, Serialize};

pub use summary::{Difference, Evaluation, Measured, Method, OptimumSummary};

use exact::Expectation;
use sampling::Sampler;

/// The most samples in one evaluation. All are kept, for the paired differences.
const MAX_SAMPLES: u64 = 20_000_000;
/// Unless told otherwise, samples are taken until this many edges have been seen, within bounds.
const DEFAULT_EDGES: u64 = 100_000_000;
const DEFAULT_SAMPLES: (u64, u64) = (100, 10_000);
/// The first batch of a run to a requested precision.
const FIRST_BATCH: u64 = 200;

/// How to evaluate. Start from the default.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EvalOptions {
    /// The order of arrival.
    pub order: Order,
    /// Sample this many runs of whatever is random, even where enumeration is affordable. With
    /// `precision`, the most samples.
    pub samples: Option<u64>,
    /// Sample until every ratio's sampling error is at most this.
    pub precision: Option<f64>,
    /// Compute in rationals.
    pub exact: bool,
    /// The seed of all sampling.
    pub seed: u64,
    /// The work allowed for OPT. With drawn arrivals the samples share it.
    pub work: u64,
}

impl Default for EvalOptions {
    fn default() -> Self {
        Self {
            order: Order::Given,
            samples: None,
            precision: None,
            exact: false,
            seed: 0,
            work: ratiolab_offline::DEFAULT_WORK,
        }
    }
}

impl EvalOptions {
    fn forces_sampling(&self) -> bool {
        !self.exact && (self.samples.is_some() || self.precision.is_some())
    }

    /// Refuses options that are out of range.
    #[doc(hidden)]
    pub fn check(&self) -> Result<(), Error> {
        if self.samples.is_some_and(|samples| !(2..=MAX_SAMPLES).contains(&samples)) {
            return Err(Error::Invalid(format!(
                "samples must be from 2 to the limit of {MAX_SAMPLES}"
            )));
        }
        if self.precision.is_some_and(|precision| !(precision > 0.0 && precision < 1.0)) {
            return Err(Error::Invalid("precision must lie between 0 and 1".into()));
        }
        Ok(())
    }
}

/// An algorithm to evaluate.
#[derive(Clone)]
pub enum Contender {
    /// A built-in algorithm or a rule.
    Spec(AlgorithmSpec),
    /// The caller's own, with a name for the output.
    Custom(String, Arc<dyn Online>),
}

struct Entry {
    name: String,
    algorithm: Arc<dyn Online>,
    expectation: Expectation,
}

/// Measures each contender's ratio on `instance`. The time left in `stop` is the time for OPT.
/// Without one, the result depends only on the arguments, and not on the number of threads.
pub fn evaluate(
    instance: &Instance,
    contenders: &[Contender],
    options: &EvalOptions,
    stop: &Stop,
) -> Result<Evaluation, Error> {
    options.check()?;
    let size =
        (instance.edge_count() + instance.arrival_count() + instance.node_count()).max(1) as u64;
    let planned = options
        .samples
        .unwrap_or((DEFAULT_EDGES / size).clamp(DEFAULT_SAMPLES.0, DEFAULT_SAMPLES.1));
    let (time, mut known) = (stop.remaining(), None);
    let mut sampler = Sampler::new(instance, options, planned, stop);

    let mut algorithms = Vec::new();
    for contender in contenders {
        algorithms.push(match contender {
            Contender::Spec(spec) if spec.needs_usage() && options.order == Order::Iid => {
                (spec.to_string(), spec.build_from_usage(&sampler.usage()?)?)
            }
            Contender::Spec(spec) => (spec.to_string(), spec.build()?),
            Contender::Custom(name, algorithm) => (name.clone(), algorithm.clone()),
        });
    }
    let draws_optimum = optimum::needs_sampling(instance, options)?;
    let mut entries = Vec::new();
    for (name, algorithm) in algorithms {
        // Numerator and denominator from the same draws are far closer than either alone.
        let expectation = match contenders[entries.len()] {
            Contender::Spec(ref spec) if spec.needs_usage() => {
                Expectation::Sampled(Some("its weights are estimated from samples".into()))
            }
            _ if draws_optimum => Expectation::Sampled(None),
            _ => exact::expectation(instance, (&name, &*algorithm), options, stop)?,
        };
        entries.push(Entry { name, algorithm, expectation });
    }
    let sampled: Vec<_> = entries
        .iter()
        .filter(|entry| matches!(entry.expectation, Expectation::Sampled(_)))
        .map(|entry| &*entry.algorithm)
        .collect();
    let most =
        if options.precision.is_some() { options.samples.unwrap_or(MAX_SAMPLES) } else { planned };
    let mut target = if options.precision.is_some() { FIRST_BATCH.min(most) } else { most };
    loop {
        if draws_optimum || !sampled.is_empty() {
            sampler.extend(target, &sampled, draws_optimum)?;
        }
        // OPT comes last, so that interrupting it leaves a result, with the best bracket so far.
        if !draws_optimum && known.is_none() {
            known = Some(optimum::known(instance, options, &stop.without_deadline().within(time))?);
        }
        let (mut evaluation, error) =
            summary::summarise(options.order, &entries, known.as_ref(), &sampler.samples);
        match options.precision {
            // The error falls as one over the root of the count.
            Some(precision) if error > precision && target < most => {
                target = ((target as f64 * (1.05 * (error / precision).powi(2)).clamp(1.2, 8.0))
                    as u64)
                    .min(most);
            }
            precision => {
                let missed = precision.filter(|&precision| error > precision);
                evaluation.warnings.extend(missed.map(|precision| {
                    format!("{most} samples give a precision of {error:.2e}, not {precision}")
                }));
                return Ok(evaluation);
            }
        }
    }
}
