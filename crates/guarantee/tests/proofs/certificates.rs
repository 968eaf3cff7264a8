//! What the checker accepts, and what it does not.

use ratiolab_adversary::{Certificate, Verdict};
use serde_json::{Value, json};

use super::reference::phi;
use super::*;

fn file(guarantee: &Guarantee) -> Value {
    serde_json::from_str(&guarantee.to_json()).unwrap()
}

fn verdict(file: &Value) -> Verdict {
    Guarantee::from_json(&file.to_string()).unwrap().verify(&Stop::default()).unwrap()
}

fn shares(file: &mut Value) -> &mut Vec<Value> {
    file["prices"]["shares"].as_array_mut().unwrap()
}

fn shift(share: &mut Value, by: i64) {
    *share = (share.as_i64().unwrap() + by).into();
}

#[test]
fn every_kind_of_tampering_is_caught() {
    let honest = file(&proved("priced", 0.1, 1));
    assert!(verdict(&honest).valid);
    type Edit = fn(&mut Value);
    let edits: [(Edit, &str); 12] = [
        (|file| file["claim"]["lower"] = "0.641122".into(), "the proofs give"),
        (|file| file["claim"]["upper"] = "0.673427".into(), "the proofs give"),
        (|file| file["claim"]["p_max"] = "0.11".into(), "the proofs give"),
        (|file| file["claim"]["capacity"] = 2.into(), "the proofs give"),
        (|file| file["claim"]["algorithm"] = json!({"rule": "greedy"}), "not the one"),
        (|file| shift(&mut shares(file)[0], -2), "the proofs give"),
        (|file| shift(&mut shares(file)[500], -10), "the proofs give"),
        (|file| shift(&mut shares(file)[996], 1), "not the one"),
        (|file| shift(&mut shares(file)[500], 1000), "rises from cell 499"),
        (|file| drop(shares(file).pop()), "996 shares for 997 cells"),
        (|file| drop(file["triangle"]["rows"].as_array_mut().unwrap().pop()), "one row for each"),
        (|file| file["triangle"]["copies"][0] = 2.5.into(), "whole number"),
    ];
    for (number, (edit, reason)) in edits.into_iter().enumerate() {
        let mut tampered = honest.clone();
        edit(&mut tampered);
        let verdict = verdict(&tampered);
        assert!(!verdict.valid && verdict.reason.contains(reason), "{number}: {}", verdict.reason);
    }
}

#[test]
fn a_formulas_proof_holds_only_for_that_formula_and_scale() {
    let honest = file(&proved("gain * open", 0.1, 1));
    assert!(verdict(&honest).valid);
    for (pointer, value) in [
        ("/claim/algorithm/rule", "gain"),
        ("/claim/algorithm/rule", "gain * open + p * 1e-300"),
        ("/claim/algorithm/rule", "draw: gain * open"),
        ("/scale", "0.9"),
        ("/scale", "-1"),
    ] {
        let mut tampered = honest.clone();
        *tampered.pointer_mut(pointer).unwrap() = value.into();
        assert!(!verdict(&tampered).valid, "{value}");
    }
}

/// The worked example of the docs.
fn example(lower: &str, upper: &str) -> Value {
    json!({
        "format": "ratiolab guarantee",
        "version": 1,
        "claim": {"algorithm": null, "p_max": "1/4", "capacity": 1, "lower": lower, "upper": upper},
        "prices": {"cells": 4, "unit": 100, "shares": [54, 42, 33, 26]},
        "triangle": {"nodes": 3, "rows": [1, 1, 1], "copies": [2, 3, 6]},
    })
}

#[test]
fn the_example_of_the_docs_proves_what_they_say_and_no_more() {
    assert!(verdict(&example("0.54", "0.834")).valid);
    assert!(!verdict(&example("0.5400000001", "0.834")).valid);
    assert!(!verdict(&example("0.54", "0.833")).valid);
}

#[test]
fn the_upper_bound_is_its_formula_and_no_policy_beats_it() {
    let (copies, expected) = ([2, 3, 6], [2.0 / 3.0, 2.0 / 3.0 + 1.5, 2.0 / 3.0 + 1.5 + 6.0]);
    let total =
        |trials: [f64; 3]| trials.map(|trials| phi(0.25, 1, 0.25 * trials)).iter().sum::<f64>();
    let bound = total(expected) / total(copies.map(f64::from));
    assert!(verdict(&example("0", &(bound + 1e-9).to_string())).valid);
    assert!(!verdict(&example("0", &(bound - 1e-9).to_string())).valid);

    // The game's checker finds the best policy against the same shuffled instance by brute force.
    let rows = (0..3).flat_map(|row| std::iter::repeat_n(row, copies[row] as usize));
    let cells = |row| (0..3).map(|node| if node >= row { 0.25 } else { 0.0 }).collect::<Vec<_>>();
    let outcome = json!({
        "probability": "1",
        "instance": {"p": rows.clone().map(cells).collect::<Vec<_>>()},
        "assignment": rows.map(|row| [row]).collect::<Vec<_>>(),
    });
    let holds = |claim: f64| {
        let game = json!({
            "format": "ratiolab certificate",
            "version": 1,
            "claim": {"algorithm": null, "ratio_at_most": claim.to_string()},
            "distribution": {"shuffle_nodes": true, "outcomes": [outcome]},
        });
        Certificate::from_json(&game.to_string()).unwrap().verify(&Stop::default()).unwrap().valid
    };
    assert!(holds(bound + 1e-9) && !holds(bound - 0.01));
}

#[test]
fn a_number_is_shown_as_it_was_understood() {
    let text = r#"{"format": "ratiolab guarantee", "version": 1,
        "claim": {"algorithm": null, "p_max": "25/1%", "capacity": 1, "lower": "5.4E-1", "upper": "1"},
        "prices": {"cells": 4, "unit": 100, "shares": [54, 42, 33, 26]},
        "triangle": {"nodes": 1, "rows": [1], "copies": [2]}}"#;
    let proof = ratiolab_certificate::Proof::from_json(text).unwrap();
    assert!(proof.latex().contains("\\frac{1}{4}") && proof.latex().contains("0.54"));
    assert_eq!(Guarantee::from_json(text).unwrap().p_max(), "1/4");
}
