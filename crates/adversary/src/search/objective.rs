//! The ratio of one matrix, as fast as a search needs it.

use std::sync::Arc;

use ratiolab_core::{
    ArrivalId, Error, Evaluator, Instance, MatrixBuffer, Online, Order, Stop, Stream,
};
use ratiolab_offline::TinySolver;

use crate::space::{Matrix, Space};

/// The most work on one candidate's exact expectation, and on its exact optimum.
const EXPECTATION_WORK: u64 = 300_000;
const OPTIMUM_WORK: u64 = 100_000;

/// The common random numbers on which candidates are compared where they cannot be enumerated.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Sampling {
    pub stream: Stream,
    pub samples: u64,
}

pub(crate) struct Objective {
    algorithm: Arc<dyn Online>,
    pub buffer: MatrixBuffer,
    evaluator: Evaluator<f64>,
    tiny: TinySolver<f64>,
    arrivals: Vec<ArrivalId>,
    /// Whether to sample, or `None` to refuse what cannot be enumerated.
    pub sampling: Option<Sampling>,
    /// Whether any ratio has been sampled since this was cleared.
    pub has_sampled: bool,
}

impl Objective {
    pub fn new(algorithm: Arc<dyn Online>, space: &Space) -> Result<Self, Error> {
        let (evaluator, tiny) = Default::default();
        Ok(Self {
            algorithm,
            buffer: space.buffer()?,
            evaluator,
            tiny,
            arrivals: Vec::new(),
            sampling: None,
            has_sampled: false,
        })
    }

    pub fn instance(&mut self, matrix: &Matrix) -> &Instance {
        self.buffer.load(&matrix.capacities, &matrix.cells)
    }

    pub fn ratio(&mut self, matrix: &Matrix) -> Result<f64, Error> {
        Ok(self.ratio_below(matrix, f64::INFINITY)?.unwrap_or(1.0))
    }

    /// The ratio, if it is below `threshold`. Most candidates are not, and showing that OPT is too
    /// small for it is much cheaper than finding OPT.
    pub fn ratio_below(&mut self, matrix: &Matrix, threshold: f64) -> Result<Option<f64>, Error> {
        let value = self.expectation(matrix)?;
        let instance = self.buffer.load(&matrix.capacities, &matrix.cells);
        if instance.edge_count() == 0 || threshold <= 0.0 {
            return Ok((threshold > 1.0).then_some(1.0));
        }
        let floor = value / threshold;
        let optimum = match self.tiny.optimum_above(instance, floor, OPTIMUM_WORK) {
            Err(Error::TooLarge) => {
                // The lower end of a bracket can only make a candidate look better than it is.
                let work = if self.sampling.is_some() {
                    OPTIMUM_WORK
                } else {
                    ratiolab_offline::DEFAULT_WORK
                };
                let optimum = ratiolab_offline::solve(instance, work, &Stop::default());
                if self.sampling.is_none() && !optimum.optimal {
                    return Err(Error::NoExactValue("an optimum could not be proved"));
                }
                Some(optimum.lower).filter(|&lower| lower > floor)
            }
            other => other?,
        };
        Ok(optimum.map(|optimum| value / optimum))
    }

    fn expectation(&mut self, matrix: &Matrix) -> Result<f64, Error> {
        let (instance, algorithm) =
            (self.buffer.load(&matrix.capacities, &matrix.cells), &*self.algorithm);
        let work = if self.sampling.is_some() { EXPECTATION_WORK } else { 1000 * EXPECTATION_WORK };
        match (self.evaluator.expectation(instance, algorithm, Order::Given, work), self.sampling) {
            (Err(Error::TooLarge | Error::NoExactValue(_)), Some(Sampling { stream, samples })) => {
                self.has_sampled = true;
                self.arrivals.clear();
                self.arrivals.extend(instance.arrivals());
                let run = |sample| {
                    self.evaluator.sample(
                        instance,
                        algorithm,
                        &self.arrivals,
                        stream.child(sample),
                        |_, _, _| {},
                    )
                };
                Ok((0..samples).map(run).sum::<Result<f64, _>>()? / samples as f64)
            }
            (outcome, _) => outcome,
        }
    }
}
