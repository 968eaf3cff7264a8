//! The ratio of one matrix of a space.

use ratiolab_core::{Error, Instance, MatrixBuffer, Stop};
use ratiolab_ratio::{QuickRatio, Quotient};

use crate::Search;
use crate::space::Matrix;

pub(crate) struct Objective {
    pub buffer: MatrixBuffer,
    pub quick: QuickRatio,
}

impl Objective {
    /// Once `stop` fires, a long measurement ends in [`Error::Interrupted`].
    pub fn new(search: &Search, stop: &Stop) -> Result<Self, Error> {
        Ok(Self { buffer: search.space.buffer()?, quick: search.quick(stop) })
    }

    pub fn instance(&mut self, matrix: &Matrix) -> &Instance {
        matrix.instance(&mut self.buffer)
    }

    pub fn quotient(&mut self, matrix: &Matrix) -> Result<Quotient, Error> {
        let instance = matrix.instance(&mut self.buffer);
        Ok(self.quick.below(instance, f64::INFINITY)?.expect("every ratio is finite"))
    }

    pub fn ratio(&mut self, matrix: &Matrix) -> Result<f64, Error> {
        Ok(self.quotient(matrix)?.ratio())
    }

    /// The ratio, if it is below `threshold`.
    pub fn ratio_below(&mut self, matrix: &Matrix, threshold: f64) -> Result<Option<f64>, Error> {
        let instance = matrix.instance(&mut self.buffer);
        Ok(self.quick.below(instance, threshold)?.map(|quotient| quotient.ratio()))
    }
}

/// A result, or `None` if a stop came first.
pub(crate) fn unless_stopped<T>(outcome: Result<T, Error>) -> Result<Option<T>, Error> {
    match outcome {
        Err(Error::Interrupted) => Ok(None),
        other => other.map(Some),
    }
}
