//! The hunt for one algorithm's worst instance.
//!
//! # The final measurement
//!
//! The answer is the worst find on any rung, which is also tried at the full size, so a large space
//! includes the smaller ones. Two separate searches are still two random trials: only within one is
//! the ratio sure not to rise with size.
//!
//! The least of many sampled ratios is too low by luck. So the find is chosen on random numbers
//! that the search never saw, and its ratio is then measured on others again.
//!
//! - The ratio is recomputed in rationals where the algorithm and the size allow, or else in
//!   floats, or else from samples.
//! - Where OPT is bracketed, the ratio divides by the lower end.
//! - If the search's own figure and the fresh one disagree, that is an error and there is no
//!   result. Exact figures must agree to 1e-8. Sampled ones must agree within Hoeffding's bound for
//!   a false alarm of 1e-12.
//! - After `--time` or Ctrl-C this takes under a second, and falls back from rationals to floats to
//!   samples if it must.

pub(crate) mod blocks;
mod cells;
mod checkpoint;
mod exhaustive;
mod finding;
mod line;
mod measuring;
pub(crate) mod objective;
pub(crate) mod pool;
mod request;
mod start;
mod survey;

use std::sync::Arc;
use std::time::Duration;

use ratiolab_core::{AlgorithmSpec, Error, Online, Stop, Stream};
use ratiolab_instances::blueprint::Blueprint;
use ratiolab_ratio::Contender;
use rayon::prelude::*;

use blocks::Climb;
use blocks::design::{is_coarse, published};
pub use cells::{Chain, Tactics};
pub use checkpoint::{Checkpoint, EarlierChain, EarlierClimb};
pub use exhaustive::{Exhaustive, Scan};
pub use finding::{Finding, SearchReport};
pub use line::Line;
pub use pool::Pool;
pub use request::SearchRequest;
pub use start::Start;
pub use survey::Survey;

use crate::Space;

/// A budget in evaluations is split into chains of at least this many, up to `MAX_CHAINS`.
const CHAIN_EVALUATIONS: u64 = 1_000_000;
const MAX_CHAINS: u64 = 64;
/// The share of a time limit that goes to searching cells, and to searching blocks. Simplifying and
/// measuring the find have the rest, up to `CONCLUDING`.
const SEARCH_SHARES: [f64; 2] = [0.95, 0.8];
const CONCLUDING: Duration = Duration::from_secs(6);
/// How often a search with a goal looks whether it is there.
const GOAL_INTERVAL: Duration = Duration::from_millis(250);
/// How long after a stop the finds may still be compared.
const OVERTIME: Duration = Duration::from_millis(150);

fn found_nothing() -> Error {
    Error::Invalid("the search was given no time or evaluations to find anything".into())
}

