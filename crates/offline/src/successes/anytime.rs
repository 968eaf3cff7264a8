//! The method for any instance, in rounds of doubling length: lower the relaxation's bound, raise the
//! assignment's value, and where the instance is small enough, search the gap exactly. If the first
//! round leaves a gap, the configuration LP joins in where it is affordable.

use std::cell::OnceCell;

use ratiolab_core::{Rng, Stream, Successes};

use crate::effort::Effort;
use crate::general::greedy;
use crate::market::graph::Graph;
use crate::market::twins::Twins;
use crate::optimum::Bracket;
use crate::scarcest_first;
use crate::successes::bounds::node_problem::Precision;
use crate::successes::bounds::relaxation::Relaxation;
use crate::successes::bounds::smoothing::Smoothed;
use crate::successes::branch::{self, Incumbent};
use crate::successes::columns::{self, Tree};
use crate::successes::local_search::{self, Placement};
use crate::successes::seats;

/// Price updates, chains per arrival, and steps of exact search in the first round.
const FIRST_UPDATES: u64 = 40;
const FIRST_CHAINS: u64 = 20;
const FIRST_SEARCH: u64 = 20_000_000;
/// Smoothing makes this many times the updates.
const SMOOTHED_FACTOR: u64 = 4;
/// The last round that is longer than the one before.
const LAST_DOUBLING: u32 = 14;
/// The work for branch and price in a round, for each step of annealing.
const TREE_FACTOR: u64 = 3;
/// A relative gap that is not worth any more work.
const SETTLED: f64 = 1e-9;

struct Solver<'a> {
    graph: &'a Graph<'a>,
    relaxation: Relaxation<'a>,
    incumbent: Incumbent,
    upper: f64,
    prices: Vec<f64>,
    /// Per edge, how often its node chose it lately: a fractional assignment.
    usage: Vec<f32>,
    rng: Rng,
    /// The search on the configuration LP, once it has begun.
    tree: Option<Tree<'a>>,
    /// Whether the prices are that LP's, which steps cannot improve on.
    has_best_prices: bool,
    /// Whether many nodes want the same arrivals, so that the prices need smoothing.
    is_crowded: bool,
}

/// Narrows the bracket from the assignment `start` and the bound `upper`. With `exact`, a proof
/// holds in rationals.
pub(crate) fn solve(
    _: Successes,
    graph: &Graph,
    mut start: Vec<bool>,
    upper: f64,
    exact: bool,
    effort: &mut Effort,
) -> Bracket {
    greedy::complete(graph, &mut start);
    if effort.stop.fired() {
        let is_closed = !exact && upper <= Incumbent::new(graph, start.clone(), false).cutoff();
        return Bracket { chosen: start, upper: (!is_closed).then_some(upper) };
    }
    let prices = Placement::new(graph, start.clone()).prices();
    let twins = OnceCell::new();
    let mut solver = Solver {
        graph,
        relaxation: Relaxation::new(graph),
        prices,
        incumbent: Incumbent::new(graph, start, exact),
        upper,
        usage: vec![0.0; graph.edges()],
        rng: Stream::new(0).rng(),
        tree: None,
        has_best_prices: false,
        is_crowded: false,
    };
    let mut proved = false;
    for round in 0.. {
        proved |= solver.upper <= solver.incumbent.cutoff();
        // What an exhausted tree leaves is too close for floats to settle.
        let is_settled = solver.tree.as_ref().is_some_and(Tree::is_exhausted)
            && solver.upper <= solver.incumbent.value * (1.0 + SETTLED)
            && graph.edges() > branch::MAX_EDGES;
        if proved || is_settled || effort.is_out() {
            break;
        }
        let scale = 1 << round.min(LAST_DOUBLING);
        if round == 1 {
            solver.try_seats(effort);
            solver.try_scarcest_first(effort);
            if solver.upper <= solver.incumbent.cutoff() {
                continue;
            }
            solver.plant_tree(twins.get_or_init(|| Twins::new(graph)), effort);
        }
        // Near the end, what is left is shared out so that the last round still has all its parts.
        let share = if effort.left < 1000 * graph.edges() as u64 { 1.0 } else { 0.5 };
        if !solver.has_best_prices {
            effort.lend(u64::MAX, share, |effort| {
                solver.lower_bound_prices(round, FIRST_UPDATES * scale, effort)
            });
        }
        let before = effort.spent;
        if !effort.stop.interrupted() && !graph.last_call.fired() {
            solver.improve_assignment(round, FIRST_CHAINS * scale, effort);
        }
        if let Some(tree) = solver.tree.as_mut().filter(|_| solver.has_best_prices && !exact) {
            let work = TREE_FACTOR * (effort.spent - before) + FIRST_SEARCH * scale;
            effort.lend(work, 1.0, |effort| tree.grow(&mut solver.incumbent, effort));
            solver.upper = solver.upper.min(tree.bound().max(solver.incumbent.cutoff()));
        }
        if graph.edges() <= branch::MAX_EDGES && solver.upper > solver.incumbent.cutoff() {
            let search = |effort: &mut Effort| {
                branch::search(graph, &mut solver.incumbent, &solver.prices, effort)
            };
            match effort.lend(FIRST_SEARCH * scale * scale, 1.0, search) {
                Some(unexplored) => {
                    solver.upper =
                        solver.upper.min(unexplored.max(solver.incumbent.cutoff().next_up()))
                }
                None => proved = true,
            }
        }
    }
    Bracket { chosen: solver.incumbent.chosen, upper: (!proved).then_some(solver.upper) }
}

