//! Headers that name the columns of the long form.

use super::row::{Row, could_be_id, is_probability, is_word};
use super::{Columns, signs};
use crate::files::reading::account::Account;
use crate::text::error::{Fault, hint, quote};
use crate::text::spelling::{as_float, key};
use crate::{Format, ReadOptions};

const ARRIVAL_NAMES: [&str; 14] = [
    "arrival",
    "arrivals",
    "arrivalid",
    "advertiser",
    "type",
    "source",
    "src",
    "from",
    "fromnodeid",
    "row",
    "i",
    "u",
    "left",
    "node1",
];
const NODE_NAMES: [&str; 14] = [
    "node",
    "nodes",
    "nodeid",
    "influencer",
    "target",
    "dst",
    "to",
    "tonodeid",
    "col",
    "column",
    "j",
    "v",
    "right",
    "node2",
];
const P_NAMES: [&str; 8] = ["p", "prob", "probability", "pij", "weight", "w", "value", "data"];
/// Words for a column of ids that do not say which side it is.
const ID_NAMES: [&str; 16] = [
    "user", "item", "customer", "product", "buyer", "seller", "worker", "task", "job", "agent",
    "query", "ad", "online", "offline", "vertex", "name",
];
const INDEX_NAMES: [&str; 4] = ["", "index", "unnamed0", "id"];

/// Whether a cell is a usual name for a column of ids or of p, and not also a usual label.
pub(super) fn is_known_heading(cell: &str) -> bool {
    let key = key(cell);
    let mut names = ARRIVAL_NAMES
        .iter()
        .chain(&NODE_NAMES)
        .chain(&P_NAMES)
        .chain(&ID_NAMES)
        .filter(|name| name.len() > 1 && !name.ends_with(char::is_numeric));
    names.any(|name| key == *name || key.strip_suffix("id") == Some(name))
}

/// Whether a cell is what stands above a matrix's column of row labels.
pub(super) fn is_corner(cell: &str) -> bool {
    INDEX_NAMES.iter().chain(&ARRIVAL_NAMES[..4]).any(|name| *name == key(cell))
}

/// Whether a header could name a matrix's nodes, though they be called `i` and `j`, or `left` and
/// `right`: there are only probabilities under it, and no name that only a column would have.
pub(super) fn names_nodes(header: &Row, below: &[Row]) -> bool {
    let names = ["node", "influencer", "prob", "probability", "weight"];
    let has = |name: &str| header.cells.iter().any(|cell| key(cell) == name);
    !(names.into_iter().any(has) || (has("source") && has("target")))
        && below.iter().flat_map(|row| &row.cells[1..]).all(|cell| is_probability(cell))
}

/// A row that may be the header of the long form.
pub(super) struct Candidate<'a> {
    pub row: &'a Row,
    pub below: &'a [Row],
    /// Whether its cells could be just the words of a title or a comment.
    pub may_be_prose: bool,
    /// Whether the table is known to be in the long form.
    pub is_long: bool,
}

impl Candidate<'_> {
    /// The columns of the arrival, the node and p. Where the header names one side or neither, the
    /// columns left over are the ids, in their order.
    fn roles(&self, keys: &[String]) -> Option<(usize, usize, Option<usize>)> {
        let find =
            |names: &[&str]| names.iter().find_map(|name| keys.iter().position(|key| key == name));
        let (arrival, node, p) = (find(&ARRIVAL_NAMES), find(&NODE_NAMES), find(&P_NAMES));
        if let Some((arrival, node)) = arrival.zip(node) {
            return Some((arrival, node, p));
        }
        let is_left = |&column: &usize| {
            ![arrival, node, p].contains(&Some(column)) && !INDEX_NAMES.contains(&&*keys[column])
        };
        let left: Vec<_> = (0..keys.len()).filter(is_left).collect();
        let cells = |column: usize| self.below.iter().filter_map(move |row| row.cells.get(column));
        let is_id_name = |column: usize| {
            let key = keys[column].strip_suffix("id").unwrap_or(&keys[column]);
            let sides = ARRIVAL_NAMES[..4].iter().chain(&NODE_NAMES[..4]);
            ID_NAMES.iter().chain(sides).any(|name| *name == key)
        };
        // After pandas' index, a column of words cannot be a matrix's.
        let follows_index = keys[0].is_empty()
            && (self.is_long || left.iter().take(2).any(|&id| cells(id).all(|cell| is_word(cell))));
        let is_header = |ids: &[usize]| {
            p.is_some()
                || follows_index
                || (!self.may_be_prose && ids.iter().all(|&id| is_id_name(id)))
        };
        let roles = match (arrival, node, &left[..]) {
            (Some(arrival), None, &[node]) if is_header(&[arrival]) => (arrival, node, p),
            (None, Some(node), &[arrival]) if is_header(&[node]) => (arrival, node, p),
            (None, None, &[arrival, node]) if is_header(&left) => (arrival, node, p),
            (None, None, &[arrival, node, last]) if p.is_none() && is_header(&left[..2]) => {
                (arrival, node, Some(last))
            }
            _ => return None,
        };
        cells(roles.0).chain(cells(roles.1)).all(|cell| could_be_id(cell)).then_some(roles)
    }
}

