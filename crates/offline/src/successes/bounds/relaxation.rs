//! The Lagrangian of the configuration LP.
//!
//! Charge each use of arrival i a price λ_i ≥ 0 and refund its s uses. No assignment loses by that,
//! and the nodes then choose alone: OPT ≤ Σ_i s·λ_i + Σ_j max_S (f_j(S) − λ(S)), for any prices.

use rayon::prelude::*;

use crate::effort::Effort;
use crate::market::graph::Graph;
use crate::successes::bounds::node_problem::{NodeProblem, Precision};
use crate::successes::bounds::smoothing::Noise;

/// From this many edges on, the nodes are worth sharing among threads.
const PARALLEL_EDGES: usize = 3000;
/// The nodes are cut into this many runs whatever the number of threads, so that sums repeat.
const RUNS: usize = 32;

/// What exact search has decided about an edge.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Status {
    Free,
    In,
    Out,
}

#[derive(Clone, Default)]
struct Run {
    problem: NodeProblem,
    chosen: Vec<u32>,
}

pub(crate) struct Relaxation<'a> {
    pub graph: &'a Graph<'a>,
    pub status: Vec<Status>,
    /// Per arrival, the slots that its edges with status `In` leave.
    pub slots: Vec<u32>,
    /// Per node, its term in the last bound.
    pub terms: Vec<f64>,
    /// Per arrival, how many nodes chose it in the last bound, less its slots.
    pub excess: Vec<f64>,
    /// While there is any, a "bound" is none, and only shows the demand.
    pub(super) noise: Noise,
    runs: Vec<Run>,
}

impl<'a> Relaxation<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        Self {
            graph,
            status: vec![Status::Free; graph.edges()],
            slots: (0..graph.arrivals()).map(|arrival| graph.slots(arrival) as u32).collect(),
            terms: vec![0.0; graph.nodes()],
            excess: vec![0.0; graph.arrivals()],
            noise: Noise::default(),
            runs: vec![Run::default(); if graph.edges() < PARALLEL_EDGES { 1 } else { RUNS }],
        }
    }

    /// The free edges that the nodes chose in the last bound, node by node.
    pub fn chosen(&self) -> impl Iterator<Item = usize> {
        self.runs.iter().flat_map(|run| &run.chosen).map(|&edge| edge as usize)
    }

    /// The bound at these prices.
    pub fn bound(&mut self, prices: &[f64], precision: Precision, effort: &mut Effort) -> f64 {
        let (graph, status) = (self.graph, &self.status[..]);
        let (stop, noise) = (&effort.stop, &self.noise);
        let length = graph.nodes().div_ceil(self.runs.len());
        let solve_run = |(index, (run, terms)): (usize, (&mut Run, &mut [f64]))| {
            run.chosen.clear();
            run.problem.obey(stop);
            for (node, term) in (index * length..).zip(terms) {
                *term =
                    node_term(graph, status, node, (prices, noise), precision, &mut run.problem);
                run.chosen.extend_from_slice(&run.problem.chosen);
            }
            run.problem.take_work()
        };
        let work = match &mut self.runs[..] {
            [only] => solve_run((0, (only, &mut self.terms))),
            runs => runs
                .par_iter_mut()
                .zip(self.terms.par_chunks_mut(length))
                .enumerate()
                .map(solve_run)
                .sum(),
        };
        effort.spend(work);
        let mut refund = 0.0;
        for ((excess, &slots), price) in self.excess.iter_mut().zip(&self.slots).zip(prices) {
            *excess = -f64::from(slots);
            refund += f64::from(slots) * price;
        }
        for &edge in self.runs.iter().flat_map(|run| &run.chosen) {
            self.excess[graph.arrival_of[edge as usize] as usize] += 1.0;
        }
        refund + self.terms.iter().sum::<f64>()
    }

    /// How far the last bound falls if a free edge takes `status`, at the same prices.
    pub fn penalty(
        &mut self,
        edge: usize,
        status: Status,
        prices: &[f64],
        precision: Precision,
        effort: &mut Effort,
    ) -> f64 {
        let (node, problem) = (self.graph.node_of(edge) as usize, &mut self.runs[0].problem);
        self.status[edge] = status;
        problem.obey(&effort.stop);
        let term =
            node_term(self.graph, &self.status, node, (prices, &self.noise), precision, problem);
        self.status[edge] = Status::Free;
        effort.spend(problem.take_work());
        let price =
            if status == Status::In { prices[self.graph.arrival_of[edge] as usize] } else { 0.0 };
        self.terms[node] - (term - price)
    }
}

#[inline]
fn node_term(
    graph: &Graph,
    status: &[Status],
    node: usize,
    (prices, noise): (&[f64], &Noise),
    precision: Precision,
    problem: &mut NodeProblem,
) -> f64 {
    problem.start(graph.capacity(node), graph.weight(node));
    for &edge in graph.column(node) {
        let p = graph.p[edge as usize];
        match status[edge as usize] {
            Status::Free => {
                let price = prices[graph.arrival_of[edge as usize] as usize];
                problem.offer(edge, p, price * noise.factor(edge))
            }
            Status::In => problem.force(p),
            Status::Out => {}
        }
    }
    problem.solve(precision)
}
