//! Instance files. `load` opens one and hands it to one of `formats`, which splits it with `text`
//! and fills a `reading`.

pub(crate) mod error;
pub(crate) mod formats;
pub(crate) mod load;
pub(crate) mod options;
pub(crate) mod reading;
pub(crate) mod text;
pub(crate) mod writing;
