//! The ratios of millions of small instances, as a search needs them: with no interval, and with no
//! allocation once the buffers have grown.

use std::sync::Arc;

use ratiolab_core::algorithms::shortcut;
use ratiolab_core::{ArrivalId, Error, Instance, Model, Number, Online, Order, Stop, Stream};

use crate::denominator::{Denominator, SmallSolver};
use crate::denominator::{MAX_TYPES, multisets};
use crate::sampler::sequences;
use crate::sampler::{Sampler, Streams};

/// The most work on one exact expectation where samples would do. Up to `SMALL_CELLS` it is enough
/// for nearly any tree of choices. Past that it is what the samples cost, which follows the edges.
const SMALL_WORK: u64 = 50_000;
const SMALL_CELLS: usize = 36;
const WORK_PER_EDGE: u64 = 100;
/// The most work where samples would not do.
const REQUIRED_WORK: u64 = 300_000_000;
/// About the nanoseconds of one step of an enumeration.
const STEP_COST: u64 = 15;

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
    sampler: Sampler,
    solver: SmallSolver,
    /// What measures the algorithm that ratios divide by, if they do.
    rival: Option<Box<QuickRatio>>,
    /// By number of types, every draw with its probability.
    draws: [Vec<(Vec<ArrivalId>, f64)>; MAX_TYPES + 1],
    cost: u64,
    /// How to sample, or `None` to refuse what cannot be enumerated.
    pub sampling: Option<Sampling>,
    /// Whether any ratio has been sampled since this was cleared.
    pub has_sampled: bool,
}

impl QuickRatio {
    /// The instances must be under the model, and drawn arrivals need a fixed benchmark.
    /// Once `stop` fires, a long measurement ends in [`Error::Interrupted`].
    pub fn new(
        algorithm: Arc<dyn Online>,
        Model { order, benchmark, .. }: Model,
        stop: &Stop,
    ) -> Self {
        let mut sampler = Sampler::new(algorithm, order, stop);
        sampler.evaluator.remember_ranks();
        Self {
            sampler,
            solver: SmallSolver::new(Denominator::Witness(benchmark), stop),
            rival: None,
            draws: Default::default(),
            cost: 0,
            sampling: None,
            has_sampled: false,
        }
    }

    /// The same, dividing by what `rival` measures if there is one.
    pub fn against(self, rival: Option<Self>) -> Self {
        Self { rival: rival.map(Box::new), ..self }
    }

    /// About the nanoseconds that it has spent. This is counted, so it is the same on any machine.
    pub fn cost(&self) -> u64 {
        self.cost + self.solver.cost + self.rival.as_ref().map_or(0, |rival| rival.cost())
    }

    /// The ratio, if it is below `threshold`. Most candidates' are not, and showing that OPT is too
    /// small for that is much cheaper than finding OPT.
    pub fn below(
        &mut self,
        instance: &Instance,
        threshold: f64,
    ) -> Result<Option<Quotient>, Error> {
        let (value, sampling) = self.value(instance)?;
        if let Some(rival) = &mut self.rival {
            rival.sampling = self.sampling;
            let (offline, sampled) = rival.value(instance)?;
            self.has_sampled |= sampled.is_some();
            let samples = sampling.or(sampled).map(|used| used.samples);
            return Ok(Some(Quotient { value, offline, samples })
                .filter(|found| found.ratio() < threshold));
        }
        let quotient =
            |offline| Quotient { value, offline, samples: sampling.map(|used| used.samples) };
        if instance.edge_count() == 0 || threshold <= 0.0 {
            return Ok((threshold > 1.0).then(|| quotient(0.0)));
        }
        let floor = value / threshold;
        self.solver.must_prove = self.sampling.is_none();
        let offline = match (self.sampler.order, sampling) {
            (Order::Iid, Some(sampling)) => Some(self.sampled_optimum(instance, sampling)?),
            (Order::Iid, None) => Some(self.expected_optimum(instance)?),
            _ => {
                Order::Given.draw(instance, Stream::new(0), &mut self.sampler.arrivals);
                self.solver.above(instance, &self.sampler.arrivals, floor)?
            }
        };
        let quotient = offline.map(quotient);
        Ok(quotient.filter(|quotient| quotient.offline > floor || quotient.ratio() < threshold))
    }

    /// The algorithm's expected value, and how it was sampled if it was.
    fn value(&mut self, instance: &Instance) -> Result<(f64, Option<Sampling>), Error> {
        Ok(match (self.enumerate(instance), self.sampling) {
            (Err(Error::TooLarge | Error::NoExactValue(_)), Some(sampling)) => {
                (self.sample(instance, sampling)?, Some(sampling))
            }
            (value, _) => (value?, None),
        })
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
        let has_many_types =
            self.sampler.order == Order::Iid && instance.arrival_count() > MAX_TYPES;
        if has_many_types || sequences(instance, self.sampler.order) > work as f64 {
            return Err(Error::TooLarge);
        }
        let algorithm = &*self.sampler.algorithm;
        // A shortcut's steps are far quicker than an enumeration's.
        match shortcut::<f64>(algorithm, instance, self.sampler.order, work.max(2 * SMALL_WORK)) {
            Some(value) => {
                // A shortcut visits each edge once for each set of nodes, at worst.
                self.cost += (instance.edge_count() as u64) << instance.node_count().min(10);
                Ok(value)
            }
            None => {
                let before = self.sampler.evaluator.work();
                let value =
                    self.sampler.evaluator.enumerate(instance, algorithm, self.sampler.order, work);
                self.cost += STEP_COST * (self.sampler.evaluator.work() - before);
                value
            }
        }
    }

    fn sample(
        &mut self,
        instance: &Instance,
        Sampling { stream, samples, .. }: Sampling,
    ) -> Result<f64, Error> {
        self.has_sampled = true;
        let (tuning, mut total) = (self.sampler.tuning(instance), 0.0);
        self.cost += tuning.cost() * samples;
        self.sampler.sample(
            instance,
            &tuning,
            Streams::Steering(stream),
            0..samples,
            |values, _| {
                values.iter().for_each(|value| total += value);
                Ok(())
            },
        )?;
        Ok(total / samples as f64)
    }

    /// The mean optimum of the draws that the algorithm was sampled on.
    fn sampled_optimum(&mut self, instance: &Instance, sampling: Sampling) -> Result<f64, Error> {
        let (rows, mut total) = (&mut self.sampler.arrivals, 0.0);
        for run in 0..sampling.samples {
            Order::Iid.draw(instance, Streams::Steering(sampling.stream).arrivals(run), rows);
            total += self.solver.of_draw(instance, rows)?;
        }
        Ok(total / sampling.samples as f64)
    }

    fn expected_optimum(&mut self, instance: &Instance) -> Result<f64, Error> {
        let draws = &mut self.draws[instance.arrival_count()];
        if draws.is_empty() {
            draws.extend(
                multisets(instance.arrival_count())
                    .into_iter()
                    .map(|(draw, chance)| (draw, chance.float())),
            );
        }
        draws.iter().map(|(rows, chance)| Ok(chance * self.solver.of_draw(instance, rows)?)).sum()
    }
}
