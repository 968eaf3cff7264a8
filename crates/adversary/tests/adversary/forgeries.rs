//! `verify` says only what it checked.

use rand::RngExt;
use rand::seq::IndexedRandom;
use ratiolab_adversary::{Search, Space, Values, Verdict, checking, game};
use ratiolab_certificate::{Checking, Proof};
use ratiolab_core::{
    AlgorithmSpec, Benchmark, Error, Instance, Number, Outcomes, Rng, Stop, Stream, parse_rational,
};
use ratiolab_ratio::{Contender, EvalOptions, evaluate};
use serde_json::{Value, json};

fn verify(file: &Value) -> Result<Verdict, Error> {
    Proof::from_json(&file.to_string())?.verify(&checking(Some(1), &Stop::default()))
}

#[track_caller]
fn refuses(file: &Value, cause: &str) {
    let message = match verify(file) {
        Ok(verdict) if verdict.valid => panic!("accepted: {}", verdict.claim),
        Ok(verdict) => verdict.reason,
        Err(error) => error.to_string(),
    };
    assert!(message.contains(cause) && !message.contains('\u{1b}'), "{message}");
}

/// GREEDY has 1/2 on the paper's first example.
fn example() -> Value {
    json!({
        "format": "ratiolab certificate",
        "version": 1,
        "claim": {"algorithm": {"rule": "greedy"}, "ratio_at_most": "1/2"},
        "instance": {"s": 1, "capacities": [1, 1], "p": [[1, 1], [1, 0]]},
        "assignment": [[1], [0]],
    })
}

fn edited(mut file: Value, edit: impl FnOnce(&mut Value)) -> Value {
    edit(&mut file);
    file
}

fn distribution() -> Value {
    let mut space = Space::new(2, 2);
    space.values = Values::Grid(1);
    json!(game::solve(&space, game::DEFAULT_WORK, &Stop::default()).unwrap().certificate)
}

#[test]
fn a_name_or_a_parameter_that_is_never_read_is_refused() {
    let named = |rule: Value| move |file: &mut Value| file["claim"]["algorithm"] = rule;
    refuses(&edited(distribution(), named(json!({"rule": "OPT"}))), "\"algorithm\": null");
    for (rule, cause) in [
        (json!({"rule": "greedy", "parameters": {"ties": "random"}}), "no parameter `ties`"),
        (json!({"rule": "gain", "parameters": {"k": "2"}}), "no parameter `k`"),
        (json!({"rule": "greedy", "parameters": {"\u{1b}[2J": "1"}}), "\\u{1b}[2J"),
    ] {
        refuses(&edited(example(), named(rule)), cause);
    }
    let verdict = verify(&edited(example(), named(json!({"rule": "gain\r+\n0"})))).unwrap();
    assert!(verdict.valid && verdict.claim.starts_with("`gain\\r+\\n0`"), "{}", verdict.claim);
}

#[test]
fn a_part_that_is_never_read_is_refused() {
    let decoy = json!({"p": [[1, 0], [0, 1]], "instance": {"p": [[1, 1], [1, 0]]}});
    refuses(&edited(example(), |file| file["instance"] = decoy), "no key `instance`");
    refuses(&edited(example(), |file| file["instance"]["junk"] = 1.into()), "no key `junk`");
    let draws = json!([{"arrivals": [0, 0], "assignment": [[0], [1]]}]);
    refuses(&edited(example(), |file| file["draws"] = draws), "i.i.d.");
    refuses(&edited(example(), |file| file["shares"] = json!([[], []])), "only the benchmark `lp`");
    for benchmark in ["adaptive", "lp"] {
        let short = |file: &mut Value| {
            (file["claim"]["benchmark"], file["assignment"]) = (benchmark.into(), json!([[0, 1]]))
        };
        refuses(&edited(example(), short), "1 rows for 2 arrivals");
    }
}

