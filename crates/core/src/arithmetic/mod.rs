//! Numbers, and how far each kind can be trusted.

pub(crate) mod number;
pub mod statistics;
