use std::collections::BTreeMap;

use ratiolab_instances::InstanceJson;

use super::*;

#[derive(serde::Deserialize)]
struct Case {
    name: String,
    instance: InstanceJson,
    opt: String,
    expected: BTreeMap<String, String>,
}

fn cases() -> Vec<Case> {
    let cases: Vec<Case> = include_str!("golden.jsonl")
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    assert_eq!(cases.len(), 111);
    cases
}

fn number(text: &str) -> f64 {
    text.parse::<Rational>().unwrap().float()
}

#[test]
fn every_case_matches_exactly_in_rationals_and_to_1e_9_in_floats() {
    for Case { name, instance, opt, expected } in cases() {
        let names: Vec<_> = expected.keys().map(String::as_str).collect();
        let exact = measure(&instance.0, &names, |options| options.exact = true).unwrap();
        let float = measure(&instance.0, &names, |_| {}).unwrap();
        assert_eq!(exact.opt.value_exact.as_ref(), Some(&opt), "{name}");
        assert!(float.opt.optimal && (float.opt.lower - number(&opt)).abs() < 1e-9, "{name}");
        for ((exact, float), value) in
            exact.algorithms.iter().zip(&float.algorithms).zip(expected.values())
        {
            assert_eq!(exact.value_exact.as_ref(), Some(value), "{name} {}", exact.name);
            assert!((float.value - number(value)).abs() < 1e-9, "{name} {}", float.name);
        }
    }
}

#[test]
fn formulas_for_the_gain_equal_greedy() {
    for Case { name, instance, expected, .. } in cases() {
        for rule in ["gain", "p * (1 - full)", "p - p * full", "sqrt(gain)"] {
            assert!(
                (float(&instance.0, rule) - number(&expected["greedy"])).abs() < 1e-9,
                "{name} {rule}"
            );
        }
        assert_eq!(exact(&instance.0, "gain").to_string(), expected["greedy"], "{name}");
    }
}
