//! One reader per format.

pub(crate) mod json;
mod layout;
mod long;
mod matrix;
pub(crate) mod matrix_market;
mod preamble;
mod rows;
pub(crate) mod table;
