//! OPT with free disposal. A pair that a node would throw away need not be made, so this is a matching
//! of greatest weight in which an arrival has at most s pairs, and a node at most c.
//!
//! It is the method of successive shortest paths. The arrivals come in one slot at a time, and each
//! takes the path that loses least: to a node with a free place, or to an arrival that gives its pair up.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ratiolab_core::{NodeId, Number, Stop};

use crate::general::greedy::Ranked;
use crate::market::graph::Graph;

/// The vertices that are settled between two looks at the clock.
const WATCH_INTERVAL: usize = 256;

/// The arrivals are vertices by their own numbers, and the nodes come after them.
struct Network<'a, N> {
    graph: &'a Graph<'a>,
    /// Per edge, w·p.
    stakes: Vec<N>,
    chosen: Vec<bool>,
    /// Per node, its chosen edges.
    held: Vec<Vec<u32>>,
    /// An arrival's least profit, or minus a node's price. With these, no arc has a negative length.
    potentials: Vec<N>,
    /// For the search in hand, each vertex's distance and the edge that leads to it.
    labels: Vec<Option<(N, u32)>>,
    labelled: Vec<usize>,
    is_settled: Vec<bool>,
    unwatched: usize,
}

/// The optimal edges, or as an error the edges chosen so far when `stop` fired.
pub(crate) fn solve<N: Number>(graph: &Graph, stop: &Stop) -> Result<Vec<bool>, Vec<bool>> {
    let instance = graph.instance;
    let weights: Vec<N> =
        (0..graph.nodes() as u32).map(|node| instance.weight(NodeId(node)).number()).collect();
    let stake = |edge: usize| {
        N::probability(instance, graph.p[edge]) * &weights[graph.node_of(edge) as usize]
    };
    let vertices = graph.arrivals() + graph.nodes();
    let mut network = Network {
        graph,
        stakes: (0..graph.edges()).map(stake).collect(),
        chosen: vec![false; graph.edges()],
        held: vec![Vec::new(); graph.nodes()],
        potentials: vec![N::ZERO; vertices],
        labels: vec![None; vertices],
        labelled: Vec::new(),
        is_settled: vec![false; vertices],
        unwatched: 0,
    };
    // An arrival with a large stake would push out many that came before it.
    let largest = |&arrival: &usize| {
        Reverse(graph.row(arrival).map(|edge| graph.stake(edge).to_bits()).max())
    };
    let mut arrivals: Vec<_> = (0..graph.arrivals()).collect();
    arrivals.sort_by_cached_key(largest);
    for arrival in arrivals {
        let profit = |edge: usize| {
            network.stakes[edge].clone() + &network.potentials[network.vertex_of(edge)]
        };
        network.potentials[arrival] = graph.row(arrival).map(profit).fold(N::ZERO, larger);
        for _ in 0..graph.slots(arrival) {
            match network.shortest_path(arrival, stop) {
                None => return Err(network.chosen),
                Some(end) if end == arrival => break,
                Some(end) => network.shift(arrival, end),
            }
        }
    }
    Ok(network.chosen)
}

fn larger<N: Number>(a: N, b: N) -> N {
    if b > a { b } else { a }
}

impl<N: Number> Network<'_, N> {
    /// The vertex of an edge's node.
    fn vertex_of(&self, edge: usize) -> usize {
        self.graph.arrivals() + self.graph.node_of(edge) as usize
    }

    /// Dijkstra's search, which returns where the best path ends, and moves the potentials.
    fn shortest_path(&mut self, start: usize, stop: &Stop) -> Option<usize> {
        let graph = self.graph;
        for vertex in self.labelled.drain(..) {
            (self.labels[vertex], self.is_settled[vertex]) = (None, false);
        }
        self.labelled.push(start);
        self.labels[start] = Some((N::ZERO, 0));
        let mut heap = BinaryHeap::from([Ranked(N::ZERO, Reverse(start as u32))]);
        let (mut end, mut length) = (start, self.potentials[start].clone());
        let mut edges = Vec::new();
        while let Some(Ranked(nearness, Reverse(vertex))) = heap.pop() {
            let (vertex, distance) = (vertex as usize, -nearness);
            if distance >= length {
                break;
            }
            if std::mem::replace(&mut self.is_settled[vertex], true) {
                continue;
            }
            self.unwatched += 1;
            if (N::EXACT || self.unwatched.is_multiple_of(WATCH_INTERVAL)) && stop.fired() {
                return None;
            }
            edges.clear();
            match vertex.checked_sub(graph.arrivals()) {
                Some(node) => edges.extend(self.held[node].iter().map(|&edge| edge as usize)),
                None => edges.extend(graph.row(vertex).filter(|&edge| !self.chosen[edge])),
            }
            let here = distance.clone() + &self.potentials[vertex];
            for &edge in &edges {
                let (next, reach) = match self.chosen[edge] {
                    true => (graph.arrival_of[edge] as usize, here.clone() + &self.stakes[edge]),
                    false => (self.vertex_of(edge), here.clone() - &self.stakes[edge]),
                };
                // Rounding must not make an arc shorter than 0.
                let reach = larger(distance.clone(), reach - &self.potentials[next]);
                if reach >= length
                    || self.labels[next].as_ref().is_some_and(|(known, _)| *known <= reach)
                {
                    continue;
                }
                if self.labels[next].replace((reach.clone(), edge as u32)).is_none() {
                    self.labelled.push(next);
                }
                let node = next.checked_sub(graph.arrivals());
                let whole = larger(reach.clone(), reach.clone() + &self.potentials[next]);
                if node.is_none_or(|node| self.held[node].len() < graph.capacity(node))
                    && whole < length
                {
                    (end, length) = (next, whole);
                }
                heap.push(Ranked(-reach, Reverse(next as u32)));
            }
        }
        for &vertex in self.labelled.iter().filter(|&&vertex| self.is_settled[vertex]) {
            let (distance, _) = self.labels[vertex].clone().expect("it is labelled");
            self.potentials[vertex] += &(distance - &length);
        }
        Some(end)
    }

    /// Makes the pairs along the path that were not made, and unmakes the others.
    fn shift(&mut self, start: usize, mut vertex: usize) {
        while vertex != start {
            let edge = self.labels[vertex].as_ref().expect("it is on the path").1;
            let held = &mut self.held[self.graph.node_of(edge as usize) as usize];
            self.chosen[edge as usize] ^= true;
            if self.chosen[edge as usize] {
                held.push(edge);
                vertex = self.graph.arrival_of[edge as usize] as usize;
            } else {
                held.retain(|&other| other != edge);
                vertex = self.vertex_of(edge as usize);
            }
        }
    }
}
