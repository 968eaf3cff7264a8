//! An algorithm's exact expectation, if it is affordable.

use ratiolab_core::{
    Algorithm, Error, Evaluator, Instance, Number, Online, Order, Rational, Stop, Stream,
};

use super::EvalOptions;

/// The work spent on an enumeration before sampling instead, and on one that was asked for.
const WORK: u64 = 60_000_000;
const ASKED_WORK: u64 = 400_000_000;
/// The most edges on which an algorithm is run in rationals.
const MAX_EXACT_EDGES: usize = 200_000;

pub(super) enum Expectation {
    /// In floats, and in rationals if they were asked for; or else why not in rationals.
    Exact(f64, Result<Option<Rational>, String>),
    /// With the reason, unless sampling was asked for.
    Sampled(Option<String>),
}

pub(super) fn expectation(
    instance: &Instance,
    (name, algorithm): (&str, &dyn Online),
    options: &EvalOptions,
    stop: &Stop,
) -> Result<Expectation, Error> {
    // One run shows whether there is anything random, and roughly how much.
    let (mut evaluator, mut arrivals) = (Evaluator::<f64>::new(stop.clone()), Vec::new());
    options.order.draw(instance, Stream::new(0), &mut arrivals);
    let probe = evaluator.sample(instance, algorithm, &arrivals, Stream::new(1), |_, _, _| {})?;
    let orders: f64 = (1..=arrivals.len())
        .map(|k| match options.order {
            Order::Given => 1.0,
            Order::Random => k as f64,
            Order::Iid => arrivals.len() as f64,
        })
        .product();
    let Some(paths) = evaluator.sampled_branches().map(|branches| branches * orders) else {
        return Ok(Expectation::Sampled(Some(
            "no exact value: it uses `rank`, which is continuous".into(),
        )));
    };
    let mut rational = Ok(None);
    if options.exact {
        let outcome = if instance.edge_count() > MAX_EXACT_EDGES {
            Err(Error::TooLarge)
        } else {
            attempt::<Rational>(instance, algorithm, options.order, paths, ASKED_WORK, stop)
        };
        match outcome {
            Ok(value) => return Ok(Expectation::Exact(value.float(), Ok(Some(value)))),
            Err(Error::NoExactValue(reason)) => {
                rational = Err(format!("no exact fraction: {reason}"))
            }
            Err(Error::TooLarge) => {
                return Err(Error::Invalid(format!(
                    "an exact value of `{name}` is past the limit of exact enumeration on this \
                     instance; drop --exact to sample"
                )));
            }
            Err(error) => return Err(error),
        }
    }
    if paths == 1.0 {
        return Ok(Expectation::Exact(probe, rational));
    }
    if options.forces_sampling() {
        return Ok(Expectation::Sampled(None));
    }
    match attempt::<f64>(instance, algorithm, options.order, paths, WORK, stop) {
        Ok(value) => Ok(Expectation::Exact(value, rational)),
        Err(Error::TooLarge) => Ok(Expectation::Sampled(rational.err())),
        Err(error @ Error::NoExactValue(_)) => Ok(Expectation::Sampled(Some(error.to_string()))),
        Err(error) => Err(error),
    }
}

fn attempt<N: Number>(
    instance: &Instance,
    algorithm: &dyn Algorithm<N>,
    order: Order,
    paths: f64,
    work: u64,
    stop: &Stop,
) -> Result<N, Error> {
    if paths > work as f64 {
        return (order == Order::Given)
            .then(|| algorithm.shortcut(instance, work))
            .flatten()
            .ok_or(Error::TooLarge);
    }
    Evaluator::new(stop.clone()).expectation(instance, algorithm, order, work)
}
