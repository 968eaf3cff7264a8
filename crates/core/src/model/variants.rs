//! The neighbouring models: what an algorithm learns, and what it is measured against.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::{Error, Objective, Order};

/// Whether an algorithm learns if a pair succeeded.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Outcomes {
    /// Never, as in the paper.
    #[default]
    Hidden,
    /// As soon as the arrival's nodes are chosen. A full node is no longer offered.
    Revealed,
}

/// The denominator of a ratio. Each is at most the next.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Benchmark {
    /// The best fixed assignment.
    #[default]
    Fixed,
    /// The best policy that knows the instance, meets the arrivals in order, and sees outcomes.
    Adaptive,
    /// The linear program in which a node's expected successes are at most its capacity.
    Lp,
}

impl Outcomes {
    /// What its option says of itself.
    #[doc(hidden)]
    pub const HELP: &str = "hidden, or revealed: each success or failure is shown once the arrival's \
                            nodes are chosen [default: hidden]";

    /// Whether this is the default, which stored files leave out.
    #[doc(hidden)]
    pub fn is_hidden(&self) -> bool {
        *self == Self::Hidden
    }

    /// The benchmark that goes with it unless another is asked for.
    #[doc(hidden)]
    pub fn usual_benchmark(self) -> Benchmark {
        if self.is_hidden() { Benchmark::Fixed } else { Benchmark::Lp }
    }
}

impl Benchmark {
    /// What its option says of itself.
    #[doc(hidden)]
    pub const HELP: &str = "The denominator: fixed, the best fixed assignment; adaptive, the best \
                            policy that sees outcomes; or lp [default: fixed, or lp if outcomes are \
                            revealed]";

    /// Whether this is the default, which stored files leave out.
    #[doc(hidden)]
    pub fn is_fixed(&self) -> bool {
        *self == Self::Fixed
    }

    /// What its value is called in text for people.
    #[doc(hidden)]
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Fixed => "OPT",
            Self::Adaptive => "adaptive OPT",
            Self::Lp => "LP",
        }
    }
}

/// All that a ratio depends on, besides the instance and the algorithm.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Model {
    /// What a node is worth.
    pub objective: Objective,
    /// The order of arrival.
    pub order: Order,
    /// What the algorithm learns.
    pub outcomes: Outcomes,
    /// The denominator.
    pub benchmark: Benchmark,
}

impl Model {
    /// With no benchmark, it is the usual one for the outcomes.
    pub fn new(
        objective: Objective,
        order: Order,
        outcomes: Outcomes,
        benchmark: Option<Benchmark>,
    ) -> Self {
        Self {
            objective,
            order,
            outcomes,
            benchmark: benchmark.unwrap_or(outcomes.usual_benchmark()),
        }
    }

    /// The same, with what is stored of an instance: no file holds outcomes.
    pub fn as_stored(self) -> Self {
        Self { outcomes: Outcomes::Hidden, ..self }
    }

    /// Whether objective, outcomes and benchmark are the paper's.
    pub fn is_papers(self) -> bool {
        self.objective.is_successes() && self.is_plain()
    }

    /// Whether outcomes are hidden and the benchmark is OPT.
    pub fn is_plain(self) -> bool {
        self.outcomes.is_hidden() && self.benchmark.is_fixed()
    }

    /// The most that a ratio can be. An algorithm that sees outcomes can beat a fixed assignment.
    pub fn highest_ratio(self) -> f64 {
        if !self.outcomes.is_hidden() && self.benchmark.is_fixed() { f64::INFINITY } else { 1.0 }
    }

    /// Refuses parts that do not go together.
    pub fn check(self) -> Result<(), Error> {
        let objective = self.objective;
        if !objective.is_successes()
            && (!self.outcomes.is_hidden() || self.benchmark == Benchmark::Adaptive)
        {
            return Err(Error::Invalid(format!(
                "under the objective `{objective}` no pair succeeds or fails, so there are no outcomes \
                 to reveal, and none for the benchmark `adaptive` to see"
            )));
        }
        if self.benchmark == Benchmark::Lp
            && !matches!(objective, Objective::Successes | Objective::Budget)
        {
            return Err(Error::Invalid(format!(
                "the benchmark `lp` limits the sum of a node's p, which the objective `{objective}` \
                 does not; use `fixed`"
            )));
        }
        if self.benchmark == Benchmark::Adaptive && self.order != Order::Given {
            return Err(Error::Invalid(format!(
                "the benchmark `adaptive` meets the arrivals in the given order, so it cannot go \
                 with order {}; use `lp` or `fixed`",
                self.order
            )));
        }
        Ok(())
    }
}

pub(crate) fn named<T: fmt::Display + Copy>(all: &[T], what: &str, text: &str) -> Result<T, Error> {
    all.iter().copied().find(|value| value.to_string() == text).ok_or_else(|| {
        let names: Vec<_> = all.iter().map(T::to_string).collect();
        Error::Invalid(format!("unknown {what} `{text}`: use {}", names.join(" or ")))
    })
}

impl FromStr for Outcomes {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        named(&[Self::Hidden, Self::Revealed], "outcomes", text)
    }
}

impl FromStr for Benchmark {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        named(&[Self::Fixed, Self::Adaptive, Self::Lp], "benchmark", text)
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "objective {}, ", self.objective)?;
        if !self.objective.is_successes() {
            return write!(f, "order {}, benchmark {}", self.order, self.benchmark);
        }
        write!(f, "order {}, outcomes {}, benchmark {}", self.order, self.outcomes, self.benchmark)
    }
}

impl fmt::Display for Outcomes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if self.is_hidden() { "hidden" } else { "revealed" })
    }
}

impl fmt::Display for Benchmark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Fixed => "fixed",
            Self::Adaptive => "adaptive",
            Self::Lp => "lp",
        })
    }
}
