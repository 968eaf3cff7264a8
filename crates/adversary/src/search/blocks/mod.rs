//! The search that changes the blocks of a blueprint, which is how large instances are found.
//!
//! Here a *design* is a blueprint whose parts all have counts, so that it is one instance exactly.

mod allowed;
mod annealing;
mod climb;
mod conclusion;
mod design;
mod moves;
mod opening;
mod reshaping;
mod seeds;
mod simplify;

pub use climb::Climb;
pub(crate) use seeds::fitted_start;
