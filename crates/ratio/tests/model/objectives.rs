//! One suite that every objective must pass, against a slow reference of its own.

use ratiolab_core::{
    Algorithm, Assigner, Assignment, Benchmark, Error, InstanceBuilder, Ledger, NodeId, NodeState,
    Objective, Outcomes, Probability, Stream, Turn,
};
use ratiolab_instances::InstanceJson;
use ratiolab_offline::{solve, solve_benchmark, solve_exact};

use super::*;

/// Rules that have a meaning under every objective.
const RULES: [&str; 11] = [
    "greedy",
    "ranking",
    "ranking-load",
    "random",
    "uniform",
    "min-degree",
    "bid * open",
    "gain - least / 2",
    "draw: gain * (2 - full)",
    "gain / (1 + mass) if gain >= row_max(gain) / 2",
    "min(gain, 0.3) * steps(open, 1, 2)",
];
const RANK_RULES: [&str; 4] = [
    "perturbed-greedy",
    "bid * open * (1 - exp(rank - 1))",
    "gain * steps(rank, 1, 0.7, 0.5)",
    "gain * rank / (1 + least)",
];

fn own_rules(objective: Objective) -> &'static [&'static str] {
    match objective {
        Objective::Budget => &["bid if left >= bid", "left if left >= bid", "priced"],
        Objective::Disposal => &["exponential-averaging"],
        _ => &[],
    }
}

/// What a node of weight 1 is worth, straight from the definition.
fn worth(objective: Objective, capacity: u64, mut pairs: Vec<Rational>) -> Rational {
    let sum = |terms: &mut dyn Iterator<Item = Rational>| terms.fold(Rational::ZERO, |a, b| a + b);
    match objective {
        Objective::Successes => sum(&mut (0..1u32 << pairs.len()).map(|set| {
            let chance = |(k, p): (usize, &Rational)| {
                if set >> k & 1 == 1 { p.clone() } else { Rational::ONE - p }
            };
            pairs
                .iter()
                .enumerate()
                .map(chance)
                .fold(capacity.min(set.count_ones().into()).into(), |a: Rational, b| a * b)
        })),
        Objective::Budget => sum(&mut pairs.into_iter()).min(capacity.into()),
        Objective::Disposal => {
            pairs.sort();
            sum(&mut pairs.into_iter().rev().take(capacity as usize))
        }
        other => panic!("`{other}` needs its definition here"),
    }
}

fn slow_value(instance: &Instance, assignment: &Assignment) -> Rational {
    let of_node = |node: NodeId| {
        let given =
            instance.arrivals().filter(|arrival| assignment[arrival.index()].contains(&node));
        let pairs =
            given.map(|arrival| instance.dense_row(arrival)[node.index()].exact()).collect();
        worth(instance.objective(), instance.capacities()[node.index()], pairs)
            * instance.weight(node).exact()
    };
    (0..instance.node_count() as u32).map(NodeId).map(of_node).fold(Rational::ZERO, |a, b| a + b)
}

/// Decimals, thirds, and pairs that are all but equal or all but add up to 1.
fn awkward() -> impl Strategy<Value = &'static str> + Clone {
    prop::sample::select(
        &[
            "0",
            "0",
            "1",
            "0.1",
            "0.2",
            "0.3",
            "0.7",
            "1/3",
            "2/3",
            "1/7",
            "0.3333333333333333",
            "0.30000000000000001",
            "0.9999999999",
            "1e-10",
            "1e-30",
        ][..],
    )
}

fn under_any(plain: impl Strategy<Value = Instance>) -> impl Strategy<Value = Instance> {
    (weighted(plain), prop::sample::select(Objective::ALL))
        .prop_map(|(instance, objective)| instance.with_objective(objective))
}

fn small(arrivals: usize, nodes: usize, s: usize) -> impl Strategy<Value = Instance> {
    let rows = prop::collection::vec(prop::collection::vec(awkward(), nodes), 1..=arrivals);
    let typed =
        (rows, prop::collection::vec(1..=2u64, nodes), 1..=s).prop_map(|(rows, capacities, s)| {
            let mut builder = InstanceBuilder::new();
            for row in rows {
                (0..).zip(row).for_each(|(node, p)| builder.add(NodeId(node), &p.parse().unwrap()));
                builder.end_arrival();
            }
            builder.build(s, capacities).unwrap()
        });
    under_any(prop_oneof![typed, instances(arrivals, nodes, s)])
}

fn run<N: Number>(instance: &Instance, algorithm: &dyn Algorithm<N>) -> Assignment {
    Evaluator::default().assignment(instance, algorithm, Stream::new(3)).unwrap()
}

