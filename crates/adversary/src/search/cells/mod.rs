//! The search that changes one cell of a matrix at a time. It finds the records up to about 8 × 8.

mod chain;
mod conclusion;
mod moves;
mod polish;

pub(crate) use chain::Tools;
pub use chain::{Chain, Tactics};
pub(crate) use polish::polish;
