//! The auctions: figures from a separate implementation, and their proofs' steps on random instances.

use std::collections::BTreeMap;

use ratiolab_core::{Outcomes, Stream};
use ratiolab_instances::InstanceJson;

use super::*;

const SLACK: f64 = 1e-9;

#[derive(serde::Deserialize)]
struct Case {
    name: String,
    instance: InstanceJson,
    #[serde(flatten)]
    rules: BTreeMap<String, Figures>,
}

/// What the proof counts on, and the sampled expectation with its standard error.
#[derive(serde::Deserialize)]
struct Figures {
    accounted: f64,
    real: f64,
    error: f64,
}

fn accounted(instance: &Instance, name: &str) -> f64 {
    ratiolab_core::Algorithm::<f64>::accounted_value(&*algorithm(name), instance).unwrap()
}

/// The width of the interval of the first algorithm's value.
fn width(found: &Evaluation) -> f64 {
    (found.algorithms[0].ratio.high - found.algorithms[0].ratio.low) * found.opt.upper
}

#[test]
fn the_accounted_and_the_real_values_are_those_of_the_reference() {
    let lines = include_str!("auctions.jsonl").lines();
    let cases: Vec<Case> = lines.map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(cases.len(), 16);
    for Case { name, instance, rules } in cases {
        for (rule, figures) in rules {
            assert!(
                (accounted(&instance.0, &rule) - figures.accounted).abs() < SLACK,
                "{name} {rule}"
            );
            let found =
                measure(&instance.0, &[&rule], |options| options.samples = Some(20_000)).unwrap();
            let value = found.algorithms[0].value;
            let allowed = width(&found) + 4.0 * figures.error + 1e-4;
            assert!((value - figures.real).abs() < allowed, "{name} {rule}: {value}");
        }
    }
}

/// The rules, with the ratio of each on any instance that it takes.
const RULES: [(&str, f64); 4] =
    [("discounted", 0.5), ("split", 0.4999), ("lottery", 77.0 / 150.0), ("deck", 0.534)];

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn the_real_value_is_at_least_the_accounted_and_that_the_guaranteed(
        any_s in weighted(instances(6, 4, 3)),
        one_slot in weighted(instances(6, 4, 1)),
    ) {
        for (rule, ratio) in RULES {
            let instance = if rule == "deck" { &one_slot } else { &any_s };
            let found = measure(instance, &[rule], |_| {}).unwrap();
            let (real, accounted) = (&found.algorithms[0], accounted(instance, rule));
            let most = real.value + width(&found);
            prop_assert!(most >= accounted - SLACK, "{rule}: {most} < {accounted}");
            prop_assert!(accounted >= ratio * found.opt.upper - SLACK, "{rule}: {accounted}");
        }
    }

    #[test]
    fn floats_bid_as_rationals_do(instance in weighted(instances(5, 4, 2))) {
        for rule in ["discounted", "split"] {
            prop_assert!((float(&instance, rule) - exact(&instance, rule).float()).abs() < SLACK, "{rule}");
        }
    }

    #[test]
    fn tickets_sold_once_for_all_samples_give_the_same_runs(instance in weighted(instances(12, 6, 1))) {
        for rule in ["split", "lottery", "deck"] {
            let plain = algorithm(rule);
            let scheduled = ratiolab_core::Algorithm::<f64>::in_given_order(&*plain).unwrap();
            for seed in 0..4 {
                let mut evaluator = Evaluator::<f64>::default();
                let expected = evaluator.assignment(&instance, &*plain, Stream::new(seed)).unwrap();
                prop_assert_eq!(evaluator.assignment(&instance, &*scheduled, Stream::new(seed)).unwrap(), expected);
            }
        }
    }
}

#[test]
fn a_node_that_lost_one_large_lottery_is_lucky_in_its_next() {
    // Node 0 ties with a fresh node and then with a used one. With independent coins it would be
    // left out of both a quarter of the time; with U and 1 − U it is a sixth.
    let instance = with_capacity(
        1,
        1,
        &[vec![1.0, 1.0, 0.0, 0.0], vec![0.0, 0.0, 1.0, 1.0], vec![1.0, 0.0, 1.0, 0.0]],
    );
    let lottery = algorithm("lottery");
    let is_left_out = |seed: &u64| {
        let run = Evaluator::<f64>::default().assignment(&instance, &*lottery, Stream::new(*seed));
        run.unwrap().concat().iter().all(|node| node.index() != 0)
    };
    let share = (0..6000).filter(is_left_out).count() as f64 / 6000.0;
    assert!((share - 1.0 / 6.0).abs() < 0.02, "{share}");
}

#[test]
fn a_rule_is_refused_outside_its_theorem() {
    let rows = [vec![0.5, 0.5, 0.5]];
    let refusal = |s, rule, outcomes| {
        let found =
            measure(&with_capacity(s, 1, &rows), &[rule], |options| options.outcomes = outcomes);
        found.unwrap_err().to_string()
    };
    assert!(refusal(2, "deck", Outcomes::Hidden).contains("is for s = 1"));
    for (rule, _) in RULES {
        assert!(refusal(1, rule, Outcomes::Revealed).contains("hidden outcomes"), "{rule}");
    }
}
