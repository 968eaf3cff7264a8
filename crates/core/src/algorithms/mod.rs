//! The [`Algorithm`] trait, and the built-in algorithms.
//!
//! To add one, write a file here that implements [`Algorithm`], and give it an entry in
//! `registry.rs`. The entry lists its constants, and claims no property unless you say so. State of
//! any type that can be cloned goes through `Turn::with_state`, and is then enumerated and undone
//! for you. An auction needs only a `Rule`.

mod auction;
mod balance_ocs;
mod balance_swor;
mod class;
mod constants;
#[doc(hidden)]
pub mod deck;
mod discounted;
mod dual_ranking;
mod exponential_averaging;
mod forecast;
mod greedy;
#[doc(hidden)]
pub mod lottery;
mod min_degree;
mod msvv;
mod perturbed_greedy;
#[doc(hidden)]
pub mod priced;
mod random;
mod ranges;
mod ranking;
mod ranking_load;
mod registry;
mod rule;
mod spec;
#[doc(hidden)]
pub mod split;
mod sweep;
mod uniform;
mod water;

use std::sync::Arc;

pub use dual_ranking::dual_ranking;
pub use registry::{BUILT_IN, BuiltIn};
pub use spec::AlgorithmSpec;
#[doc(hidden)]
pub use {
    auction::Fraction,
    class::{ClassLoader, ClassSource, set_class_loader},
    constants::Constants,
    forecast::with_forecasts,
    msvv::MSVV,
    ranges::Ranges,
    sweep::{MAX_ALGORITHMS, split_list, sweep},
};

use crate::{Error, Instance, Number, Objective, Order, Rational, Separable, Turn};

/// An online algorithm. Written once for any [`Number`], it can be sampled, enumerated and proved.
///
/// All its randomness must come through the [`Turn`], and all its state must live there too: see
/// [`Turn::with_state`].
///
/// ```
/// use ratiolab_core::{Algorithm, Error, Evaluator, Instance, Number, Order, Rational, Ties, Turn};
///
/// /// Draws between the two largest gains, in proportion to their squares.
/// struct TwoChoices;
///
/// impl<N: Number> Algorithm<N> for TwoChoices {
///     fn choose(&self, turn: &mut Turn<N>) -> Result<(), Error> {
///         let slots = turn.view.slots();
///         turn.keep_largest_gains(2 * slots, Ties::LowestIndex);
///         turn.take_drawn(slots, |view, offer| view.gain(offer) * &view.gain(offer))
///     }
/// }
///
/// let instance = Instance::from_rows(1, &[1, 1], &[vec![1.0, 0.5], vec![1.0, 0.0]])?;
/// let mut evaluator = Evaluator::<Rational>::default();
/// let value = evaluator.expectation(&instance, &TwoChoices, Order::Given, 10_000)?;
/// assert_eq!(value.to_string(), "11/10");
/// # Ok::<(), Error>(())
/// ```
pub trait Algorithm<N: Number>: Send + Sync {
    /// Takes at most s nodes for an arrival that has at least one feasible node.
    fn choose(&self, turn: &mut Turn<N>) -> Result<(), Error>;

    /// The expectation in the given order, with hidden outcomes and for the objective `successes`,
    /// where there is a faster way to it than enumerating [`Algorithm::choose`], within about `work`
    /// steps. It is called for no other run. A test should hold the two equal.
    fn shortcut(&self, _instance: &Instance, _work: u64) -> Option<N> {
        None
    }

    /// Whether its shortcut is right with revealed outcomes too.
    #[doc(hidden)]
    fn has_shortcut_for_revealed(&self) -> bool {
        false
    }

    /// What it must be given besides the rows.
    #[doc(hidden)]
    fn needs(&self) -> Needs {
        Needs::default()
    }

    /// Checks that its runs so far kept no state and no randomness outside their turns. Code that
    /// cannot be trusted with that asks some of its questions again here.
    #[doc(hidden)]
    fn audit(&self) -> Result<(), Error> {
        Ok(())
    }

    /// Which tuned paths for sampled runs apply.
    #[doc(hidden)]
    fn shape(&self) -> Shape {
        Shape::Other
    }

    /// Its score as a product, if sampled runs can be made in lockstep.
    #[doc(hidden)]
    fn separable(&self, _objective: Objective) -> Option<Arc<Separable>> {
        None
    }

    /// A new object that makes the same runs from the same streams, on one instance in its given
    /// order, and that works out only once what they all have in common.
    #[doc(hidden)]
    fn in_given_order(&self) -> Option<Arc<dyn Algorithm<f64>>> {
        None
    }

    /// If it has a proof that counts on less than its expected value, that figure.
    #[doc(hidden)]
    fn accounted_value(&self, _instance: &Instance) -> Option<f64> {
        None
    }

    /// Whether renumbering the nodes never changes the expectation. Exhaustive search then skips
    /// renumbered copies. Breaking ties by index does not qualify.
    fn ignores_node_indices(&self) -> bool {
        false
    }
}

/// What an algorithm must be given besides the rows.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, Default)]
pub struct Needs {
    /// How often the optimum uses each edge, through [`with_forecasts`].
    pub forecasts: bool,
    /// The number of arrivals, in advance.
    pub arrival_count: bool,
    /// The nodes' ranks, as a variable of its formula.
    pub ranks: bool,
    /// Whether it is an object in another language. A turn then takes microseconds, and is played in
    /// rationals only if the user asks for that.
    pub is_foreign: bool,
}

impl Needs {
    /// About how many times as long as a native turn a foreign one takes.
    pub const FOREIGN_COST: u64 = 200;

    /// What an algorithm says that it needs.
    pub fn of(algorithm: &dyn Online) -> Self {
        Algorithm::<f64>::needs(algorithm)
    }

    /// The part of some work that the algorithm gets through in the same time as a native one.
    pub fn afford(self, work: u64) -> u64 {
        if self.is_foreign { work / Self::FOREIGN_COST } else { work }
    }

    /// Refuses to go on without forecasts that it needs.
    pub fn without_forecasts(self, name: &str) -> Result<(), Error> {
        match self.forecasts {
            true => Err(Error::Invalid(format!(
                "`{name}` learns forecasts from the types of an instance, so it runs only where \
                 one instance is evaluated with order iid. A search, a trace or a stream of arrivals \
                 has no forecasts to give it"
            ))),
            false => Ok(()),
        }
    }
}

/// What the tuned paths may assume of an algorithm.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// It takes the largest gains, and remembers nothing.
    LargestGain,
    /// That, with ties going to the least rank.
    Ranking,
    /// Nothing.
    Other,
}

/// An algorithm in both arithmetics. Any type that implements [`Algorithm`] for both is one.
pub trait Online: Algorithm<f64> + Algorithm<Rational> {}

impl<T: Algorithm<f64> + Algorithm<Rational>> Online for T {}

/// An algorithm's shortcut, if it was written for these runs. Nothing else may call one.
#[doc(hidden)]
pub fn shortcut<N: Number>(
    algorithm: &dyn Algorithm<N>,
    instance: &Instance,
    order: Order,
    work: u64,
) -> Option<N> {
    let knows_outcomes = instance.outcomes().is_hidden() || algorithm.has_shortcut_for_revealed();
    let instance = instance.as_successes().filter(|_| order == Order::Given && knows_outcomes)?;
    algorithm.shortcut(&instance, work)
}
