//! Edge lists, CSV and TSV, which are all lines of cells.

use super::layout::{self, Form, Layout};
use super::{long, matrix};
use crate::cells::{Cells, Separator, as_float};
use crate::entries::Parsed;
use crate::error::Fault;
use crate::source::{Source, is_comment};
use crate::{Format, ReadOptions};

pub(crate) fn read(
    source: &mut Source,
    hint: Option<Format>,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Parsed, Fault> {
    let layout = layout::detect(source.head()?, options.format.or(hint), options, notes)?;
    if layout.separator != Separator::Spaces {
        notes.push(format!("cells are separated by {}", layout.separator.name()));
    }
    match &layout.form {
        Form::Long(columns) => long::read(source, &layout, columns, options, notes),
        Form::Matrix { header, row_labels } => {
            matrix::read(source, &layout, header.as_deref(), *row_labels, options, notes)
        }
    }
}

/// Hands over the cells of each row of data.
pub(super) fn each_row(
    source: &mut Source,
    layout: &Layout,
    mut visit: impl FnMut(u64, &Cells) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let (mut cells, mut has_data) = (Cells::new(layout.separator), false);
    source.each_line(|number, line| {
        if number < layout.first_line {
            return Ok(());
        }
        if is_comment(line) {
            // `# a remark` is surely a comment, but `#N/A,0.5` or `#tag,x,0.5` may be a row.
let is_doubtful = !layout.is_edge_list && layout.separator != Separator::Spaces && !line.trim_start()[1..].starts_with([' ', '#', '%']);
let is_full_row = is_doubtful && cells.split(number, line).is_ok() && cells.filled() == layout.width;
if is_full_row && (has_data || (1..layout.width).any(|column| as_float(cells.get(column)).is_some())) {
return Err(Fault::at(number, "this could be a comment or a row whose label starts with # or %; quote the label, or read comments with --format edges"));
            }
            return Ok(());
        }
        cells.split(number, line)?;
has_data = true;
        if cells.filled() == 0 { Ok(()) } else { visit(number, &cells) }
    })
}
