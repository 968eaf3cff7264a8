//! OPT for the paper's objective. `anytime` is the way in, and runs the others in rounds.

pub(crate) mod anytime;
pub(crate) mod bounds;
pub(crate) mod branch;
pub(crate) mod columns;
pub(crate) mod local_search;
pub(crate) mod moving;
pub(crate) mod seats;
mod trials;
