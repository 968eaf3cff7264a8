//! The Lagrangian relaxation, which bounds OPT from above.
//!
//! Charge each use of arrival i a price λ_i ≥ 0, and refund its s uses. No assignment loses by
//! that, and the nodes then choose alone:
//!
//! ```text
//! OPT ≤ s·Σ_i λ_i + Σ_j max_S (f_j(S) − λ(S))
//! ```
//!
//! Here f_j(S) is node j's value on the set of arrivals S. This is the Lagrangian of the
//! configuration LP. It holds for any prices, so how they are found cannot make it wrong. They move
//! by subgradient steps, each in proportion to its own size, or come from the LP itself.
//!
//! Each inner maximum is found by branch and bound, in order of price per unit of p. A trial of
//! probability p ≤ p̄ is a trial of p̄ that takes place with probability p/p̄. The value of k
//! trials of p̄ is concave in k, so by Jensen's inequality a set is worth at most that curve at k =
//! Σp/p̄. A branch that is cut short adds this bound to the total. At capacity 1 a hard case is
//! instead solved in full, by keeping only the sets on the convex hull of their price and their
//! chance of no success. Where a node's degree times its capacity is past four million, only the
//! textbook bound min(Σp, c) is used.
//!
//! Until the prices are good, the bound is the less of two sums: each arrival's s largest
//! probabilities, and each node's min(Σp, c).

pub(crate) mod hull;
pub(crate) mod node_problem;
pub(crate) mod relaxation;
pub(crate) mod smoothing;
