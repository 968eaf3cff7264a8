//! OPT with budgets, which is NP-hard. The LP bounds it from above. Its solution is rounded and then
//! annealed, in rounds of doubling length, and where the instance is small the gap is searched exactly.

mod chains;

use ratiolab_core::{Assignment, Number, Stream};

use crate::benchmarks::lp;
use crate::effort::Effort;
use crate::general::{greedy, tiny};
use crate::market::graph::Graph;
use crate::market::twins::Twins;
use crate::optimum::{Bracket, PROOF_GAP};
use crate::{TinySolver, scarcest_first};
use chains::Spending;

/// The chains for each arrival in the first round, and the last round that is longer than the one before.
const FIRST_CHAINS: u64 = 20;
const LAST_DOUBLING: u32 = 12;
/// The steps of exact search in the first round, and the most, since it cannot be interrupted.
const SEARCH: [u64; 2] = [100_000, 60_000_000];
/// What one of its steps costs, in floats and in rationals.
const SEARCH_COST: [u64; 2] = [2, 60];

/// Narrows the bracket from the bound `upper`. In rationals, only exact search proves anything.
pub(crate) fn solve<N: Number>(graph: &Graph, upper: f64, effort: &mut Effort) -> Bracket {
    let instance = graph.instance;
    let is_small = graph.edges() <= tiny::MAX_EDGES;
    if N::EXACT && !is_small {
        effort.left = 0;
    }
    let relaxed = effort.lend(u64::MAX, 0.4, |effort| lp::bracket(graph, effort));
    let upper = upper.min(relaxed.upper);
    let (scarcest, _) = scarcest_first(instance, &Vec::from_iter(instance.arrivals()));
    let known =
        [&scarcest].into_iter().chain(instance.suggested()).map(|known| edges_of(graph, known));
    let starts = known.chain([rounded(graph, &relaxed.shares)]).map(|mut chosen| {
        greedy::complete(graph, &mut chosen);
        (graph.value::<f64>(&chosen), chosen)
    });
    let (mut lower, mut chosen) =
        starts.max_by(|a, b| a.0.total_cmp(&b.0)).expect("there are starts");
    let mut rng = Stream::new(0).rng();
    for round in 0.. {
        if !N::EXACT && upper <= lower * (1.0 + PROOF_GAP) {
            return Bracket { chosen, upper: None };
        }
        if effort.is_out() {
            break;
        }
        let scale = 1 << round.min(LAST_DOUBLING);
        let mut spending = Spending::new(graph, chosen.clone());
        // About what each node is short of the bound is what a step may lose.
        let heat = if round == 0 { 0.0 } else { 0.3 * (upper - lower) / graph.nodes() as f64 };
        spending.anneal(FIRST_CHAINS * scale * graph.arrivals() as u64, heat, &mut rng, effort);
        let value = graph.value(&spending.chosen);
        if value >= lower {
            (lower, chosen) = (value, spending.chosen);
        }
        if is_small && !effort.is_out() {
            let cost = SEARCH_COST[usize::from(N::EXACT)];
            let work = (SEARCH[0] * scale * scale).min(SEARCH[1]).min(effort.affordable());
            let mut search = TinySolver::<N>::default();
            match search.optimum_above(instance, graph.value(&chosen), work * SEARCH_COST[0] / cost)
            {
                Ok(None) => return Bracket { chosen, upper: None },
                Ok(Some(_)) => {
                    return Bracket {
                        chosen: edges_of(graph, &search.assignment(instance)),
                        upper: None,
                    };
                }
                Err(_) => effort.spend(work * SEARCH_COST[0] + 1),
            }
        }
    }
    Bracket { chosen, upper: Some(upper) }
}

fn edges_of(graph: &Graph, assignment: &Assignment) -> Vec<bool> {
    let mut chosen = vec![false; graph.edges()];
    for (arrival, nodes) in graph.instance.arrivals().zip(assignment) {
        let edges = nodes.iter().filter_map(|&node| graph.instance.edge(arrival, node));
        edges.for_each(|edge| chosen[edge] = true);
    }
    chosen
}

/// Whole pairs near the LP's shares. Each arrival goes to the nodes that are owed most, and what it
/// overpays is carried on to the next.
fn rounded(graph: &Graph, shares: &[f64]) -> Vec<bool> {
    let (mut chosen, mut owed) = (vec![false; graph.edges()], vec![0.0; graph.nodes()]);
    let node = |edge: usize| graph.node_of(edge) as usize;
    for &arrival in Twins::new(graph).arrival_groups.iter().flatten() {
        let mut used: Vec<_> =
            graph.row(arrival as usize).filter(|&edge| shares[edge] > 1e-9).collect();
        used.iter().for_each(|&edge| owed[node(edge)] += shares[edge] * graph.p[edge]);
        used.sort_by(|&a, &b| {
            (owed[node(b)] / graph.p[b]).total_cmp(&(owed[node(a)] / graph.p[a]))
        });
        for &edge in used.iter().take(graph.slots(arrival as usize)) {
            chosen[edge] = true;
            owed[node(edge)] -= graph.p[edge];
        }
    }
    chosen
}
