//! Working out, from a table's first lines, where its data starts and what form it has.

use std::collections::BTreeSet;

use super::guess::{doubt_first_edge, has_header, has_row_labels, is_long};
use super::names::{Candidate, named_columns, names_nodes};
use super::row::{Row, is_numbering, is_probability, is_word, text_columns};
use super::{Columns, Form, Layout, MAX_TITLE_ROWS, signs, stated};
use crate::files::reading::account::{Account, Gravity, Handle, some_of};
use crate::files::reading::cells::Splitter;
use crate::text::error::{Fault, hint, quote};
use crate::text::separator::Separator;
use crate::text::spelling::as_float;
use crate::{Format, ReadOptions};

/// How many of a table's lines a refusal shows.
const SHOWN_LINES: usize = 4;

/// A table's first lines, split into cells.
struct Head<'a> {
    lines: &'a [(u64, String)],
    rows: Vec<Row>,
    /// The last comment above them, if it is as wide as the first. `numpy.savetxt` puts a header there.
    commented: Option<Row>,
    separator: Separator,
    format: Option<Format>,
    /// Whether the file says that it is an edge list.
    is_edge_list: bool,
    options: &'a ReadOptions,
}

pub(in crate::files::formats) fn detect(
    lines: &[(u64, String)],
    format: Option<Format>,
    options: &ReadOptions,
    account: &mut Account,
) -> Result<Layout, Fault> {
    let mut head = Head::new(lines, format, options)?;
    let shown = |row: &Row| {
        let cells =
            row.cells.iter().zip(1..).map(|(cell, number)| format!("{number} {}", quote(cell)));
        format!("line {}: {}", row.line, some_of(cells))
    };
    account.first_lines = head.rows.iter().take(SHOWN_LINES).map(shown).collect();
    head.add_corner();
    account.uses([Handle::Header]);
    if let Some(text) = options.columns.as_ref().filter(|_| format != Some(Format::Matrix)) {
        account.uses([Handle::Columns]);
        let (header, start, columns) =
            stated::locate(text, &head.rows, head.commented.as_ref(), options, account)?;
        let titles = head.rows[..start]
            .iter()
            .filter(|row| header.is_none_or(|header| row.line < header.line));
        note_skipped(titles, account);
        let first_line = start.checked_sub(1).map_or(0, |last| head.rows[last].line + 1);
        return head.layout(first_line, header, widest(&head.rows), Form::Long(columns));
    }
    match head.by_names(account)? {
        Some(layout) => Ok(layout),
        None => head.by_values(account),
    }
}

fn widest(rows: &[Row]) -> usize {
    rows.iter().map(|row| row.filled).max().unwrap_or(0)
}

fn is_table(format: Option<Format>) -> bool {
    matches!(format, Some(Format::Csv | Format::Long | Format::Matrix))
}

impl<'a> Head<'a> {
    fn new(
        lines: &'a [(u64, String)],
        format: Option<Format>,
        options: &'a ReadOptions,
    ) -> Result<Self, Fault> {
        let separator = match &options.delimiter {
            Some(text) => Separator::stated(text, lines),
            None => Separator::detect(lines, is_table(format)),
        };
        let mut splitter = Splitter::new(separator.clone(), options.delimiter.is_some());
        let (mut rows, mut comments) = (Vec::new(), Vec::new());
        for (line, text) in lines {
            if !splitter.skips(text) {
                rows.extend(
                    Some(Row::new(*line, splitter.split(*line, text)?))
                        .filter(|row| row.filled > 0),
                );
            } else if rows.is_empty() {
                comments.push((*line, text.trim_start()));
            }
        }
        if rows.is_empty() {
            return Err(Fault::whole("it holds no data").trying([hint("delimiter", "space")]));
        }
        let split = |&(line, text): &(u64, &str)| {
            Some(Row::new(
                line,
                splitter.split(line, text.trim_start_matches(['#', '%', ' '])).ok()?,
            ))
        };
        let commented = comments.last().and_then(split).filter(|row| row.filled == rows[0].filled);
        let is_edge_list = !is_table(format)
            && (format == Some(Format::Edges)
                || comments.first().is_some_and(|(_, text)| text.starts_with('%')));
        Ok(Self { lines, rows, commented, separator, format, is_edge_list, options })
    }

    /// R writes the name of each row, and no heading over those.
    fn add_corner(&mut self) {
        let (first, rest) = (&self.rows[0], &self.rows[1..]);
        let names = || rest.iter().map(|row| &row.cells[0]);
        let are_quoted = self.rows.iter().all(|row| self.text_of(row).starts_with('"'))
            && BTreeSet::from_iter(names()).len() == rest.len();
        let are_counted = first.filled > 2
            && first.cells.iter().all(|cell| is_word(cell))
            && is_numbering(names());
        if !rest.is_empty()
            && rest.iter().all(|row| row.filled == first.filled + 1)
            && !first.cells[0].is_empty()
            && (are_quoted || are_counted)
            && self.options.header != Some(false)
            && self.options.row_labels != Some(false)
        {
            self.rows[0].cells.insert(0, String::new());
            self.rows[0].filled += 1;
        }
    }

