//! The offline optimum, OPT: exact where that is within reach, and otherwise a valid bracket.
//!
//! [`solve`] splits an instance into connected components and picks a method for each.

mod anytime;
mod branch;
mod budget;
mod components;
mod flow;
mod graph;
mod greedy;
mod local_search;
mod lp;
mod matching;
mod node_problem;
mod relaxation;
mod scarcest;
mod separable;
mod solve;
#[cfg(test)]
mod tests;
mod tiny;

pub use solve::{DEFAULT_WORK, Optimum, solve, solve_exact};
// For the workspace's callers with millions of small problems.
#[doc(hidden)]
pub use {matching::Matcher, scarcest::scarcest_first, tiny::TinySolver};
