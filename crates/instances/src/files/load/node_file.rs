//! Capacities or weights from a second file: `node, number` on each line, one number per node in
//! order, or a table whose header names its columns.

use std::fmt::Display;
use std::path::Path;

use rustc_hash::FxHashMap;

use super::unpack::side_file;
use crate::files::formats::json;
use crate::files::reading::account::{Account, Tally};
use crate::files::reading::attribute::{Attribute, CAPACITY, WEIGHT};
use crate::files::reading::cells::Splitter;
use crate::files::reading::entries::Parsed;
use crate::text::error::{Fault, quote};
use crate::text::separator::Separator;
use crate::text::source::is_comment;
use crate::text::spelling::{as_float, plain_label};
use crate::text::stream::MAX_WHOLE;
use crate::{Format, ReadOptions};

type Row = (u64, Vec<String>);

/// The lines of such a file, and the instance whose nodes they describe.
pub(crate) struct NodeFile<'a> {
    rows: Vec<Row>,
    parsed: &'a Parsed,
}

/// Where a header is, and the columns of the nodes' names and of an attribute.
struct Header {
    row: usize,
    node: Option<usize>,
    value: usize,
}

impl<'a> NodeFile<'a> {
    pub fn open(
        path: &Path,
        parsed: &'a Parsed,
        options: &ReadOptions,
        account: &mut Account,
    ) -> Result<Self, Fault> {
        let mut source = side_file(path, options, account)?;
        if matches!(source.first_byte, Some(b'{' | b'[')) {
            let text = source.whole(MAX_WHOLE)?;
            return Ok(Self { rows: json::node_values(&text)?, parsed });
        }
        let is_table = matches!(Format::of_path(path), Some(Format::Csv | Format::Excel));
        let mut splitter = Splitter::new(Separator::detect(source.head()?, is_table), false);
        let (mut rows, mut comments) = (Vec::<Row>::new(), Tally::default());
        source.each_line(|number, line| {
            if !is_comment(line) {
                let cells: Vec<_> =
                    splitter.split(number, line)?.iter().map(String::from).collect();
                rows.extend((!cells.is_empty()).then_some((number, cells)));
            } else if !rows.is_empty() {
                comments.add(number);
            }
            Ok(())
        })?;
        account.count(
            comments,
            &format!(
                "are skipped as comments in {}; quote a label that starts with # or %",
                path.display()
            ),
        );
        Ok(Self { rows, parsed })
    }

    /// Whether its header has columns for both capacities and weights.
    pub fn has_both(&self) -> bool {
        self.header(&CAPACITY).zip(self.header(&WEIGHT)).is_some_and(|(a, b)| a.row == b.row)
    }

    /// A line of words that names this attribute's column, and the nodes' or the other attribute's.
    fn header<T>(&self, attribute: &Attribute<T>) -> Option<Header> {
        self.rows.iter().take(10).enumerate().rev().find_map(|(row, (_, cells))| {
            let column =
                |is_it: fn(&str) -> bool| cells.iter().position(|cell| is_it(&cell.to_lowercase()));
            let (value, rival) = (column(attribute.is_named)?, column(attribute.is_rival));
            // Beside both attributes, a first column of any name holds the nodes.
            let first = rival.filter(|&rival| rival > 0 && value > 0).map(|_| 0);
            let node = column(|heading| heading.starts_with("node")).or(first);
            let is_words = cells.iter().all(|cell| as_float(cell).is_none());
            let is_whole = node.is_some() || (rival.is_some() && cells.len() == 2);
            (is_words && is_whole).then_some(Header { row, node, value })
        })
    }

