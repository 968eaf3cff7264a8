//! The folder of `tune`.

use std::path::Path;

use ratiolab_adversary::{Pool, Space};
use ratiolab_report::{Rendered, Results};

use super::{Invocation, Page, case, outputs_for};
use crate::Error;
use crate::plan::Plan;
use crate::tasks::tune::rows::{COLUMNS, add_rows, slices_block};
use crate::tuning::Tuning;

const BLOCK: &str = "tuned";

/// Writes the winner's certificate, a figure for each constant, the pool and a report. `command` is the
/// one that tuned it.
pub fn save_tuning(
    folder: &Path,
    (algorithm, space): (&str, &Space),
    tuning: &Tuning,
    command: &Invocation,
) -> Result<Rendered, Error> {
    let names = || tuning.constants().keys().map(String::as_str);
    let is_column = |name: &&str| Results::LEADING.contains(name) || Results::is_outcome(name);
    if let Some(name) = names().find(is_column) {
        return Err(Error::Invalid(format!(
            "no folder is saved, since `{name}` already names a column of its table"
        )));
    }
    let (mut outputs, label, description) = match tuning {
        Tuning::Searched(tuned) => {
            let pool = folder.join("pool");
            for find in &tuned.pool {
                Pool::save(&pool, find).map_err(ratiolab_report::Error::io("write", &pool))?;
            }
            let description = "Each ratio is the worst found, and no guarantee. A slice varies one constant \
                               and keeps the others; it is measured on the pool, and was not attacked.";
            (
                outputs_for(&tuned.finding, names().chain(COLUMNS)),
                "worst ratio in the pool",
                description,
            )
        }
        Tuning::Proved(_) => {
            let plan = Plan {
                parameters: names().chain(COLUMNS).map(String::from).collect(),
                ..Plan::default()
            };
            let description =
                "Each ratio is proved. A slice varies one constant and keeps the others.";
            (plan.empty_outputs(), "proved ratio", description)
        }
    };
    outputs.results = outputs
        .results
        .with_constants([(BLOCK.into(), names().map(String::from).collect())].into());
    add_rows(&case(BLOCK, []), algorithm, tuning, (space.size(), space.s), &mut outputs);
    let has_slice = |name: &&str| outputs.results.rows().any(|row| row.text(COLUMNS[0]) == *name);
    let figure = |name: &str| {
        let (block, column) = (slices_block(BLOCK), COLUMNS[0]);
        format!(
            "name = {name:?}\nblocks = {block:?}\nwhere = {{ {column} = {name:?} }}\nx = {name:?}\ny-label = {label:?}"
        )
    };
    let figures = names().filter(has_slice).map(figure).collect();
    Page { title: &format!("Tuning {algorithm}"), description, figures, command }
        .save(folder, &outputs)
}
