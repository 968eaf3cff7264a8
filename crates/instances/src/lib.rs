//! Reading, writing and generating instances.
//!
//! [`read`] takes the files that researchers have, in any usual encoding. Where a file could mean
//! two things it refuses, names the line and the cause, and offers the options that it has tried.

mod files;
mod generate;
mod text;

pub use files::formats::json::InstanceJson;
pub use files::load::{Loaded, read, read_from};
pub use files::options::{Duplicates, Format, ReadOptions};
pub use files::writing::write::{write, write_capacities, write_weights};
pub use generate::families;
pub use text::error::ReadError;
pub use text::source::read_text;
// For the other crates of the workspace, and outside the promise of compatibility.
#[doc(hidden)]
pub use {
    files::formats::json::{StrictInstance, read_row, read_row_or_bids},
    files::reading::doubt::doubts_about,
    files::writing::atomic::{replace_file, sync},
    files::writing::save::{leftovers, save},
    generate::blueprint,
};
