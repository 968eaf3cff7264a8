//! The runs of one algorithm. Every sampled figure of this crate comes from here.

use std::ops::Range;
use std::sync::Arc;

use ratiolab_core::{
    ArrivalId, Batch, Error, Evaluator, Instance, LANES, Online, Order, Stop, Stream, Tuning,
};

/// Where run k gets its random numbers. That depends on k alone, so every algorithm sees the same
/// arrivals in it, on any thread.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Streams {
    /// For figures that only steer a search.
    Steering(Stream),
    /// For figures that are reported.
    Reported(Stream),
}

impl Streams {
    /// The stream of a run's arrivals.
    pub fn arrivals(self, run: u64) -> Stream {
        let (Self::Steering(root) | Self::Reported(root)) = self;
        root.child(run).child(0)
    }

    /// The stream of the algorithm's own choices in it.
    #[inline]
    pub fn choices(self, run: u64) -> Stream {
        match self {
            Self::Steering(root) => root.child(run),
            Self::Reported(root) => root.child(run).child(1),
        }
    }
}

/// One run, and what it shows of the others.
pub(crate) struct Probe {
    pub value: f64,
    /// About how many different runs there are, or `None` if a continuous number makes them endless.
    pub paths: Option<f64>,
}

/// Runs one algorithm in one order of arrival, on one instance after another.
pub(crate) struct Sampler {
    pub algorithm: Arc<dyn Online>,
    pub order: Order,
    pub evaluator: Evaluator<f64>,
    /// The rows of the latest run.
    pub arrivals: Vec<ArrivalId>,
}

impl Sampler {
    /// Once `stop` fires, a long run ends in [`Error::Interrupted`].
    pub fn new(algorithm: Arc<dyn Online>, order: Order, stop: &Stop) -> Self {
        Self { algorithm, order, evaluator: Evaluator::until(stop.clone()), arrivals: Vec::new() }
    }

    /// What all its runs on an instance share.
    pub fn tuning(&self, instance: &Instance) -> Tuning {
        Tuning::new(instance, &*self.algorithm, self.order)
    }

    /// Makes one run, which shows whether there is anything random, and roughly how much.
    pub fn probe(&mut self, instance: &Instance, stream: Stream) -> Result<Probe, Error> {
        let Self { algorithm, order, evaluator, arrivals } = self;
        order.draw(instance, Stream::new(0), arrivals);
        let value = evaluator.sample(instance, &**algorithm, arrivals, stream, |_, _, _| {})?;
        let paths =
            evaluator.sampled_branches().map(|branches| branches * sequences(instance, *order));
        Ok(Probe { value, paths })
    }

    /// The value of every run, if they are all the same.
    pub fn only_value(
        &mut self,
        instance: &Instance,
        tuning: &Tuning,
    ) -> Result<Option<f64>, Error> {
        // The tuned paths are for algorithms that leave something to chance.
        if self.order != Order::Given || tuning.is_tuned() {
            return Ok(None);
        }
        let probe = self.probe(instance, Stream::new(0))?;
        Ok((probe.paths == Some(1.0)).then_some(probe.value))
    }

    /// Makes some runs. `each` hears of the values of those that share their arrivals, and of those.
    #[inline]
    pub fn sample(
        &mut self,
        instance: &Instance,
        tuning: &Tuning,
        streams: Streams,
        runs: Range<u64>,
        mut each: impl FnMut(&[f64], &[ArrivalId]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let Self { algorithm, order, evaluator, arrivals } = self;
        let together = if order.is_given() { LANES } else { 1 };
        let (mut choices, mut values) = ([Stream::new(0); LANES], [0.0; LANES]);
        for first in runs.clone().step_by(together) {
            if first == runs.start || !order.is_given() {
                order.draw(instance, streams.arrivals(first), arrivals);
            }
            let count = together.min((runs.end - first) as usize);
            (0..count).for_each(|run| choices[run] = streams.choices(first + run as u64));
            let batch = Batch { instance, algorithm: &**algorithm, tuning, arrivals };
            evaluator.sample_many(batch, &choices[..count], &mut values[..count])?;
            each(&values[..count], arrivals)?;
        }
        Ok(())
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
