//! The offline optimum, OPT: exact where that is within reach, and otherwise a valid bracket.
//!
//! [`solve`] splits an instance into connected components and picks a method for each.
//! [`solve_benchmark`] gives the other denominators of a ratio too.

mod anytime;
mod benchmarks;
mod bounds;
mod budget;
mod columns;
mod exact;
mod heuristics;
mod market;
mod matching;
mod optimum;
mod solve;
#[cfg(test)]
mod tests;

pub use benchmarks::solve_benchmark;
pub use optimum::Optimum;
pub use solve::{DEFAULT_WORK, solve, solve_exact};
// For the workspace's callers with millions of small problems.
#[doc(hidden)]
pub use {
    benchmarks::{quick_benchmark, rough_benchmark},
    exact::tiny::TinySolver,
    heuristics::scarcest::scarcest_first,
    matching::Matcher,
    optimum::{Methods, Shares},
};
