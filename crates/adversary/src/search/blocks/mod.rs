//! The search that changes the blocks of a blueprint, which is how large instances are found.
//!
//! Here a *design* is a blueprint whose parts all have counts, so that it is one instance exactly.
//! Annealing finds a design's structure, and a descent its numbers.

pub(crate) mod allowed;
pub(crate) mod annealing;
mod climb;
mod conclusion;
pub(crate) mod descent;
pub(crate) mod design;
mod halving;
mod ladder;
mod moves;
mod opening;
mod refining;
mod reshaping;
pub(crate) mod seeds;
mod sharing;
pub(crate) mod simplify;

pub use climb::Climb;
pub(crate) use seeds::fitted_start;
