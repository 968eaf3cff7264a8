//! OPT for the paper's objective. `anytime` is the way in, and runs the others in rounds.
//!
//! # The lower bound
//!
//! It is the value of an assignment, which is reported. Lazy greedy gives the first. After each
//! round of prices, the edges that the nodes chose most often are completed greedily, and annealed
//! with chains of moves that the prices steer. If the file is a certificate, the result is never
//! below its assignment.
//!
//! # Dense markets
//!
//! Subgradient steps are slow where each arrival reaches most nodes. If the first round leaves a
//! gap, more methods join in.
//!
//! - **Seats.** Where there are about as many places as arrivals, shortest augmenting paths give
//!   the best assignment that overfills no node. Its dual prices are often optimal too.
//! - **Smoothing.** Where many nodes are all but alike, as in a search's finds, they all want the
//!   same arrival at any prices. So each node sees prices with a little noise of its own, which
//!   spreads the demand, and the prices move with momentum while the noise is lowered. Bounds are
//!   taken at prices without noise.
//! - **Branch and price.** Identical arrivals and identical nodes are merged. The configuration LP
//!   is solved by column generation, with an interior-point method, and dives from it give
//!   assignments. Branching on how many arrivals of one kind a node takes closes the gap. It needs
//!   at most 1500 kinds of arrival, and capacities of at most 64.
//!
//! Every bound is still the Lagrangian of `bounds`, so these solvers can loosen a result but not
//! falsify it.

pub(crate) mod anytime;
pub(crate) mod bounds;
pub(crate) mod branch;
pub(crate) mod columns;
pub(crate) mod local_search;
pub(crate) mod moving;
pub(crate) mod seats;
mod trials;