/// The columns of a table of two ids, bids and budgets. Here an advertiser is a node, since it has the budget.
fn money_columns(
    row: &Row,
    keys: &[String],
    options: &ReadOptions,
    account: &mut Account,
) -> Option<Result<Columns, Fault>> {
    let find = |names: &[&str]| {
        keys.iter().position(|key| {
            names.contains(&key.strip_suffix("id").filter(|rest| rest.len() > 1).unwrap_or(key))
        })
    };
    let (bid, budget) = (find(&["bid", "bids", "bidvalue"])?, find(&["budget"]));
    let node = find(&["node", "advertiser", "bidder", "buyer", "campaign"])?;
    let is_left = |&column: &usize| {
        ![Some(bid), budget, Some(node)].contains(&Some(column))
            && !INDEX_NAMES.contains(&&*keys[column])
    };
    let left = Vec::from_iter((0..keys.len()).filter(is_left));
    let has_budgets = budget.is_some() || options.budgets.is_some();
    let is_guessed = options.format != Some(Format::Long) || options.stated_objective().is_some();
    if !has_budgets
        || !is_guessed
        || options.p.is_some()
        || left.iter().any(|&column| P_NAMES.contains(&&*keys[column]))
    {
        return None;
    }
    let [arrival] = left[..] else {
        let budget = budget.map(|column| format!(",budget={}", column + 1)).unwrap_or_default();
        let stated = |arrival: &usize| {
            hint(
                "columns",
                format!("arrival={},node={},bid={}{budget}", arrival + 1, node + 1, bid + 1),
            )
        };
        let fault = Fault::at(row.line, "it has bids, but several columns could name the arrivals");
        return (!left.is_empty()).then(|| Err(fault.trying(left.iter().map(stated))));
    };
    let [arrivals, nodes] = [arrival, node].map(|column| quote(&row.cells[column]));
    account
        .detail(format!("the column {arrivals} is read as the arrivals, and {nodes} as the nodes"));
    Some(Ok(Columns {
        has_bids: true,
        budget,
        has_named_sides: true,
        ..Columns::new(arrival, node, Some(bid), None)
    }))
}

/// The columns of the long form, if the row names them.
pub(super) fn named_columns(
    candidate: &Candidate,
    options: &ReadOptions,
    account: &mut Account,
) -> Result<Option<Columns>, Fault> {
    let row = candidate.row;
    let keys: Vec<_> = row.cells.iter().map(|cell| key(cell)).collect();
    if let Some(columns) = money_columns(row, &keys, options, account) {
        return columns.map(Some);
    }
    let Some((arrival, node, p)) = candidate.roles(&keys) else {
        return Ok(None);
    };
    // Names such as `u` and `node1` are also ordinary labels.
    let is_weak = keys[arrival].len() == 1 || keys[arrival].ends_with(char::is_numeric);
    if row.cells.iter().any(|cell| as_float(cell).is_some())
        || (is_weak && row.filled == 2 && options.header.is_none())
    {
        return Ok(None);
    }
    if !(ARRIVAL_NAMES.contains(&&*keys[arrival]) && NODE_NAMES.contains(&&*keys[node])) {
        let [arrival, node] = [arrival, node].map(|column| quote(&row.cells[column]));
        account.note(format!("the column {arrival} is read as the arrivals, and {node} as the nodes; --transpose swaps them"));
    }
    for (column, name) in keys.iter().enumerate() {
        if [Some(arrival), Some(node), p].contains(&Some(column))
            || INDEX_NAMES.contains(&name.as_str())
        {
            continue;
        }
        let shown = quote(&row.cells[column]);
        if [Some(arrival), Some(node), p].iter().flatten().any(|&used| keys[used] == *name) {
            return Err(Fault::at(row.line, format!("two columns are named {shown}")));
        } else if name.starts_with("capacit")
            && options.capacity.is_none()
            && options.capacities.is_none()
        {
            let mut stated = signs::columns(arrival, node, p);
            stated[0].1 += &format!(",capacity={}", column + 1);
            let cause = format!(
                "the column {shown} is not read as capacities unless --columns or --capacities says so"
            );
            return Err(Fault::at(row.line, cause).trying([stated]));
        } else if p.is_none() && options.p.is_none() {
            let cause = format!("no column is named p, and {shown} may or may not be it");
            let others = (column..keys.len()).filter(|other| ![arrival, node].contains(other));
            let hints = others.map(Some).chain([None]).map(|p| signs::columns(arrival, node, p));
            return Err(Fault::at(row.line, cause).trying(hints));
        }
    }
    // A network's edges have a source and a target whether or not it has two sides.
    let has_named_sides = !ARRIVAL_NAMES[5..].contains(&&*keys[arrival]);
    Ok(Some(Columns { has_named_sides, ..Columns::new(arrival, node, p, Some(row)) }))
}
