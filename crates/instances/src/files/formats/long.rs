//! One pair per line: edge lists, and CSV in long form.

use std::fmt::Display;

use ratiolab_core::Probability;
use rustc_hash::FxHashMap;

use super::layout::{Columns, Layout, signs};
use super::preamble::Preamble;
use super::rows::each_row;
use crate::files::reading::account::{Account, Handle, Tally, some_of};
use crate::files::reading::attribute::{Attribute, BUDGET, CAPACITY, WEIGHT};
use crate::files::reading::cells::Cells;
use crate::files::reading::edges::EdgeList;
use crate::files::reading::entries::Parsed;
use crate::text::error::{Fault, hint, quote};
use crate::text::numbers::Probabilities;
use crate::text::source::Source;
use crate::text::spelling::{as_float, is_missing, plain_label};
use crate::{Format, ReadOptions};

pub(super) fn read(
    source: &mut Source,
    layout: &Layout,
    columns: &Columns,
    options: &ReadOptions,
    account: &mut Account,
) -> Result<Parsed, Fault> {
    let preamble = Preamble::of(source.head()?, layout.first_line);
    let mut edges = EdgeList::new(columns.has_bids);
    let mut weights =
        if columns.has_bids { Probabilities::of_bids() } else { options.probabilities() };
    let mut budgets = NodeColumn::new(&BUDGET, columns.budget);
    if columns.p.is_none() && options.budgets.is_some() {
        return Err(Fault::whole(
            "there are budgets, but no column of bids; name it, as in --columns arrival=1,node=2,bid=3",
        ));
    }
    let (mut capacities, mut node_weights) =
        (NodeColumn::new(&CAPACITY, columns.capacity), NodeColumn::new(&WEIGHT, columns.weight));
    // KONECT's fourth column is a time.
    let allowed = if layout.is_edge_list && options.columns.is_none() {
        layout.width.clamp(2, 4)
    } else {
        layout.width
    };
    let in_percent = columns.percent && options.scale.is_none();
    let without_p = || signs::columns(columns.arrival, columns.node, None);
    let (mut widest, [mut zeros, mut gaps, mut left_out]) = (0, [Tally::default(); 3]);
    let has_node_columns = columns.capacity.or(columns.weight).or(columns.budget).is_some();
    let may_leave_out = !options.leave_out.is_empty();
    let outcome = each_row(source, layout, options, account, |line, cells| {
        let fault = |cause: String| Fault::at(line, cause);
        let (arrival, node) = (cells.get(columns.arrival), cells.get(columns.node));
        if arrival.is_empty() || node.is_empty() {
            return Err(fault("expected an arrival and a node, but one is missing".into())
                .trying([layout.keeping_hashes()]));
        }
        if may_leave_out && (options.leave_out(arrival) || options.leave_out(node)) {
            left_out.add(line);
            return Ok(());
        }
        widest = widest.max(cells.filled());
        if widest > allowed && options.p.is_none() {
            let cause = format!(
                "expected at most {allowed} cells, as in the first lines, but found {widest}"
            );
            return Err(fault(cause).trying([hint("format", "matrix")]));
        }
        let p = match (columns.p.map(|column| cells.get(column)), &options.p) {
            (None, None) => Probability::ONE,
            (None | Some(""), Some(p)) => p.clone(),
            (Some(""), None) if columns.has_bids => {
                return Err(Fault::at(line, "the bid is missing"));
            }
            (Some(""), None) if Some(cells.len()) <= columns.p => {
                return Err(Fault::at(line, "p is missing, though other lines have it"));
            }
            // A matrix that is turned into the long form keeps a line for each of its gaps.
            (Some(cell), _)
                if cell.is_empty()
                    || (is_missing(cell) && (cell == "NA" || !layout.is_edge_list)) =>
            {
                gaps.add(line);
                Probability::ZERO
            }
            (Some(cell), _) if in_percent && !cell.ends_with('%') => {
                weights.probability(&format!("{cell}%")).map_err(fault)?
            }
            (Some(cell), _) => weights.probability(cell).map_err(|cause| {
                fault(cause).trying((edges.len() == 0 && as_float(cell).is_none()).then(without_p))
            })?,
        };
        if p.float() == 0.0
            && options.p.is_some()
            && columns.p.is_some_and(|p| !is_missing(cells.get(p)))
        {
            zeros.add(line);
        }
        if has_node_columns {
            let node = if options.transpose { arrival } else { node };
            capacities
                .add(node, cells)
                .and_then(|()| node_weights.add(node, cells))
                .and_then(|()| budgets.add(node, cells))
                .map_err(fault)?;
        }
        edges.push(line, arrival, node, p)
    });
    outcome.map_err(|fault| preamble.explain(fault, options))?;
    if edges.len() == 0 {
        return Err(Fault::whole("it has a header but no data"));
    }
    preamble.check(edges.len() as u64, options, account)?;
    account_for_columns(layout, columns, widest, options, account);
    account.count_or(
        zeros,
        "have 0 in the column for p, and so are no edges even with --p",
        without_p(),
    );
    account.count(gaps, "have no value for p, and are no edges");
    account.count(left_out, "have a label of --leave-out");
    account.uses((left_out != Tally::default()).then_some(Handle::LeaveOut));
    let format = if layout.is_edge_list { Format::Edges } else { Format::Long };
    let mut parsed = edges.finish(format, columns.has_named_sides, options, account)?;
    parsed.capacities = capacities.finish(&parsed, options.capacity)?;
    parsed.weights = node_weights.finish(&parsed, None)?.unwrap_or_default();
    (parsed.has_bids, parsed.budgets) = (columns.has_bids, budgets.finish(&parsed, None)?);
    Ok(parsed)
}

