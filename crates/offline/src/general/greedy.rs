//! Lazy greedy: always the edge of largest gain. Gains only fall, so a stale one is an upper bound,
//! and only the top of the heap needs a fresh look. Any assignment is a lower bound on OPT.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use ratiolab_core::{Ledger, NodeId};

use crate::market::graph::Graph;

/// An index with a priority. Among equal priorities the lowest index comes first.
#[derive(PartialEq)]
pub(crate) struct Ranked<N>(pub N, pub Reverse<u32>);

impl<N: PartialOrd> Eq for Ranked<N> {}

impl<N: PartialOrd> PartialOrd for Ranked<N> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<N: PartialOrd> Ord for Ranked<N> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.partial_cmp(&other.0).unwrap_or(Ordering::Equal).then(self.1.cmp(&other.1))
    }
}

/// Adds edges to `chosen` until every arrival has its slots filled.
pub(crate) fn complete(graph: &Graph, chosen: &mut [bool]) {
    let mut ledger = Ledger::<f64>::for_values(graph.instance);
    let mut free: Vec<_> = (0..graph.arrivals()).map(|arrival| graph.slots(arrival)).collect();
    for edge in (0..graph.edges()).filter(|&edge| chosen[edge]) {
        ledger.assign(graph.instance, NodeId(graph.node_of(edge)), graph.p[edge]);
        free[graph.arrival_of[edge] as usize] -= 1;
    }
    let best_edge = |arrival: usize, ledger: &Ledger<f64>, chosen: &[bool]| {
        let unused = graph.row(arrival).filter(|&edge| !chosen[edge]);
        unused
            .map(|edge| {
                Ranked(
                    ledger.gain(graph.instance, NodeId(graph.node_of(edge)), graph.p[edge]),
                    Reverse(edge as u32),
                )
            })
            .max()
    };
    let waiting = (0..graph.arrivals()).filter(|&arrival| free[arrival] > 0);
    let mut heap: BinaryHeap<_> =
        waiting.filter_map(|arrival| best_edge(arrival, &ledger, chosen)).collect();
    // Within 1% is close enough for a start that local search refines. Where large nodes fill
    // together, every waiting arrival would still be retried at each 1%, so the bar keeps dropping.
    let (mut close_enough, mut retries) = (0.99, 0);
    let patience = graph.arrivals() + 100_000;
    for step in 1u64.. {
        if step.is_multiple_of(256) && graph.last_call.fired() {
            break;
        }
        let Some(Ranked(stale, Reverse(edge))) = heap.pop() else { return };
        let arrival = graph.arrival_of[edge as usize] as usize;
        let Some(fresh) = best_edge(arrival, &ledger, chosen) else { continue };
        if fresh.0 < close_enough * stale && fresh.0 > 1e-12 * graph.stake(edge as usize) {
            heap.push(fresh);
            retries += 1;
            if retries % patience == 0 {
                close_enough *= close_enough;
            }
            continue;
        }
        let edge = fresh.1.0 as usize;
        chosen[edge] = true;
        ledger.assign(graph.instance, NodeId(graph.node_of(edge)), graph.p[edge]);
        free[arrival] -= 1;
        heap.extend((free[arrival] > 0).then(|| best_edge(arrival, &ledger, chosen)).flatten());
    }
    // There is no time for the heap, so the arrivals that are left choose in their own order.
    for (arrival, free) in free.into_iter().enumerate() {
        for _ in 0..free {
            let Some(Ranked(_, Reverse(edge))) = best_edge(arrival, &ledger, chosen) else { break };
            let edge = edge as usize;
            chosen[edge] = true;
            ledger.assign(graph.instance, NodeId(graph.node_of(edge)), graph.p[edge]);
        }
    }
}
