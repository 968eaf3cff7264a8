//! The ratios of millions of small instances, as a search needs them: with no interval, and with no
//! allocation once the buffers have grown.

use std::sync::Arc;

use ratiolab_core::{
    ArrivalId, Batch, Benchmark, Error, Evaluator, Instance, LANES, Model, Number, Online, Order,
    Stop, Stream, Tuning,
};
use ratiolab_offline::TinySolver;

use crate::draws::{MAX_TYPES, multisets};
use crate::exact::sequences;
use ratiolab_core::algorithms::shortcut;

/// The most work on one exact expectation where samples would do. Up to `SMALL_CELLS` it is enough
/// for nearly any tree of choices. Past that it is what the samples cost, which follows the edges.
const SMALL_WORK: u64 = 50_000;
const SMALL_CELLS: usize = 36;
const WORK_PER_EDGE: u64 = 100;
/// The most work where samples would not do.
const REQUIRED_WORK: u64 = 300_000_000;
/// The most work on one exact optimum, and on the bracket that replaces it.
const OPTIMUM_WORK: u64 = 100_000;
/// About the nanoseconds of one step of an enumeration, and per edge of a small optimum.
const STEP_COST: u64 = 15;
const OPTIMUM_COST_PER_EDGE: u64 = 150;

/// The common random numbers on which instances are compared where they cannot be enumerated.
#[derive(Debug, Clone, Copy)]
pub struct Sampling {
    /// The source of all runs.
    pub stream: Stream,
    /// How many there are.
    pub samples: u64,
    /// Whether to try enumerating first.
    pub enumerates: bool,
}

/// A ratio in two parts.
#[derive(Debug, Clone, Copy)]
pub struct Quotient {
    /// The algorithm's expected value.
    pub value: f64,
    /// The value of an offline assignment, or its mean over drawn arrivals. It is at most OPT, so
    /// it can only make an algorithm look better than it is.
    pub offline: f64,
    /// The number of samples, if `value` is their mean.
    pub samples: Option<u64>,
}

impl Quotient {
    /// The ratio, which is 1 if nothing can be had.
    pub fn ratio(&self) -> f64 {
        if self.offline > 0.0 { self.value / self.offline } else { 1.0 }
    }
}

/// Measures one algorithm in one order of arrival, on one instance after another.
pub struct QuickRatio {
    algorithm: Arc<dyn Online>,
    order: Order,
    benchmark: Benchmark,
    stop: Stop,
    evaluator: Evaluator<f64>,
    tiny: TinySolver<f64>,
    arrivals: Vec<ArrivalId>,
    /// By number of types, every draw with its probability.
    draws: [Vec<(Vec<ArrivalId>, f64)>; MAX_TYPES + 1],
    cost: u64,
    /// How to sample, or `None` to refuse what cannot be enumerated.
    pub sampling: Option<Sampling>,
    /// Whether any ratio has been sampled since this was cleared.
    pub has_sampled: bool,
}

impl QuickRatio {
    /// The instances must be under the model's outcomes, and drawn arrivals need a fixed benchmark.
    /// Once `stop` fires, a long measurement ends in [`Error::Interrupted`].
    pub fn new(
        algorithm: Arc<dyn Online>,
        Model { order, benchmark, .. }: Model,
        stop: &Stop,
    ) -> Self {
        let mut evaluator = Evaluator::until(stop.clone());
        evaluator.remember_ranks();
        Self {
            algorithm,
            order,
            benchmark,
            stop: stop.clone(),
            evaluator,
            tiny: TinySolver::default(),
            arrivals: Vec::new(),
            draws: Default::default(),
            cost: 0,
            sampling: None,
            has_sampled: false,
        }
    }

    /// About the nanoseconds that it has spent. This is counted, so it is the same on any machine.
    pub fn cost(&self) -> u64 {
        self.cost
    }

    /// The ratio, if it is below `threshold`. Most candidates' are not, and showing that OPT is too
    /// small for that is much cheaper than finding OPT.
    pub fn below(
        &mut self,
        instance: &Instance,
        threshold: f64,
    ) -> Result<Option<Quotient>, Error> {
        let (value, sampling) = match (self.enumerate(instance), self.sampling) {
            (Err(Error::TooLarge | Error::NoExactValue(_)), Some(sampling)) => {
                (self.sample(instance, sampling)?, Some(sampling))
            }
            (value, _) => (value?, None),
        };
        let quotient =
            |offline| Quotient { value, offline, samples: sampling.map(|used| used.samples) };
        if instance.edge_count() == 0 || threshold <= 0.0 {
            return Ok((threshold > 1.0).then(|| quotient(0.0)));
        }
        let floor = value / threshold;
        let offline = match (self.order, sampling) {
            _ if !self.benchmark.is_fixed() => Some(self.other_benchmark(instance)?),
            (Order::Iid, Some(sampling)) => Some(self.sampled_optimum(instance, sampling)?),
            (Order::Iid, None) => Some(self.expected_optimum(instance)?),
            _ => {
                Order::Given.draw(instance, Stream::new(0), &mut self.arrivals);
                self.optimum_above(instance, floor)?
            }
        };
        let quotient = offline.map(quotient);
        Ok(quotient.filter(|quotient| quotient.offline > floor || quotient.ratio() < threshold))
    }

