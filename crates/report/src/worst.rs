//! `worst.json`: what searches found, beyond their row in the results.

use ratiolab_core::{Assignment, Instance, NodeId};
use ratiolab_instances::InstanceJson;
use serde::{Deserialize, Serialize};

use crate::Table;

/// The worst instance of one search.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct WorstCase {
    /// The `id` of its row in the results.
    pub id: String,
    /// The instance.
    pub instance: InstanceJson,
    /// The best offline assignment known.
    pub assignment: Assignment,
    /// Per edge of the instance, the probability that the algorithm takes it.
    pub chosen: Vec<f64>,
    /// The record after so many evaluations, as the search itself judged it.
    pub progress: Vec<(u64, f64)>,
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
