//! The rows of data in a table, whichever form it has.

use super::layout::Layout;
use crate::cells::{Cells, Splitter};
use crate::error::Fault;
use crate::separator::Separator;
use crate::source::{Source, is_comment};
use crate::spelling::as_float;

/// Hands over the cells of each row of data.
pub(super) fn each_row(
    source: &mut Source,
    layout: &Layout,
    notes: &mut Vec<String>,
    mut visit: impl FnMut(u64, Cells) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let (mut splitter, mut has_data, mut repeats) = (Splitter::new(layout.separator), false, 0);
    source.each_line(|number, line| {
        if number < layout.first_line {
            return Ok(());
        }
        if is_comment(line) {
            return check_comment(number, line, layout, &mut splitter, has_data);
        }
        if layout.header.as_deref() == Some(line) {
            repeats += 1;
            return Ok(());
        }
        let cells = splitter.split(number, line)?;
        has_data = true;
        if cells.filled() == 0 { Ok(()) } else { visit(number, cells) }
    })?;
    notes.extend(
        (repeats > 0).then(|| format!("{repeats} lines repeat the header, and are skipped")),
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
        && !line.trim_start()[1..].starts_with([' ', '#', '%']);
    let could_be_data = |cells: Cells| {
        cells.filled() == layout.width
            && (follows_data || cells.iter().skip(1).any(|cell| as_float(cell).is_some()))
    };
    if is_doubtful && splitter.split(number, line).is_ok_and(could_be_data) {
        return Err(Fault::at(
            number,
            "this could be a comment or a row whose label starts with # or %; quote the label, or \
             read comments with --format edges",
        ));
    }
    Ok(())
}
