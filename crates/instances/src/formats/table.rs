//! Edge lists, CSV and TSV, which are all lines of cells.

use super::layout::{self, Form};
use super::{long, matrix};
use crate::entries::Parsed;
use crate::error::Fault;
use crate::separator::Separator;
use crate::source::Source;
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
        Form::Matrix { names, row_labels } => {
            matrix::read(source, &layout, names.as_deref(), *row_labels, options, notes)
        }
    }
}
