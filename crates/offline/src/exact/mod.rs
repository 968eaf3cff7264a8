//! The methods that prove an assignment optimal.

pub(crate) mod branch;
pub(crate) mod flow;

pub(crate) mod separable;
pub(crate) mod tiny;
