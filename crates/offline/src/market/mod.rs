//! An instance as the methods see it: its edges by row and by column, its components and its twins.

pub(crate) mod components;
pub(crate) mod graph;
pub(crate) mod twins;
