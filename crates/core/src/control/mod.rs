//! What steers long work: where its randomness comes from, and when it must end.

pub(crate) mod stop;
pub(crate) mod stream;
