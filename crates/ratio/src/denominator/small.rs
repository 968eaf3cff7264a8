//! The denominators of millions of small instances, with no allocation once the buffers have grown.

use ratiolab_core::{ArrivalId, Error, Instance, Stop};
use ratiolab_offline::TinySolver;

use super::Denominator;

/// The most work on one exact optimum and on the bracket that replaces it, and the most on a
/// benchmark that must be proved.
const WORK: u64 = 100_000;
const REQUIRED_WORK: u64 = 300_000_000;
/// About the nanoseconds per edge of a small optimum.
const COST_PER_EDGE: u64 = 150;

pub(crate) struct SmallSolver {
    denominator: Denominator,
    tiny: TinySolver<f64>,
    stop: Stop,
    /// Whether a figure that the benchmark is only at least is an error.
    pub must_prove: bool,
    /// About the nanoseconds that it has spent.
    pub cost: u64,
}

impl SmallSolver {
    pub fn new(denominator: Denominator, stop: &Stop) -> Self {
        Self {
            denominator,
            tiny: TinySolver::default(),
            stop: stop.clone(),
            must_prove: true,
            cost: 0,
        }
    }

    /// The denominator of some rows, or `None` if it is quickly shown not to be above `floor`. Only
    /// the benchmark `fixed` takes other rows than the instance's own.
    pub fn above(
        &mut self,
        instance: &Instance,
        rows: &[ArrivalId],
        floor: f64,
    ) -> Result<Option<f64>, Error> {
        let benchmark = self.denominator.benchmark();
        self.cost +=
            COST_PER_EDGE * instance.edge_count() as u64 * if benchmark.is_fixed() { 1 } else { 4 };
        if !benchmark.is_fixed() {
            let value = match self.must_prove {
                true => ratiolab_offline::quick_benchmark(instance, benchmark, REQUIRED_WORK),
                false => Some(self.denominator.rough(instance, rows)),
            };
            return value.ok_or(Error::NoExactValue("a benchmark could not be proved")).map(Some);
        }
        match self.tiny.optimum_of_rows(instance, rows, floor, WORK) {
            Err(Error::TooLarge) => {}
            solved => return solved,
        }
        let work = if self.must_prove { ratiolab_offline::DEFAULT_WORK } else { WORK };
        let optimum = self.denominator.of_draw(instance, rows, work, &self.stop);
        if self.stop.fired() {
            return Err(Error::Interrupted);
        }
        if self.must_prove && !optimum.optimal {
            return Err(Error::NoExactValue("an optimum could not be proved"));
        }
        Ok(Some(optimum.lower).filter(|&lower| lower > floor))
    }

    /// The denominator of one draw of the types.
    pub fn of_draw(&mut self, instance: &Instance, rows: &[ArrivalId]) -> Result<f64, Error> {
        if self.stop.fired() {
            return Err(Error::Interrupted);
        }
        Ok(self.above(instance, rows, 0.0)?.unwrap_or(0.0))
    }
}
