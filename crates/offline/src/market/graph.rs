use std::ops::Range;

use ratiolab_core::{ArrivalId, Assignment, Instance, Ledger, NodeId, Number, Stop};

/// An instance's edges, numbered as in the instance, and reachable from either end.
pub(crate) struct Graph<'a> {
    pub instance: &'a Instance,
    pub p: &'a [f64],
    pub arrival_of: Vec<u32>,
    node_of: &'a [NodeId],
    column_starts: Vec<u32>,
    columns: Vec<u32>,
    /// When even the steps that every answer needs must cut corners.
    pub last_call: Stop,
}

impl<'a> Graph<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let (mut arrival_of, node_of) =
            (Vec::with_capacity(instance.edge_count()), instance.edge_nodes());
        let mut column_starts = vec![0u32; instance.node_count() + 1];
        for arrival in instance.arrivals() {
            for node in instance.row(arrival).0 {
                arrival_of.push(arrival.0);
                column_starts[node.index() + 1] += 1;
            }
        }
        (0..instance.node_count()).for_each(|node| column_starts[node + 1] += column_starts[node]);
        let (mut next, mut columns) = (column_starts.clone(), vec![0; node_of.len()]);
        for (edge, &NodeId(node)) in node_of.iter().enumerate() {
            columns[next[node as usize] as usize] = edge as u32;
            next[node as usize] += 1;
        }
        let (p, last_call) = (instance.probabilities(), Stop::default());
        Self { instance, p, arrival_of, node_of, column_starts, columns, last_call }
    }

    pub fn arrivals(&self) -> usize {
        self.instance.arrival_count()
    }

    pub fn nodes(&self) -> usize {
        self.instance.node_count()
    }

    pub fn edges(&self) -> usize {
        self.p.len()
    }

    /// An edge's node.
    #[inline]
    pub fn node_of(&self, edge: usize) -> u32 {
        self.node_of[edge].0
    }

    /// A node's weight.
    #[inline]
    pub fn weight(&self, node: usize) -> f64 {
        self.instance.weight(NodeId(node as u32)).float()
    }

    /// What an edge adds at an empty node, and so the most that it can.
    #[inline]
    pub fn stake(&self, edge: usize) -> f64 {
        self.instance.stake(self.node_of[edge], self.p[edge])
    }

    /// Whether two nodes have the same capacity and the same weight.
    pub fn are_alike(&self, a: usize, b: usize) -> bool {
        let weight = |node: usize| self.instance.weight(NodeId(node as u32));
        self.capacity(a) == self.capacity(b) && weight(a) == weight(b)
    }

    /// An arrival's edges.
    #[inline]
    pub fn row(&self, arrival: usize) -> Range<usize> {
        self.instance.edges(ArrivalId(arrival as u32))
    }

    /// A node's edges, by ascending arrival.
    #[inline]
    pub fn column(&self, node: usize) -> &[u32] {
        &self.columns[self.column_starts[node] as usize..self.column_starts[node + 1] as usize]
    }

    /// How many edges an arrival uses. More never hurts, so some optimum uses exactly this many.
    #[inline]
    pub fn slots(&self, arrival: usize) -> usize {
        self.instance.s().min(self.row(arrival).len())
    }

    /// A node's capacity, or its degree if that is less, which comes to the same.
    #[inline]
    pub fn capacity(&self, node: usize) -> usize {
        self.instance.capacities()[node].min(self.column(node).len().max(1) as u64) as usize
    }

    /// The assignment that uses the chosen edges.
    pub fn assignment(&self, chosen: &[bool]) -> Assignment {
        let row = |arrival| {
            let nodes =
                self.instance.row(arrival).0.iter().zip(&chosen[self.instance.edges(arrival)]);
            nodes.filter(|(_, chosen)| **chosen).map(|(&node, _)| node).collect()
        };
        self.instance.arrivals().map(row).collect()
    }

    /// The value of the chosen edges.
    pub fn value<N: Number>(&self, chosen: &[bool]) -> N {
        let (mut ledger, edges) = (
            Ledger::<N>::for_values(self.instance),
            (0..self.edges()).filter(|&edge| chosen[edge]),
        );
        edges.fold(N::ZERO, |total, edge| {
            total + &ledger.assign(self.instance, self.node_of[edge], self.p[edge])
        })
    }
}
