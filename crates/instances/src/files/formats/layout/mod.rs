//! Where a table's data starts, and what its columns hold.

mod guess;
mod head;
mod names;
mod row;
pub(super) mod signs;
mod stated;

use crate::text::error::{Hint, hint, quote};
use crate::text::separator::Separator;
pub(super) use head::detect;
use row::Row;

/// How far down a header may stand.
const MAX_TITLE_ROWS: usize = 10;

pub(super) struct Layout {
    pub separator: Separator,
    /// Whether the user named the separator.
    pub is_stated: bool,
    pub first_line: u64,
    /// The line of the header, if it has words. Files joined end to end repeat it.
    pub header: Option<String>,
    /// Its number, or 0.
    pub header_line: u64,
    /// The heading of each column, or none.
    pub headings: Vec<String>,
    /// How many cells a full row has.
    pub width: usize,
    /// Whether the file is an edge list rather than CSV.
    pub is_edge_list: bool,
    pub form: Form,
}

pub(super) enum Form {
    Long(Columns),
    /// The column that names the arrivals, and those that hold other text. The rest are nodes.
    Matrix {
        labels: Option<usize>,
        remarks: Vec<usize>,
    },
}

#[derive(Default)]
pub(super) struct Columns {
    pub arrival: usize,
    pub node: usize,
    pub p: Option<usize>,
    pub capacity: Option<usize>,
    pub weight: Option<usize>,
    /// Whether the column `p` holds bids, and the column of their budgets.
    pub has_bids: bool,
    pub budget: Option<usize>,
    /// Whether the header says that p is in percent.
    pub percent: bool,
    /// Whether the header or the user says that the two columns of ids are two sides.
    pub has_named_sides: bool,
}

impl Columns {
    fn new(arrival: usize, node: usize, p: Option<usize>, header: Option<&Row>) -> Self {
        let heading = header.zip(p).and_then(|(row, p)| row.cells.get(p));
        let percent = heading.is_some_and(|heading| heading.contains('%'));
        Self { arrival, node, p, percent, ..Self::default() }
    }
}

impl Layout {
    /// A column for a message: by its heading, or else by its number.
    pub fn column_name(&self, column: usize) -> String {
        let heading = self.headings.get(column).filter(|heading| !heading.is_empty());
        heading.map_or_else(|| (column + 1).to_string(), |heading| quote(heading))
    }

    /// With its separator stated, a table's labels may start with `#` or `%`.
    pub fn keeping_hashes(&self) -> Hint {
        hint("delimiter", self.separator.spelling())
    }
}
