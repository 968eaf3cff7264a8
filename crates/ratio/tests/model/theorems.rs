use ratiolab_core::algorithms::dual_ranking;
use ratiolab_core::{Ledger, NodeId, Stream};

use super::*;

fn optimum(instance: &Instance) -> Rational {
    ratiolab_offline::solve_exact(instance, u64::MAX, &Stop::default()).unwrap().exact.unwrap()
}

/// E[min(successes, capacity)], by listing every outcome.
fn capped_mean(trials: &[f64], capacity: u64) -> f64 {
    let outcome = |set: u32| {
        let chance: f64 = trials
            .iter()
            .enumerate()
            .map(|(k, p)| if set >> k & 1 == 1 { *p } else { 1.0 - p })
            .product();
        chance * u64::from(set.count_ones()).min(capacity) as f64
    };
    (0..1 << trials.len()).map(outcome).sum()
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn theorem_1_greedy_gets_half(instance in instances(6, 4, 3)) {
        prop_assert!(exact(&instance, "greedy") >= optimum(&instance) * fraction(1, 2));
    }

    #[test]
    fn theorem_3_random_gets_three_quarters_of_two_arrivals(instance in instances(2, 6, 1)) {
        prop_assert!(exact(&instance, "random") >= optimum(&instance) * fraction(3, 4));
    }

    #[test]
    fn theorem_5_ranking_gets_one_minus_one_over_e(instance in equal_instances(3)) {
        for name in ["ranking", "ranking-load"] {
            prop_assert!(
                float(&instance, name) >= (1.0 - (-1f64).exp()) * optimum(&instance).float()
            );
        }
    }

    #[test]
    fn lemma_1_dual_ranking_makes_the_assignment_of_ranking_load(
        instance in equal_instances(1),
        seed: u64,
    ) {
        let stream = Stream::new(seed);
        let mut sigma: Vec<_> = (0..instance.node_count() as u32).map(NodeId).collect();
        sigma.sort_by(|&a, &b| stream.rank(a).total_cmp(&stream.rank(b)));
        let online = Evaluator::<f64>::default()
            .assignment(&instance, &*algorithm("ranking-load"), stream)
            .unwrap();
        prop_assert_eq!(dual_ranking(&instance, &sigma), online);
    }

    #[test]
    fn equation_1_the_gain_is_p_times_the_chance_of_room(
        trials in prop::collection::vec(0.01..=1.0f64, 1..9),
        capacity in 1..6u64,
    ) {
        let instance =
            with_capacity(1, capacity, &trials.iter().map(|&p| vec![p]).collect::<Vec<_>>());
        let mut ledger = Ledger::<f64>::new(&instance);
        for (before, &p) in trials.iter().enumerate() {
            let rise = capped_mean(&trials[..=before], capacity)
                - capped_mean(&trials[..before], capacity);
            prop_assert!((p * (1.0 - ledger.full(NodeId(0))) - rise).abs() < 1e-12);
            prop_assert!((ledger.assign(&instance, NodeId(0), p) - rise).abs() < 1e-12);
        }
    }
}

#[test]
fn ranking_on_triangles_gives_feiges_closed_form() {
    let factorial = |n: u128| (1..=n).product::<u128>();
    let derangements =
        |n: u128| (1..=n).fold(1, |d, k| if k % 2 == 0 { d * k + 1 } else { d * k - 1 });
    for n in 1..=12 {
        let expected =
            fraction(factorial(n + 1) - derangements(n + 1) - derangements(n), factorial(n));
        assert_eq!(exact(&generate("triangle", &[("nodes", &n.to_string())]), "ranking"), expected);
    }
}

#[test]
fn random_on_the_epsilon_instance_gives_the_papers_formula() {
    let instance = generate("epsilon", &[("nodes", "30"), ("epsilon", "1/7")]);
    assert_eq!(
        exact(&instance, "random"),
        (fraction(29, 49) + Rational::ONE) / (fraction(29, 7) + Rational::ONE)
    );
}
