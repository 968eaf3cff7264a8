//! Weights, revealed outcomes and the benchmarks, against values from brute force.

use std::collections::BTreeMap;

use ratiolab_core::{Benchmark, Outcomes};
use ratiolab_instances::InstanceJson;

use super::*;

#[derive(serde::Deserialize)]
struct Case {
    name: String,
    instance: InstanceJson,
    benchmarks: Benchmarks,
    hidden: BTreeMap<String, String>,
    revealed: BTreeMap<String, String>,
}

#[derive(serde::Deserialize)]
struct Benchmarks {
    fixed: String,
    adaptive: String,
    lp: f64,
}

fn cases() -> Vec<Case> {
    let lines = include_str!("weights-and-outcomes.jsonl").lines();
    let cases: Vec<Case> = lines.map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(cases.len(), 60);
    cases
}

#[test]
fn every_case_has_its_three_benchmarks() {
    for Case { name, instance, benchmarks, .. } in cases() {
        for exact in [false, true] {
            let solve = |benchmark| {
                let configure = |options: &mut EvalOptions| {
                    (options.benchmark, options.exact) = (Some(benchmark), exact);
                };
                measure(&instance.0, &["greedy"], configure).unwrap().opt
            };
            for (benchmark, value) in
                [(Benchmark::Fixed, &benchmarks.fixed), (Benchmark::Adaptive, &benchmarks.adaptive)]
            {
                let optimum = solve(benchmark);
                let float = value.parse::<Rational>().unwrap().float();
                assert!(optimum.optimal && (optimum.lower - float).abs() < 1e-9, "{name}");
                assert_eq!(optimum.value_exact.as_ref(), exact.then_some(value), "{name}");
            }
            let lp = solve(Benchmark::Lp);
            assert!(lp.optimal && (lp.lower - benchmarks.lp).abs() < 1e-7, "{name}");
        }
    }
}

#[test]
fn every_case_has_its_values_under_both_kinds_of_outcome() {
    for Case { name, instance, hidden, revealed, .. } in cases() {
        for (outcomes, expected) in [(Outcomes::Hidden, hidden), (Outcomes::Revealed, revealed)] {
            let names: Vec<_> = expected.keys().map(String::as_str).collect();
            let [floats, fractions] = [false, true].map(|exact| {
                let configure = |options: &mut EvalOptions| {
                    (options.outcomes, options.exact) = (outcomes, exact);
                };
                measure(&instance.0, &names, configure).unwrap().algorithms
            });
            for ((float, fraction), value) in floats.iter().zip(&fractions).zip(expected.values()) {
                assert_eq!(fraction.value_exact.as_ref(), Some(value), "{name} {}", float.name);
                assert!((float.value - value.parse::<Rational>().unwrap().float()).abs() < 1e-9);
            }
        }
    }
}

#[test]
fn sampling_revealed_outcomes_covers_the_enumerated_ratio() {
    let names = ["greedy", "ranking-load", "draw: gain^2", "random"];
    let (mut covered, mut all) = (0, 0);
    for (Case { instance, .. }, seed) in cases().into_iter().zip(0..) {
        let [exact, sampled] = [None, Some(2000)].map(|samples| {
            let configure = |options: &mut EvalOptions| {
                (options.outcomes, options.samples) = (Outcomes::Revealed, samples);
                options.seed = seed;
            };
            measure(&instance.0, &names, configure).unwrap().algorithms
        });
        for (exact, sampled) in exact.iter().zip(sampled) {
            let range = sampled.ratio.low - 1e-9..=sampled.ratio.high + 1e-9;
            covered += u32::from(range.contains(&exact.ratio.estimate));
            all += 1;
        }
    }
    assert!(100 * covered >= 92 * all, "{covered} of {all}");
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn floats_make_the_choices_of_rationals_with_weights_and_outcomes(
        instance in weighted(instances(4, 3, 2)),
        outcomes in prop::sample::select(&[Outcomes::Hidden, Outcomes::Revealed][..]),
    ) {
        let instance = instance.with_model(ratiolab_core::Model { outcomes, ..Default::default() });
        for name in ["greedy", "random", "ranking", "balance-swor", "draw: gain^2", "p * weight"] {
            let difference = float(&instance, name) - exact(&instance, name).float();
            prop_assert!(difference.abs() < 1e-11, "{}", name);
        }
        prop_assert_eq!(exact(&instance, "weight * p * open"), exact(&instance, "greedy"));
    }

    #[test]
    fn no_algorithm_beats_the_adaptive_benchmark(instance in weighted(instances(4, 3, 2))) {
        let evaluation = measure(&instance, &["greedy", "ranking", "uniform"], |options| {
            (options.outcomes, options.benchmark) = (Outcomes::Revealed, Some(Benchmark::Adaptive));
        })
        .unwrap();
        for algorithm in evaluation.algorithms {
            prop_assert!(algorithm.value <= evaluation.opt.lower + 1e-11);
        }
    }
}
