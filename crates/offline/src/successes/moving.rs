//! Improving an assignment in a few passes, where every capacity is 1.

use ratiolab_core::{ArrivalId, Assignment, NodeId, Successes};

use crate::general::scarcest::{CLOSE, p};

/// The most passes in which each arrival may move to a better node.
const PASSES: usize = 3;

/// A node of capacity 1, from which a trial can be taken back.
#[derive(Clone, Copy)]
struct Room {
    sure_successes: i32,
    /// The probability that its other trials all fail.
    failure: f64,
}

impl Room {
    /// Adds a trial, or with a `count` of −1 takes one back.
    fn add(&mut self, p: f64, count: i32) {
        match (p == 1.0, count) {
            (true, _) => self.sure_successes += count,
            (false, 1) => self.failure *= 1.0 - p,
            (false, _) => self.failure /= 1.0 - p,
        }
    }

    fn open(self) -> f64 {
        if self.sure_successes > 0 { 0.0 } else { self.failure }
    }
}

/// Lets each arrival move to the node where it adds most, given all the others.
pub(crate) fn improve_unit_capacities(
    instance: Successes,
    rows: &[ArrivalId],
    assignment: &mut Assignment,
) {
    let instance = instance.instance();
    let mut rooms = vec![Room { sure_successes: 0, failure: 1.0 }; instance.node_count()];
    for (&row, nodes) in rows.iter().zip(&*assignment) {
        nodes.iter().for_each(|&node| rooms[node.index()].add(p(instance, row, node), 1));
    }
    let weight = |node: NodeId| instance.weight(node).float();
    for _ in 0..PASSES {
        let mut has_moved = false;
        for (&row, nodes) in rows.iter().zip(&mut *assignment) {
            for slot in 0..nodes.len() {
                let mut best = (nodes[slot], p(instance, row, nodes[slot]));
                rooms[best.0.index()].add(best.1, -1);
                let mut bar =
                    best.1 * weight(best.0) * rooms[best.0.index()].open() * (1.0 + CLOSE);
                for (node, p) in instance.entries(row) {
                    let gain = p * weight(node) * rooms[node.index()].open();
                    if gain > bar && !nodes.contains(&node) {
                        (best, bar, has_moved) = ((node, p), gain, true);
                    }
                }
                rooms[best.0.index()].add(best.1, 1);
                nodes[slot] = best.0;
            }
        }
        if !has_moved {
            break;
        }
    }
}
