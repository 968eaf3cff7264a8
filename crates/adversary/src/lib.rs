//! The adversary: how bad an algorithm gets, whether that is the worst, and whether any algorithm
//! could do better.
//!
//! A [`Search`] or an [`Exhaustive`] scan looks through a [`Space`] and ends in a [`Finding`].
//! [`game::solve`] plays against every algorithm at once. Both give a [`Certificate`], which is
//! checked in rationals by code that shares nothing with them but the model.

mod certificate;
#[allow(missing_docs, reason = "it is outside the promise of compatibility")]
#[doc(hidden)]
pub mod explain;
pub mod game;
mod search;
mod space;
#[allow(missing_docs, reason = "it is outside the promise of compatibility")]
#[doc(hidden)]
pub mod tuning;
mod weights;

pub use certificate::Certificate;
pub use ratiolab_certificate::Verdict;
pub use ratiolab_ratio::Evidence;
pub use search::{Exhaustive, Finding, Search, SearchReport};
pub use space::{Space, Values};
// For the runner and the fronts, and outside the promise of compatibility.
#[doc(hidden)]
pub use certificate::checking;
#[doc(hidden)]
pub use search::{
    Chain, Checkpoint, EarlierChain, EarlierClimb, Line, Pool, Scan, SearchRequest, Start, Survey,
    Tactics,
};