    fn enumerate(&mut self, instance: &Instance) -> Result<f64, Error> {
        let work = match self.sampling {
            None => REQUIRED_WORK,
            Some(sampling) if !sampling.enumerates => return Err(Error::TooLarge),
            Some(_) if instance.arrival_count() * instance.node_count() <= SMALL_CELLS => {
                SMALL_WORK
            }
            Some(_) => WORK_PER_EDGE * (instance.edge_count() + instance.arrival_count()) as u64,
        };
        let has_many_types = self.order == Order::Iid && instance.arrival_count() > MAX_TYPES;
        if has_many_types || sequences(instance, self.order) > work as f64 {
            return Err(Error::TooLarge);
        }
        let algorithm = &*self.algorithm;
        // A shortcut's steps are far quicker than an enumeration's.
        match shortcut::<f64>(algorithm, instance, self.order, work.max(2 * SMALL_WORK)) {
            Some(value) => {
                // A shortcut visits each edge once for each set of nodes, at worst.
                self.cost += (instance.edge_count() as u64) << instance.node_count().min(10);
                Ok(value)
            }
            None => {
                let before = self.evaluator.work();
                let value = self.evaluator.enumerate(instance, algorithm, self.order, work);
                self.cost += STEP_COST * (self.evaluator.work() - before);
                value
            }
        }
    }

    /// Puts one sample's sequence of arrivals in `arrivals`, and returns the stream of its run.
    fn draw(&mut self, instance: &Instance, sampling: Sampling, sample: u64) -> Stream {
        let stream = sampling.stream.child(sample);
        if sample == 0 || self.order != Order::Given {
            self.order.draw(instance, stream.child(0), &mut self.arrivals);
        }
        stream
    }

    fn sample(&mut self, instance: &Instance, sampling: Sampling) -> Result<f64, Error> {
        self.has_sampled = true;
        let tuning = Tuning::new(instance, &*self.algorithm, self.order);
        self.cost += tuning.cost() * sampling.samples;
        let together = if self.order == Order::Given { LANES } else { 1 };
        let (mut total, mut values) = (0.0, [0.0; LANES]);
        for first in (0..sampling.samples).step_by(together) {
            let count = together.min((sampling.samples - first) as usize);
            let mut streams = [self.draw(instance, sampling, first); LANES];
            (1..count).for_each(|run| streams[run] = sampling.stream.child(first + run as u64));
            let batch = Batch {
                instance,
                algorithm: &*self.algorithm,
                tuning: &tuning,
                arrivals: &self.arrivals,
            };
            self.evaluator.sample_many(batch, &streams[..count], &mut values[..count])?;
            values[..count].iter().for_each(|value| total += value);
        }
        Ok(total / sampling.samples as f64)
    }

    /// The mean optimum of the draws that the algorithm was sampled on.
    fn sampled_optimum(&mut self, instance: &Instance, sampling: Sampling) -> Result<f64, Error> {
        let mut total = 0.0;
        for sample in 0..sampling.samples {
            self.draw(instance, sampling, sample);
            total += self.drawn_optimum(instance)?;
        }
        Ok(total / sampling.samples as f64)
    }

    fn expected_optimum(&mut self, instance: &Instance) -> Result<f64, Error> {
        let types = instance.arrival_count();
        if self.draws[types].is_empty() {
            let rounded = multisets(types).into_iter().map(|(draw, chance)| (draw, chance.float()));
            self.draws[types] = rounded.collect();
        }
        let mut total = 0.0;
        for draw in 0..self.draws[types].len() {
            self.arrivals.clone_from(&self.draws[types][draw].0);
            total += self.draws[types][draw].1 * self.drawn_optimum(instance)?;
        }
        Ok(total)
    }

    fn drawn_optimum(&mut self, instance: &Instance) -> Result<f64, Error> {
        if self.stop.fired() {
            return Err(Error::Interrupted);
        }
        Ok(self.optimum_above(instance, 0.0)?.unwrap_or(0.0))
    }

    /// The value of `adaptive` or `lp`. Where samples would do, so does a figure that it is at least.
    fn other_benchmark(&mut self, instance: &Instance) -> Result<f64, Error> {
        self.cost += 4 * OPTIMUM_COST_PER_EDGE * instance.edge_count() as u64;
        if self.sampling.is_some() {
            return Ok(ratiolab_offline::rough_benchmark(instance, self.benchmark));
        }
        ratiolab_offline::quick_benchmark(instance, self.benchmark, REQUIRED_WORK)
            .ok_or(Error::NoExactValue("a benchmark could not be proved"))
    }

    /// The optimum of the rows in `arrivals`, if it is above `floor`.
    fn optimum_above(&mut self, instance: &Instance, floor: f64) -> Result<Option<f64>, Error> {
        self.cost += OPTIMUM_COST_PER_EDGE * instance.edge_count() as u64;
        match self.tiny.optimum_of_rows(instance, &self.arrivals, floor, OPTIMUM_WORK) {
            Err(Error::TooLarge) => {}
            solved => return solved,
        }
        let must_prove = self.sampling.is_none();
        let work = if must_prove { ratiolab_offline::DEFAULT_WORK } else { OPTIMUM_WORK };
        let optimum = ratiolab_offline::solve(&instance.select(&self.arrivals), work, &self.stop);
        if self.stop.fired() {
            return Err(Error::Interrupted);
        }
        if must_prove && !optimum.optimal {
            return Err(Error::NoExactValue("an optimum could not be proved"));
        }
        Ok(Some(optimum.lower).filter(|&lower| lower > floor))
    }
}
