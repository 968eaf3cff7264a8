//! Edge lists, CSV and TSV, which are all lines of cells.

use super::layout::{self, Form};
use super::{long, matrix};
use crate::files::reading::account::{Account, Handle};
use crate::files::reading::entries::Parsed;
use crate::text::error::Fault;
use crate::text::source::Source;
use crate::{Format, ReadOptions};

/// `is_ours` says that we wrote the text, from a workbook or an array.
pub(crate) fn read(
    source: &mut Source,
    is_ours: bool,
    hint: Option<Format>,
    options: &ReadOptions,
    account: &mut Account,
) -> Result<Parsed, Fault> {
    let layout = layout::detect(source.head()?, options.format.or(hint), options, account)?;
    if !is_ours {
        account.uses([Handle::Delimiter]);
        account.detail(format!("cells are separated by {}", layout.separator.name()));
    }
    match &layout.form {
        Form::Long(columns) => long::read(source, &layout, columns, options, account),
        Form::Matrix { labels, remarks } => {
            matrix::read(source, &layout, *labels, remarks, options, account)
        }
    }
}
