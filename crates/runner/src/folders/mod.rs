//! The folders that commands save. Each is like an experiment's.

mod explanation;
mod page;
mod survey;
mod tuning;

use std::path::Path;

use ratiolab_adversary::Finding;
use ratiolab_instances::blueprint::{Blueprint, Size};
use ratiolab_report::write_atomically;

use crate::Error;
use crate::plan::Plan;
use crate::rows::{AGAINST, Case, Outputs};
use crate::syntax::Point;
use crate::tasks::search::rows::{Searched, add_row};
use page::Page;

pub use explanation::save_explanation;
pub use page::Invocation;
pub use survey::save_survey;
pub use tuning::save_tuning;

/// The name of a folder of results for a command about an algorithm.
pub fn default_folder(command: &str, algorithm: &str) -> std::path::PathBuf {
    let name = algorithm.to_lowercase();
    let words = name
        .split(|c: char| !c.is_ascii_alphanumeric() && c != '.')
        .filter(|word| !word.is_empty());
    let stem: String = words.collect::<Vec<_>>().join("-").chars().take(80).collect();
    format!("results/{command}-{stem}").into()
}

/// An empty table for finds like this one, with these further columns.
fn outputs_for<'a>(finding: &Finding, columns: impl IntoIterator<Item = &'a str>) -> Outputs {
    let mut plan = Plan { searches_blocks: true, ..Plan::default() };
    plan.parameters.extend(columns.into_iter().map(String::from));
    plan.parameters.extend(finding.against.as_ref().map(|_| AGAINST.into()));
    plan.name_model(finding.model());
    plan.empty_outputs()
}

fn case(block: &str, cells: impl Into<Point>) -> Case {
    Case { block: block.into(), cells: cells.into().into(), repeat: None, tasks: 0..0 }
}

fn at_size(block: &str, size: Size) -> Case {
    case(block, [("nodes".into(), size.nodes.to_string())])
}

fn add_find(case: &Case, size: Size, finding: &Finding, outputs: &mut Outputs) {
    let s = finding.instance.0.s();
    let searched = Searched {
        kind: "search",
        size,
        s,
        seed: None,
        evaluations: None,
        lines: &[],
        chosen: &[],
    };
    add_row(case, searched, finding, outputs);
}

fn save_blueprint(path: &Path, blueprint: &Blueprint) -> Result<(), Error> {
    Ok(write_atomically(path, |out| out.write_all(blueprint.to_toml().as_bytes()))?)
}
