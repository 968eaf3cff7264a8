//! The proofs that a ratio is at most some number.
//!
//! An assignment's value is at most OPT, so dividing by it can only overstate a ratio. None of them
//! has to trust that it is optimal.

mod benchmark;
mod distribution;
mod enumerated;
mod example;
mod induction;
mod latex;
mod sampled;
mod shuffled;
mod trial;

pub use benchmark::{WrittenShares, written};
pub use distribution::{Distribution, Outcome};
pub use enumerated::Enumerated;
pub use example::{Example, claimed};
pub use sampled::Sampled;
pub use shuffled::Shuffled;
