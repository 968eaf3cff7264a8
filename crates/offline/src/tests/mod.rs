//! Every method against brute force. They are called directly, since `solve` would hand all of
//! these small instances to the first method that fits.

mod benchmarks;
mod dense;
mod objectives;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use ratiolab_core::{ArrivalId, Assignment, Instance, NodeId, Number, Rational, Stop, Weight};
use ratiolab_instances::families::Family;

use crate::effort::Effort;
use crate::general::{flow, greedy, separable};
use crate::market::graph::Graph;
use crate::successes::anytime;
use crate::successes::bounds::node_problem::Precision;
use crate::successes::bounds::relaxation::Relaxation;
use crate::successes::branch::{self, Incumbent};
use crate::{Matcher, TinySolver, solve, solve_exact};

fn probability() -> impl Strategy<Value = f64> + Clone {
    let cents = (1..100).prop_map(|k| f64::from(k) / 100.0);
    prop_oneof![3 => Just(0.0), 2 => Just(1.0), 1 => Just(1e-9), 1 => Just(0.5), 5 => cents]
}

fn instances(cell: impl Strategy<Value = f64> + Clone) -> impl Strategy<Value = Instance> {
    (1..=4usize, 1..=5usize, 1..=3usize).prop_flat_map(move |(nodes, arrivals, s)| {
        let capacities =
            prop::collection::vec(prop_oneof![4 => 1..=3u64, 1 => Just(1 << 50)], nodes);
        let rows = prop::collection::vec(prop::collection::vec(cell.clone(), nodes), arrivals);
        let weights =
            prop::collection::vec(prop::sample::select(&[0.1, 1.0, 1.0, 3.3, 70.0][..]), nodes);
        (capacities, rows, prop::option::of(weights)).prop_map(
            move |(capacities, rows, weights)| {
                let instance = Instance::from_rows(s, &capacities, &rows).unwrap();
                let weights =
                    weights.into_iter().flatten().map(|weight| Weight::from_f64(weight).unwrap());
                instance.with_weights(weights.collect()).unwrap()
            },
        )
    })
}

/// General instances, all-tiny ones, and ones full of identical rows and columns.
fn any_instance() -> impl Strategy<Value = Instance> {
    prop_oneof![
        4 => instances(probability()),
        1 => instances((0..20).prop_map(|k| f64::from(k) * 1e-13)),
        2 => instances(prop_oneof![8 => Just(0.6), 1 => Just(0.9)]),
    ]
}

fn brute_force(instance: &Instance) -> Rational {
    fn extend(instance: &Instance, assignment: &mut Assignment) -> Rational {
        if assignment.len() == instance.arrival_count() {
            return instance.value(assignment).unwrap();
        }
        let nodes = instance.node_count();
        let sets =
            (0..1u32 << nodes).filter(|set| set.count_ones() as usize == instance.s().min(nodes));
        let values = sets.map(|set| {
            assignment
                .push((0..nodes as u32).filter(|node| set >> node & 1 == 1).map(NodeId).collect());
            let value = extend(instance, assignment);
            assignment.pop();
            value
        });
        values.max().unwrap()
    }
    extend(instance, &mut Vec::new())
}

fn close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-11 * a.max(b)
}

fn effort(work: u64) -> Effort {
    Effort::new(work, Stop::default())
}

