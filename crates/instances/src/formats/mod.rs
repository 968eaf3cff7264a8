//! One reader per format.

pub(crate) mod json;
mod layout;
mod long;
mod matrix;
pub(crate) mod matrix_market;
mod preamble;
pub(crate) mod table;
