//! Every claim with its proof, and the code that checks it. This crate depends on no solver.
//!
//! A [`Proof`] is read strictly: whatever its file says is either checked or refused. Its claim, in
//! words and in LaTeX, is made from the same value that is checked. `upper` has the proofs that a
//! ratio is low, by an instance, and `guarantee` those that it is high at every size.
//!
//! Programs reach these through `ratiolab_adversary::Certificate` and `ratiolab_guarantee::Guarantee`.
//! The rest is for the workspace, and outside the promise of compatibility.

mod bernstein;
#[doc(hidden)]
pub mod guarantee;
mod interval;
#[doc(hidden)]
pub mod latex;
mod layout;
mod proof;
mod reading;
#[doc(hidden)]
pub mod upper;
mod verdict;

pub use guarantee::Guarantee;
pub use verdict::Verdict;
#[doc(hidden)]
pub use {
    proof::Proof,
    reading::{Numeral, printable},
    verdict::{Checking, Fault},
};
