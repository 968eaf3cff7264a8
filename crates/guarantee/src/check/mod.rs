//! The checker. It trusts nothing that a solver says, and uses none of a solver's code.
//!
//! `docs/guarantees.md` has the proof, and its lemmas are named here. To referee `priced`, read
//! `table`, `cells` and `optimum` for the lower bound, and `triangle` for the upper. They work in
//! rationals. `node` encloses the binomial and Poisson sums for them, in the floats of `interval`.
//! Only a user's own rule needs `formula`.

mod cells;
pub(crate) mod formula;
mod interval;
mod node;
mod optimum;
pub(crate) mod table;
pub(crate) mod triangle;

pub(crate) use cells::Endings;
pub(crate) use node::Node;
