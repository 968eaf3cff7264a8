//! A good assignment in a few passes, for a search that has no time for the optimum.
//!
//! In a hard instance, late arrivals have few options and early ones are tempted away from theirs.
//! So the arrivals with the fewest options choose first, and the later among those. Like any
//! assignment it is worth at most OPT, and can only make an algorithm look better than it is.

use std::cmp::Reverse;

use ratiolab_core::{ArrivalId, Assignment, Instance, Ledger, NodeId};

use crate::Matcher;

/// Gains this close, relatively, count as equal, and the node that fewer arrivals still want wins.
const CLOSE: f64 = 1e-9;
/// The most passes in which each arrival may move to a better node.
const PASSES: usize = 3;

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
    if instance.capacities().iter().all(|&capacity| capacity == 1) {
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

fn p(instance: &Instance, row: ArrivalId, node: NodeId) -> f64 {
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
                let (gain, demand) = (p * ledger.worth()[node.index()], wanted[node.index()]);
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
fn improve_unit_capacities(instance: &Instance, rows: &[ArrivalId], assignment: &mut Assignment) {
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