/// Notes each of the `width` columns that has no role, and what became of p.
fn account_for_columns(
    layout: &Layout,
    columns: &Columns,
    width: usize,
    options: &ReadOptions,
    account: &mut Account,
) {
    let Columns { arrival, node, p, capacity, weight, budget, .. } = *columns;
    let is_index = |column: usize| {
        column == 0
            && layout
                .headings
                .first()
                .is_some_and(|heading| matches!(&**heading, "" | "Unnamed: 0"))
    };
    let has_role = |column: usize| {
        [Some(arrival), Some(node), p, capacity, weight, budget].contains(&Some(column))
    };
    let left_out: Vec<_> =
        (0..width).filter(|&column| !has_role(column) && !is_index(column)).collect();
    if is_index(0) && !has_role(0) {
        account.detail("the first column is an index, and is left out");
    }
    if !left_out.is_empty() {
        let names = some_of(
            left_out.iter().map(|&column| format!("column {}", layout.column_name(column))),
        );
        let remedy =
            if options.columns.is_some() { "" } else { "; --columns chooses what is read" };
        account.note(format!("{} column(s) are left out: {names}{remedy}", left_out.len()));
    }

    account.uses(p.map(|_| Handle::Scale));
    match (p.map(|column| layout.column_name(column)), &options.p) {
        (None, None) => account.detail("no line has a probability, so every edge has p = 1"),
        (Some(name), Some(_)) => account.note(format!("the numbers in column {name} are left out, since --p takes their place")),
        (Some(name), None) if columns.percent && options.scale.is_none() => {
            account.note(format!("column {name} is read in percent; if its numbers are plain probabilities, say --scale 1"))
        }
        _ => {}
    }
}

/// A column that gives each node's capacity or weight, on at least one of its lines.
struct NodeColumn<T: 'static> {
    attribute: &'static Attribute<T>,
    column: Option<usize>,
    values: FxHashMap<String, T>,
}

impl<T: Clone + PartialEq + Display> NodeColumn<T> {
    fn new(attribute: &'static Attribute<T>, column: Option<usize>) -> Self {
        Self { attribute, column, values: FxHashMap::default() }
    }

    fn add(&mut self, node: &str, cells: Cells) -> Result<(), String> {
        let Some(cell) =
            self.column.map(|column| cells.get(column)).filter(|cell| !cell.is_empty())
        else {
            return Ok(());
        };
        let value = (self.attribute.parse)(cell)?;
        match self.values.insert(plain_label(node).into(), value.clone()) {
            Some(earlier) if earlier != value => Err(format!(
                "node {} has {} {value} here, but {earlier} earlier",
                quote(node),
                self.attribute.name
            )),
            _ => Ok(()),
        }
    }

    fn finish(self, parsed: &Parsed, default: Option<T>) -> Result<Option<Vec<T>>, Fault> {
        let Attribute { name, advice, .. } = self.attribute;
        let value = |label| {
            let missing = || {
                Fault::whole(format!(
                    "node {} has no {name} on any of its lines; {advice}",
                    quote(label)
                ))
            };
            self.values.get(label).or(default.as_ref()).cloned().ok_or_else(missing)
        };
        self.column.map(|_| parsed.labels.nodes.iter().map(value).collect()).transpose()
    }
}
