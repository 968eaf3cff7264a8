//! The search that changes one cell of a matrix at a time. It finds the records up to about 8 × 8.
//!
//! A *cell* is one probability of the matrix. Up to 7 × 7, the search changes cells by simulated
//! annealing: it keeps a change that lowers the ratio, and less and less often one that raises it.
//! A cell moves by a small step, or to 0, to 1 or to a near-tie with another. Several independent
//! runs, or *chains*, each start at 3 × 3 and grow their best find by a row and a column. Where
//! ratios must be sampled, two candidates are run on the same random numbers, so that luck does not
//! decide between them. The numbers are redrawn every few steps.
//!
//! The best find is polished: fewer edges, shorter decimals, lower capacities and sorted rows and
//! columns, at a cost of at most 1e-6 in ratio (1e-4 if sampled).

mod chain;
mod conclusion;
mod moves;
mod polish;

pub(crate) use chain::Tools;
pub use chain::{Chain, Tactics};
pub(crate) use polish::polish;
