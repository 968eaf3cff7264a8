//! Headers that name the columns of the long form.

use super::Columns;
use super::row::{Row, is_probability};
use crate::ReadOptions;
use crate::error::{Fault, quote};
use crate::spelling::as_float;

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
const INDEX_NAMES: [&str; 4] = ["", "index", "unnamed0", "id"];

/// A name without its case, spaces and punctuation.
pub(super) fn key(cell: &str) -> String {
    cell.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Whether a cell is what stands above a matrix's column of row labels.
pub(super) fn is_corner(cell: &str) -> bool {
    INDEX_NAMES.iter().chain(&ARRIVAL_NAMES[..4]).any(|name| *name == key(cell))
}

/// Whether a header could name a matrix's nodes, though they be called `i` and `j`, or `left` and
/// `right`: it has no column called `node`, and there are only probabilities under it.
pub(super) fn names_nodes(header: &Row, rows: &[Row]) -> bool {
    let mut below =
        rows.iter().filter(|row| row.line > header.line).flat_map(|row| &row.cells[1..]);
    header.cells.iter().all(|cell| key(cell) != "node") && below.all(|cell| is_probability(cell))
}

/// The columns of the long form, if this row names them.
pub(super) fn named_columns(
    row: &Row,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Option<Columns>, Fault> {
    let keys: Vec<_> = row.cells.iter().map(|cell| key(cell)).collect();
    let find =
        |names: &[&str]| names.iter().find_map(|name| keys.iter().position(|key| key == name));
    let (Some(arrival), Some(node)) = (find(&ARRIVAL_NAMES), find(&NODE_NAMES)) else {
        return Ok(None);
    };
    // Short names such as `u` and `v` are also ordinary labels.
    if row.cells.iter().any(|cell| as_float(cell).is_some())
        || (keys[arrival].len() == 1 && row.filled == 2 && options.header.is_none())
    {
        return Ok(None);
    }
    let p = find(&P_NAMES);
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
            return Err(Fault::at(
                row.line,
                format!(
                    "the column {shown} is not read as capacities; give them with --capacities \
                     FILE (this file will do) or --capacity C"
                ),
            ));
        } else if p.is_none() && options.p.is_none() {
            return Err(Fault::at(
                row.line,
                format!(
                    "no column is named p, and {shown} may or may not be it; rename it, or give \
                     --p P"
                ),
            ));
        }
        notes.push(format!("the column {shown} is ignored"));
    }
    Ok(Some(Columns { arrival, node, p, percent: p.is_some_and(|p| row.cells[p].contains('%')) }))
}
