//! Writing instances, and saving them safely.

pub(crate) mod atomic;
pub(crate) mod save;
pub(crate) mod write;
