//! A good assignment in a few passes, for a search that has no time for the optimum.
//!
//! In a hard instance, late arrivals have few options and early ones are tempted away from theirs.
//! So the arrivals with the fewest options choose first, and the later among those. Like any
//! assignment it is worth at most OPT, and can only make an algorithm look better than it is.

use std::cmp::Reverse;

use ratiolab_core::{ArrivalId, Assignment, Instance, Ledger, NodeId};

use crate::Matcher;
use crate::successes::moving::improve_unit_capacities;

/// Gains this close, relatively, count as equal, and the node that fewer arrivals still want wins.
pub(crate) const CLOSE: f64 = 1e-9;

/// An assignment for a sequence of rows, which may repeat, and its value. In a plain matching it is
/// optimal.
pub fn scarcest_first(instance: &Instance, rows: &[ArrivalId]) -> (Assignment, f64) {
    if instance.is_matching() {
        let mut matcher = Matcher::default();
        matcher.reset(instance, rows.len());
        let size = matcher.maximise(instance, rows);
        return (matcher.matching().map(Vec::from_iter).collect(), size as f64);
    }
    let mut assignment = choose_in_turn(instance, rows);
    if let Some(instance) = instance.as_successes()
        && instance.capacities().iter().all(|&capacity| capacity == 1)
    {
        improve_unit_capacities(instance, rows, &mut assignment);
    }
    let (mut ledger, mut value) = (Ledger::<f64>::for_values(instance), 0.0);
    for (&row, nodes) in rows.iter().zip(&mut assignment) {
        nodes.sort_unstable();
        nodes
            .iter()
            .for_each(|&node| value += ledger.assign(instance, node, p(instance, row, node)));
    }
    (assignment, value)
}

pub(crate) fn p(instance: &Instance, row: ArrivalId, node: NodeId) -> f64 {
    instance.probabilities()[instance.edge(row, node).expect("only edges are chosen")]
}

fn choose_in_turn(instance: &Instance, rows: &[ArrivalId]) -> Assignment {
    let mut wanted = vec![0u32; instance.node_count()];
    rows.iter().flat_map(|&row| instance.row(row).0).for_each(|node| wanted[node.index()] += 1);
    let mut places: Vec<_> = (0..rows.len()).collect();
    places.sort_by_key(|&place| (instance.edges(rows[place]).len(), Reverse(rows[place])));
    let (mut ledger, mut assignment) =
        (Ledger::<f64>::for_values(instance), vec![Vec::new(); rows.len()]);
    for place in places {
        let (row, chosen) = (rows[place], &mut assignment[place]);
        for _ in 0..instance.s().min(instance.edges(row).len()) {
            let mut best = (0.0, u32::MAX, None);
            for (node, p) in instance.entries(row) {
                let (gain, demand) = (ledger.gain(instance, node, p), wanted[node.index()]);
                let is_better = gain > best.0 * (1.0 + CLOSE)
                    || (gain > best.0 * (1.0 - CLOSE) && demand < best.1);
                if is_better && !chosen.contains(&node) {
                    best = (gain, demand, Some((node, p)));
                }
            }
            let Some((node, p)) = best.2 else { break };
            ledger.assign(instance, node, p);
            chosen.push(node);
        }
        instance.row(row).0.iter().for_each(|node| wanted[node.index()] -= 1);
    }
    assignment
}
