//! `worst.json`: what searches found, beyond their row in the results.

use ratiolab_adversary::Finding;
use ratiolab_core::{Assignment, Instance, NodeId};
use ratiolab_instances::InstanceJson;
use ratiolab_instances::blueprint::Blueprint;
use serde::{Deserialize, Serialize};

use crate::Table;

/// A find of more cells than this is shown as its blueprint, or as a picture.
const MAX_CELLS: usize = 150;

/// The worst instance of one search.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct WorstCase {
    /// The `id` of its row in the results.
    pub id: String,
    /// The instance, unless it is large. The blueprint then stands for it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub instance: Option<InstanceJson>,
    /// The instance without its padding, if blocks were searched.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub blueprint: Option<Blueprint>,
    /// The best offline assignment known.
    pub assignment: Assignment,
    /// Per edge of the instance, the probability that the algorithm takes it. It may be empty.
    pub chosen: Vec<f64>,
    /// The record after so many evaluations, as the search itself judged it.
    pub progress: Vec<(u64, f64)>,
    /// Where its value is lost, if it has been explained.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub losses: Option<ratiolab_adversary::explain::Losses>,
}

impl WorstCase {
    /// The instance without any padding that its blueprint lacks, and its assignment.
    pub(crate) fn unpadded(&self) -> Result<(Instance, Assignment), String> {
        let instance = match (&self.blueprint, &self.instance) {
            (Some(blueprint), _) => blueprint.instance(blueprint.size).ok(),
            (None, instance) => instance.clone().map(|instance| instance.0),
        };
        let with_assignment = |instance: Instance| {
            let padding = self.assignment.len().checked_sub(instance.arrival_count())?;
            Some((instance, self.assignment[padding..].to_vec()))
        };
        instance.and_then(with_assignment).ok_or_else(|| self.misfit())
    }

    pub(crate) fn misfit(&self) -> String {
        format!("the entry `{}` of worst.json does not fit its instance", self.id)
    }

    /// Its blueprint, if it has one and is too large to show as a matrix.
    pub(crate) fn large_blueprint(&self) -> Option<&Blueprint> {
        self.blueprint.as_ref().filter(|blueprint| is_large(blueprint))
    }
}

pub(crate) fn is_large(blueprint: &Blueprint) -> bool {
    blueprint.size.arrivals.saturating_mul(blueprint.size.nodes) > MAX_CELLS
}

/// A find as a matrix, or if it is large, in a line. Its blueprint is for a file.
pub fn finding_layout(finding: &Finding) -> String {
    match (finding.blueprint.as_ref().filter(|blueprint| is_large(blueprint)), finding.measured()) {
        (Some(blueprint), _) => format!("The find is {}.", blueprint_line(blueprint)),
        (None, Some((instance, assignment))) if finding.against.is_some() => {
            matrix_table(&instance, &assignment).to_string().trim_end().into()
        }
        (None, Some((instance, assignment))) => {
            let marked = if finding.benchmark.is_fixed() {
                "the offline assignment"
            } else {
                "a sketch of the offline solution"
            };
            format!("{}\n* marks {marked}.", matrix_table(&instance, &assignment))
        }
        (None, None) => String::new(),
    }
}

/// How much there is to a blueprint.
pub fn blueprint_line(blueprint: &Blueprint) -> String {
    let counted =
        |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
    format!(
        "a blueprint of {}, {} and {}",
        counted(blueprint.phases.len(), "phase"),
        counted(blueprint.groups.len(), "group"),
        counted(blueprint.blocks().count(), "block")
    )
}

/// An instance as a matrix, with `*` on the pairs of an assignment.
pub fn matrix_table(instance: &Instance, assignment: &Assignment) -> Table {
    let nodes = || (0..instance.node_count() as u32).map(NodeId);
    let mut table = Table::new(
        ["node".to_owned()].into_iter().chain(nodes().map(|node| instance.node_name(node))),
    );
    table.push(
        ["capacity".to_owned()].into_iter().chain(instance.capacities().iter().map(u64::to_string)),
    );
    if !instance.weights().is_empty() {
        table.push(
            ["weight".to_owned()]
                .into_iter()
                .chain(instance.weights().iter().map(ToString::to_string)),
        );
    }
    for arrival in instance.arrivals() {
        let cells = nodes().zip(instance.dense_row(arrival)).map(|(node, p)| {
            match assignment.get(arrival.index()) {
                _ if p.float() == 0.0 => ".".to_owned(),
                Some(nodes) if nodes.contains(&node) => format!("{p}*"),
                _ => p.to_string(),
            }
        });
        table
            .push([format!("arrival {}", instance.arrival_name(arrival))].into_iter().chain(cells));
    }
    table
}
