//! Faster routes to particular expectations. A property test holds each to plain enumeration.

mod random_unit_capacity;
mod ranking_matching;

pub(crate) use random_unit_capacity::random_unit_capacity;
pub(crate) use ranking_matching::ranking_matching;
