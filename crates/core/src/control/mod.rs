//! What steers long work: its randomness, when it must end, and how far it has got.

pub(crate) mod progress;
pub(crate) mod stop;
pub(crate) mod stream;
