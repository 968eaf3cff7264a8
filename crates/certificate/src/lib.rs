//! Every claim with its proof, and the code that checks it. This crate depends on no solver.
//!
//! A [`Proof`] is read strictly: whatever its file says is either checked or refused. Its claim, in
//! words and in LaTeX, is made from the same value that is checked. `upper` has the proofs that a
//! ratio is low, by an instance, and `guarantee` those that it is high at every size.
//!
//! Programs reach these through `ratiolab_adversary::Certificate` and `ratiolab_guarantee::Guarantee`.
//! The rest is for the workspace, and outside the promise of compatibility.
//!
//! A new proof by an instance is a file in `upper/` that implements `Checked`: the check, the
//! sentence that it proves, and the LaTeX. It gets a variant in `proof/mod.rs`, and its fields in
//! `proof/file.rs`. A new lower bound is a variant of `guarantee::Argument`, with its lemmas in
//! `guarantee/appendix/`, and its solver in `propose.rs` of the crate `ratiolab-guarantee`.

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
