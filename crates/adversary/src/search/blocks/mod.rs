//! The search that changes the blocks of a blueprint, which is how large instances are found.
//!
//! Here a *design* is a blueprint whose parts all have counts, so that it is one instance exactly.

mod climb;
mod conclusion;
mod cooling;
mod design;
mod moves;
mod opening;
mod palette;
mod reshaping;
mod seeds;
mod simplify;

pub use climb::Climb;
pub(crate) use seeds::fitted_start;
