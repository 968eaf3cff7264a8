//! What steers long work: its options, its randomness, when it must end, and how far it has got.

pub(crate) mod progress;
pub mod request;
pub(crate) mod stop;
pub(crate) mod stream;