/// The instance without its empty rows, as the methods get it from the split into components.
fn without_empty_rows(instance: &Instance) -> Instance {
    instance.select(
        &instance
            .arrivals()
            .filter(|&arrival| !instance.edges(arrival).is_empty())
            .collect::<Vec<_>>(),
    )
}

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(3),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn solve_and_the_tiny_solver_equal_brute_force(instance in any_instance()) {
        let truth = brute_force(&instance);
        let optimum = solve(&instance, u64::MAX, &Stop::default());
        prop_assert!(
            optimum.optimal
                && optimum.lower == optimum.upper
                && close(optimum.lower, truth.float())
        );
        prop_assert_eq!(instance.value::<f64>(&optimum.assignment).unwrap(), optimum.lower);
        prop_assert_eq!(
            solve_exact(&instance, u64::MAX, &Stop::default()).unwrap().exact,
            Some(truth.clone())
        );
        prop_assert_eq!(
            &TinySolver::<Rational>::default().optimum(&instance, u64::MAX).unwrap(),
            &truth
        );
        let mut tiny = TinySolver::<f64>::default();
        prop_assert!(close(tiny.optimum(&instance, u64::MAX).unwrap(), truth.float()));
        prop_assert_eq!(
            tiny.optimum_above(&instance, truth.float() * 1.000_001, u64::MAX),
            Ok(None)
        );
    }

    #[test]
    fn branch_and_bound_equals_brute_force_from_a_poor_start(
        instance in any_instance(),
        exact: bool,
    ) {
        let instance = without_empty_rows(&instance);
        let (graph, truth) = (Graph::new(&instance), brute_force(&instance));
        let mut incumbent = Incumbent::new(&graph, vec![false; graph.edges()], exact);
        prop_assert_eq!(
            branch::search(
                &graph,
                &mut incumbent,
                &vec![0.0; graph.arrivals()],
                &mut effort(u64::MAX)
            ),
            None
        );
        prop_assert!(close(graph.value(&incumbent.chosen), truth.float()));
        prop_assert!(!exact || graph.value::<Rational>(&incumbent.chosen) == truth);
    }

    #[test]
    fn a_bracket_holds_the_optimum_however_early_it_is_cut(
        instance in any_instance(),
        work in 0..60_000u64,
    ) {
        let instance = without_empty_rows(&instance);
        let (graph, truth) = (Graph::new(&instance), brute_force(&instance).float());
        let first_bound = separable::upper_bound(&graph, &separable::favourites::<f64>(&graph));
        let bracket = anytime::solve(graph.instance.as_successes().unwrap(), &graph,
            vec![false; graph.edges()],
            first_bound,
            false,
            &mut effort(work),
        );
        let lower: f64 = instance.value(&graph.assignment(&bracket.chosen)).unwrap();
        prop_assert!(
            lower <= truth * (1.0 + 1e-11)
                && truth <= bracket.upper.unwrap_or(lower) * (1.0 + 1e-11)
        );
        let mut chosen = vec![false; graph.edges()];
        greedy::complete(&graph, &mut chosen);
        prop_assert!(graph.value::<f64>(&chosen) >= 0.49 * truth);
    }

    #[test]
    fn the_relaxation_bounds_the_optimum_at_any_prices(
        instance in any_instance(),
        prices in prop::collection::vec(0.0..0.7f64, 5),
        branches in 0..4u32,
    ) {
        let graph = Graph::new(&instance);
        let bound = Relaxation::new(&graph).bound(
            &prices,
            Precision { slack: 0.01, branches },
            &mut effort(u64::MAX),
        );
        prop_assert!(bound >= brute_force(&instance).float() * (1.0 - 1e-11));
    }

    #[test]
    fn flow_equals_brute_force_when_each_node_has_one_probability(
        pattern in instances(prop_oneof![Just(0.0), Just(1.0), Just(1.0)]),
        p in prop::collection::vec(probability(), 4),
    ) {
        let row = |arrival| {
            pattern.dense_row(arrival).iter().zip(&p).map(|(edge, p)| edge.float() * p).collect()
        };
        let instance = Instance::from_rows(
            pattern.s(),
            pattern.capacities(),
            &pattern.arrivals().map(row).collect::<Vec<_>>(),
        )
        .and_then(|instance| instance.with_weights(pattern.weights().to_vec()))
        .unwrap();
        let (graph, truth) = (Graph::new(&instance), brute_force(&instance));
        prop_assert!(flow::applies(&graph));
        prop_assert!(close(
            graph.value(&flow::solve::<f64>(&graph, &Stop::default()).unwrap()),
            truth.float()
        ));
        prop_assert_eq!(
            instance
                .value::<Rational>(
                    &graph.assignment(&flow::solve::<Rational>(&graph, &Stop::default()).unwrap())
                )
                .unwrap(),
            truth
        );
    }

    #[test]
    fn matching_with_repeats_and_a_warm_start_equals_flow(
        seed: u64,
        draws in prop::collection::vec(0..40u32, 1..60),
        warm in 0..60usize,
    ) {
        let types =
            generate("erdos-renyi", &[("nodes", "40"), ("density", "0.06"), ("p", "1")], seed);
        let draws: Vec<_> = draws.into_iter().map(ArrivalId).collect();
        let mut matcher = Matcher::default();
        matcher.reset(&types, draws.len());
        for (place, &arrival) in draws.iter().enumerate().take(warm) {
            types.row(arrival).0.last().into_iter().for_each(|&node| matcher.suggest(place, node));
        }
        let (size, drawn) = (matcher.maximise(&types, &draws) as f64, types.select(&draws));
        let graph = Graph::new(&drawn);
        prop_assert_eq!(
            size,
            graph.value::<f64>(&flow::solve::<f64>(&graph, &Stop::default()).unwrap())
        );
        prop_assert_eq!(
            size,
            drawn.value::<f64>(&matcher.matching().map(Vec::from_iter).collect()).unwrap()
        );
    }
}

