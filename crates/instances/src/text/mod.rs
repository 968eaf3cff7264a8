//! From bytes to lines and numbers, for instance files and blueprints alike.

pub(crate) mod error;
pub(crate) mod numbers;
pub(crate) mod separator;
pub(crate) mod source;
pub(crate) mod spelling;
pub(crate) mod stream;
