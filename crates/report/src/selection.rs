//! The rows that a claim or a figure is about.

use std::collections::{BTreeMap, BTreeSet};

use ratiolab_core::nearest_name;

use crate::results::{Row, cell_number};
use crate::{Results, Scalar, Status};

/// For each column, the values of which a row must have one.
pub(crate) type Filter = BTreeMap<String, Vec<Scalar>>;

/// Gives the cells that a column will have in some blocks, if they are known before computing.
pub type CellsAhead<'a> = dyn Fn(&[String], &str) -> Option<BTreeSet<String>> + 'a;

fn matches(cell: &str, Scalar(value): &Scalar) -> bool {
    cell == value || cell_number(cell).is_some_and(|number| Some(number) == cell_number(value))
}

/// The rows of these blocks, or of all, that pass `filter`.
///
/// A block runs every algorithm at every value of its constants, so one that does not use a
/// constant has the same row for each value. That is one measurement, and comes once, unless the
/// constant is among the columns that the caller `reads`.
pub(crate) fn select<'a>(
    results: &'a Results,
    blocks: &[String],
    filter: &Filter,
    reads: &[&str],
) -> Result<Vec<Row<'a>>, String> {
    filter.keys().try_for_each(|column| results.check_column(column))?;
    let in_blocks =
        |row: &Row| blocks.is_empty() || blocks.iter().any(|block| block == row.text("block"));
    let passes = |row: &Row| {
        filter
            .iter()
            .all(|(column, values)| values.iter().any(|value| matches(row.text(column), value)))
    };
    let mut seen = BTreeSet::new();
    let is_new = |row: &Row<'a>| {
        let idle: Vec<_> =
            row.constants().filter(|name| !row.uses(name) && !reads.contains(name)).collect();
        let columns = results
            .point_columns()
            .chain(["block", "algorithm"])
            .filter(|column| !idle.contains(column));
        idle.is_empty() || seen.insert(columns.map(|column| row.text(column)).collect::<Vec<_>>())
    };
    let rows: Vec<_> = results.rows().filter(in_blocks).filter(passes).filter(is_new).collect();
    if rows.is_empty() { Err("no row of the results matches it".into()) } else { Ok(rows) }
}

/// Refuses a block or a column that does not exist. `results` need only have columns.
pub(crate) fn check_names(
    results: &Results,
    known: &[&str],
    blocks: &[String],
    filter: &Filter,
) -> Result<(), String> {
    if let Some(block) = blocks.iter().find(|block| !known.contains(&block.as_str())) {
        let nearest = nearest_name(block, known.iter().copied()).unwrap_or_default();
        return Err(format!("there is no block `{block}`; the nearest is `{nearest}`"));
    }
    filter.keys().try_for_each(|column| results.check_column(column))
}

/// Refuses a value that no row will have. It would select nothing, and hide among the others.
pub(crate) fn check_values(
    blocks: &[String],
    filter: &Filter,
    ahead: &CellsAhead,
) -> Result<(), String> {
    for (column, values) in filter {
        let cells = match column.as_str() {
            "status" => Some(Status::names().map(String::from).collect()),
            "method" => Some(["exact", "sampled"].map(String::from).into()),
            _ => ahead(blocks, column),
        };
        let Some(cells) = cells else { continue };
        if let Some(Scalar(value)) =
            values.iter().find(|value| !cells.iter().any(|cell| matches(cell, value)))
        {
            let nearest = nearest_name(value, cells.iter().map(String::as_str)).unwrap_or_default();
            return Err(format!(
                "in `where`, no row has `{value}` as its {column}; the nearest is `{nearest}`"
            ));
        }
    }
    Ok(())
}