#[test]
fn a_claim_names_the_weights_the_capacities_and_the_range_of_p() {
    let file = edited(example(), |file| {
        file["claim"] = json!({"algorithm": {"rule": "p*open"}, "ratio_at_most": "1e-5"});
        file["instance"] = json!({"capacities": [1, 3], "weights": [1, 1e6], "p": [[1, "1/3"]]});
        file["assignment"] = json!([[1]]);
    });
    let verdict = verify(&file).unwrap();
    let scope = "capacities from 1 to 3, weights from 1 to 1000000, and edges with p from 1/3 to 1";
    assert!(verdict.valid && verdict.claim.ends_with(scope), "{}", verdict.claim);
}

#[test]
fn an_export_shows_the_solution_that_was_checked() {
    let file = edited(example(), |file| {
        (file["claim"]["benchmark"], file["claim"]["ratio_at_most"]) = ("lp".into(), "4/6".into());
        file["shares"] = json!([[[0, "1/2"], [1, "1/2"]], [[0, "1/2"]]]);
    });
    assert!(verify(&file).unwrap().valid);
    let latex = Proof::from_json(&file.to_string()).unwrap().latex();
    assert!(latex.contains("\\frac{2}{3}") && latex.contains("\\frac{1}{2} & 0"), "{latex}");
    assert!(!latex.contains("mathbf"));
}

#[test]
fn a_check_that_would_take_days_is_refused_with_its_cost() {
    let file = json!({
        "format": "ratiolab certificate",
        "version": 2,
        "claim": {"algorithm": {"rule": "balance-ocs"}, "ratio_at_most": "0.6"},
        "samples": 20_000_000,
        "blueprint": {"nodes": 400, "groups": [{"name": "a"}], "phase": [{"meets": [{"group": "a", "pattern": "triangle"}]}]},
        "assignment": Vec::from_iter((0..400).rev().map(|node| [node])),
    });
    refuses(&file, "6.3 hours of one core, which is past the limit of 2e12 steps");
    let few = edited(example(), |file| {
        (file["samples"], file["claim"]["ratio_at_most"]) = (999.into(), "0.9".into())
    });
    assert!(verify(&few).unwrap().valid);
    let stingy = Checking { work: Some(100), ..checking(None, &Stop::default()) };
    assert!(Proof::from_json(&few.to_string()).unwrap().verify(&stingy).is_err());
}

#[test]
fn a_find_near_1_keeps_its_sampling_error_and_its_certificate_holds() {
    let mut space = Space::new(2, 2);
    (space.s, space.values) = (2, Values::Equal("1/2".parse().unwrap()));
    (space.outcomes, space.benchmark) = (Outcomes::Revealed, Some(Benchmark::Adaptive));
    let search = Search::new(&"perturbed-greedy".parse().unwrap(), &space).unwrap();
    let finding = search.run(1, Some(300), &Stop::default()).unwrap().finding;
    assert!((0.0005..0.002).contains(&(finding.ratio.high - finding.ratio.estimate)));
    assert!(verify(&json!(finding.exact_or_sampled_certificate().unwrap())).unwrap().valid);
}

/// Replaces, drops or adds one value somewhere in a file.
fn alter(value: &mut Value, rng: &mut Rng) {
    let others = json!([0, 1, 2, 3, 0.5, 0.25, 40, "1", "1/2", "0.3", "0.9", "1/3", "3/4", null, true, false, [], [0], [1], "greedy", "ranking", "uniform", "OPT", "p*open", "gain^2", "iid", "random", "revealed", "lp", "adaptive", {"rule": "ranking"}, {"k": "1"}, [1, 9], {"p": [[1]]}]);
    let keys = [
        "s",
        "weights",
        "capacities",
        "order",
        "outcomes",
        "benchmark",
        "parameters",
        "instance",
        "scale",
    ];
    let other = others.as_array().unwrap().choose(rng).unwrap().clone();
    match value {
        Value::Array(items) if !items.is_empty() && rng.random_bool(0.9) => {
            let place = rng.random_range(0..items.len());
            if rng.random_bool(0.9) {
                alter(&mut items[place], rng)
            } else {
                drop(items.remove(place))
            }
        }
        Value::Object(members) if rng.random_bool(0.25) => {
            members.insert(keys.choose(rng).unwrap().to_string(), other);
        }
        Value::Object(members) if rng.random_bool(0.95) => {
            let place = rng.random_range(0..members.len());
            alter(members.values_mut().nth(place).unwrap(), rng)
        }
        _ => *value = other,
    }
}

