//! From bytes to lines, cells and numbers.

pub(crate) mod cells;
pub(crate) mod numbers;
pub(crate) mod separator;
pub(crate) mod source;
pub(crate) mod spelling;
pub(crate) mod stream;
