//! Convex-cost flow, exact when each node's nonzero probabilities are equal.
//!
//! A node's value then depends on its load alone, and is concave in it. The feasible load vectors
//! form a polymatroid, on which greedy is optimal (Federgruen and Groenevelt, 1986): raise the load
//! with the largest next gain if an augmenting path allows, and otherwise retire that node.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ratiolab_core::{Ledger, NodeId, Number, Stop};

use crate::general::greedy::Ranked;
use crate::market::graph::Graph;

/// The mark of a node from which no augmenting path exists, or ever will.
const DEAD: u32 = u32::MAX;
/// The nodes that searches reach between two looks at the clock.
const WATCH_INTERVAL: usize = 512;

pub(crate) fn applies(graph: &Graph) -> bool {
    (0..graph.nodes()).all(|node| {
        graph
            .column(node)
            .windows(2)
            .all(|pair| graph.p[pair[0] as usize] == graph.p[pair[1] as usize])
    })
}

/// The optimal edges, or as an error the edges chosen so far when `stop` fired.
pub(crate) fn solve<N: Number>(graph: &Graph, stop: &Stop) -> Result<Vec<bool>, Vec<bool>> {
    let mut network = Network::new(graph);
    let mut ledger = Ledger::<N>::new(graph.instance);
    ledger.obey(stop.clone());
    let p = |node: u32| graph.p[graph.column(node as usize)[0] as usize];
    let next_gain = |node: u32, ledger: &Ledger<N>| {
        let gain = ledger.gain(graph.instance, NodeId(node), p(node));
        // Among equal gains the lighter load goes first, which keeps augmenting paths short.
        (gain > N::ZERO).then(|| Ranked((gain, Reverse(ledger.load(NodeId(node)))), Reverse(node)))
    };
    let nodes = (0..graph.nodes() as u32).filter(|&node| !graph.column(node as usize).is_empty());
    let mut heap: BinaryHeap<_> = nodes.filter_map(|node| next_gain(node, &ledger)).collect();
    let mut unwatched = 0;
    while let Some(Ranked(_, Reverse(node))) = heap.pop() {
        unwatched += if N::EXACT { WATCH_INTERVAL } else { 1 + network.queue.len() };
        if unwatched >= WATCH_INTERVAL {
            unwatched = 0;
            if stop.fired() {
                return Err(network.chosen);
            }
        }
        if network.augment(node) {
            ledger.assign(graph.instance, NodeId(node), p(node));
            heap.extend(next_gain(node, &ledger));
        }
    }
    if ledger.was_cut_short() { Err(network.chosen) } else { Ok(network.chosen) }
}

struct Network<'a> {
    graph: &'a Graph<'a>,
    chosen: Vec<bool>,
    /// The edges in use, in the first places of each arrival's row, and how many there are.
    held: Vec<u32>,
    held_count: Vec<u32>,
    /// Per node, how far along its column every arrival is known to be full. Arrivals never empty.
    scanned: Vec<u32>,
    /// Per node, the last search that reached it, or `DEAD`.
    marks: Vec<u32>,
    /// Per node reached: the place in `held` that it gives up, and the edge that takes that
    /// arrival over.
    trades: Vec<(u32, u32)>,
    queue: Vec<u32>,
    searches: u32,
}

impl<'a> Network<'a> {
    fn new(graph: &'a Graph) -> Self {
        let (edges, nodes) = (graph.edges(), graph.nodes());
        Self {
            graph,
            chosen: vec![false; edges],
            held: vec![0; edges],
            held_count: vec![0; graph.arrivals()],
            scanned: vec![0; nodes],
            marks: vec![0; nodes],
            trades: vec![(0, 0); nodes],
            queue: Vec::new(),
            searches: 0,
        }
    }

    /// An unused edge from `node` to an arrival with a slot to spare.
    fn spare_edge(&mut self, node: u32) -> Option<u32> {
        let graph = self.graph;
        let has_room = |edge: u32| {
            let arrival = graph.arrival_of[edge as usize] as usize;
            (self.held_count[arrival] as usize) < graph.instance.s()
        };
        let (column, scanned) = (graph.column(node as usize), &mut self.scanned[node as usize]);
        // An edge in use is passed for good too. If the node later gives it up, `augment` has
        // already looked at that arrival and found it full.
        *scanned += column[*scanned as usize..]
            .iter()
            .take_while(|&&edge| self.chosen[edge as usize] || !has_room(edge))
            .count() as u32;
        column.get(*scanned as usize).copied()
    }

    /// Raises the load of `start` by one, keeping all other loads, by breadth-first search.
    fn augment(&mut self, start: u32) -> bool {
        self.searches += 1;
        if self.marks[start as usize] == DEAD {
            return false;
        }
        let graph = self.graph;
        self.queue.clear();
        self.queue.push(start);
        self.marks[start as usize] = self.searches;
        if let Some(edge) = self.spare_edge(start) {
            self.shift(start, start, edge);
            return true;
        }
        let mut next = 0;
        while let Some(&node) = self.queue.get(next) {
            next += 1;
            for &wanted in graph.column(node as usize) {
                if self.chosen[wanted as usize] {
                    continue;
                }
                let arrival = graph.arrival_of[wanted as usize] as usize;
                let first = graph.row(arrival).start;
                for place in first..first + self.held_count[arrival] as usize {
                    let given_up = self.held[place];
                    let holder = graph.node_of(given_up as usize);
                    if self.marks[holder as usize] >= self.searches {
                        continue;
                    }
                    self.marks[holder as usize] = self.searches;
                    self.trades[holder as usize] = (place as u32, wanted);
                    if let Some(edge) = self.spare_edge(holder) {
                        self.shift(start, holder, edge);
                        return true;
                    }
                    self.queue.push(holder);
                }
            }
        }
        self.queue.iter().for_each(|&node| self.marks[node as usize] = DEAD);
        false
    }

    /// Gives `end` the spare `edge`, and passes one arrival back along the path to `start`.
    fn shift(&mut self, start: u32, mut end: u32, edge: u32) {
        let arrival = self.graph.arrival_of[edge as usize] as usize;
        self.held[self.graph.row(arrival).start + self.held_count[arrival] as usize] = edge;
        self.held_count[arrival] += 1;
        self.chosen[edge as usize] = true;
        while end != start {
            let (place, wanted) = self.trades[end as usize];
            let given_up = std::mem::replace(&mut self.held[place as usize], wanted);
            self.chosen[given_up as usize] = false;
            self.chosen[wanted as usize] = true;
            end = self.graph.node_of(wanted as usize);
        }
    }
}
