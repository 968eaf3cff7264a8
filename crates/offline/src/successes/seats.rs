//! A start for markets with about as many places as arrivals: the best assignment that gives no node
//! more than its capacity, where every gain is its whole stake.
//!
//! That is a transportation problem, solved by shortest augmenting paths. Each arrival has a surplus
//! and each node a rent, which keep every step of a path from being negative.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::effort::Effort;
use crate::general::greedy::Ranked;
use crate::market::graph::Graph;

/// Whether enough of the arrivals fit for this to be a good start.
pub(crate) fn applies(graph: &Graph) -> bool {
    let slots: usize = (0..graph.arrivals()).map(|arrival| graph.slots(arrival)).sum();
    slots <= 2 * (0..graph.nodes()).map(|node| graph.capacity(node)).sum::<usize>()
}

/// The edges chosen for as many arrivals as the effort allowed, and if that was all, each one's
/// surplus. Where few nodes are worth overfilling, those are the prices of the configuration LP.
pub(crate) fn solve(graph: &Graph, effort: &mut Effort) -> (Vec<bool>, Option<Vec<f64>>) {
    let ends = graph.arrivals() + graph.nodes();
    let mut market = Market {
        graph,
        chosen: vec![false; graph.edges()],
        seated: vec![Vec::new(); graph.nodes()],
        prices: vec![0.0; ends],
        distances: vec![f64::INFINITY; ends],
        reached_by: vec![0; ends],
    };
    // Those with the fewest options go first, which keeps the paths short on a triangle.
    let mut order = Vec::from_iter(0..graph.arrivals());
    order.sort_by_key(|&arrival| graph.row(arrival).len());
    for arrival in order {
        let surplus = |edge| graph.stake(edge) - market.prices[market.node_end(edge)];
        market.prices[arrival] = graph.row(arrival).map(surplus).fold(0.0, f64::max);
        for _ in 0..graph.slots(arrival) {
            if effort.is_out() {
                return (market.chosen, None);
            }
            market.seat(arrival, effort);
        }
    }
    let surpluses = market.prices[..graph.arrivals()].iter().map(|surplus| surplus.max(0.0));
    (market.chosen, Some(surpluses.collect()))
}

/// An *end* is an arrival, or after all those a node.
struct Market<'a> {
    graph: &'a Graph<'a>,
    chosen: Vec<bool>,
    /// Per node, its chosen edges.
    seated: Vec<Vec<usize>>,
    /// Per end, the surplus or the rent.
    prices: Vec<f64>,
    distances: Vec<f64>,
    reached_by: Vec<usize>,
}

impl Market<'_> {
    fn node_end(&self, edge: usize) -> usize {
        self.graph.arrivals() + self.graph.node_of(edge) as usize
    }

    /// Gives an arrival one more seat by the cheapest chain of moves. That ends at a node with room,
    /// or at an arrival that gives up a seat, perhaps this one.
    fn seat(&mut self, start: usize, effort: &mut Effort) {
        let (graph, arrivals) = (self.graph, self.graph.arrivals());
        let mut heap = BinaryHeap::from([Ranked(-0.0, Reverse(start as u32))]);
        let (mut reached, mut cheapest, mut last) = (vec![start], f64::INFINITY, start);
        self.distances[start] = 0.0;
        while let Some(Ranked(nearness, Reverse(end))) =
            heap.pop().filter(|next| -next.0 < cheapest)
        {
            let (end, distance) = (end as usize, -nearness);
            if distance > self.distances[end] {
                continue;
            }
            let node = end.checked_sub(arrivals);
            let can_end = node.is_none_or(|node| self.seated[node].len() < graph.capacity(node));
            if can_end && distance + self.prices[end] < cheapest {
                (cheapest, last) = (distance + self.prices[end], end);
            }
            let edges = match node {
                None => graph.row(end).filter(|&edge| !self.chosen[edge]).collect(),
                Some(node) => self.seated[node].clone(),
            };
            effort.spend(20 + 2 * edges.len() as u64);
            for edge in edges {
                let (arrival, its_node) = (graph.arrival_of[edge] as usize, self.node_end(edge));
                let slack = self.prices[arrival] + self.prices[its_node] - graph.stake(edge);
                let (next, step) =
                    if node.is_none() { (its_node, slack) } else { (arrival, -slack) };
                let further = distance + step.max(0.0);
                if further < self.distances[next].min(cheapest) {
                    reached.extend(self.distances[next].is_infinite().then_some(next));
                    (self.distances[next], self.reached_by[next]) = (further, edge);
                    heap.push(Ranked(-further, Reverse(next as u32)));
                }
            }
        }
        for end in reached {
            let change =
                (cheapest - std::mem::replace(&mut self.distances[end], f64::INFINITY)).max(0.0);
            self.prices[end] += if end < arrivals { -change } else { change };
        }
        self.shift(start, last);
    }

    /// Takes the unused edges and gives up the used ones, along the path from `start` to `end`.
    fn shift(&mut self, start: usize, mut end: usize) {
        while end != start {
            let edge = self.reached_by[end];
            let seated = &mut self.seated[self.graph.node_of(edge) as usize];
            self.chosen[edge] = !self.chosen[edge];
            if self.chosen[edge] {
                seated.push(edge);
                end = self.graph.arrival_of[edge] as usize;
            } else {
                seated.retain(|&other| other != edge);
                end = self.node_end(edge);
            }
        }
    }
}