/// A hunt for an algorithm's worst instance in a space.
#[derive(Clone)]
pub struct Search {
    pub(crate) contender: Contender,
    pub(crate) algorithm: Arc<dyn Online>,
    /// The algorithm that ratios divide by, if they do.
    pub(crate) rival: Option<Arc<dyn Online>>,
    pub(crate) space: Space,
    /// The user's start, as a design.
    start: Option<Blueprint>,
    uses_catalogue: bool,
    /// The finds that it measures first.
    pub(crate) pool: Pool,
    /// The ratio at which to stop early.
    goal: Option<f64>,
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
        Ok(Self::without_pool(contender, space, true)?.with_pool(&Pool::default()))
    }

    pub(crate) fn without_pool(
        contender: Contender,
        space: &Space,
        uses_catalogue: bool,
    ) -> Result<Self, Error> {
        let contender = match contender {
            Contender::Spec(spec) => Contender::Spec(spec.for_p_up_to(&space.values.largest())),
            custom => custom,
        };
        let against = space.against.as_ref().map(|spec| spec.for_p_up_to(&space.values.largest()));
        Ok(Self {
            uses_catalogue,
            ..Self::as_it_is(contender, &Space { against, ..space.clone() })?
        })
    }

    /// The same, without telling the algorithm the largest p of the space.
    pub(crate) fn as_it_is(contender: Contender, space: &Space) -> Result<Self, Error> {
        space.buffer()?;
        let algorithm = contender.build()?;
        let rival = space.against.as_ref().map(AlgorithmSpec::build).transpose()?;
        Ok(Self {
            contender,
            algorithm,
            rival,
            space: space.clone(),
            start: None,
            uses_catalogue: true,
            pool: Pool::default(),
            goal: None,
        })
    }

    /// The same search, which also starts from `start`, and from the catalogue and the shipped pool
    /// only if told to.
    #[doc(hidden)]
    pub fn starting_from(self, start: Option<&Start>, uses_catalogue: bool) -> Result<Self, Error> {
        let design = start.map(|start| blocks::fitted_start(start, &self.space)).transpose()?;
        Ok(Self { start: design, uses_catalogue, ..self }.with_pool(&Pool::default()))
    }

    /// The same search, which first measures these finds. It comes after [`Search::starting_from`].
    #[doc(hidden)]
    pub fn with_pool(self, pool: &Pool) -> Self {
        // Annealing can do nothing with a start of many blocks, but a descent can.
        let fine = self.start.iter().filter(|start| !is_coarse(start)).map(published);
        let all: Pool = fine.chain(pool.members().iter().cloned()).collect();
        Self { pool: all.within(&self.space, self.uses_catalogue), ..self }
    }

    /// Searches in parallel for `evaluations`, or with `None` until `stop` fires. A budget in
    /// evaluations gives the same finding on any number of threads.
    pub fn run(
        &self,
        seed: u64,
        evaluations: Option<u64>,
        stop: &Stop,
    ) -> Result<SearchReport, Error> {
        let searching = stop.within(stop.remaining().map(|time| self.searching_time(time)));
        self.report(&self.explore(seed, evaluations, &searching)?, stop)
    }

    /// The part of a time limit that goes to searching, and not to concluding.
    fn searching_time(&self, time: Duration) -> Duration {
        let share = SEARCH_SHARES[usize::from(self.searches_blocks())];
        time.mul_f64(share).max(time.saturating_sub(CONCLUDING))
    }

    fn report(&self, lines: &[Checkpoint], stop: &Stop) -> Result<SearchReport, Error> {
        Ok(SearchReport {
            finding: self.conclude_lines(lines, stop)?,
            evaluations: lines.iter().map(|line| line.evaluations).sum(),
            is_complete: false,
            searches: Checkpoint::least_ratios(lines),
        })
    }

    /// Runs independent lines until their budget is spent, `stop` fires or the goal is reached.
    fn explore(
        &self,
        seed: u64,
        evaluations: Option<u64>,
        stop: &Stop,
    ) -> Result<Vec<Checkpoint>, Error> {
        self.advance_all(
            self.new_lines(seed, evaluations, rayon::current_num_threads()),
            evaluations,
            stop,
        )
    }

    /// The lines that a budget is split into. With none, there is one for each worker.
    fn new_lines(&self, seed: u64, evaluations: Option<u64>, workers: usize) -> Vec<Line> {
        let count = evaluations
            .map_or(workers as u64, |all| (all / CHAIN_EVALUATIONS).clamp(2, MAX_CHAINS));
        let budget =
            |line| evaluations.map_or(u64::MAX, |all| all / count + u64::from(line < all % count));
        (0..count).map(|line| self.line(Stream::new(seed).child(line), budget(line))).collect()
    }

    fn advance_all(
        &self,
        mut lines: Vec<Line>,
        evaluations: Option<u64>,
        stop: &Stop,
    ) -> Result<Vec<Checkpoint>, Error> {
        stop.progress().begin("instances evaluated", evaluations);
        loop {
            let pause = stop.within(self.goal.map(|_| GOAL_INTERVAL));
            lines
                .par_iter_mut()
                .with_max_len(1)
                .try_for_each(|line| line.advance_until(self, &pause, stop))?;
            let is_there = |line: &Line| {
                line.progress().last().is_some_and(|record| Some(record.1) <= self.goal)
            };
            if stop.fired() || lines.iter().all(Line::is_done) || lines.iter().any(is_there) {
                return Ok(lines.iter().map(|line| line.checkpoint(false)).collect());
            }
        }
    }
}
