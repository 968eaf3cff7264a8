//! From the finds of several chains to one finding.

use ratiolab_core::{Error, Stop, Stream};
use ratiolab_ratio::{Sampling, Witnessed};

use super::chain::WINNER_SAMPLES;
use super::polish;
use crate::search::objective::{Objective, unless_stopped};
use crate::search::{OVERTIME, found_nothing};
use crate::space::{Matrix, Space};
use crate::{Checkpoint, Finding, Search};

/// How much of its ratio a find may give up in order to be simpler.
const POLISH_TOLERANCE: f64 = 1e-6;

impl Search {
    /// Takes the best find of the chains, polishes it unless `stop` has fired, and measures it
    /// anew.
    pub(crate) fn conclude(&self, chains: &[&Checkpoint], stop: &Stop) -> Result<Finding, Error> {
        let stream = chains.first().ok_or_else(found_nothing)?.stream;
        let mut objective = Objective::new(self, &stop.overtime(OVERTIME))?;
        objective.quick.sampling =
            Some(Sampling { stream: stream.child(2), samples: WINNER_SAMPLES, enumerates: true });
        stop.progress().begin("comparing the finds", None);
        // Smaller finds count too, padded with zeros: one may be the worst, or all that there is.
        let finds = || {
            chains
                .iter()
                .flat_map(|chain| chain.matrices.iter().take(6).chain(chain.matrices.last()))
        };
        let ratios: Result<Vec<_>, _> =
            finds().map(|find| objective.ratio(&self.padded(&find.matrix))).collect();
        // With no time to compare them afresh, the chains' own figures must do.
        let ratios =
            unless_stopped(ratios)?.unwrap_or_else(|| finds().map(|find| find.ratio).collect());
        let (best, _) =
            finds().zip(ratios).min_by(|a, b| a.1.total_cmp(&b.1)).ok_or_else(found_nothing)?;
        let matrix =
            polish(&mut objective, &self.space, self.padded(&best.matrix), POLISH_TOLERANCE, stop)?;
        let measured = self.measure(&mut objective, &matrix, stream.child(3), stop)?;
        Ok(self.finding(&mut objective, &matrix, measured))
    }

    /// Measures a find afresh, and holds the search's own figure to that.
    pub(crate) fn measure(
        &self,
        objective: &mut Objective,
        matrix: &Matrix,
        fresh: Stream,
        stop: &Stop,
    ) -> Result<Witnessed, Error> {
        stop.progress().begin("measuring the worst find", None);
        let (own, order) = (unless_stopped(objective.quotient(matrix))?, self.space.order);
        let measured = self.witness(objective.instance(matrix), false, fresh, stop)?;
        own.iter().try_for_each(|own| measured.check_against(own, order))?;
        Ok(measured)
    }

    pub(crate) fn finding(
        &self,
        objective: &mut Objective,
        matrix: &Matrix,
        measured: Witnessed,
    ) -> Finding {
        let instance = objective.instance(matrix).clone();
        self.found(instance, measured)
    }

    /// The matrix at full size. Empty arrivals go first, where they change no one's count of
    /// arrivals remaining.
    fn padded(&self, matrix: &Matrix) -> Matrix {
        let Space { arrivals, nodes, capacity, .. } = self.space;
        let mut padded = Matrix {
            capacities: matrix.capacities.clone(),
            weights: matrix.weights.clone(),
            cells: vec![0.0; (arrivals - matrix.arrivals()) * nodes],
        };
        padded.capacities.resize(nodes, capacity);
        padded.weights.resize(if matrix.weights.is_empty() { 0 } else { nodes }, 1.0);
        for row in matrix.cells.chunks(matrix.nodes()) {
            padded.cells.extend(row.iter().copied().chain(std::iter::repeat(0.0)).take(nodes));
        }
        padded
    }
}