    /// Each node's value of an attribute. `default` is for the nodes that are left out.
    pub fn read<T: Clone + PartialEq + Display>(
        &self,
        attribute: &Attribute<T>,
        default: Option<T>,
        account: &mut Account,
    ) -> Result<Vec<T>, Fault> {
        if let Some(Header { row, node, value }) = self.header(attribute) {
            let data = &self.rows[row + 1..];
            return match node {
                Some(node) => self.by_name(attribute, data, (node, value), default, account),
                None => self.in_order(attribute, data.iter().map(|row| (row.0, cell(row, value)))),
            };
        }
        // Otherwise a header or title is a line of words, before the data, that does not name a node.
        let is_heading = |row: &&Row| {
            row.1.last().and_then(|cell| as_float(cell)).is_none()
                && self.parsed.labels.nodes.iter().all(|name| name != row.1[0])
        };
        let (headings, data) =
            self.rows.split_at(self.rows.iter().take(10).take_while(is_heading).count());
        if let Some((line, cells)) = headings.last().filter(|_| attribute.name == WEIGHT.name)
            && cells.last().is_some_and(|name| (CAPACITY.is_named)(&name.to_lowercase()))
        {
            return Err(Fault::at(
                *line,
                "this column holds capacities; give it with --capacities",
            ));
        }
        let is_list = match data {
            [(_, row)]
                if row.len() != 2
                    || (self.parsed.nodes == 2
                        && default.is_none()
                        && as_float(&row[0]).is_some()) =>
            {
                true
            }
            _ => data.iter().all(|(_, row)| row.len() == 1),
        };
        if is_list {
            let cells = data.iter().flat_map(|(line, row)| row.iter().map(|cell| (*line, &**cell)));
            return self.in_order(attribute, cells);
        }
        match data.iter().find(|(_, row)| row.len() != 2) {
            Some((line, row)) => Err(Fault::at(
                *line,
                format!(
                    "expected a node and its {}, but found {} cells",
                    attribute.name,
                    row.len()
                ),
            )),
            None => self.by_name(attribute, data, (0, 1), default, account),
        }
    }

    fn in_order<'c, T>(
        &self,
        attribute: &Attribute<T>,
        cells: impl Iterator<Item = (u64, &'c str)>,
    ) -> Result<Vec<T>, Fault> {
        let Attribute { name, plural, parse, .. } = attribute;
        let values = cells.map(|(line, cell)| parse(cell).map_err(|cause| Fault::at(line, cause)));
        let (values, parsed) = (values.collect::<Result<Vec<_>, _>>()?, self.parsed);
        if values.len() != parsed.nodes {
            let (count, nodes) = (values.len(), parsed.nodes);
            return Err(Fault::whole(format!("it has {count} {plural} for {nodes} nodes")));
        }
        let by_appearance = matches!(parsed.format, Format::Edges | Format::Long);
        if by_appearance && !parsed.labels.nodes.iter().is_sorted_by_key(|name| (name.len(), name))
        {
            return Err(Fault::whole(format!(
                "a bare list could follow the nodes' names or their order of appearance, which \
                 differ; write `node,{name}` on each line"
            )));
        }
        Ok(values)
    }

    fn by_name<T: Clone + PartialEq + Display>(
        &self,
        attribute: &Attribute<T>,
        rows: &[Row],
        (node, column): (usize, usize),
        default: Option<T>,
        account: &mut Account,
    ) -> Result<Vec<T>, Fault> {
        let Attribute { name, plural, parse, advice, .. } = attribute;
        let mut listed = FxHashMap::default();
        for row in rows {
            let value = parse(cell(row, column)).map_err(|cause| Fault::at(row.0, cause))?;
            let earlier = listed.insert(plain_label(cell(row, node)), value.clone());
            if let Some(earlier) = earlier.filter(|earlier| *earlier != value) {
                let node = quote(cell(row, node));
                let cause = format!("node {node} has {name} {value} here, but {earlier} earlier");
                return Err(Fault::at(row.0, cause));
            }
        }
        let values = (0..self.parsed.nodes).map(|node| {
            let label = self.parsed.labels.nodes.name(node);
            listed.remove(&*plain_label(&label).into_owned()).or(default.clone()).ok_or_else(|| {
                Fault::whole(format!("node {} has no {name} here; {advice}", quote(&label)))
            })
        });
        let values = values.collect::<Result<_, _>>()?;
        if let Some(example) = listed.keys().min() {
            account.note(format!(
                "{} nodes of the {plural} file, such as {}, are not in the instance",
                listed.len(),
                quote(example)
            ));
        }
        Ok(values)
    }
}

fn cell(row: &Row, column: usize) -> &str {
    row.1.get(column).map_or("", String::as_str)
}