fn assignment(instance: &Instance, name: &str) -> Assignment {
    run::<f64>(instance, &*algorithm(name))
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn a_value_is_as_the_objective_defines_it_in_both_arithmetics(instance in small(7, 3, 2)) {
        let chosen = assignment(&instance, "ranking-load");
        let truth = slow_value(&instance, &chosen);
        prop_assert!((instance.value::<f64>(&chosen).unwrap() - truth.float()).abs() <= 1e-13 * truth.float());
        prop_assert_eq!(instance.value::<Rational>(&chosen).unwrap(), truth);
    }

    #[test]
    fn the_ledger_follows_the_plain_law_and_undoes_it(instance in small(7, 1, 1)) {
        let (node, mut ledger) = (NodeId(0), Ledger::<Rational>::default());
        ledger.reset(&instance, true);
        let (mut plain, mut earlier) = (NodeState::new(instance.objective(), instance.capacities()[0]), Vec::new());
        for &p in instance.probabilities() {
            let exact = instance.typed(p).exact();
            let gain = plain.gain(&exact) * instance.weight(node).exact();
            prop_assert!(gain.float() <= instance.stake(node, p) * (1.0 + 1e-14));
            earlier.push((p, gain.clone(), ledger.open()[0].clone()));
            prop_assert_eq!(ledger.assign(&instance, node, p), gain);
            prop_assert_eq!(ledger.full(node) + &ledger.open()[0], Rational::ONE);
            plain = plain.after(&exact);
        }
        while let Some((p, gain, open)) = earlier.pop() {
            ledger.undo_to(earlier.len());
            prop_assert_eq!((ledger.gain(&instance, node, p), &ledger.open()[0]), (gain, &open));
        }
    }

    #[test]
    fn floats_choose_as_rationals_do(instance in small(5, 3, 2)) {
        for name in RULES.iter().chain(own_rules(instance.objective())) {
            let (rounded, truth) = (float(&instance, name), exact(&instance, name).float());
            prop_assert!((rounded - truth).abs() <= 1e-9 * truth, "{name}");
            if !["random", "uniform"].contains(name) && !name.starts_with("draw") {
                prop_assert_eq!(assignment(&instance, name), run::<Rational>(&instance, &*algorithm(name)), "{}", name);
            }
        }
    }

    #[test]
    fn greedy_has_half_of_opt(instance in small(5, 3, 2)) {
        let optimum = solve_exact(&instance, u64::MAX, &Stop::default()).unwrap();
        let (value, optimum) = (exact(&instance, "greedy"), optimum.exact.unwrap());
        prop_assert!(value <= optimum && optimum <= value * fraction(2, 1));
    }

    #[test]
    fn arrivals_one_at_a_time_get_the_same_nodes(instance in under_any(instances(12, 4, 2))) {
        for name in ["greedy", "perturbed-greedy"].iter().chain(own_rules(instance.objective())) {
            let mut assigner = Assigner::new(algorithm(name), &instance, None, 3).unwrap();
            let mut assign = |arrival| {
                let row: Vec<_> = instance.entries(arrival).map(|(node, p)| (node, instance.typed(p))).collect();
                assigner.assign(&row).unwrap()
            };
            prop_assert_eq!(Vec::from_iter(instance.arrivals().map(&mut assign)), assignment(&instance, name));
        }
    }
}

proptest! {
    #![proptest_config(seeded(50))]

    #[test]
    fn the_vector_kernel_gives_the_general_values(instance in small(14, 6, 1)) {
        for name in RANK_RULES.iter().chain(&["uniform", "draw: gain^2", "gain^2 * rank"]) {
            lockstep::assert_agrees(&instance, name, Order::Given);
        }
    }
}

#[test]
fn rules_of_ranks_run_in_the_vector_kernel() {
    let parameters =
        [("nodes", "20"), ("arrivals", "90"), ("density", "1"), ("p-min", "0.01"), ("p-max", "1")];
    for objective in [Objective::Budget, Objective::Disposal] {
        let instance = generate("erdos-renyi", &parameters).with_objective(objective);
        for name in RANK_RULES {
            assert!(lockstep::assert_agrees(&instance, name, Order::Given), "{name}");
        }
    }
}

#[test]
fn the_reference_cases_match_exactly() {
    #[derive(serde::Deserialize)]
    struct Case {
        instance: InstanceJson,
    }
    let lines = include_str!("node-values.jsonl").lines();
    assert_eq!(lines.clone().count(), 50);
    for line in lines {
        let case: serde_json::Value = serde_json::from_str(line).unwrap();
        let plain = serde_json::from_str::<Case>(line).unwrap().instance.0;
        for objective in [Objective::Budget, Objective::Disposal] {
            let instance = plain.clone().with_objective(objective);
            let found =
                measure(&instance, &["greedy", "ranking"], |options| options.exact = true).unwrap();
            let [greedy, ranking] = [0, 1].map(|place| &found.algorithms[place].value_exact);
            let values = serde_json::json!({"opt": found.opt.value_exact, "greedy": greedy, "ranking": ranking});
            assert_eq!(values, case[objective.to_string()], "{}", case["name"]);
        }
        let lp = solve_benchmark(
            &plain.with_objective(Objective::Budget),
            Benchmark::Lp,
            false,
            u64::MAX,
            &Stop::default(),
        );
        assert!((lp.unwrap().lower - case["budget_lp"].as_f64().unwrap()).abs() < 1e-9);
    }
}

