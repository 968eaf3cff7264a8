//! Sharper prices from the configuration LP itself, where it is small enough for microlp.
//!
//! The solver only proposes prices. The bound is then computed from them by the relaxation, where
//! any prices are valid, so a wrong answer from the solver can loosen the bound but not falsify it.

use std::collections::BTreeSet;

use good_lp::{Expression, ProblemVariables, Solution, SolverModel, microlp, variable};

use crate::budget::Budget;
use crate::graph::{Graph, add_trial, start_masses};
use crate::node_problem::Precision;
use crate::relaxation::Relaxation;

/// The most arrivals for which the LP is tried.
pub(crate) const MAX_ARRIVALS: usize = 150;
const ROUNDS: usize = 12;
/// How far, relatively, a price may move. The box keeps cutting planes from swinging about.
const TRUST: f64 = 0.02;

/// The best bound met and its prices, from a few rounds of cutting planes around `centre`.
pub(crate) fn refine(
    relaxation: &mut Relaxation,
    centre: &[f64],
    precision: Precision,
    budget: &mut Budget,
) -> Result<(f64, Vec<f64>), String> {
    let graph = relaxation.graph;
    let mut sets = BTreeSet::new();
    let (mut best, mut prices) = ((f64::INFINITY, centre.to_vec()), centre.to_vec());
    for round in 0..=ROUNDS {
        let bound = relaxation.bound(&prices, precision, budget);
        if bound < best.0 {
            best = (bound, prices);
        }
        let known = sets.len();
        let chosen: Vec<_> = relaxation.chosen().collect();
        for set in chosen.chunk_by(|&a, &b| graph.node_of(a) == graph.node_of(b)) {
            sets.insert(set.iter().copied().collect::<BTreeSet<_>>());
        }
        if round == ROUNDS || sets.len() == known || budget.is_out() {
            break;
        }
        budget.spend(50 * (sets.len() * graph.arrivals()) as u64);
        prices = restricted_prices(graph, &sets, centre)?;
    }
    Ok(best)
}

/// The prices near `centre` that minimise the bound if nodes could choose only among `sets`.
fn restricted_prices(
    graph: &Graph,
    sets: &BTreeSet<BTreeSet<usize>>,
    centre: &[f64],
) -> Result<Vec<f64>, String> {
    let mut variables = ProblemVariables::new();
    let prices: Vec<_> = centre
        .iter()
        .map(|price| variables.add(variable().clamp(price * (1.0 - TRUST), price * (1.0 + TRUST))))
        .collect();
    let terms = variables.add_vector(variable().min(0.0), graph.nodes());
    let refund: Expression = prices
        .iter()
        .enumerate()
        .map(|(arrival, &price)| graph.slots(arrival) as f64 * price)
        .sum();
    let mut problem = variables.minimise(refund + terms.iter().sum::<Expression>()).using(microlp);
    let mut masses = Vec::new();
    for set in sets {
        let node = set.first().map_or(0, |&edge| graph.node_of(edge) as usize);
        start_masses(&mut masses, graph.capacity(node));
        let (mut value, mut open, mut covered) = (0.0, 1.0, Expression::from(terms[node]));
        for &edge in set {
            value += graph.p[edge] * open;
            open = add_trial(&mut masses, graph.p[edge]);
            covered += prices[graph.arrival_of[edge] as usize];
        }
        problem.add_constraint(covered.geq(value));
    }
    let solution = problem.solve().map_err(|error| error.to_string())?;
    usable(prices.iter().map(|&price| solution.value(price)))
}

/// The relaxation is valid for finite prices of at least 0, and needs nothing else of them.
fn usable(prices: impl Iterator<Item = f64>) -> Result<Vec<f64>, String> {
    prices
        .map(|price| {
            price
                .is_finite()
                .then(|| price.max(0.0))
                .ok_or_else(|| format!("it returned the price {price}"))
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use ratiolab_core::{Instance, Stop};

    use super::*;

    #[test]
    fn the_solver_lowers_a_poor_bound_but_not_below_the_optimum() {
        let instance = Instance::from_rows(1, &[1, 1], &[vec![0.5, 0.5], vec![0.5, 0.0]]).unwrap();
        let (graph, mut budget) = (Graph::new(&instance), Budget::new(u64::MAX, Stop::default()));
        let (mut relaxation, precision) =
            (Relaxation::new(&graph), Precision { slack: 0.0, branches: 100 });
        let before = relaxation.bound(&[0.1, 0.1], precision, &mut budget);
        let (after, _) = refine(&mut relaxation, &[0.1, 0.1], precision, &mut budget).unwrap();
        assert!(1.0 <= after && after < before);
    }

    #[test]
    fn prices_that_would_falsify_the_bound_are_mended_or_refused() {
        assert_eq!(usable([-1.0, 0.5].into_iter()), Ok(vec![0.0, 0.5]));
        assert!(usable([f64::NAN].into_iter()).is_err());
    }
}
