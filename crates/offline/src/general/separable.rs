//! Each arrival on its own. A gain is at most its stake, weight × p, so the sum over arrivals of
//! their s largest stakes bounds OPT. It is OPT if giving every arrival those nodes overfills none.

use ratiolab_core::{Ledger, NodeId, Number};

use crate::market::graph::Graph;

/// Each arrival's s edges of largest stake.
pub(crate) fn favourites<N: Number>(graph: &Graph) -> Vec<bool> {
    let (mut chosen, mut row) = (vec![false; graph.edges()], Vec::new());
    let empty = Ledger::<N>::new(graph.instance);
    for arrival in (0..graph.arrivals()).filter(|&arrival| graph.slots(arrival) > 0) {
        row.clear();
        row.extend(graph.row(arrival).map(|edge| {
            (empty.gain(graph.instance, NodeId(graph.node_of(edge)), graph.p[edge]), edge)
        }));
        let slots = graph.slots(arrival);
        row.select_nth_unstable_by(slots - 1, |a, b| b.partial_cmp(a).expect("stakes are ordered"));
        row[..slots].iter().for_each(|&(_, edge)| chosen[edge] = true);
    }
    chosen
}

/// Whether the favourites are optimal: they overfill no node, or they are all the edges there are.
pub(crate) fn are_optimal(graph: &Graph, favourites: &[bool]) -> bool {
    let load = |node| graph.column(node).iter().filter(|&&edge| favourites[edge as usize]).count();
    !favourites.contains(&false)
        || graph.instance.objective().is_capped_sum()
            && (0..graph.nodes()).all(|node| load(node) <= graph.capacity(node))
}

/// A bound that costs one pass: the less of the favourites' total stake, and of what the nodes can
/// hold.
pub(crate) fn upper_bound(graph: &Graph, favourites: &[bool]) -> f64 {
    let by_arrival: f64 =
        (0..graph.edges()).filter(|&edge| favourites[edge]).map(|edge| graph.stake(edge)).sum();
    let by_node = (0..graph.nodes()).map(|node| {
        let offered: f64 = graph.column(node).iter().map(|&edge| graph.p[edge as usize]).sum();
        graph.weight(node) * offered.min(graph.capacity(node) as f64)
    });
    if graph.instance.objective().is_capped_sum() {
        by_arrival.min(by_node.sum())
    } else {
        by_arrival
    }
}
