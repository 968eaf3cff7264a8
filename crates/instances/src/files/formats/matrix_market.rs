//! Matrix Market, by NIST's specification. Rows are arrivals, in index order.

use ratiolab_core::Probability;

use crate::files::reading::account::{Account, Handle, Tally};
use crate::files::reading::cells::{Cells, Splitter};
use crate::files::reading::entries::{
    Entries, MAX_ENTRIES, MAX_ROWS, Pairs, Parsed, check_complete,
};
use crate::text::error::{Fault, hint, quote};
use crate::text::numbers::Probabilities;
use crate::text::separator::Separator;
use crate::text::source::{Source, is_comment};
use crate::text::spelling::is_banner;
use crate::{Format, ReadOptions};

struct Header {
    coordinate: bool,
    pattern: bool,
    symmetric: bool,
    size_line: u64,
    rows: u64,
    columns: u64,
    entries: u64,
}

fn header(head: &[(u64, String)]) -> Result<Header, Fault> {
    let Some((first, banner)) = head.first().filter(|(_, line)| is_banner(line)) else {
        return Err(Fault::at(1, "a Matrix Market file starts with `%%MatrixMarket`"));
    };
    let banner = banner.to_lowercase();
    let words: Vec<_> = banner
        .split_whitespace()
        .skip_while(|word| !word.contains("matrixmarket"))
        .skip(1)
        .collect();
    let [
        "matrix",
        storage @ ("coordinate" | "array"),
        field @ ("real" | "double" | "integer" | "unsigned-integer" | "pattern"),
        symmetry @ ("general" | "symmetric"),
    ] = words[..]
    else {
        return Err(Fault::at(
            *first,
            format!(
                "cannot read probabilities from {}: expected matrix; coordinate or array; real, \
                 integer or pattern; general or symmetric",
                quote(&words.join(" "))
            ),
        ));
    };
    let (coordinate, pattern, symmetric) =
        (storage == "coordinate", field == "pattern", symmetry == "symmetric");
    let (size_line, text) = head
        .iter()
        .find(|(_, line)| !is_comment(line))
        .ok_or_else(|| Fault::whole("there is no size line"))?;
    let fault = |cause: String| Err(Fault::at(*size_line, cause));
    let sizes: Option<Vec<u64>> = text.split_whitespace().map(|word| word.parse().ok()).collect();
    let (rows, columns, entries) = match (coordinate, sizes.as_deref()) {
        (true, Some(&[rows, columns, entries])) => (rows, columns, entries),
        (false, _) if pattern => return fault("an array cannot have the field `pattern`".into()),
        (false, Some(&[rows, columns])) if symmetric => {
            (rows, columns, rows.saturating_mul(rows.saturating_add(1)) / 2)
        }
        (false, Some(&[rows, columns])) => (rows, columns, rows.saturating_mul(columns)),
        _ => {
            return fault(format!(
                "the Matrix Market banner promises a size line, but {} is not one",
                quote(text.trim())
            ));
        }
    };
    if rows > MAX_ROWS || columns >= u32::MAX.into() || entries > MAX_ENTRIES {
        return fault(format!(
            "the declared size is past the limit of {MAX_ROWS} rows, {} columns and {MAX_ENTRIES} \
             entries",
            u32::MAX - 1
        ));
    }
    if symmetric && rows != columns {
        return fault(format!(
            "a symmetric matrix is square, but this declares {rows} by {columns}"
        ));
    }
    Ok(Header { coordinate, pattern, symmetric, size_line: *size_line, rows, columns, entries })
}

impl Header {
    #[inline(always)]
    fn index(&self, word: Option<&str>, bound: u64, what: &str) -> Result<u32, String> {
        let word = word.ok_or_else(|| format!("the {what} index is missing"))?;
        match word.parse::<u64>() {
            Ok(index) if (1..=bound).contains(&index) => Ok(index as u32 - 1),
            _ => Err(format!(
                "the {what} index {} is not from 1 to {bound}, as line {} declares",
                quote(word),
                self.size_line
            )),
        }
    }

    /// One line's row, column and probability. `next` is where an array's next value goes.
    fn entry(
        &self,
        cells: Cells,
        next: &mut (u32, u32),
        weights: &mut Probabilities,
    ) -> Result<(u32, u32, Probability), String> {
        let mut words = cells.iter();
        let (row, column) = if self.coordinate {
            (
                self.index(words.next(), self.rows, "row")?,
                self.index(words.next(), self.columns, "column")?,
            )
        } else {
            let (row, column) = *next;
            let top = if self.symmetric { column + 1 } else { 0 };
            *next =
                if u64::from(row) + 1 < self.rows { (row + 1, column) } else { (top, column + 1) };
            (row, column)
        };
        let weight = if self.pattern { Some("1") } else { words.next() };
        let p = weights.probability(weight.ok_or("the value is missing")?)?;
        match words.next() {
            Some(extra) => {
                Err(format!("{} is one more value than the banner allows", quote(extra)))
            }
            None => Ok((row, column, p)),
        }
    }
}

pub(crate) fn read(
    source: &mut Source,
    options: &ReadOptions,
    account: &mut Account,
) -> Result<Parsed, Fault> {
    // Some collections put the banner over a plain list of edges.
    account.hints.push(hint("format", "edges"));
    let header = header(source.head()?)?;
    let (mut entries, mut found, mut next) = (Entries::default(), 0, (0, 0));
    let (mut pairs, mut weights) = (Pairs::default(), options.probabilities());
    let mut splitter = Splitter::new(Separator::Spaces, false);
    let (mut comments, mut zeros, meter) =
        (Tally::default(), Tally::default(), source.meter.clone());
    source.each_line(|number, line| {
        if number <= header.size_line {
            return Ok(());
        }
        if is_comment(line) {
            comments.add(number);
            return Ok(());
        }
        found += 1;
        if found > header.entries {
            let (line, entries) = (header.size_line, header.entries);
            return Err(Fault::at(number, format!("line {line} declares only {entries} entries")));
        }
        let entry = header.entry(splitter.split(number, line)?, &mut next, &mut weights);
        let (row, column, p) = entry.map_err(|cause| Fault::at(number, cause))?;
        if !header.coordinate && p == Probability::ZERO {
            meter.excuse(line.len() as u64 + 1);
            return Ok(());
        }
        if options.p.is_some() && p == Probability::ZERO {
            zeros.add(number);
        }
        let mut add = |arrival, node, p| {
            pairs.arrivals.push(arrival);
            pairs.nodes.push(node);
            entries.push(number, p)
        };
        if header.symmetric && row != column {
            add(column, row, p.clone())?;
        }
        add(row, column, p)
    })?;
    account.hints.clear();
    check_complete(header.size_line, header.entries, found, options, account)?;
    account.count(comments, "are comments among the entries, and are skipped");
    account.count(splitter.remarks, "end in a remark, which is left out");
    account.count(zeros, "have the value 0, and so are no edges even with --p");
    account.uses((!header.pattern).then_some(Handle::Scale));
    if header.symmetric {
        account.detail("the matrix is symmetric, so each entry also stands for its mirror image");
    }

    entries.into_matrix(
        pairs,
        [header.rows, header.columns],
        Format::MatrixMarket,
        options,
        account,
    )
}
