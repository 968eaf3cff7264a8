//! Numbers, and how far each kind can be trusted.

pub(crate) mod ball;
pub(crate) mod rational;
pub(crate) mod real;
pub(crate) mod scaled;
pub mod statistics;
pub(crate) mod wide;
