//! Edge lists, CSV and TSV, which are all lines of cells.

use super::layout::{self, Form};
use super::{long, matrix};
use crate::files::reading::account::Account;
use crate::files::reading::entries::Parsed;
use crate::text::error::Fault;
use crate::text::source::Source;
use crate::{Format, ReadOptions};

pub(crate) fn read(
    source: &mut Source,
    hint: Option<Format>,
    options: &ReadOptions,
    account: &mut Account,
) -> Result<Parsed, Fault> {
    let layout = layout::detect(source.head()?, options.format.or(hint), options, account)?;
    account.detail_separator(layout.separator.name());
    match &layout.form {
        Form::Long(columns) => long::read(source, &layout, columns, options, account),
        Form::Matrix { labels, remarks } => {
            matrix::read(source, &layout, *labels, remarks, options, account)
        }
    }
}