    fn wants_long(&self) -> bool {
        self.is_edge_list || self.format == Some(Format::Long) || self.options.undirected
    }

    fn text_of(&self, row: &Row) -> &str {
        self.lines.iter().find(|(line, _)| *line == row.line).map_or("", |(_, text)| text)
    }

    fn layout(
        &self,
        first_line: u64,
        header: Option<&Row>,
        width: usize,
        form: Form,
    ) -> Result<Layout, Fault> {
        let is_stated = self.options.delimiter.is_some();
        let headings = match header {
            Some(row) if row.cells.len() == row.filled => row.cells.clone(),
            Some(row) => Splitter::new(self.separator.clone(), is_stated)
                .split(row.line, self.text_of(row))?
                .iter()
                .map(String::from)
                .collect(),
            None => Vec::new(),
        };
        Ok(Layout {
            separator: self.separator.clone(),
            is_stated,
            first_line,
            header: header
                .filter(|row| row.cells.iter().any(|cell| is_word(cell)))
                .map(|row| self.text_of(row).into()),
            header_line: header.map_or(0, |row| row.line),
            headings,
            width,
            is_edge_list: self.is_edge_list
                || (!is_table(self.format) && self.separator == Separator::Spaces),
            form,
        })
    }

    /// The long form, if some row names its columns.
    fn by_names(&self, account: &mut Account) -> Result<Option<Layout>, Fault> {
        if self.format == Some(Format::Matrix) || self.options.header == Some(false) {
            return Ok(None);
        }
        let (rows, is_long) = (&self.rows, self.wants_long());
        for (place, row) in rows
            .iter()
            .take(MAX_TITLE_ROWS)
            .enumerate()
            .chain(self.commented.iter().map(|row| (0, row)))
        {
            let (above, below) =
                (&rows[..place], &rows[rows.partition_point(|other| other.line <= row.line)..]);
            let may_be_prose = self.separator == Separator::Spaces
                || row.line < rows[0].line
                || above.iter().any(|above| above.filled == row.filled);
            if above.iter().all(|above| is_title(above, row.filled))
                && (is_long || !names_nodes(row, below))
                && let Some(columns) = named_columns(
                    &Candidate { row, below, may_be_prose, is_long },
                    self.options,
                    account,
                )?
            {
                note_skipped(above, account);
                return self
                    .layout(row.line + 1, Some(row), row.filled, Form::Long(columns))
                    .map(Some);
            }
        }
        Ok(None)
    }

    /// Either form, from what the values could be.
    fn by_values(&self, account: &mut Account) -> Result<Layout, Fault> {
        let (options, wants_matrix) = (self.options, self.format == Some(Format::Matrix));
        let (titles, rows) = self.rows.split_at(if options.header == Some(false) {
            0
        } else {
            count_titles(&self.rows)
        });
        note_skipped(titles, account);
        let has_header =
            options.header.map_or_else(|| has_header(rows, self.wants_long(), wants_matrix), Ok)?;
        let (header, data) = (has_header.then(|| &rows[0]), &rows[usize::from(has_header)..]);
        if data.is_empty() {
            return Err(Fault::at(rows[0].line, "this header has no data under it")
                .trying([hint("header", "no")]));
        }
        if !has_header && !self.text_of(&data[0]).contains('"') && options.delimiter.is_none() {
            self.check_labels(data, account)?;
        }
        if !wants_matrix && (self.wants_long() || is_long(header, data, &self.separator, options)?)
        {
            return self.long(header, data, account);
        }
        let first_line = header.or(titles.last()).map_or(0, |row| row.line + 1);
        self.matrix(first_line, header, data, account)
    }

    /// Looks for a second separator in the cells that would be labels.
    fn check_labels(&self, data: &[Row], account: &mut Account) -> Result<(), Fault> {
        let is_number = |row: &Row, cell: &String| {
            let mixes_decimals =
                cell.contains(',') && row.cells.iter().any(|other| other.contains('.'));
            cell.is_empty() || (as_float(cell).is_some() && !mixes_decimals)
        };
        let are_numbers = |column: usize| {
            data.iter().all(|row| row.cells.get(column).is_none_or(|cell| is_number(row, cell)))
        };
        let columns = if are_numbers(1) { usize::from(!are_numbers(0)) } else { 2 };
        signs::in_labels(data, columns, &self.separator, account)
    }

