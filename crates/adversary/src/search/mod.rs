//! The hunt for one algorithm's worst instance.

mod chain;
mod exhaustive;
mod finding;
mod moves;
mod objective;
mod polish;
mod request;

use std::sync::Arc;
use std::time::Duration;

use ratiolab_core::{AlgorithmSpec, Error, Online, Stop, Stream};
use ratiolab_ratio::{Contender, Sampling, Witnessed};
use rayon::prelude::*;

pub use chain::{Chain, Tactics};
pub use exhaustive::{Exhaustive, Scan};
pub use finding::{Finding, SearchReport};
pub use request::SearchRequest;

use crate::space::{Matrix, Space};
use chain::WINNER_SAMPLES;
use objective::{Objective, unless_stopped};
use polish::polish;

/// How much of its ratio a find may give up in order to be simpler.
const POLISH_TOLERANCE: f64 = 1e-6;
/// A budget in evaluations is split into chains of at least this many, up to `MAX_CHAINS`.
const CHAIN_EVALUATIONS: u64 = 1_000_000;
const MAX_CHAINS: u64 = 64;
/// The share of a time limit that goes to searching. Polishing has the rest.
const SEARCH_SHARE: f64 = 0.95;
/// How long after a stop the finds may still be compared.
const OVERTIME: Duration = Duration::from_millis(150);

/// A hunt for an algorithm's worst instance in a space.
#[derive(Clone)]
pub struct Search {
    contender: Contender,
    pub(crate) algorithm: Arc<dyn Online>,
    pub(crate) space: Space,
}

impl Search {
    /// A search against a built-in algorithm or a rule.
    pub fn new(spec: &AlgorithmSpec, space: &Space) -> Result<Self, Error> {
        Self::of(Contender::Spec(spec.clone()), space)
    }

    /// A search against an algorithm of the caller's. Its findings have no certificate, since a
    /// verifier could not rebuild the algorithm.
    pub fn against(algorithm: Arc<dyn Online>, space: &Space) -> Result<Self, Error> {
        Self::of(Contender::Custom(String::new(), algorithm), space)
    }

    pub(crate) fn of(contender: Contender, space: &Space) -> Result<Self, Error> {
        let algorithm = contender.build()?;
        space.buffer()?;
        Ok(Self { contender, algorithm, space: space.clone() })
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
        let searching = stop.share(SEARCH_SHARE);
        stop.progress().begin("instances evaluated", evaluations);
        chains
            .par_iter_mut()
            .with_max_len(1)
            .try_for_each(|chain| chain.advance_until(self, &searching, &searching))?;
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
        let mut objective = Objective::new(self, &stop.overtime(OVERTIME))?;
        objective.quick.sampling =
            Some(Sampling { stream: stream.child(2), samples: WINNER_SAMPLES, enumerates: true });
        stop.progress().begin("comparing the finds", None);
        // Smaller finds count too, padded with zeros: one may be the worst, or all that there is.
        let finds =
            || chains.iter().flat_map(|chain| chain.finds().take(6).chain(chain.finds().last()));
        let ratios: Result<Vec<_>, _> =
            finds().map(|find| objective.ratio(&self.padded(&find.matrix))).collect();
        // With no time to compare them afresh, the chains' own figures must do.
        let ratios =
            unless_stopped(ratios)?.unwrap_or_else(|| finds().map(|find| find.ratio).collect());
        let (best, _) =
            finds().zip(ratios).min_by(|a, b| a.1.total_cmp(&b.1)).ok_or_else(nothing)?;
        let matrix =
            polish(&mut objective, &self.space, self.padded(&best.matrix), POLISH_TOLERANCE, stop)?;
        let measured = self.measure(&mut objective, &matrix, stream.child(3), stop)?;
        Ok(self.finding(&mut objective, &matrix, measured))
    }

    /// Measures a find afresh, and holds the search's own figure to that.
    fn measure(
        &self,
        objective: &mut Objective,
        matrix: &Matrix,
        fresh: Stream,
        stop: &Stop,
    ) -> Result<Witnessed, Error> {
        stop.progress().begin("measuring the worst find", None);
        let (own, order) = (unless_stopped(objective.quotient(matrix))?, self.space.order);
        let measured =
            Witnessed::measure(objective.instance(matrix), &self.contender, order, fresh, stop)?;
        own.iter().try_for_each(|own| measured.check_against(own, order))?;
        Ok(measured)
    }

    fn finding(&self, objective: &mut Objective, matrix: &Matrix, measured: Witnessed) -> Finding {
        let instance = objective.instance(matrix).clone();
        Finding::new(self.contender.spec(), instance, self.space.order, measured)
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
