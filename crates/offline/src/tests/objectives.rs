//! The general methods under every objective, and the own methods of the other two.

use ratiolab_core::Objective;

use super::*;
use crate::{budgets, disposal, scarcest_first};

fn under_any() -> impl Strategy<Value = Instance> {
    (any_instance(), prop::sample::select(Objective::ALL))
        .prop_map(|(instance, objective)| instance.with_objective(objective))
}

/// The instance under an objective, as the methods get it, unless it has no edge.
fn component(instance: &Instance, objective: Objective) -> Option<Instance> {
    (instance.edge_count() > 0).then(|| without_empty_rows(instance).with_objective(objective))
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn the_general_methods_hold_under_every_objective(instance in under_any()) {
        let (truth, graph, stop) = (brute_force(&instance), Graph::new(&instance), Stop::default());
        prop_assert!(close(solve(&instance, u64::MAX, &stop).lower, truth.float()));
        prop_assert_eq!(&solve_exact(&instance, u64::MAX, &stop).unwrap().exact.unwrap(), &truth);
        prop_assert_eq!(&TinySolver::<Rational>::default().optimum(&instance, u64::MAX).unwrap(), &truth);
        let favourites = separable::favourites::<Rational>(&graph);
        prop_assert!(separable::upper_bound(&graph, &favourites) >= truth.float() * (1.0 - 1e-12));
        if separable::are_optimal(&graph, &favourites) {
            prop_assert_eq!(&graph.value::<Rational>(&favourites), &truth);
        }
        if flow::applies(&graph) {
            prop_assert_eq!(&graph.value::<Rational>(&flow::solve::<Rational>(&graph, &stop).unwrap()), &truth);
        }
        let (assignment, value) = scarcest_first(&instance, &Vec::from_iter(instance.arrivals()));
        prop_assert!(close(instance.value(&assignment).unwrap(), value));
    }

    #[test]
    fn weighted_matching_equals_brute_force(instance in any_instance()) {
        let Some(instance) = component(&instance, Objective::Disposal) else { return Ok(()) };
        let (truth, graph, stop) = (brute_force(&instance), Graph::new(&instance), Stop::default());
        let value = |chosen: Vec<bool>| instance.value::<Rational>(&graph.assignment(&chosen)).unwrap();
        prop_assert!(close(value(disposal::solve::<f64>(&graph, &stop).unwrap()).float(), truth.float()));
        prop_assert_eq!(value(disposal::solve::<Rational>(&graph, &stop).unwrap()), truth);
    }

    #[test]
    fn a_budgets_bracket_holds_opt_at_any_effort(instance in any_instance(), work in prop::sample::select(&[0, 300, 30_000, u64::MAX][..])) {
        let Some(instance) = component(&instance, Objective::Budget) else { return Ok(()) };
        let (truth, graph) = (brute_force(&instance), Graph::new(&instance));
        let value = |chosen: &[bool]| instance.value::<Rational>(&graph.assignment(chosen)).unwrap();
        let rounded = budgets::solve::<f64>(&graph, f64::MAX, &mut effort(work));
        let upper = rounded.upper.unwrap_or_else(|| value(&rounded.chosen).float());
        prop_assert!(upper >= truth.float() * (1.0 - 1e-11) && (work < u64::MAX || rounded.upper.is_none()));
        let exact = budgets::solve::<Rational>(&graph, f64::MAX, &mut effort(work));
        prop_assert!(value(&exact.chosen) == truth || exact.upper.is_some() && work < u64::MAX);
    }
}

#[test]
fn weighted_matching_agrees_with_exact_search_on_larger_markets() {
    for (seed, s) in (0..30).zip([1, 2, 3].into_iter().cycle()) {
        let parameters = [
            ("nodes", "6"),
            ("arrivals", "10"),
            ("degree", "4"),
            ("capacity-max", "3"),
            ("s", &s.to_string()),
        ]
        .map(|(name, value)| (name.into(), value.into()));
        let instance = Family::named("influencer")
            .unwrap()
            .generate(&parameters.into(), seed)
            .unwrap()
            .with_objective(Objective::Disposal);
        let graph = Graph::new(&instance);
        let value: f64 = graph.value(&disposal::solve::<f64>(&graph, &Stop::default()).unwrap());
        let better =
            TinySolver::<f64>::default().optimum_above(&instance, value * (1.0 + 1e-12), u64::MAX);
        assert_eq!(better.unwrap(), None);
    }
}
