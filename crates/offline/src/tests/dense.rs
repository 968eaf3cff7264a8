//! The methods for dense markets.

use super::*;
use crate::market::twins::Twins;
use crate::successes::columns::Tree;
use crate::successes::seats;

/// Branch and price alone, from nothing: the value of its assignment, and its bound.
fn branch_and_price(instance: &Instance, work: u64) -> (f64, f64) {
    let graph = Graph::new(instance);
    let (twins, effort) = (Twins::new(&graph), &mut effort(work));
    let mut incumbent = Incumbent::new(&graph, vec![false; graph.edges()], false);
    let prices = vec![0.0; graph.arrivals()];
    let (mut tree, _) = Tree::plant(&graph, &twins, &prices, &mut incumbent, effort);
    tree.grow(&mut incumbent, effort);
    let lower = instance.value(&graph.assignment(&incumbent.chosen)).unwrap();
    (lower, tree.bound().max(incumbent.cutoff()))
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn branch_and_price_closes_on_brute_force(instance in any_instance(), work in 0..30_000u64) {
        let instance = without_empty_rows(&instance);
        prop_assume!(instance.edge_count() > 0);
        let truth = brute_force(&instance).float();
        let (lower, upper) = branch_and_price(&instance, work);
        prop_assert!(lower <= truth * (1.0 + 1e-11) && truth <= upper * (1.0 + 1e-11));
        let (lower, upper) = branch_and_price(&instance, 100_000_000);
        prop_assert!(truth <= upper * (1.0 + 1e-11) && upper <= lower * (1.0 + 1e-6));
    }

    #[test]
    fn seats_are_the_optimum_when_every_success_is_sure(
        instance in instances(prop_oneof![Just(0.0), Just(1.0)]),
    ) {
        let graph = Graph::new(&instance);
        let (chosen, _) = seats::solve(&graph, &mut effort(u64::MAX));
        prop_assert!(close(graph.value(&chosen), brute_force(&instance).float()));
    }
}

#[test]
fn branch_and_price_agrees_with_the_tiny_solver_past_brute_force() {
    for seed in 0..40 {
        let s = (1 + seed % 2).to_string();
        let parameters = [
            ("nodes", "4"),
            ("arrivals", "5"),
            ("density", "1"),
            ("capacity-max", "2"),
            ("weight-max", "9"),
            ("s", &s),
        ];
        let types = generate("erdos-renyi", &parameters, seed);
        let instance = types.select(&types.arrivals().chain(types.arrivals()).collect::<Vec<_>>());
        let truth: f64 = TinySolver::default().optimum(&instance, u64::MAX).unwrap();
        let (lower, upper) = branch_and_price(&instance, 1_000_000_000);
        assert!(truth <= upper * (1.0 + 1e-11) && upper <= lower * (1.0 + 1e-6), "seed {seed}");
    }
}