impl<'a> Solver<'a> {
    /// Raises the prices of arrivals that too many nodes choose and lowers the others, by steps
    /// that shrink geometrically. Each price moves by its own demand and in proportion to its
    /// own size, so the number of updates needed does not grow with the market.
    fn lower_bound_prices(&mut self, round: u32, updates: u64, effort: &mut Effort) {
        let graph = self.graph;
        let gap = (self.upper - self.incumbent.value).clamp(0.0, 0.02 * self.incumbent.value);
        let precision =
            Precision { slack: 0.1 * gap / graph.nodes() as f64, branches: 50 << round.min(6) };
        let first_step = 0.1 * libm::pow(0.5, f64::from(round.min(8)));
        let typical = self.prices.iter().sum::<f64>() / graph.arrivals() as f64;
        let floor = 0.05 * typical.max(1e-3 * self.incumbent.value / graph.arrivals() as f64);
        if round > 0 && self.is_crowded {
            let (start, length) =
                ((self.prices.clone(), floor), (SMOOTHED_FACTOR * updates, first_step));
            let Smoothed { prices, bound, usage } =
                self.relaxation.smooth(start, length, precision, effort);
            if bound < self.upper {
                (self.upper, self.prices, self.usage) = (bound, prices, usage);
                return;
            }
            // It did not help, so plain steps take over.
            self.is_crowded = false;
        }
        let (mut prices, mut best) = (self.prices.clone(), f64::INFINITY);
        let mut counted = 0.0;
        self.usage.fill(0.0);
        let share_left = effort.gauge();
        for update in 0..updates {
            let bound = self.relaxation.bound(&prices, precision, effort);
            self.upper = self.upper.min(bound);
            if bound < best {
                best = bound;
                self.prices.clone_from(&prices);
                if round == 0 {
                    self.is_crowded = self.relaxation.is_crowded();
                }
            }
            self.relaxation.chosen().for_each(|edge| self.usage[edge] += update as f32 + 1.0);
            counted += update as f32 + 1.0;
            if effort.is_out() || self.upper <= self.incumbent.cutoff() {
                break;
            }
            let progress = (update as f64 / updates as f64).max(1.0 - share_left(effort));
            let step = first_step * libm::pow(0.05, progress);
            for (price, excess) in prices.iter_mut().zip(&self.relaxation.excess) {
                *price = (*price + step * (*price + floor) * excess.clamp(-4.0, 4.0)).max(0.0);
            }
        }
        self.usage.iter_mut().for_each(|share| *share /= counted);
    }

    fn improve_assignment(&mut self, round: u32, chains: u64, effort: &mut Effort) {
        let graph = self.graph;
        let slots: usize = (0..graph.arrivals()).map(|arrival| graph.slots(arrival)).sum();
        let mut placement = Placement::new(graph, local_search::round(graph, &self.usage));
        let gap = (self.upper - self.incumbent.value).clamp(0.0, 0.01 * self.incumbent.value);
        let heat = if round == 0 { 0.0 } else { 2.0 * gap / slots as f64 };
        placement.anneal(
            &self.usage,
            &self.prices,
            chains.saturating_mul(slots as u64),
            heat,
            &mut self.rng,
            effort,
        );
        self.incumbent.consider(graph, &placement.into_chosen(), effort);
    }

    /// Tries the best assignment that overfills no node, completed greedily, and its prices.
    fn try_seats(&mut self, effort: &mut Effort) {
        if seats::applies(self.graph) {
            let (mut chosen, prices) =
                effort.lend(u64::MAX, 0.15, |effort| seats::solve(self.graph, effort));
            greedy::complete(self.graph, &mut chosen);
            self.incumbent.consider(self.graph, &chosen, effort);
            let Some(prices) = prices else { return };
            let bound = self.relaxation.bound(&prices, branch::FULL_PRECISION, effort);
            if bound < self.upper {
                (self.upper, self.prices) = (bound, prices);
            }
        }
    }

    /// Tries the assignment that a search steers by, which suits the instances that it finds.
    fn try_scarcest_first(&mut self, effort: &mut Effort) {
        if !self.is_crowded {
            return;
        }
        let instance = self.graph.instance;
        let (assignment, _) = scarcest_first(instance, &Vec::from_iter(instance.arrivals()));
        let mut chosen = vec![false; self.graph.edges()];
        for (arrival, nodes) in instance.arrivals().zip(assignment) {
            nodes
                .iter()
                .filter_map(|&node| instance.edge(arrival, node))
                .for_each(|edge| chosen[edge] = true);
        }
        self.incumbent.consider(self.graph, &chosen, effort);
    }

    /// Solves the configuration LP, if that is affordable.
    fn plant_tree(&mut self, twins: &'a Twins, effort: &mut Effort) {
        if !columns::is_affordable(self.graph, twins, effort) {
            return;
        }
        let (tree, root) = effort.lend(u64::MAX, 0.7, |effort| {
            Tree::plant(self.graph, twins, &self.prices, &mut self.incumbent, effort)
        });
        self.upper = self.upper.min(tree.bound());
        (self.prices, self.usage) = (root.prices, root.usage);
        (self.tree, self.has_best_prices) = (Some(tree), root.is_solved);
    }
}