/// The part of a claim between two phrases.
fn between<'a>(claim: &'a str, before: &str, after: &str) -> &'a str {
    let rest = claim.split_once(before).unwrap_or_else(|| panic!("{claim}")).1;
    rest.split(after).next().unwrap()
}

fn number(claim: &str, before: &str) -> f64 {
    parse_rational(between(claim, before, " ").trim_end_matches([',', ';'])).unwrap().float()
}

/// An algorithm's ratio in the model that a claim names, with the true benchmark.
fn ratio(spec: &str, instance: &Instance, claim: &str) -> f64 {
    let mut options = EvalOptions::default();
    let orders = [("in random order", "random"), ("i.i.d.", "iid"), ("", "given")];
    options.order = orders.iter().find(|order| claim.contains(order.0)).unwrap().1.parse().unwrap();
    options.outcomes = between(claim, "outcomes ", " ").parse().unwrap();
    options.benchmark = Some(between(claim, "benchmark `", "`").parse().unwrap());
    let contenders = [Contender::Spec(spec.parse::<AlgorithmSpec>().unwrap())];
    evaluate(instance, &contenders, &options, &Stop::default()).unwrap().algorithms[0].ratio.low
}

/// An instance as a reader of the file sees it, with its nodes in both orders.
fn shown(written: &Value) -> [Instance; 2] {
    let mut reversed = written.clone();
    let lists = ["capacities", "weights"].map(|key| format!("/{key}"));
    for list in lists.into_iter().chain((0..9).map(|row| format!("/p/{row}"))) {
        reversed
            .pointer_mut(&list)
            .and_then(Value::as_array_mut)
            .into_iter()
            .for_each(|list| list.reverse());
    }
    [written, &reversed].map(|written| {
        let text = written.to_string();
        ratiolab_instances::read_from("a.json", text.as_bytes(), &Default::default())
            .unwrap()
            .instance
    })
}

/// Holds the printed claim of an upper bound to the instances in the file, by evaluating them.
fn check_upper(file: &Value, claim: &str) {
    let written = match file["distribution"]["outcomes"].as_array() {
        Some(outcomes) => outcomes.iter().map(|outcome| &outcome["instance"]).collect(),
        None => vec![&file["instance"]],
    };
    let instances: Vec<_> = written.into_iter().flat_map(shown).collect();
    let (first, bound) = (&instances[0], number(claim, "at most ") + 1e-9);
    let size = format!(
        "{} arrivals and {} nodes with s = {},",
        first.arrival_count(),
        first.node_count(),
        first.s()
    );
    assert!(
        claim.contains(&size) && claim.contains("no weights") == first.weights().is_empty(),
        "{claim}"
    );
    let most = first.capacities().iter().max().unwrap();
    assert!(between(claim, "capacities ", ",").ends_with(&format!(" {most}")), "{claim}");
    if claim.starts_with('`') {
        return assert!(ratio(between(claim, "`", "`"), first, claim) <= bound, "{claim}");
    }
    for spec in ["greedy", "ranking", "uniform", "-p"] {
        assert!(instances.iter().any(|one| ratio(spec, one, claim) <= bound), "{spec}: {claim}");
    }
}