fn generate(family: &str, parameters: &[(&str, &str)], seed: u64) -> Instance {
    let values =
        parameters.iter().map(|(name, value)| (name.to_string(), value.to_string())).collect();
    Family::named(family).unwrap().generate(&values, seed).unwrap()
}

#[test]
fn the_two_exact_searches_agree_past_brute_force() {
    for seed in 0..60 {
        let s = (1 + seed % 2).to_string();
        let instance = generate(
            "influencer",
            &[
                ("nodes", "5"),
                ("arrivals", "11"),
                ("degree", "3"),
                ("capacity-max", "2"),
                ("s", &s),
            ],
            seed,
        );
        let graph = Graph::new(&instance);
        let bracket = anytime::solve(
            graph.instance.as_successes().unwrap(),
            &graph,
            vec![false; graph.edges()],
            f64::INFINITY,
            false,
            &mut effort(u64::MAX),
        );
        assert_eq!(bracket.upper, None);
        assert!(
            close(
                graph.value(&bracket.chosen),
                TinySolver::default().optimum(&instance, u64::MAX).unwrap()
            ),
            "seed {seed}"
        );
    }
}

#[test]
fn flow_meets_the_relaxation_on_a_market_of_equal_probabilities() {
    let instance = generate(
        "influencer",
        &[
            ("nodes", "60"),
            ("arrivals", "150"),
            ("degree", "4"),
            ("p", "0.3"),
            ("capacity", "3"),
            ("s", "2"),
        ],
        1,
    );
    let (optimum, graph) = (solve(&instance, 0, &Stop::default()), Graph::new(&instance));
    assert_eq!((optimum.optimal, optimum.method.as_str()), (true, "flow"));
    let bracket = anytime::solve(
        graph.instance.as_successes().unwrap(),
        &graph,
        vec![false; graph.edges()],
        f64::INFINITY,
        false,
        &mut effort(20_000_000),
    );
    let lower: f64 = graph.value(&bracket.chosen);
    assert!(
        lower <= optimum.lower + 1e-9 && bracket.upper.unwrap_or(lower) < 1.002 * optimum.lower
    );
}

#[test]
fn an_interrupted_solver_gives_a_valid_bracket_and_never_calls_it_optimal() {
    let instance = generate(
        "influencer",
        &[("nodes", "300"), ("arrivals", "900"), ("exponent", "0"), ("capacity-max", "3")],
        1,
    );
    let stop = Stop::default();
    let tight = solve(&instance, 60_000_000, &stop);
    stop.interrupt();
    let loose = solve(&instance, u64::MAX, &stop);
    assert!(!loose.optimal && loose.lower <= tight.upper && tight.lower <= loose.upper);
    assert!(tight.upper / tight.lower < 1.002);
}
