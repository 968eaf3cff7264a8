//! Exact search: branch on edges, and prune with the relaxation.
//!
//! Three rules shrink the tree. An edge whose use or disuse alone costs more than the gap is fixed.
//! An arrival with no more edges than slots takes them all, since more never hurts. And when an
//! edge is ruled out, so are its images under a swap of identical nodes or arrivals: the branch
//! that ruled it in has covered those (orbital branching).

use ratiolab_core::{Number, Rational};

use crate::effort::Effort;
use crate::market::graph::Graph;
use crate::optimum::PROOF_GAP;
use crate::successes::bounds::node_problem::Precision;
use crate::successes::bounds::relaxation::{Relaxation, Status};
use crate::successes::local_search;

/// The most edges for which exact search is tried. It bounds the recursion.
pub(crate) const MAX_EDGES: usize = 3000;
/// For a proof in rationals, a branch is dropped only if floats put it this far below the best.
const SAFE_GAP: f64 = 1e-10;
pub(crate) const FULL_PRECISION: Precision = Precision { slack: 0.0, branches: 300 };
/// Price updates at the root of the tree, and at each other branch.
const ROOT_STEPS: usize = 300;
const BRANCH_STEPS: usize = 25;

/// The best assignment known.
pub(crate) struct Incumbent {
    pub chosen: Vec<bool>,
    pub value: f64,
    /// Its value in rationals, if close calls are to be settled in them.
    pub exact: Option<Rational>,
}

impl Incumbent {
    pub fn new(graph: &Graph, chosen: Vec<bool>, exact: bool) -> Self {
        Self { value: graph.value(&chosen), exact: exact.then(|| graph.value(&chosen)), chosen }
    }

    /// Keeps `chosen` if it is better.
    pub fn consider(&mut self, graph: &Graph, chosen: &[bool], effort: &mut Effort) {
        let value: f64 = graph.value(chosen);
        effort.spend(30 * graph.arrivals() as u64 + graph.edges() as u64);
        if value <= self.cutoff().min(self.value) || chosen == self.chosen {
            return;
        }
        if let Some(best) = &mut self.exact {
            effort.spend(1000 * graph.arrivals() as u64);
            let exact: Rational = graph.value(chosen);
            if exact <= *best {
                return;
            }
            *best = exact;
        }
        self.value = self.exact.as_ref().map_or(value, Number::float);
        self.chosen.copy_from_slice(chosen);
    }

    /// A branch whose bound is at most this holds nothing better.
    pub fn cutoff(&self) -> f64 {
        self.value * if self.exact.is_some() { 1.0 - SAFE_GAP } else { 1.0 + PROOF_GAP }
    }
}

/// Searches the whole tree and returns `None`, or runs out of effort and returns a bound on the
/// part that is left.
pub(crate) fn search(
    graph: &Graph,
    incumbent: &mut Incumbent,
    prices: &[f64],
    effort: &mut Effort,
) -> Option<f64> {
    let mut tree =
        Tree { relaxation: Relaxation::new(graph), incumbent, effort, trail: Vec::new() };
    (0..graph.arrivals()).for_each(|arrival| tree.propagate(arrival));
    tree.explore(prices.to_vec(), ROOT_STEPS)
}

struct Tree<'a, 'b> {
    relaxation: Relaxation<'a>,
    incumbent: &'b mut Incumbent,
    effort: &'b mut Effort,
    /// The edges fixed on the way to this branch.
    trail: Vec<usize>,
}

impl Tree<'_, '_> {
    fn is_free(&self, edge: usize) -> bool {
        self.relaxation.status[edge] == Status::Free
    }

    fn set(&mut self, edge: usize, status: Status) {
        self.relaxation.status[edge] = status;
        self.relaxation.slots[self.relaxation.graph.arrival_of[edge] as usize] -=
            u32::from(status == Status::In);
        self.trail.push(edge);
    }

    fn undo_to(&mut self, mark: usize) {
        for edge in self.trail.drain(mark..) {
            let was = std::mem::replace(&mut self.relaxation.status[edge], Status::Free);
            self.relaxation.slots[self.relaxation.graph.arrival_of[edge] as usize] +=
                u32::from(was == Status::In);
        }
    }

    /// Settles an arrival's free edges if it has no slot left, or a slot for each.
    fn propagate(&mut self, arrival: usize) {
        let row = self.relaxation.graph.row(arrival);
        let (slots, free) = (
            self.relaxation.slots[arrival] as usize,
            row.clone().filter(|&edge| self.is_free(edge)).count(),
        );
        if slots == 0 || free <= slots {
            for edge in row {
                if self.is_free(edge) {
                    self.set(edge, if slots == 0 { Status::Out } else { Status::In });
                }
            }
        }
    }

    fn fix(&mut self, edges: &[usize], status: Status) {
        edges.iter().for_each(|&edge| self.set(edge, status));
        edges
            .iter()
            .for_each(|&edge| self.propagate(self.relaxation.graph.arrival_of[edge] as usize));
    }

