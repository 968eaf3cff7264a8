//! One of a table's first rows, and what its cells could be.

use crate::files::reading::cells::Cells;
use crate::text::spelling::{as_float, is_missing};

/// The most cells of a row that are examined.
const MAX_CELLS_EXAMINED: usize = 2000;

pub(super) struct Row {
    pub line: u64,
    /// At most [`MAX_CELLS_EXAMINED`], without the empty ones at the end.
    pub cells: Vec<String>,
    pub filled: usize,
    /// The last that is filled, however far along.
    pub last: String,
}

impl Row {
    pub fn new(line: u64, cells: Cells) -> Self {
        let kept = || cells.iter().take(MAX_CELLS_EXAMINED);
        // Among numbers, `NA` is one of them.
        let is_numeric = kept().skip(1).all(|cell| is_missing(cell) || !is_word(cell));
        let plain = |cell| if is_numeric && is_missing(cell) { "0.0" } else { cell };
        Self {
            line,
            cells: kept().map(plain).map(String::from).collect(),
            filled: cells.filled(),
            last: plain(cells.get(cells.filled().saturating_sub(1))).into(),
        }
    }
}

pub(super) fn is_word(cell: &str) -> bool {
    !cell.is_empty() && as_float(cell).is_none()
}

pub(super) fn is_probability(cell: &str) -> bool {
    cell.is_empty() || as_float(cell).is_some_and(|value| (0.0..=1.0).contains(&value))
}

pub(super) fn could_be_id(cell: &str) -> bool {
    !cell.is_empty()
        && !cell.ends_with('%')
        && as_float(cell).is_none_or(|value| value.fract() == 0.0)
}

/// Whether the cells are 0, 1, 2, … or 1, 2, 3, …, as pandas and R number rows and columns.
pub(super) fn is_numbering<'a>(cells: impl Iterator<Item = &'a String> + Clone) -> bool {
    (0..2).any(|start| {
        cells.clone().zip(start..).all(|(cell, number): (_, u32)| *cell == number.to_string())
    })
}

/// The columns after the first that hold words and nothing else: labels, or remarks.
pub(super) fn text_columns(rows: &[Row], width: usize) -> Vec<usize> {
    let holds_text = |&column: &usize| {
        let cells = rows.iter().filter_map(|row| {
            if column + 1 == row.filled { Some(&row.last) } else { row.cells.get(column) }
        });
        let mut filled = cells.filter(|cell| !cell.is_empty()).peekable();
        // A cell such as `0.5x` is a slip, and no remark.
        filled.peek().is_some() && filled.all(|cell| is_word(cell) && !cell.starts_with("0."))
    };
    (1..width)
        .filter(|&column| column < MAX_CELLS_EXAMINED || column + 1 == width)
        .filter(holds_text)
        .collect()
}
