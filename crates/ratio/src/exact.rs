//! An algorithm's exact expectation, if it is affordable.

use ratiolab_core::algorithms::shortcut;
use ratiolab_core::{
    Algorithm, Error, Evaluator, Instance, Number, Online, Order, Rational, Stop, Stream,
};

/// Decides how an algorithm's expectation can be had, and enumerates it.
pub(crate) struct Enumerator<'a> {
    instance: &'a Instance,
    algorithm: &'a dyn Online,
    order: Order,
    /// The value of one run.
    pub probe: f64,
    /// About how many runs there are, or `None` if a continuous rank makes them endless.
    pub paths: Option<f64>,
    /// Whether a close call could not be settled, and was taken for a tie.
    pub has_assumed_a_tie: bool,
}

impl<'a> Enumerator<'a> {
    /// Makes one run, which shows whether there is anything random, and roughly how much.
    pub fn new(
        instance: &'a Instance,
        algorithm: &'a dyn Online,
        order: Order,
        stop: &Stop,
    ) -> Result<Self, Error> {
        let (mut evaluator, mut arrivals) = (Evaluator::<f64>::until(stop.clone()), Vec::new());
        order.draw(instance, Stream::new(0), &mut arrivals);
        let probe =
            evaluator.sample(instance, algorithm, &arrivals, Stream::new(1), |_, _, _| {})?;
        let paths =
            evaluator.sampled_branches().map(|branches| branches * sequences(instance, order));
        let has_assumed_a_tie = evaluator.has_assumed_a_tie();
        Ok(Self { instance, algorithm, order, probe, paths, has_assumed_a_tie })
    }

    /// The expectation, or [`Error::TooLarge`] past `work`.
    pub fn in_floats(&mut self, work: u64, stop: &Stop) -> Result<f64, Error> {
        self.expectation(self.algorithm, work, stop)
    }

    /// The same, as a fraction.
    pub fn in_rationals(&mut self, work: u64, stop: &Stop) -> Result<Rational, Error> {
        self.expectation(self.algorithm, work, stop)
    }

    fn expectation<N: Number>(
        &mut self,
        algorithm: &dyn Algorithm<N>,
        work: u64,
        stop: &Stop,
    ) -> Result<N, Error> {
        // A foreign algorithm gets here in rationals only if the user insists.
        let work = if N::EXACT { work } else { algorithm.needs().afford(work) };
        if self.paths.is_some_and(|paths| paths > work as f64) {
            return shortcut(algorithm, self.instance, self.order, work).ok_or(Error::TooLarge);
        }
        let mut evaluator = Evaluator::until(stop.clone());
        let value = evaluator.expectation(self.instance, algorithm, self.order, work);
        self.has_assumed_a_tie |= evaluator.has_assumed_a_tie();
        value
    }
}

/// How many sequences of arrivals an order has.
pub(crate) fn sequences(instance: &Instance, order: Order) -> f64 {
    let count = instance.arrival_count();
    match order {
        Order::Given => 1.0,
        Order::Random => (1..=count).map(|k| k as f64).product(),
        Order::Iid => (1..=count).map(|_| count as f64).product(),
    }
}
