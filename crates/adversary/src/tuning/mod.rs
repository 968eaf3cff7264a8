//! Choosing an algorithm's constants for its worst case.
//!
//! A [`Tuner`] alternates two steps. It chooses the constants that do best on the pool of all finds so
//! far, and it attacks that choice, which adds to the pool. A pool can only overstate a ratio, so the
//! winner is judged by one more attack. That ratio is the worst found, and never a guarantee.
//!
//! Early rounds try points all over the ranges, and later ones stay ever nearer to what has been
//! attacked. Constants at which the rule fails, as with a NaN, count as worst.

mod choosing;
mod panel;
mod tuner;
mod verdict;

use std::collections::BTreeMap;
use std::sync::Arc;

use ratiolab_core::algorithms::Ranges;
use ratiolab_core::{AlgorithmSpec, Error, Stop, Stream};
use ratiolab_ratio::Contender;

use crate::{Pool, Search, SearchRequest, Space, Start};
use ratiolab_instances::blueprint::Blueprint;
pub use tuner::{Round, Tuner};
pub use verdict::{Slice, Tuned};

/// The values of some constants, as decimals.
pub type Constants = BTreeMap<String, String>;
type Maker = dyn Fn(&Constants) -> Result<Contender, Error> + Send + Sync;

/// The attacks before the last, unless the user says.
pub const DEFAULT_ROUNDS: u64 = 10;
/// The last attack has this share of the time or of the evaluations.
pub const LAST_SHARE: f64 = 0.25;
/// The share of the time for choosing the winner and for the evidence around it.
const VERDICT_SHARE: f64 = 0.08;
/// With a budget of evaluations, an attack has this many lines, whatever the threads.
const LINES: usize = 2;

/// An algorithm with constants to choose, and the space that it must do well in.
#[derive(Clone)]
pub struct Family {
    maker: Arc<Maker>,
    pub ranges: Ranges,
    pub space: Space,
    /// The finds that it starts from: the user's, and those that are shipped.
    pool: Pool,
    uses_catalogue: bool,
}

impl Family {
    /// The algorithms that `maker` gives for the constants in `ranges`.
    pub fn new(
        maker: impl Fn(&Constants) -> Result<Contender, Error> + Send + Sync + 'static,
        ranges: Ranges,
        space: Space,
    ) -> Result<Self, Error> {
        let family = Self {
            maker: Arc::new(maker),
            ranges,
            space,
            pool: Pool::default(),
            uses_catalogue: true,
        };
        family.search_at(&family.ranges.centre()).map(|_| family)
    }

    /// Those of a formula or a class, which has been given any value for each of those constants.
    pub fn of_spec(spec: &AlgorithmSpec, ranges: Ranges, space: Space) -> Result<Self, Error> {
        if let Some(name) = ranges.names().find(|name| !spec.parameters().contains_key(*name)) {
            return Err(Error::Invalid(format!(
                "`{}` has no constant `{name}` to tune",
                spec.text()
            )));
        }
        let spec = spec.clone();
        Self::new(
            move |constants| spec.with_constants(constants).map(Contender::Spec),
            ranges,
            space,
        )
    }

    /// The same family, which starts from these finds, and from the known ones only if told to.
    pub fn starting_from(
        self,
        start: Option<Start>,
        pool: &Pool,
        uses_catalogue: bool,
    ) -> Result<Self, Error> {
        let search =
            self.search_at(&self.ranges.centre())?.starting_from(start.as_ref(), uses_catalogue)?;
        let start = start.map(crate::search::pool::member).transpose()?;
        let own: Pool = start.into_iter().chain(pool.members().iter().cloned()).collect();
        Ok(Self { pool: search.with_pool(&own).pool, uses_catalogue, ..self })
    }

    /// The user's finds, each as it is and at the size of the space.
    pub fn own_finds(&self) -> Vec<Blueprint> {
        let rescaled = |find: &Blueprint| Blueprint { size: self.space.size(), ..find.clone() };
        let own = self.pool.members()[..self.pool.own].iter();
        own.flat_map(|find| [find.clone(), rescaled(find)]).collect()
    }

    /// The same family, as a request for a search says.
    pub fn as_requested(self, request: &SearchRequest) -> Result<Self, Error> {
        let start = request.start.as_deref().map(Start::read).transpose()?;
        self.starting_from(start, &request.read_pool()?.0, !request.no_catalogue)
    }

    /// A search, with no pool, against the algorithm at a point of the ranges.
    fn search_at(&self, point: &[f64]) -> Result<Search, Error> {
        Search::without_pool(
            (self.maker)(&self.ranges.at(point))?,
            &self.space,
            self.uses_catalogue,
        )
    }

    /// Tunes on all threads, for `evaluations` or else until `stop` fires. `each` hears of every round.
    /// An interrupt gives the best so far, without the last attack.
    pub fn tune(
        &self,
        (seed, rounds): (u64, u64),
        evaluations: Option<u64>,
        stop: &Stop,
        mut each: impl FnMut(&Round),
    ) -> Result<Tuned, Error> {
        let share = |all: u64, share: f64| ((all as f64 * share) as u64).max(1);
        let lines = if evaluations.is_some() { LINES } else { rayon::current_num_threads() };
        let budget = evaluations.map(|all| share(all, (1.0 - LAST_SHARE) / rounds as f64));
        let mut tuner = Tuner::new(Stream::new(seed), rounds, budget, lines);
        tuner.advance(self, &stop.share(1.0 - LAST_SHARE - VERDICT_SHARE), &mut each)?;
        self.verdict(&[tuner], evaluations.map(|all| share(all, LAST_SHARE)), stop)
    }
}
