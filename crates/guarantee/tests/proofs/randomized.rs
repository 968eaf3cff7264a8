//! The guarantees of the auctions and of the rules of ranks.

use serde_json::Value;

use super::*;

fn with_sure_successes(algorithm: &str) -> Result<Guarantee, String> {
    let mut request = ProveRequest::default();
    request.p = Some("1".parse().unwrap());
    prove(&algorithm.parse().unwrap(), &request, &Stop::default())
        .map_err(|error| error.to_string())
}

/// Whether a guarantee is still valid once some of its fields are set anew.
fn is_valid_with(guarantee: &Guarantee, edits: &[(&str, Value)]) -> bool {
    let mut file: Value = serde_json::from_str(&guarantee.to_json()).unwrap();
    for (pointer, value) in edits {
        *file.pointer_mut(pointer).expect(pointer) = value.clone();
    }
    Guarantee::from_json(&file.to_string())
        .is_ok_and(|read| read.verify(&Stop::default()).unwrap().valid)
}

#[test]
fn the_closed_forms_are_reached_exactly() {
    for (rule, capacity, ratio) in [
        ("discounted", 1, "0.5"),
        ("discounted", 2, "5/9"),
        ("discounted", 3, "0.578125"),
        ("lottery", 1, "77/150"),
        ("lottery", 2, "5/9"),
        ("deck", 1, "0.534"),
    ] {
        assert_eq!(proved(rule, 1.0, capacity).lower(), ratio, "{rule}");
    }
}

#[test]
fn split_and_the_rules_of_ranks_come_within_0_002_of_the_reference() {
    let is_near = |guarantee: &Guarantee, figure: f64| {
        (-0.002..0.0002).contains(&(lower(guarantee) - figure))
    };
    for (p_max, figure) in [
        (0.9, 0.5228),
        (0.75, 0.5528),
        (0.5, 0.5969),
        (0.25, 0.6369),
        (0.1, 0.6595),
        (0.05, 0.6668),
    ] {
        assert!(is_near(&proved("split", p_max, 1), figure), "{p_max}");
    }
    for (rule, figure) in [
        ("ranking", 0.6321),
        ("perturbed-greedy", 0.6321),
        ("gain * (1 - exp(rank - 1))", 0.6321),
        ("gain * (1 - 0.9 * exp(rank - 1))", 0.608),
        ("gain * exp(-rank)", 0.6014),
        ("gain * (1 - rank^2)", 0.6),
        ("gain * (1 - rank)", 0.5858),
        ("gain * (1 + 0 * rank)", 0.5),
        // Ranks are uniform, so this has the scores of 1 − rank.
        ("gain * rank", 0.5858),
    ] {
        let guarantee = with_sure_successes(rule).unwrap();
        assert!(
            is_near(&guarantee, figure) && is_valid_with(&guarantee, &[]),
            "{rule}: {}",
            guarantee.lower()
        );
        assert_eq!(guarantee.covers_weights(), rule != "ranking");
    }
}

#[test]
fn a_rule_of_ranks_is_proved_only_where_it_skips_full_nodes_and_successes_are_sure() {
    assert!(try_prove("ranking", 1.0, 1).unwrap_err().contains("--p 1"));
    for rule in ["1 - rank", "p * (1 - rank)", "gain * (1 - rank) + rank", "gain * rank * load"] {
        assert!(with_sure_successes(rule).unwrap_err().contains("outside this proof"), "{rule}");
    }
}

#[test]
fn the_best_rule_depends_on_the_class() {
    let name = |guarantee: Guarantee| guarantee.algorithm().unwrap().text().to_string();
    assert_eq!([1.0, 0.5].map(|p_max| name(proved("best", p_max, 1))), ["lottery", "split"]);
    assert!(lower(&proved("best", 1.0, 3)) >= 37.0 / 64.0);
    assert_eq!(name(with_sure_successes("best").unwrap()), "perturbed-greedy");
}

#[test]
fn a_raised_claim_a_changed_constant_and_a_changed_coefficient_each_fail() {
    let (lottery, deck, split) =
        (proved("lottery", 1.0, 1), proved("deck", 1.0, 1), proved("split", 0.5, 1));
    let (discounted, ranks) =
        (proved("discounted", 1.0, 2), with_sure_successes("gain * (1 - rank)").unwrap());
    // With no rule named, it is the inequalities that must fail.
    let unnamed = ("/claim/algorithm", Value::Null);
    for guarantee in [&lottery, &deck, &split] {
        assert!(is_valid_with(guarantee, std::slice::from_ref(&unnamed)));
    }
    for (guarantee, pointer, value) in [
        (&lottery, "/claim/lower", Value::from("0.51334")),
        (&lottery, "/lottery/ratio", "0.515".into()),
        (&lottery, "/lottery/threshold", "9/10".into()),
        (&lottery, "/lottery/rise", "1/15".into()),
        (&lottery, "/lottery/base", "1/2".into()),
        (&deck, "/claim/lower", "0.5341".into()),
        (&deck, "/claim/s", 2.into()),
        (&deck, "/deck/ratio", "0.536".into()),
        (&deck, "/deck/tickets", 8.into()),
        (&deck, "/deck/states/3/alpha/1", 50_000.into()),
        (&deck, "/deck/states/3/high", "1".into()),
        (&split, "/claim/lower", "0.597".into()),
        (&split, "/prices/tickets", 8.into()),
    ] {
        assert!(!is_valid_with(guarantee, &[unnamed.clone(), (pointer, value)]), "{pointer}");
    }
    for (guarantee, pointer, value) in [
        (&lottery, "/claim/algorithm/rule", Value::from("deck")),
        (&split, "/claim/algorithm/rule", "priced".into()),
        (&discounted, "/claim/algorithm/rule", "greedy".into()),
        (&discounted, "/claim/capacity", 1.into()),
        (&ranks, "/claim/lower", "0.586".into()),
        (&ranks, "/claim/algorithm/rule", "gain * (1 - rank)^4".into()),
        (&ranks, "/claim/capacity", 2.into()),
    ] {
        assert!(!is_valid_with(guarantee, &[(pointer, value)]), "{pointer}");
    }
}
