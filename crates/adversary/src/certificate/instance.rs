//! The proof for one algorithm: an instance, on which it is enumerated in rationals.

use std::collections::BTreeSet;

use ratiolab_core::{AlgorithmSpec, Error, Evaluator, Instance, Number, Order, Rational, Stop};
use ratiolab_ratio::Draw;

/// The most work in checking one algorithm on one instance.
const WORK: u64 = 100_000_000;

/// The algorithm's expected value, over its own choices and the order of arrival.
pub(super) fn expected_value(
    spec: &AlgorithmSpec,
    instance: &Instance,
    order: Order,
    stop: &Stop,
) -> Result<Rational, Error> {
    let (algorithm, mut evaluator) = (spec.build()?, Evaluator::<Rational>::new(stop.clone()));
    // Plain enumeration has the least code to trust, so a shortcut is only a last resort.
    match evaluator.enumerate(instance, &*algorithm, order, WORK / 10) {
        Err(Error::TooLarge) => evaluator.expectation(instance, &*algorithm, order, WORK),
        other => other,
    }
}

/// A lower bound on E[OPT] under i.i.d. arrivals: each listed draw's assignment, times the
/// probability of that draw. A draw that is not listed counts as worth 0.
pub(super) fn expected_offline(instance: &Instance, draws: &[Draw]) -> Result<Rational, Error> {
    let types = instance.arrival_count();
    let factorial =
        |count: usize| (1..=count).fold(Rational::ONE, |all, k| all * Rational::from(k));
    let (mut total, mut seen) = (Rational::ZERO, BTreeSet::new());
    for Draw { arrivals, assignment } in draws {
        let is_draw = arrivals.len() == types
            && arrivals.is_sorted()
            && arrivals.iter().all(|arrival| arrival.index() < types);
        if !is_draw || !seen.insert(arrivals) {
            return Err(Error::Invalid(format!(
                "each draw must list {types} of the types in ascending order, and none may come \
                 twice"
            )));
        }
        let copies = arrivals.chunk_by(|a, b| a == b).map(|alike| factorial(alike.len()));
        let sequences = copies.fold(factorial(types), |count, orders| count / orders);
        total += sequences * instance.select(arrivals).value::<Rational>(assignment)?;
    }
    Ok(total / Rational::from_count(types.max(1) as u64).pow(types as isize))
}
