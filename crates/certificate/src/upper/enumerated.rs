//! The proof for one algorithm: an instance, on which it is enumerated in rationals.

use std::collections::BTreeSet;

use ratiolab_core::{
    AlgorithmSpec, Draw, Error, Evaluator, Instance, Number, Order, Rational, Stop,
};

use super::example::{Example, compare};
use super::latex;
use crate::verdict::{Checked, wrong};
use crate::{Checking, Fault, Numeral};

/// The most work in checking one algorithm on one instance.
const WORK: u64 = 100_000_000;

#[derive(Debug, Clone, PartialEq)]
pub struct Enumerated {
    pub algorithm: AlgorithmSpec,
    pub example: Example,
    /// With i.i.d. arrivals, an offline assignment for each draw.
    pub draws: Vec<Draw>,
    pub bound: Numeral,
}

impl Checked for Enumerated {
    fn claim(&self) -> String {
        self.example.claim(&self.algorithm, &self.bound)
    }

    fn latex(&self) -> String {
        latex::example(Some(&self.algorithm), &self.bound, "", &self.example)
    }

    fn check(&self, checking: &Checking) -> Result<(bool, String), Fault> {
        let Self { algorithm, example, draws, bound } = self;
        example.check()?;
        let (played, order) = (example.instance.under(example.model), example.model.order);
        let algorithm = checking.runnable(algorithm)?;
        let offline = match (&example.against, order) {
            (Some(rival), _) => expected_value(rival, &played, order, &checking.stop)?,
            (None, Order::Iid) => expected_offline(&example.instance, draws)?,
            (None, _) => example.offline()?,
        };
        let value = expected_value(&algorithm, &played, order, &checking.stop)?;
        Ok(compare(&example.ratio(value, offline)?, bound))
    }
}

/// The algorithm's expected value, over its own choices and the order of arrival.
fn expected_value(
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
fn expected_offline(instance: &Instance, draws: &[Draw]) -> Result<Rational, Fault> {
    let types = instance.arrival_count();
    let factorial =
        |count: usize| (1..=count).fold(Rational::ONE, |all, k| all * Rational::from(k));
    let (mut total, mut seen) = (Rational::ZERO, BTreeSet::new());
    for Draw { arrivals, assignment } in draws {
        let is_draw = arrivals.len() == types
            && arrivals.is_sorted()
            && arrivals.iter().all(|arrival| arrival.index() < types);
        if !is_draw || !seen.insert(arrivals) {
            return wrong(format!(
                "each draw must list {types} of the types in ascending order, and none may come \
                 twice"
            ));
        }
        let copies = arrivals.chunk_by(|a, b| a == b).map(|alike| factorial(alike.len()));
        let sequences = copies.fold(factorial(types), |count, orders| count / orders);
        total += sequences * instance.select(arrivals).value::<Rational>(assignment)?;
    }
    Ok(total / Rational::from_count(types.max(1) as u64).pow(types as isize))
}
