//! The general method, in rounds of doubling length: lower the relaxation's bound, raise the
//! assignment's value, and where the instance is small enough, search the gap exactly.

use ratiolab_core::{Rng, Stream};

use crate::branch::{self, Incumbent};
use crate::budget::Budget;
use crate::graph::Graph;
use crate::local_search::{self, Placement};
use crate::node_problem::Precision;
use crate::relaxation::Relaxation;
use crate::{greedy, lp};

/// Price updates, chains per arrival, and steps of exact search in the first round.
const FIRST_UPDATES: u64 = 40;
const FIRST_CHAINS: u64 = 20;
const FIRST_SEARCH: u64 = 20_000_000;
/// The last round that is longer than the one before.
const LAST_DOUBLING: u32 = 14;

pub(crate) struct Bracket {
    pub chosen: Vec<bool>,
    /// `None` if `chosen` is proved optimal.
    pub upper: Option<f64>,
    pub warning: Option<String>,
}

struct Solver<'a> {
    graph: &'a Graph<'a>,
    relaxation: Relaxation<'a>,
    incumbent: Incumbent,
    upper: f64,
    prices: Vec<f64>,
    /// Per edge, how often its node chose it lately: a fractional assignment.
    usage: Vec<f32>,
    rng: Rng,
}

/// Narrows the bracket from the assignment `start` and the bound `upper`. With `exact`, a proof
/// holds in rationals.
pub(crate) fn solve(
    graph: &Graph,
    mut start: Vec<bool>,
    upper: f64,
    exact: bool,
    budget: &mut Budget,
) -> Bracket {
    greedy::complete(graph, &mut start);
    if budget.stop.fired() {
        let is_closed = !exact && upper <= Incumbent::new(graph, start.clone(), false).cutoff();
        return Bracket { chosen: start, upper: (!is_closed).then_some(upper), warning: None };
    }
    let prices = Placement::new(graph, start.clone()).prices();
    let mut solver = Solver {
        graph,
        relaxation: Relaxation::new(graph),
        prices,
        incumbent: Incumbent::new(graph, start, exact),
        upper,
        usage: vec![0.0; graph.edges()],
        rng: Stream::new(0).rng(),
    };
    let (mut warning, mut proved) = (None, false);
    for round in 0.. {
        proved |= solver.upper <= solver.incumbent.cutoff();
        if proved || budget.is_out() {
            break;
        }
        let scale = 1 << round.min(LAST_DOUBLING);
        // Near the end, what is left is shared out so that the last round still has all its parts.
        let share = if budget.left < 1000 * graph.edges() as u64 { 1.0 } else { 0.5 };
        budget.lend(u64::MAX, share, |budget| {
            solver.lower_bound_prices(round, FIRST_UPDATES * scale, budget)
        });
        if !budget.stop.interrupted() && !graph.last_call.fired() {
            solver.improve_assignment(round, FIRST_CHAINS * scale, budget);
        }
        if round == 2 && graph.arrivals() <= lp::MAX_ARRIVALS {
            warning = solver.refine_prices(budget).err().map(|error| {
                format!("the LP solver failed ({error}), so the upper bound may be looser")
            });
        }
        if graph.edges() <= branch::MAX_EDGES && solver.upper > solver.incumbent.cutoff() {
            let search = |budget: &mut Budget| {
                branch::search(graph, &mut solver.incumbent, &solver.prices, budget)
            };
            match budget.lend(FIRST_SEARCH * scale * scale, 1.0, search) {
                Some(unexplored) => {
                    solver.upper =
                        solver.upper.min(unexplored.max(solver.incumbent.cutoff().next_up()))
                }
                None => proved = true,
            }
        }
    }
    Bracket { chosen: solver.incumbent.chosen, upper: (!proved).then_some(solver.upper), warning }
}

impl Solver<'_> {
    /// Raises the prices of arrivals that too many nodes choose and lowers the others, by steps
    /// that shrink geometrically. Each price moves by its own demand and in proportion to its
    /// own size, so the number of updates needed does not grow with the market.
    fn lower_bound_prices(&mut self, round: u32, updates: u64, budget: &mut Budget) {
        let graph = self.graph;
        let gap = (self.upper - self.incumbent.value).clamp(0.0, 0.02 * self.incumbent.value);
        let precision =
            Precision { slack: 0.1 * gap / graph.nodes() as f64, branches: 50 << round.min(6) };
        let first_step = 0.1 * libm::pow(0.5, f64::from(round.min(8)));
        let typical = self.prices.iter().sum::<f64>() / graph.arrivals() as f64;
        let floor = 0.05 * typical.max(1e-3 * self.incumbent.value / graph.arrivals() as f64);
        let (mut prices, mut best) = (self.prices.clone(), f64::INFINITY);
        let mut counted = 0.0;
        self.usage.fill(0.0);
        let share_left = budget.gauge();
        for update in 0..updates {
            let bound = self.relaxation.bound(&prices, precision, budget);
            self.upper = self.upper.min(bound);
            if bound < best {
                best = bound;
                self.prices.clone_from(&prices);
            }
            self.relaxation.chosen().for_each(|edge| self.usage[edge] += update as f32 + 1.0);
            counted += update as f32 + 1.0;
            if budget.is_out() || self.upper <= self.incumbent.cutoff() {
                break;
            }
            let progress = (update as f64 / updates as f64).max(1.0 - share_left(budget));
            let step = first_step * libm::pow(0.05, progress);
            for (price, excess) in prices.iter_mut().zip(&self.relaxation.excess) {
                *price = (*price + step * (*price + floor) * excess.clamp(-4.0, 4.0)).max(0.0);
            }
        }
        self.usage.iter_mut().for_each(|share| *share /= counted);
    }

    fn improve_assignment(&mut self, round: u32, chains: u64, budget: &mut Budget) {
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
            budget,
        );
        self.incumbent.consider(graph, &placement.into_chosen(), budget);
    }

    fn refine_prices(&mut self, budget: &mut Budget) -> Result<(), String> {
        let (bound, prices) =
            lp::refine(&mut self.relaxation, &self.prices, branch::FULL_PRECISION, budget)?;
        (self.upper, self.prices) = (self.upper.min(bound), prices);
        Ok(())
    }
}
