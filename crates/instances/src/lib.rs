//! Reading, writing and generating instances.
//!
//! [`read`] takes the files that researchers have, in any usual encoding. Where a file could mean
//! two things it refuses, and names the line, the cause and the option that settles it.

mod account;
mod atomic;
#[doc(hidden)]
pub mod blueprint;
mod cells;
mod columns;
mod edges;
mod entries;
mod error;
pub mod families;
mod formats;
mod interner;
mod node_file;
mod numbers;
mod options;
mod read;
mod reshape;
mod save;
mod separator;
mod sides;
mod source;
mod spelling;
mod stream;
mod write;

pub use error::ReadError;
pub use formats::json::InstanceJson;
pub use options::{Duplicates, Format, ReadOptions};
pub use read::{Loaded, read, read_from};
pub use source::read_text;
pub use write::{write, write_capacities, write_weights};
// For the other crates of the workspace, and outside the promise of compatibility.
#[doc(hidden)]
pub use {
    atomic::{replace_file, sync},
    formats::json::read_row,
    save::{leftovers, save},
};
