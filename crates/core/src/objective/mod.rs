//! What a node is worth, given the pairs that it has been given.
//!
//! Each objective is one file with a [`Law`], and an entry here. The ledger runs any law, in both
//! arithmetics. Code that is right for the paper's objective alone asks for a [`Successes`].
//!
//! A new one also needs its definition in `ratio/tests/model/objectives.rs`, whose suite then runs
//! on it. Files, `eval`, `search`, certificates and configs need no change. Its OPT is exact on
//! tiny instances and a loose bracket on others, until `offline/src/solve.rs` names a method for
//! it.

mod budget;
mod disposal;
mod exact;
mod law;
mod nodes;
mod successes;

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

pub(crate) use exact::Exact;
pub(crate) use law::{Band, Law};
pub use nodes::NodeState;
pub(crate) use nodes::Nodes;
pub use successes::Successes;

use crate::Error;
use crate::model::named;
use nodes::Column;

/// What a node of capacity c is worth, per unit of its weight.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Objective {
    /// The expected number of its successes, up to c. This is the paper's.
    #[default]
    Successes,
    /// The sum of its p, up to c. This is AdWords, with the bid w·p and the budget w·c.
    Budget,
    /// The sum of its c largest p. This is edge weights with free disposal.
    Disposal,
}

/// What is known of a law without a node.
struct Entry {
    name: &'static str,
    is_capped_sum: bool,
    nodes: fn() -> Box<dyn Nodes>,
    gain_alone: fn(f64) -> f64,
}

impl Entry {
    fn of<L: Law + Clone + 'static>() -> Self {
        Self {
            name: L::name(),
            is_capped_sum: L::is_capped_sum(),
            nodes: || Box::new(Column::<L>::default()),
            gain_alone: |p| L::empty(u64::MAX).gain(&Exact::of_float(p)).float(),
        }
    }
}

impl Objective {
    /// Every objective.
    #[doc(hidden)]
    pub const ALL: &[Self] = &[Self::Successes, Self::Budget, Self::Disposal];

    #[inline]
    fn entry(self) -> Entry {
        match self {
            Self::Successes => Entry::of::<successes::Distribution>(),
            Self::Budget => Entry::of::<budget::Unspent>(),
            Self::Disposal => Entry::of::<disposal::Held>(),
        }
    }

    /// What its option says of itself.
    #[doc(hidden)]
    pub const HELP: &str = "What a node is worth: successes, as in the paper; budget, as in AdWords; or \
                            disposal, the sum of its c largest p [default: the file's, or successes]";

    /// Whether this is the default, which stored files leave out.
    #[doc(hidden)]
    #[inline]
    pub fn is_successes(&self) -> bool {
        *self == Self::Successes
    }

    /// Whether a node is worth the sum of its p while it has at most c pairs, and never more than c.
    #[doc(hidden)]
    #[inline]
    pub fn is_capped_sum(self) -> bool {
        self.entry().is_capped_sum
    }

    /// The most that a pair of this p can add to a node of weight 1.
    #[doc(hidden)]
    #[inline]
    pub fn largest_gain(self, p: f64) -> f64 {
        if self.is_capped_sum() { p } else { (self.entry().gain_alone)(p) }
    }

    /// Refuses `subject` unless this is the objective that it was `written_for`.
    #[doc(hidden)]
    #[inline]
    pub fn must_be(self, written_for: Self, subject: impl fmt::Display) -> Result<(), Error> {
        match self == written_for {
            true => Ok(()),
            false => Err(Error::Invalid(format!(
                "{subject} is for the objective `{written_for}`, and has no meaning under `{self}`"
            ))),
        }
    }

    pub(crate) fn nodes(self) -> Box<dyn Nodes> {
        (self.entry().nodes)()
    }
}

impl FromStr for Objective {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        named(Self::ALL, "objective", text)
    }
}

impl fmt::Display for Objective {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.entry().name)
    }
}
