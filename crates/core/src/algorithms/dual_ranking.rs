use crate::{Assignment, Instance, NodeId};

/// σ-DUAL-RANKING (Chen et al., Algorithm 3): the nodes take turns in the order `sigma`, round
/// after round, and each takes its earliest feasible arrival that has no node yet.
///
/// It reads the whole instance, so it is no online algorithm. By Lemma 1 it makes the assignment of
/// `ranking-load` for s = 1, which makes it an independent check of that code.
pub fn dual_ranking(instance: &Instance, sigma: &[NodeId]) -> Assignment {
    let mut feasible = vec![Vec::new(); instance.node_count()];
    for arrival in instance.arrivals() {
        for node in instance.row(arrival).0 {
            feasible[node.index()].push(arrival);
        }
    }
    let mut assignment = vec![Vec::new(); instance.arrival_count()];
    let mut active: Vec<_> =
        sigma.iter().map(|&node| (node, feasible[node.index()].iter())).collect();
    while !active.is_empty() {
        active.retain_mut(|(node, arrivals)| {
            let waiting = arrivals.find(|arrival| assignment[arrival.index()].is_empty());
            waiting.map(|arrival| assignment[arrival.index()].push(*node)).is_some()
        });
    }
    assignment
}
