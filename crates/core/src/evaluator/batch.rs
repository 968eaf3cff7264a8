//! Many runs on one sequence of arrivals, by the fastest path that gives the general one's values.

use std::sync::Arc;

use super::Evaluator;
use crate::algorithms::{Needs, Shape};
use crate::shortcuts::lockstep::{Kernel, LANES, Lanes, MAX_LOCKSTEP_NODES};
use crate::{Algorithm, ArrivalId, Error, Instance, Order, Stream};

/// What can be worked out once for all the runs of one algorithm on one instance.
#[derive(Clone)]
pub struct Tuning {
    /// What stands in for the algorithm, if anything.
    prepared: Option<Arc<dyn Algorithm<f64>>>,
    kernel: Option<Kernel>,
    is_plain_ranking: bool,
    /// About the nanoseconds of one run. It is a formula and no measurement, so it repeats.
    cost: u64,
}

impl Tuning {
    /// Chooses the path for runs in this order of arrival.
    pub fn new(instance: &Instance, algorithm: &dyn Algorithm<f64>, order: Order) -> Self {
        let kernel = algorithm
            .separable(instance.objective())
            .and_then(|rule| Kernel::new(instance, rule, order));
        let is_plain_ranking = instance.is_matching() && algorithm.shape() == Shape::Ranking;
        let prepared = algorithm
            .in_given_order()
            .filter(|_| order.is_given() && instance.objective().is_successes());
        let edges = instance.edge_count() as u64;
        let ends = (instance.arrival_count() + instance.node_count()) as u64;
        let cost = match (&kernel, order) {
            _ if algorithm.needs().is_foreign => 14 * edges + 25 * Needs::FOREIGN_COST * ends,
            _ if prepared.is_some() => 60 * ends,
            _ if is_plain_ranking => edges + 5 * ends,
            (Some(kernel), Order::Given) => {
                edges / 6 + if kernel.is_light() { 4 } else { 25 } * ends
            }
            (Some(kernel), _) => 2 * edges + if kernel.is_light() { 15 } else { 35 } * ends,
            (None, _) => 14 * edges + 25 * ends,
        };
        Self { prepared, kernel, is_plain_ranking, cost: cost + 20 }
    }

    /// Whether runs take a faster path than the general one.
    pub fn is_tuned(&self) -> bool {
        self.kernel.is_some() || self.is_plain_ranking || self.prepared.is_some()
    }

    /// About the nanoseconds that one run takes.
    pub fn cost(&self) -> u64 {
        self.cost
    }
}

/// Runs that share a sequence of arrivals.
#[derive(Clone, Copy)]
pub struct Batch<'a> {
    /// The instance.
    pub instance: &'a Instance,
    /// The algorithm.
    pub algorithm: &'a dyn Algorithm<f64>,
    /// Made for those two, and for the order that `arrivals` were drawn in.
    pub tuning: &'a Tuning,
    /// The rows as they come.
    pub arrivals: &'a [ArrivalId],
}

/// The lanes for a full batch and for a single run.
#[derive(Debug, Clone, Default)]
pub(super) struct Vectors {
    wide: Lanes<LANES>,
    single: Lanes<1>,
}

#[doc(hidden)]
impl Evaluator<f64> {
    /// From now on, a value of [`Evaluator::sample_many`] counts each draw as its expected gain.
    /// The mean is the same, and the variance is often far less.
    pub fn use_control_variate(&mut self) {
        self.scratch.control_variate = Some(0.0);
    }

    /// From now on, keeps what a run's ranks give, for a search that meets the same streams again.
    /// All later runs must be of one algorithm.
    pub fn remember_ranks(&mut self) {
        let vectors = self.vectors.get_or_insert_default();
        vectors.wide.remember_ranks();
        vectors.single.remember_ranks();
    }

    /// Uses only the vector instructions that every processor of this kind has.
    pub fn use_baseline_instructions(&mut self) {
        self.vectors.get_or_insert_default().wide.level = fearless_simd::Level::baseline();
    }

    /// Writes the value of one run for each stream, exactly as [`Evaluator::sample`] gives it.
    pub fn sample_many(
        &mut self,
        batch: Batch,
        streams: &[Stream],
        values: &mut [f64],
    ) -> Result<(), Error> {
        let mut vectors = self.vectors.take().unwrap_or_default();
        let is_wide = streams.len() > 2 && batch.instance.node_count() <= MAX_LOCKSTEP_NODES;
        let outcome = match &batch.tuning.kernel {
            Some(kernel) if is_wide => {
                self.in_lockstep(&mut vectors.wide, kernel, batch, streams, values)
            }
            Some(kernel) => self.in_lockstep(&mut vectors.single, kernel, batch, streams, values),
            None => streams.iter().zip(values).try_for_each(|(&stream, value)| {
                self.sample_alone(batch, stream).map(|run| *value = run)
            }),
        };
        self.vectors = Some(vectors);
        outcome
    }

    fn sample_alone(&mut self, batch: Batch, stream: Stream) -> Result<f64, Error> {
        self.scratch.control_variate = self.scratch.control_variate.map(|_| 0.0);
        let Batch { instance, algorithm, tuning, arrivals } = batch;
        let algorithm = tuning.prepared.as_deref().unwrap_or(algorithm);
        let value = self.sample_quickly(instance, algorithm, arrivals, stream, |_, _, _| {})?;
        Ok(value - self.scratch.control_variate.unwrap_or(0.0))
    }

    fn in_lockstep<const WIDTH: usize>(
        &mut self,
        lanes: &mut Lanes<WIDTH>,
        kernel: &Kernel,
        batch: Batch,
        streams: &[Stream],
        values: &mut [f64],
    ) -> Result<(), Error> {
        let instance = batch.instance;
        for (streams, values) in streams.chunks(WIDTH).zip(values.chunks_mut(WIDTH)) {
            lanes.start(kernel, instance, streams, self.scratch.control_variate.is_some());
            for &arrival in batch.arrivals {
                self.watch(instance.edges(arrival).len() / 4)?;
                lanes.step(kernel, instance, arrival);
            }
            for ((value, &stream), found) in values.iter_mut().zip(streams).zip(lanes.values()) {
                *value = found.map_or_else(|| self.sample_alone(batch, stream), Ok)?;
            }
        }
        Ok(())
    }
}
