//! Good assignments, which bound OPT from below.

pub(crate) mod greedy;
pub(crate) mod local_search;
pub(crate) mod scarcest;
pub(crate) mod seats;
