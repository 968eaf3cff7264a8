//! Faster routes for particular cases. A property test holds each to the general path.

pub(crate) mod lockstep;
mod random_unit_capacity;
mod ranking_matching;
mod ranking_run;
pub(crate) mod separable;
pub mod sketch;

pub(crate) use random_unit_capacity::random_unit_capacity;
pub(crate) use ranking_matching::ranking_matching;
pub(crate) use ranking_run::ranking_run;
