//! What a ratio divides by. No other part of this crate calls a solver for a ratio's sake.

mod benchmark;
mod draws;
mod small;
mod witness;

use ratiolab_core::{ArrivalId, Benchmark, Error, Instance, Order, Stop};
use ratiolab_offline::{Optimum, rough_benchmark, scarcest_first, solve_benchmark};

pub(crate) use benchmark::Known;
pub(crate) use draws::{MAX_TYPES, multisets};
pub(crate) use small::SmallSolver;
pub use witness::Witness;
pub(crate) use witness::exact_value;

/// A denominator, to be found as carefully as the caller can afford.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Denominator {
    /// A benchmark, between two bounds.
    Benchmark(Benchmark),
    /// The value of an offline solution that a certificate can show. It is at most the benchmark, so
    /// it can only make an algorithm look better than it is.
    Witness(Benchmark),
}

impl Denominator {
    pub fn benchmark(self) -> Benchmark {
        let (Self::Benchmark(benchmark) | Self::Witness(benchmark)) = self;
        benchmark
    }

    /// For a result: on the instance's own rows, or averaged over every draw of its types. `work` is
    /// for each optimum. With `exact`, one that cannot be proved is an error.
    pub fn known(
        self,
        instance: &Instance,
        order: Order,
        exact: bool,
        work: u64,
        stop: &Stop,
    ) -> Result<Known, Error> {
        let find = match self {
            Self::Benchmark(_) => benchmark::known,
            Self::Witness(_) => witness::showable,
        };
        find(instance, self.benchmark(), order, exact, work, stop)
    }

    /// For one sample: on the rows that were drawn.
    pub fn of_draw(
        self,
        instance: &Instance,
        rows: &[ArrivalId],
        work: u64,
        stop: &Stop,
    ) -> Optimum {
        let optimum = solve_benchmark(&instance.select(rows), self.benchmark(), false, work, stop);
        optimum.expect("in floats there is always a bracket")
    }

    /// To steer a search of large instances: a figure that it is at least, in a few passes. Only
    /// the benchmark `fixed` takes other rows than the instance's own.
    pub fn rough(self, instance: &Instance, rows: &[ArrivalId]) -> f64 {
        match self.benchmark() {
            Benchmark::Fixed => scarcest_first(instance, rows).1,
            other => rough_benchmark(instance, other),
        }
    }
}
