//! Annealing by ejection chains. An arrival moves to another node, and if that overspends, one of its
//! own moves on in turn. When budgets are tight no single move helps, but such a chain can end at the
//! node that it started from.

use rand::RngExt;
use ratiolab_core::Rng;

use crate::effort::Effort;
use crate::market::graph::Graph;

/// The most moves in one chain, and the most nodes that an arrival looks at for one.
const LONGEST: usize = 6;
const LOOKS: usize = 24;
/// The chains between two looks at the clock.
const BATCH: u64 = 512;

/// An assignment, with what each node has spent.
pub(super) struct Spending<'a> {
    graph: &'a Graph<'a>,
    pub chosen: Vec<bool>,
    /// Per node, its chosen edges, and the sum of their p less its capacity.
    held: Vec<Vec<u32>>,
    excess: Vec<f64>,
    /// Per chosen edge, its place in `held`.
    places: Vec<u32>,
}

impl<'a> Spending<'a> {
    pub fn new(graph: &'a Graph, chosen: Vec<bool>) -> Self {
        let mut spending = Self {
            graph,
            chosen: vec![false; graph.edges()],
            held: vec![Vec::new(); graph.nodes()],
            excess: (0..graph.nodes()).map(|node| -(graph.capacity(node) as f64)).collect(),
            places: vec![0; graph.edges()],
        };
        (0..graph.edges()).filter(|&edge| chosen[edge]).for_each(|edge| spending.add(edge));
        spending
    }

    /// The change in value if an edge's node spends `p` more.
    #[inline]
    fn change(&self, edge: usize, p: f64) -> f64 {
        let node = self.graph.node_of(edge) as usize;
        self.graph.weight(node) * ((self.excess[node] + p).min(0.0) - self.excess[node].min(0.0))
    }

    fn add(&mut self, edge: usize) {
        let node = self.graph.node_of(edge) as usize;
        (self.chosen[edge], self.places[edge]) = (true, self.held[node].len() as u32);
        self.held[node].push(edge as u32);
        self.excess[node] += self.graph.p[edge];
    }

    fn remove(&mut self, edge: usize) {
        let (node, place) = (self.graph.node_of(edge) as usize, self.places[edge]);
        self.held[node].swap_remove(place as usize);
        if let Some(&moved) = self.held[node].get(place as usize) {
            self.places[moved as usize] = place;
        }
        self.chosen[edge] = false;
        self.excess[node] -= self.graph.p[edge];
    }

    fn any_of(&self, node: usize, rng: &mut Rng) -> Option<usize> {
        let held = &self.held[node];
        (!held.is_empty()).then(|| held[rng.random_range(0..held.len())] as usize)
    }

    /// Another edge for the arrival of `edge`. It is the best gain, with a random share of the bid
    /// added, so that a chain goes on through full nodes where they bid much.
    fn destination(&self, edge: usize, rng: &mut Rng) -> Option<usize> {
        let row = self.graph.row(self.graph.arrival_of[edge] as usize);
        let first = rng.random_range(0..row.len());
        let looked_at =
            (row.start + first..row.end).chain(row.start..row.start + first).take(LOOKS);
        let mut best = (f64::NEG_INFINITY, None);
        for other in looked_at.filter(|&other| !self.chosen[other]) {
            let appeal = self.change(other, self.graph.p[other])
                + rng.random::<f64>() * self.graph.stake(other);
            if appeal > best.0 {
                best = (appeal, Some(other));
            }
        }
        best.1
    }

    /// Makes a chain, and keeps its best beginning unless that loses more than `allowed`. Returns
    /// the moves that it tried.
    fn try_chain(&mut self, allowed: f64, rng: &mut Rng) -> usize {
        let (mut moves, mut count) = ([(0, 0); LONGEST], 0);
        let (mut change, mut best) = (0.0, (-allowed, 0));
        let mut leaving = self.any_of(rng.random_range(0..self.graph.nodes()), rng);
        while count < LONGEST
            && let Some(from) = leaving
            && let Some(to) = self.destination(from, rng)
        {
            change += self.change(from, -self.graph.p[from]) + self.change(to, self.graph.p[to]);
            let node = self.graph.node_of(to) as usize;
            leaving = self.any_of(node, rng).filter(|_| self.excess[node] + self.graph.p[to] > 0.0);
            self.remove(from);
            self.add(to);
            (moves[count], count) = ((from, to), count + 1);
            if change >= best.0 {
                best = (change, count);
            }
        }
        for &(from, to) in moves[best.1..count].iter().rev() {
            self.remove(to);
            self.add(from);
        }
        count
    }

    /// Tries so many chains, as the loss that is usually allowed falls from `heat` to 0.
    pub fn anneal(&mut self, chains: u64, heat: f64, rng: &mut Rng, effort: &mut Effort) {
        let (batches, share_left) = (chains.div_ceil(BATCH), effort.gauge());
        let cost = 20 + 2 * (self.graph.edges() / self.graph.arrivals()).min(LOOKS);
        for batch in 1..=batches {
            if effort.is_out() {
                break;
            }
            let heat = heat * (1.0 - batch as f64 / batches as f64).min(share_left(effort));
            let mut chain = || {
                self.try_chain(
                    -heat * libm::log(1.0 - rng.random::<f64>()) + 1e-13 * self.graph.stake(0),
                    rng,
                )
            };
            effort.spend((0..BATCH).map(|_| (1 + cost * chain()) as u64).sum());
        }
    }
}
