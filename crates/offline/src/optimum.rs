//! The result of every method.

use std::collections::BTreeSet;
use std::fmt;

use ratiolab_core::{Assignment, NodeId, Rational};

/// An upper bound is raised by this, relatively, to cover the rounding in its sums.
pub(crate) const ROUNDING: f64 = 1e-11;

/// An assignment is optimal if no other can beat it by this relative margin.
pub(crate) const PROOF_GAP: f64 = 1e-12;

/// A fractional assignment: for each arrival, some nodes and how much of it each gets.
pub type Shares = Vec<Vec<(NodeId, Rational)>>;

/// What is known of OPT: `lower ≤ OPT ≤ upper`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Optimum {
    /// The value of `assignment`.
    pub lower: f64,
    /// A bound on every assignment's value. It equals `lower` if `optimal`.
    pub upper: f64,
    /// Whether `assignment` is proved optimal, to a relative 1e-12.
    pub optimal: bool,
    /// OPT as a fraction, from [`solve_exact`](crate::solve_exact).
    pub exact: Option<Rational>,
    /// The methods used, joined by `+`: `separable`, `matching`, `flow`, `branch-and-bound`, and
    /// `lagrangian` where a gap is left. Budgets have `lp-rounding` there, and free disposal has
    /// `weighted-matching`, or `greedy` if that is stopped. The other benchmarks have `dynamic-program`, `simplex`
    /// and `first-order`.
    pub method: String,
    /// The best assignment found.
    pub assignment: Assignment,
    /// What went wrong without making the result wrong.
    pub warnings: Vec<String>,
    /// For the benchmark `lp`, the fractional assignment that is worth `lower`.
    #[doc(hidden)]
    pub shares: Shares,
    /// The parts of `method`.
    #[doc(hidden)]
    pub methods: Methods,
}

/// The names of some methods, which print joined by `+`.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Methods(pub BTreeSet<&'static str>);

impl fmt::Display for Methods {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Vec::from_iter(self.0.iter().copied()).join("+"))
    }
}

/// What a method knows of one component.
pub(crate) struct Bracket {
    pub chosen: Vec<bool>,
    /// `None` if `chosen` is proved optimal.
    pub upper: Option<f64>,
}
