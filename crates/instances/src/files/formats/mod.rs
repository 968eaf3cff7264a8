//! One reader per format.

pub(crate) mod archive;
pub(crate) mod foreign;
pub(crate) mod json;
mod layout;
mod long;
mod matrix;
pub(crate) mod matrix_market;
pub(crate) mod numpy;
mod preamble;
mod rows;
pub(crate) mod table;
pub(crate) mod workbook;
