//! Each faster path against a plainer one.

use ratiolab_core::{InstanceBuilder, NodeId, Stream};

use super::*;

fn enumerated<N: Number>(instance: &Instance, algorithm: &dyn ratiolab_core::Algorithm<N>) -> N {
    Evaluator::default().enumerate(instance, algorithm, Order::Given, u64::MAX).unwrap()
}

fn permutations(count: usize) -> Vec<Vec<usize>> {
    (0..count).fold(vec![Vec::new()], |lists, next| {
        lists
            .iter()
            .flat_map(|list| {
                (0..=list.len()).map(move |at| [&list[..at], &[next], &list[at..]].concat())
            })
            .collect()
    })
}

fn matchings() -> impl Strategy<Value = Instance> {
    rows(8, 7, prop_oneof![Just(0.0), Just(1.0)]).prop_map(|rows| with_capacity(1, 1, &rows))
}

fn from_text(capacity: u64, rows: &[&[&str]]) -> Instance {
    let mut builder = InstanceBuilder::new();
    for row in rows {
        row.iter().zip(0..).for_each(|(p, node)| builder.add(NodeId(node), &p.parse().unwrap()));
        builder.end_arrival();
    }
    builder.build(1, vec![capacity; rows[0].len()]).unwrap()
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn floats_make_the_choices_of_rationals(instance in instances(5, 4, 2)) {
        for name in [
            "greedy",
            "random",
            "ranking",
            "ranking-load",
            "uniform",
            "min-degree",
            "balance-swor",
            "draw: gain^2",
            "gain - load / 10",
        ] {
            prop_assert!(
                (float(&instance, name) - exact(&instance, name).float()).abs() < 1e-12,
                "{}",
                name
            );
        }
    }

    #[test]
    fn the_dense_path_for_random_equals_enumeration(
        rows in rows(6, 8, prop_oneof![tenths(), 0.0..1.0f64]),
    ) {
        let instance = with_capacity(1, 1, &rows);
        prop_assert!(
            (float(&instance, "random") - enumerated::<f64>(&instance, &*algorithm("random")))
                .abs()
                < 1e-12
        );
    }

    #[test]
    fn the_dynamic_programme_for_ranking_equals_enumeration(instance in matchings()) {
        for name in ["ranking", "ranking-load"] {
            prop_assert_eq!(
                exact(&instance, name),
                enumerated::<Rational>(&instance, &*algorithm(name))
            );
        }
    }

    #[test]
    fn revealing_the_order_lazily_equals_averaging_greedy_over_all_orders(
        rows in rows(6, 5, prop_oneof![Just(0.0), Just(0.5), Just(1.0)]),
        s in 1..3usize,
    ) {
        let orders = permutations(rows[0].len());
        let reordered = |order: &Vec<usize>| {
            rows.iter().map(|row| order.iter().map(|&node| row[node]).collect()).collect::<Vec<_>>()
        };
        let total = orders.iter().fold(Rational::ZERO, |total, order| {
            total + exact(&with_capacity(s, 1, &reordered(order)), "greedy")
        });
        prop_assert_eq!(
            exact(&with_capacity(s, 1, &rows), "ranking"),
            total / Rational::from(orders.len())
        );
    }

    #[test]
    fn the_tuned_run_equals_the_general_one_and_perturbed_greedy(
        instance in matchings(),
        seed: u64,
    ) {
        let (mut evaluator, mut arrivals, stream) =
            (Evaluator::<f64>::default(), Vec::new(), Stream::new(seed));
        Order::Iid.draw(&instance, stream, &mut arrivals);
        let mut runs = [Vec::new(), Vec::new(), Vec::new()];
        let quick = evaluator.sample_quickly(
            &instance,
            &*algorithm("ranking"),
            &arrivals,
            stream,
            |place, node, _| runs[0].push((place, node)),
        );
        for (run, name) in [(1, "ranking"), (2, "perturbed-greedy")] {
            let general = evaluator.sample(
                &instance,
                &*algorithm(name),
                &arrivals,
                stream,
                |place, node, gain| runs[run].extend((*gain > 0.0).then_some((place, node))),
            );
            prop_assert_eq!((&general, &runs[run]), (&quick, &runs[0]));
        }
    }

    #[test]
    fn algorithms_that_claim_symmetry_have_it(rows in rows(4, 4, tenths()), s in 1..3usize) {
        let mirrored: Vec<Vec<_>> =
            rows.iter().map(|row| row.iter().rev().copied().collect()).collect();
        for name in ratiolab_core::algorithms::BUILT_IN
            .iter()
            .map(|entry| entry.name)
            .filter(|&name| !["swor", "poisson-ocs", "top-half", "two-choices"].contains(&name))
            .chain(["draw: gain"])
        {
            if ratiolab_core::Algorithm::<f64>::ignores_node_indices(&*algorithm(name)) {
                prop_assert!(
                    (float(&with_capacity(s, 1, &rows), name)
                        - float(&with_capacity(s, 1, &mirrored), name))
                    .abs()
                        < 1e-12,
                    "{}",
                    name
                );
            }
        }
    }

    #[test]
    fn the_random_order_is_the_average_over_all_orders(instance in instances(4, 3, 2)) {
        let orders = permutations(instance.arrival_count());
        let reordered = |order: &Vec<usize>| {
            instance.select(
                &order.iter().map(|&row| ratiolab_core::ArrivalId(row as u32)).collect::<Vec<_>>(),
            )
        };
        let total = orders
            .iter()
            .fold(Rational::ZERO, |total, order| total + exact(&reordered(order), "random"));
        let direct = Evaluator::<Rational>::default()
            .expectation(&instance, &*algorithm("random"), Order::Random, u64::MAX)
            .unwrap();
        prop_assert_eq!(direct, total / Rational::from(orders.len()));
    }
}

