//! The Lagrangian relaxation, which bounds OPT from above.

pub(crate) mod hull;
pub(crate) mod node_problem;
pub(crate) mod relaxation;
pub(crate) mod smoothing;
