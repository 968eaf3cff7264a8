//! What every format fills as it is read: the pairs, their labels, and the account of what was left out.

pub(crate) mod account;
pub(crate) mod attribute;
pub(crate) mod cells;
pub(crate) mod doubt;
pub(crate) mod edges;
pub(crate) mod entries;
pub(crate) mod interner;
pub(crate) mod sides;