    /// As [`search`], for the current branch. The caller undoes what this fixes.
    fn explore(&mut self, mut prices: Vec<f64>, steps: usize) -> Option<f64> {
        let graph = self.relaxation.graph;
        let (mut bound, usage) = self.tighten(&mut prices, steps);
        if bound <= self.incumbent.cutoff() {
            return None;
        }
        self.incumbent.consider(graph, &local_search::round(graph, &usage), self.effort);
        if self.effort.is_out() {
            return Some(bound);
        }
        if !self.fix_by_penalties(&prices) {
            return None;
        }
        let doubt = |edge: usize| {
            f64::from(usage[edge] * (1.0 - usage[edge]) + 1e-6 * usage[edge])
                * (prices[graph.arrival_of[edge] as usize] + 1e-3 * graph.stake(edge))
        };
        let Some(edge) = (0..graph.edges())
            .filter(|&edge| self.is_free(edge))
            .max_by(|&a, &b| doubt(a).total_cmp(&doubt(b)))
        else {
            let chosen: Vec<_> =
                self.relaxation.status.iter().map(|&status| status == Status::In).collect();
            self.incumbent.consider(graph, &chosen, self.effort);
            return None;
        };
        let mut branches = [(vec![edge], Status::In), (self.orbit(edge), Status::Out)];
        if usage[edge] < 0.5 {
            branches.reverse();
        }
        let mut unexplored = None;
        for (edges, status) in branches {
            let mark = self.trail.len();
            self.fix(&edges, status);
            if let Some(left) = self.explore(prices.clone(), BRANCH_STEPS) {
                unexplored = Some(left.max(unexplored.unwrap_or(left)));
            }
            self.undo_to(mark);
        }
        bound = bound.min(unexplored?);
        Some(bound)
    }

    /// Lowers the bound by deflected subgradient steps of Polyak's length. Leaves the best prices,
    /// and returns their bound with how often each edge was chosen.
    fn tighten(&mut self, prices: &mut [f64], steps: usize) -> (f64, Vec<f32>) {
        let graph = self.relaxation.graph;
        let (mut best, mut usage, mut taken) = (f64::INFINITY, vec![0.0; graph.edges()], 0.0);
        let (mut trial, mut direction) = (prices.to_vec(), vec![0.0; prices.len()]);
        let (mut stride, mut stalled) = (1.0, 0);
        for _ in 0..steps {
            let bound = self.relaxation.bound(&trial, FULL_PRECISION, self.effort);
            self.relaxation.chosen().for_each(|edge| usage[edge] += 1.0);
            taken += 1.0;
            stalled += 1;
            if bound < best {
                (best, stalled) = (bound, 0);
                prices.copy_from_slice(&trial);
            } else if stalled % 10 == 0 {
                stride *= 0.6;
            }
            if best <= self.incumbent.cutoff() || self.effort.is_out() {
                break;
            }
            let mut norm = 0.0;
            for ((direction, &excess), &price) in
                direction.iter_mut().zip(&self.relaxation.excess).zip(&trial)
            {
                *direction = 0.7 * *direction + excess;
                *direction = if price > 0.0 { *direction } else { direction.max(0.0) };
                norm += *direction * *direction;
            }
            if norm < 1e-6 || self.relaxation.excess.iter().all(|&excess| excess == 0.0) {
                // The nodes' choices are an assignment, so no prices do better than these.
                usage.fill(0.0);
                self.relaxation.chosen().for_each(|edge| usage[edge] = taken);
                break;
            }
            // Aiming a little past the cutoff reaches it in finitely many steps.
            let length = stride * (bound - self.incumbent.cutoff() + 1e-5 * bound) / norm;
            trial
                .iter_mut()
                .zip(&direction)
                .for_each(|(price, direction)| *price = (*price + length * direction).max(0.0));
        }
        for (usage, &status) in usage.iter_mut().zip(&self.relaxation.status) {
            *usage = if status == Status::In { 1.0 } else { *usage / taken };
        }
        (best, usage)
    }

    /// Fixes each edge that cannot differ from its node's choice in a better assignment.
    /// Returns false if that leaves no better assignment.
    fn fix_by_penalties(&mut self, prices: &[f64]) -> bool {
        let graph = self.relaxation.graph;
        let gap =
            self.relaxation.bound(prices, FULL_PRECISION, self.effort) - self.incumbent.cutoff();
        let mut chosen = vec![false; graph.edges()];
        self.relaxation.chosen().for_each(|edge| chosen[edge] = true);
        let mut fixed = Vec::new();
        for (edge, chosen) in chosen.into_iter().enumerate() {
            let (stay, flip) =
                if chosen { (Status::In, Status::Out) } else { (Status::Out, Status::In) };
            if edge.is_multiple_of(16) && self.effort.stop.fired() {
                break;
            }
            if self.is_free(edge)
                && self.relaxation.penalty(edge, flip, prices, FULL_PRECISION, self.effort) >= gap
            {
                fixed.push((edge, stay));
            }
        }
        for &(edge, status) in &fixed {
            if status == Status::In && self.relaxation.slots[graph.arrival_of[edge] as usize] == 0 {
                return false;
            }
            self.set(edge, status);
        }
        fixed.iter().for_each(|&(edge, _)| self.propagate(graph.arrival_of[edge] as usize));
        gap > 0.0
    }

    /// The edge, and its images under a swap of nodes or of arrivals that are alike in this branch.
    fn orbit(&self, edge: usize) -> Vec<usize> {
        let (graph, status) = (self.relaxation.graph, &self.relaxation.status);
        let (arrival, node) = (graph.arrival_of[edge] as usize, graph.node_of(edge) as usize);
        let column = |node: usize| {
            graph
                .column(node)
                .iter()
                .map(|&edge| edge as usize)
                .map(|edge| (graph.arrival_of[edge], graph.p[edge], status[edge]))
        };
        let row = |arrival: usize| {
            graph.row(arrival).map(|edge| (graph.node_of(edge), graph.p[edge], status[edge]))
        };
        let twin_nodes = graph.row(arrival).filter(|&other| {
            let other = graph.node_of(other) as usize;
            graph.are_alike(other, node) && column(other).eq(column(node))
        });
        let twin_arrivals = graph.column(node).iter().map(|&other| other as usize);
        twin_nodes
            .chain(twin_arrivals.filter(|&other| {
                other != edge && row(graph.arrival_of[other] as usize).eq(row(arrival))
            }))
            .collect()
    }
}
