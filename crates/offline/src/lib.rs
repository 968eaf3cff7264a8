//! The offline optimum, OPT: exact where that is within reach, and otherwise a valid bracket.
//!
//! [`solve`] splits an instance into connected components and picks a method for each.
//! [`solve_benchmark`] gives the other denominators of a ratio too.

mod anytime;
mod benchmarks;
mod branch;
mod budget;
mod columns;
mod components;
mod flow;
mod graph;
mod greedy;
mod hull;
mod local_search;
mod matching;
mod node_problem;
mod relaxation;
mod scarcest;
mod seats;
mod separable;
mod solve;
#[cfg(test)]
mod tests;
mod tiny;
mod twins;

pub use benchmarks::solve_benchmark;
pub use solve::{DEFAULT_WORK, Optimum, solve, solve_exact};
// For the workspace's callers with millions of small problems.
#[doc(hidden)]
pub use {
    benchmarks::{Shares, quick_benchmark, rough_benchmark},
    matching::Matcher,
    scarcest::scarcest_first,
    tiny::TinySolver,
};
