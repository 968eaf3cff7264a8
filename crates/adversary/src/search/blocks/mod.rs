//! The search that changes the blocks of a blueprint, which is how large instances are found.
//!
//! Here a *design* is a blueprint whose parts all have counts, so that it is one instance exactly.
//! Annealing finds a design's structure, and a descent its numbers.
//!
//! # Annealing
//!
//! Past 7 × 7, or with `--start` or `--pool`, the search anneals blueprints at several sizes,
//! called *rungs*: 8, 12, 20, 40, 100, 200, 400, 1000 and the space's own. Its moves change a
//! block's pattern, p or ramp, and resize, split, add, remove and reorder parts. A part can shrink
//! to one row or node, which makes its blocks cells.
//!
//! - New blueprints start on the rungs up to 20, where they are cheap to try. They are drawn at
//!   random, or made from a small find by turning each cell into a block. A sixth of the work goes
//!   to such small finds, up to 8 × 8.
//! - A blueprint moves on to the next rung as long as its ratio is near the lowest of its own. Each
//!   rung also tries the known families once, unless `--no-catalogue` is given.
//! - A changed blueprint and the current one are sampled on the same random numbers. The samples
//!   double until it is clear which is lower, so most bad changes cost only the first batch.
//! - A quick offline assignment stands in for OPT, which can only overstate a ratio.
//!
//! # Descents
//!
//! A *descent* moves all of a design's probabilities and weights at once: it tries 16 random
//! directions both ways, and steps against the slope that they show. It starts from a member of the
//! pool, from an annealed blueprint, or from a *cascade*, which is a triangle of equal blocks in
//! which each phase is lured to the nodes of later ones. While the result stays near the best,
//! every phase and group is halved and it descends again, up to 40 × 40 blocks. One step counts as
//! one of `--evals`.
//!
//! For a rule that takes the highest of a power of p times a function of the node, at s = 1 in the
//! paper's model, the steps run on a *sketch*. That never builds the instance, and costs one
//! operation for each block of a row. It is smaller than the space, and its ranks are spread evenly
//! over the nodes, which cuts the variance but is biased. So no reported figure comes from it.
//! Rules of ranks that can be sketched give descents up to six sevenths of the work on blocks, and
//! all others a fifth. Python classes get none.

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
