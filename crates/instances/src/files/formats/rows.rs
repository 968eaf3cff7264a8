//! The rows of data in a table, whichever form it has.

use super::layout::{Form, Layout};
use crate::ReadOptions;
use crate::files::reading::account::{Account, Gravity, Tally};
use crate::files::reading::cells::{Cells, Splitter};
use crate::text::error::{Fault, hint};
use crate::text::separator::Separator;
use crate::text::source::Source;
use crate::text::spelling::as_float;

/// The most stretches of lines that are told apart, and the most lines that are read past a fault.
const MAX_STRETCHES: usize = 12;

/// Neighbouring lines that have as many cells, and that all start with a number, or all do not.
struct Stretch {
    shape: (usize, bool),
    first_line: u64,
    lines: u64,
}

/// Hands over the cells of each row of data, and accounts for the other lines.
pub(super) fn each_row(
    source: &mut Source,
    layout: &Layout,
    options: &ReadOptions,
    account: &mut Account,
    mut visit: impl FnMut(u64, Cells) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let mut splitter = Splitter::new(layout.separator.clone(), layout.is_stated);
    let (mut has_data, mut repeats, mut comments) = (false, Tally::default(), Tally::default());
    let (mut stretches, mut fault, mut past_fault) = (Vec::<Stretch>::new(), None, 0);
    let ids = match &layout.form {
        Form::Long(columns) => Some([columns.arrival, columns.node]),
        Form::Matrix { .. } => None,
    };
    let outcome = source.each_line(|number, line| {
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
        let filled = cells.filled();
        if filled == 0 {
            return Ok(());
        }
        let lacks_id =
            ids.is_some_and(|[arrival, node]| cells.is_blank(arrival) || cells.is_blank(node));
        let shape = (if lacks_id { 1 } else { cells.len() }, cells.starts_like_a_number());
        if let Some(last) = stretches.last_mut().filter(|last| last.shape == shape) {
            last.lines += 1;
        } else if stretches.len() < MAX_STRETCHES {
            stretches.push(Stretch { shape, first_line: number, lines: 1 });
        }
        // A fault is held back for some lines, which show whether it is in a head or a foot.
        if fault.is_none() {
            return visit(number, cells).or_else(|first| {
                fault = Some(first);
                Ok(())
            });
        }
        past_fault += 1;
        if past_fault < MAX_STRETCHES { Ok(()) } else { Err(Fault::whole("")) }
    });
    doubt_ends(&stretches, fault.is_some(), outcome.is_ok(), options, account);
    fault.map_or(outcome, Err)?;
    account.count(repeats, "repeat the header, and are skipped");
    account.count_or(
        comments,
        "start with # or %, and are skipped as comments",
        layout.keeping_hashes(),
    );
    account.count_or(
        splitter.remarks,
        "end in a remark after # or %, which is left out",
        layout.keeping_hashes(),
    );
    account.count(
        splitter.other_attributes,
        "have attributes besides the probability, which are left out",
    );
    Ok(())
}

/// Doubts a few lines of another shape before or after the table's body.
fn doubt_ends(
    stretches: &[Stretch],
    has_failed: bool,
    has_ended: bool,
    options: &ReadOptions,
    account: &mut Account,
) {
    let Some(place) =
        (0..stretches.len()).max_by_key(|&k| (stretches[k].lines, stretches[k].shape))
    else {
        return;
    };
    let body = &stretches[place];
    // A number among words is just another label.
    let is_odd =
        |other: &Stretch| other.shape.0 != body.shape.0 || (body.shape.1 && !other.shape.1);
    let count = |some: &[Stretch]| {
        some.iter()
            .map(|other| if is_odd(other) { other.lines } else { body.lines + 1 })
            .sum::<u64>()
    };
    let (before, after) = (count(&stretches[..place]), count(&stretches[place + 1..]));
    if stretches.len() == MAX_STRETCHES || body.lines + u64::from(has_failed) <= before.max(after) {
        return;
    }
    if before > 0 && options.skip.is_none() {
        let text =
            format!("the lines before line {} have another shape than the rest", body.first_line);
        account.doubt(Gravity::Likely, text, [hint("skip", body.first_line - 1)]);
    }
    if after > 0 && has_ended && options.skip_last.is_none() {
        let text = format!("the last {after} line(s) have another shape than the rest");
        account.doubt(Gravity::Likely, text, [hint("skip-last", after)]);
    }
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
        let fault = Fault::at(number, "this could be a comment, or a row whose label needs quotes");
        return Err(fault.trying([layout.keeping_hashes(), hint("format", "edges")]));
    }
    Ok(())
}