#[test]
fn a_difference_too_small_for_floats_is_still_no_tie() {
    for (smaller, larger) in [
        ("0.3", "0.30000000000000000001"),
        ("0.3333333333333333", "1/3"),
        ("0.99999999999999999999", "1"),
    ] {
        let instance = from_text(1, &[&[smaller, larger], &["1", "0"]]);
        for name in ["greedy", "ranking", "gain"] {
            assert!(
                (float(&instance, name) - 1.0 - instance.probabilities()[1]).abs() < 1e-12,
                "{name} {larger}"
            );
        }
    }
}

#[test]
fn a_node_that_is_hardly_ever_full_is_not_tied_with_an_empty_one() {
    let mut rows: Vec<&[&str]> = vec![&["0.001", "0"]; 8];
    rows.push(&["0.5", "0.5"]);
    let assignment = Evaluator::<f64>::default()
        .assignment(&from_text(8, &rows), &*algorithm("greedy"), Stream::new(0))
        .unwrap();
    assert_eq!(assignment[8], [NodeId(1)]);
}

#[test]
fn a_tie_survives_cancellation_near_one() {
    let instance = from_text(1, &[&["0.999999999999", "0"], &["1", "0.000000000001"], &["0", "1"]]);
    let choices = |name| {
        Evaluator::<f64>::default()
            .assignment(&instance, &*algorithm(name), Stream::new(0))
            .unwrap()[1]
            .clone()
    };
    assert_eq!((choices("greedy"), choices("p * (1 - full)")), (vec![NodeId(0)], vec![NodeId(0)]));
}

#[test]
fn looking_ahead_on_a_large_market_changes_no_choice() {
    // Popular nodes are often wanted twice within one look-ahead.
    let market = generate(
        "influencer",
        &[("nodes", "5000"), ("arrivals", "4000"), ("degree", "5"), ("capacity-max", "5")],
    );
    for name in ["greedy", "ranking", "min-degree"] {
        let floats =
            Evaluator::<f64>::default().assignment(&market, &*algorithm(name), Stream::new(1));
        assert!(
            floats
                == Evaluator::<Rational>::default().assignment(
                    &market,
                    &*algorithm(name),
                    Stream::new(1)
                ),
            "{name}"
        );
    }
}
