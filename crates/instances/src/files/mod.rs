//! Instance files. `load` opens one and hands it to one of `formats`, which fills a `reading`.

pub(crate) mod formats;
pub(crate) mod load;
pub(crate) mod options;
pub(crate) mod reading;

pub(crate) mod writing;