#[test]
fn money_stays_exact_in_a_run_without_end() {
    // Each node is given 6000 different fractions, in pairs that add up to 1/3000.
    let nodes = Instance::from_rows(1, &[1], &[]).unwrap().with_objective(Objective::Budget);
    let mut assigner = Assigner::new(algorithm("bid if left >= bid"), &nodes, None, 0).unwrap();
    let mut is_taken = |p: Rational| {
        !assigner.assign(&[(NodeId(0), Probability::from_rational(p).unwrap())]).unwrap().is_empty()
    };
    for k in 1..=3000 {
        assert!(is_taken(fraction(k, 3000 * 7919)) && is_taken(fraction(7919 - k, 3000 * 7919)));
    }
    assert!(!is_taken(fraction(1, 10u128.pow(30))));
}

#[test]
fn exponential_averaging_waits_for_a_bid_above_its_threshold() {
    // Holding 0.9 and 0.4 at capacity 2, the threshold is exactly 0.6.
    let taken = |last: f64| {
        let instance = with_capacity(1, 2, &[vec![0.4], vec![0.9], vec![last]])
            .with_objective(Objective::Disposal);
        assignment(&instance, "exponential-averaging")[2].len()
    };
    assert_eq!([0.5, 0.6, 0.600000000001].map(taken), [0, 0, 1]);
}

#[test]
fn a_shortcut_is_not_asked_about_another_objective() {
    struct Wrong;
    impl<N: Number> Algorithm<N> for Wrong {
        fn choose(&self, turn: &mut Turn<N>) -> Result<(), Error> {
            turn.take_shortlist();
            Ok(())
        }
        fn shortcut(&self, _: &Instance, _: u64) -> Option<N> {
            Some(N::ZERO)
        }
    }
    let value = |objective| {
        let instance = with_capacity(1, 1, &[vec![0.5], vec![0.25]]).with_objective(objective);
        Evaluator::<f64>::default().expectation(&instance, &Wrong, Order::Given, 1000).unwrap()
    };
    assert_eq!(
        [Objective::Successes, Objective::Budget, Objective::Disposal].map(value),
        [0.0, 0.75, 0.5]
    );
}

#[test]
fn what_has_no_meaning_under_an_objective_is_refused() {
    let under = |objective| with_capacity(1, 1, &[vec![0.5, 0.25]]).with_objective(objective);
    for (objective, names) in [
        (Objective::Successes, &["msvv", "exponential-averaging", "left * rank"][..]),
        (
            Objective::Budget,
            &["discounted", "split", "lottery", "deck", "balance-swor", "exponential-averaging"],
        ),
        (Objective::Disposal, &["priced", "msvv", "balance-ocs", "bid if left >= bid"]),
    ] {
        for name in names {
            let error = measure(&under(objective), &[name], |_| {}).unwrap_err().to_string();
            assert!(error.contains(&format!("no meaning under `{objective}`")), "{error}");
        }
    }
    let refusal = |objective, change: fn(&mut EvalOptions)| {
        measure(&under(objective), &["greedy"], change).unwrap_err().to_string()
    };
    assert!(
        refusal(Objective::Budget, |options| options.outcomes = Outcomes::Revealed)
            .contains("no outcomes")
    );
    assert!(
        refusal(Objective::Budget, |options| options.benchmark = Some(Benchmark::Adaptive))
            .contains("no outcomes")
    );
    assert!(
        refusal(Objective::Disposal, |options| options.benchmark = Some(Benchmark::Lp))
            .contains("use `fixed`")
    );
    assert_eq!(solve(&under(Objective::Disposal), 1, &Stop::default()).lower, 0.5);
}

#[test]
fn a_constant_keeps_the_name_of_a_new_variable() {
    let constants = ["bid", "left", "least"].map(|name| (name.into(), "-1".into())).into();
    let rule = AlgorithmSpec::new("p * bid * left * least", &constants).unwrap().build().unwrap();
    let instance = with_capacity(1, 1, &[vec![0.5, 0.25]]);
    assert_eq!(
        Evaluator::<f64>::default().expectation(&instance, &*rule, Order::Given, 99).unwrap(),
        0.25
    );
}
