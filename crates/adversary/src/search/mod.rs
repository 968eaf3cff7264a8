//! The hunt for one algorithm's worst instance.

mod chain;
mod exhaustive;
mod finding;
mod moves;
mod objective;
mod polish;

use std::sync::Arc;

use ratiolab_core::{AlgorithmSpec, Error, Online, Stop, Stream};
use rayon::prelude::*;

pub use chain::{Chain, Tactics};
pub use exhaustive::{Exhaustive, Scan};
pub use finding::{Evidence, Finding, SearchReport};

use crate::space::{Matrix, Space};
use chain::WINNER_SAMPLES;
use objective::{Objective, Sampling};
use polish::polish;

/// How much of its ratio a find may give up in order to be simpler.
const POLISH_TOLERANCE: f64 = 1e-6;
/// A budget in evaluations is split into chains of at least this many, up to `MAX_CHAINS`.
const CHAIN_EVALUATIONS: u64 = 1_000_000;
const MAX_CHAINS: u64 = 64;
/// The share of a time limit that goes to searching. Polishing has the rest.
const SEARCH_SHARE: f64 = 0.95;

/// A hunt for an algorithm's worst instance in a space.
#[derive(Clone)]
pub struct Search {
    spec: Option<AlgorithmSpec>,
    pub(crate) algorithm: Arc<dyn Online>,
    pub(crate) space: Space,
}

impl Search {
    /// A search against a built-in algorithm or a rule.
    pub fn new(spec: &AlgorithmSpec, space: &Space) -> Result<Self, Error> {
        Ok(Self { spec: Some(spec.clone()), ..Self::against(spec.build()?, space)? })
    }

    /// A search against an algorithm of the caller's. Its findings have no certificate, since a
    /// verifier could not rebuild the algorithm.
    pub fn against(algorithm: Arc<dyn Online>, space: &Space) -> Result<Self, Error> {
        space.buffer()?;
        Ok(Self { spec: None, algorithm, space: space.clone() })
    }

    pub(crate) fn objective(&self) -> Result<Objective, Error> {
        Objective::new(self.algorithm.clone(), &self.space)
    }

    /// Searches in parallel for `evaluations`, or with `None` until `stop` fires. A budget in
    /// evaluations gives the same finding on any number of threads.
    pub fn run(
        &self,
        seed: u64,
        evaluations: Option<u64>,
        stop: &Stop,
    ) -> Result<SearchReport, Error> {
        let count = evaluations.map_or(rayon::current_num_threads() as u64, |all| {
            (all / CHAIN_EVALUATIONS).clamp(2, MAX_CHAINS)
        });
        let budget = |chain| {
            evaluations.map_or(u64::MAX, |all| all / count + u64::from(chain < all % count))
        };
        let mut chains: Vec<_> = (0..count)
            .map(|chain| Chain::new(Stream::new(seed).child(chain), budget(chain)))
            .collect();
        let searching = stop.within(stop.remaining().map(|time| time.mul_f64(SEARCH_SHARE)));
        chains
            .par_iter_mut()
            .with_max_len(1)
            .try_for_each(|chain| chain.advance(self, &searching))?;
        Ok(SearchReport {
            finding: self.conclude(&chains, stop)?,
            evaluations: chains.iter().map(Chain::evaluations).sum(),
            is_complete: false,
        })
    }

    /// Takes the best find of the chains, polishes it unless `stop` has fired, and measures it
    /// anew.
    #[doc(hidden)]
    pub fn conclude(&self, chains: &[Chain], stop: &Stop) -> Result<Finding, Error> {
        let nothing = || {
            Error::Invalid("the search was given no time or evaluations to find anything".into())
        };
        let stream = chains.first().ok_or_else(nothing)?.stream;
        let mut objective = self.objective()?;
        objective.sampling = Some(Sampling { stream: stream.child(2), samples: WINNER_SAMPLES });
        let mut best: Option<(f64, Matrix)> = None;
        // Smaller finds count too, padded with zeros: one may be the worst, or all that there is.
        for find in
            chains.iter().flat_map(|chain| chain.finds().take(6).chain(chain.finds().last()))
        {
            let matrix = self.padded(&find.matrix);
            let ratio = objective.ratio(&matrix)?;
            best = best.filter(|(least, _)| *least <= ratio).or(Some((ratio, matrix)));
        }
        self.finish(
            &mut objective,
            best.ok_or_else(nothing)?.1,
            POLISH_TOLERANCE,
            stream.child(3),
            stop,
        )
    }

    pub(crate) fn finish(
        &self,
        objective: &mut Objective,
        matrix: Matrix,
        tolerance: f64,
        fresh: Stream,
        stop: &Stop,
    ) -> Result<Finding, Error> {
        let matrix = polish(objective, &self.space, matrix, tolerance, stop)?;
        Finding::measure(
            self.spec.clone(),
            &*self.algorithm,
            objective.instance(&matrix).clone(),
            fresh,
        )
    }

    /// The matrix at full size. Empty arrivals go first, where they change no one's count of
    /// arrivals remaining.
    fn padded(&self, matrix: &Matrix) -> Matrix {
        let Space { arrivals, nodes, capacity, .. } = self.space;
        let mut padded = Matrix {
            capacities: matrix.capacities.clone(),
            cells: vec![0.0; (arrivals - matrix.arrivals()) * nodes],
        };
        padded.capacities.resize(nodes, capacity);
        for row in matrix.cells.chunks(matrix.nodes()) {
            padded.cells.extend(row.iter().copied().chain(std::iter::repeat(0.0)).take(nodes));
        }
        padded
    }
}
