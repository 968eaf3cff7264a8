//! The methods that hold for any objective, since they ask the ledger for every gain.

pub(crate) mod flow;
pub(crate) mod greedy;
pub(crate) mod matching;
pub(crate) mod scarcest;
pub(crate) mod separable;
pub(crate) mod tiny;