    fn long(
        &self,
        header: Option<&Row>,
        data: &[Row],
        account: &mut Account,
    ) -> Result<Layout, Fault> {
        let (first, width) = (data[0].line, widest(data));
        if let Some(Row { line, cells, .. }) = header {
            let roles = Vec::from_iter(
                cells
                    .iter()
                    .zip(["arrivals", "nodes"])
                    .map(|(cell, role)| format!("{} as the {role}", quote(cell))),
            );
            let text = format!("line {line} is taken as a header, with {}", roles.join(" and "));
            account.doubt(
                Gravity::Possible,
                text,
                self.options.header.is_none().then(|| hint("header", "no")),
            );
        } else if self.options.header.is_none() && !self.is_edge_list {
            doubt_first_edge(data, account);
        }
        signs::in_edges(header.is_some(), data, self.options, account);
        let columns = Columns::new(0, 1, (width > 2).then_some(2), None);
        self.layout(first, header, width, Form::Long(columns))
    }

    fn matrix(
        &self,
        first_line: u64,
        header: Option<&Row>,
        data: &[Row],
        account: &mut Account,
    ) -> Result<Layout, Fault> {
        account.uses([Handle::RowLabels]);
        let labels_first =
            self.options.row_labels.map_or_else(|| has_row_labels(header, data), Ok)?;
        signs::in_matrix(header, data, labels_first, self.options, account);
        let widest = widest(data).max(header.map_or(0, |row| row.filled));
        // With no header, empty cells at the end of every row are a trailing separator.
        let width = if header.is_none() && self.separator == Separator::Spaces {
            data[0].filled
        } else {
            widest
        };
        let mut remarks = text_columns(data, width);
        // Words beside words are ids, and only words beside probabilities are remarks.
        let has_probabilities = (usize::from(labels_first)..width).any(|column| {
            !remarks.contains(&column)
                && data.iter().all(|row| {
                    row.cells.get(column).is_none_or(|cell| {
                        is_probability(cell)
                            || self.options.scale.is_some()
                            || self.options.p.is_some()
                    })
                })
        });
        let has_numbers =
            data.iter().flat_map(|row| &row.cells).any(|cell| as_float(cell).is_some());
        remarks.retain(|_| has_probabilities && has_numbers);
        let names_each_row = |&column: &usize| {
            let cells = data.iter().filter_map(|row| {
                if column + 1 == row.filled { Some(&row.last) } else { row.cells.get(column) }
            });
            cells.filter(|cell| !cell.is_empty()).collect::<BTreeSet<_>>().len() == data.len()
        };
        let labels = match labels_first {
            true => Some(0),
            false => remarks
                .iter()
                .position(names_each_row)
                .filter(|_| self.options.row_labels.is_none())
                .map(|place| remarks.remove(place)),
        };
        if labels_first && width == 2 && header.is_none() && self.format != Some(Format::Matrix) {
            account.note("it is read as a matrix of one node".into());
        }
        let is_end_text = labels.iter().chain(&remarks).any(|column| column + 1 == width);
        let mut layout =
            self.layout(first_line, header, width, Form::Matrix { labels, remarks })?;
        if let Some(row) = header {
            // R leaves the corner cell out of the header.
            let lacks_corner = labels_first && row.filled != widest && !row.cells[0].is_empty();
            layout.headings.splice(..0, lacks_corner.then(String::new));
            // A last column of text needs no heading.
            if is_end_text && layout.headings.len() + 1 == width {
                layout.headings.push(String::new());
            }
            layout.width = layout.headings.len();
        }
        Ok(layout)
    }
}

/// Whether a row above a header of `width` cells is prose, and not data.
fn is_title(row: &Row, width: usize) -> bool {
    row.cells.iter().any(|cell| is_word(cell))
        && (row.filled != width || row.cells.iter().all(|cell| as_float(cell).is_none()))
}

/// How many rows at the top are prose. A row of one word is. So is a row that starts with a word
/// and does not fit the table, if it stands above nothing but numbers and perhaps their header.
fn count_titles(rows: &[Row]) -> usize {
    let is_prose = |&place: &usize| {
        let (row, below) = (&rows[place], &rows[place + 1..]);
        let width = below.iter().map(|row| row.filled).max().unwrap_or(0);
        let has_header =
            below.len() > 1 && below[0].cells.iter().all(|cell| as_float(cell).is_none());
        let mut values = below
            .iter()
            .skip(has_header.into())
            .flat_map(|row| &row.cells[usize::from(has_header)..]);
        // R's header is one cell short.
        let fits = row.filled == width || (row.filled + 1 == width && !has_header);
        is_word(&row.cells[0])
            && ((row.filled == 1 && width > 1) || (!fits && !values.any(|cell| is_word(cell))))
    };
    (0..MAX_TITLE_ROWS.min(rows.len() - 1)).take_while(is_prose).count()
}

fn note_skipped<'a>(titles: impl IntoIterator<Item = &'a Row>, account: &mut Account) {
    account
        .note_all(titles.into_iter().map(|row| format!("line {} is skipped as a title", row.line)));
}
