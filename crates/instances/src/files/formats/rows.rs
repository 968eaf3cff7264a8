//! The rows of data in a table, whichever form it has.

use super::layout::Layout;
use crate::files::reading::account::{Account, Tally};
use crate::files::reading::cells::{Cells, Splitter};
use crate::text::error::Fault;
use crate::text::separator::Separator;
use crate::text::source::Source;
use crate::text::spelling::as_float;

/// Hands over the cells of each row of data, and accounts for the other lines.
pub(super) fn each_row(
    source: &mut Source,
    layout: &Layout,
    account: &mut Account,
    mut visit: impl FnMut(u64, Cells) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let mut splitter = Splitter::new(layout.separator.clone(), layout.is_stated);
    let (mut has_data, mut repeats, mut comments) = (false, Tally::default(), Tally::default());
    source.each_line(|number, line| {
        if splitter.skips(line) {
            // Comments above the data are usual, unless one is as wide as a row.
            let width = || {
                line.split(|c: char| c.is_whitespace() || ",;|".contains(c))
                    .filter(|word| !word.is_empty())
                    .count()
            };
            if has_data
                || (number != layout.header_line
                    && width() == layout.width
                    && splitter.could_be_data(line))
            {
                comments.add(number);
            }
            return if number < layout.first_line {
                Ok(())
            } else {
                check_comment(number, line, layout, &mut splitter, has_data)
            };
        }
        if number < layout.first_line {
            return Ok(());
        }
        if layout.header.as_deref() == Some(line) {
            repeats.add(number);
            return Ok(());
        }
        let cells = splitter.split(number, line)?;
        has_data = true;
        if cells.filled() == 0 { Ok(()) } else { visit(number, cells) }
    })?;
    account.count(repeats, "repeat the header, and are skipped");
    let keep = layout.how_to_keep_hashes();
    account.count(comments, &format!("start with # or %, and are skipped as comments{keep}"));
    account
        .count(splitter.remarks, &format!("end in a remark after # or %, which is left out{keep}"));
    account.count(
        splitter.other_attributes,
        "have attributes besides the probability, which are left out",
    );
    Ok(())
}

/// `# a remark` is surely a comment, but `#N/A,0.5` or `#tag,x,0.5` may be a row.
#[cold]
fn check_comment(
    number: u64,
    line: &str,
    layout: &Layout,
    splitter: &mut Splitter,
    follows_data: bool,
) -> Result<(), Fault> {
    let is_doubtful = !layout.is_edge_list
        && layout.separator != Separator::Spaces
        && splitter.could_be_data(line);
    let fits = |cells: Cells| {
        cells.filled() == layout.width
            && (follows_data || cells.iter().skip(1).any(|cell| as_float(cell).is_some()))
    };
    if is_doubtful && splitter.split(number, line).is_ok_and(fits) {
        let keep = layout.how_to_keep_hashes();
        return Err(Fault::at(
            number,
            format!(
                "this could be a comment or a row{keep}, or quote them; read comments with --format edges"
            ),
        ));
    }
    Ok(())
}
