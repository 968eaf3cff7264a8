//! The offline optimum, OPT: exact where that is within reach, and otherwise a valid bracket.
//!
//! [`solve`] splits an instance into connected components and picks a method for each: one of
//! those in `general`, or else its objective's own.
//! [`solve_benchmark`] gives the other denominators of a ratio too.

mod benchmarks;
mod budgets;
mod disposal;
mod effort;
mod general;
mod market;
mod optimum;
mod solve;
mod successes;
#[cfg(test)]
mod tests;

pub use benchmarks::solve_benchmark;
pub use optimum::Optimum;
pub use solve::{DEFAULT_WORK, solve, solve_exact};
// For the workspace's callers with millions of small problems.
#[doc(hidden)]
pub use {
    benchmarks::{quick_benchmark, rough_benchmark},
    general::{matching::Matcher, scarcest::scarcest_first, tiny::TinySolver},
    optimum::{Methods, Shares},
};