/// Holds the printed claim of a guarantee to the worst small instance of its class.
fn check_guarantee(claim: &str) {
    let mut space = Space::new(3, 2);
    space.values = Values::Equal(between(claim, "each p at most ", " ").parse().unwrap());
    let capacity =
        claim.split_once("each capacity ").map(|(_, rest)| rest.trim_start_matches("at least "));
    space.capacity = capacity.map_or(1, |rest| number(rest, "") as u64);
    let worst = |spec: &str| {
        let search = Search::new(&spec.parse().unwrap(), &space).unwrap();
        if spec == "lottery" {
            return search.run(1, Some(200), &Stop::default()).unwrap().finding.ratio.high;
        }
        let all = ratiolab_adversary::Exhaustive::new(&search).unwrap();
        all.run(&Stop::default()).unwrap().finding.ratio.estimate
    };
    let (lower, upper) = (number(claim, "ratio of at least "), number(claim, "more than "));
    // A table runs under no name, so GREEDY stands in for it.
    let unnamed = if claim.contains("these constants") { "lottery" } else { "greedy" };
    let rule = claim.split_once(", `").map_or(unnamed, |(_, rest)| between(rest, "", "`"));
    assert!(lower <= worst(rule) && lower <= upper && upper >= 0.5, "{claim}");
}

#[test]
fn an_altered_certificate_is_refused_or_its_printed_claim_is_still_true() {
    let slack = |file: &mut Value| file["claim"]["ratio_at_most"] = "0.9".into();
    let guarantee = json!({
        "format": "ratiolab guarantee",
        "version": 1,
        "claim": {"algorithm": null, "p_max": "1/4", "capacity": 1, "lower": "0.54", "upper": "0.834"},
        "prices": {"cells": 4, "unit": 100, "shares": [54, 42, 33, 26]},
        "triangle": {"nodes": 3, "rows": [1, 1, 1], "copies": [2, 3, 6]},
    });
    let formula = edited(guarantee.clone(), |file| {
        file.as_object_mut().unwrap().remove("prices");
        (file["scale"], file["claim"]["lower"]) = ("0.5".into(), "0.49".into());
        file["claim"]["algorithm"] = json!({"rule": "gain"});
    });
    let of_kind = |rule: &str, lower: &str, key: &str, proof: Value| {
        edited(formula.clone(), |file| {
            file.as_object_mut().unwrap().remove("scale");
            file["claim"] = json!({"algorithm": {"rule": rule}, "p_max": "1", "capacity": 1, "lower": lower, "upper": "0.73"});
            (file["version"], file[key]) = (2.into(), proof);
            file["triangle"]["copies"] = json!([1, 1, 1]);
        })
    };
    let discounted = of_kind("discounted", "1/2", "closed_form", "discounted".into());
    let lottery = of_kind(
        "lottery",
        "77/150",
        "lottery",
        json!(ratiolab_certificate::guarantee::Lottery::built_in()),
    );
    let kinds = [
        (example(), 1500),
        (edited(example(), slack), 1500),
        (edited(edited(example(), slack), |file| file["samples"] = 512.into()), 600),
        (edited(edited(example(), slack), |file| file["claim"]["algorithm"] = Value::Null), 600),
        (distribution(), 1000),
        (guarantee, 200),
        (formula, 80),
        (discounted, 200),
        (lottery, 100),
    ];
    let mut harmless = 0;
    for (seed, (honest, count)) in (0..).zip(kinds) {
        assert!(verify(&honest).unwrap().valid, "{honest}");
        let (mut rng, mut accepted) = (Stream::new(seed).rng(), 0);
        for _ in 0..count {
            let file = edited(honest.clone(), |file| alter(file, &mut rng));
            let Ok(Verdict { valid: true, claim, .. }) = verify(&file) else { continue };
            accepted += usize::from(file != honest);
            if file["triangle"].is_null() {
                check_upper(&file, &claim)
            } else {
                check_guarantee(&claim)
            }
        }
        harmless += accepted;
        assert!(accepted < count / 3, "{seed}: {accepted}");
    }
    assert!(harmless > 100, "{harmless}");
}
