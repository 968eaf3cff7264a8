//! The bounds, beside figures that were found in other ways.

use super::*;

#[test]
fn priced_reaches_the_figures_of_the_linear_programs() {
    // From the programs in floats, with `open` as the state at c = 1 and `mass` above it.
    for (p_max, capacity, known_lower, known_upper) in [
        (1.0, 1, 0.5, 0.6325),
        (0.75, 1, 0.5237, 0.6475),
        (0.5, 1, 0.5565, 0.6608),
        (0.25, 1, 0.6027, 0.6707),
        (0.1, 1, 0.6395, 0.6741),
        (0.05, 1, 0.6545, 0.6746),
        (0.01, 1, 0.6687, 0.6747),
        (0.1, 2, 0.6435, 1.0),
        (0.1, 10, 0.6485, 1.0),
        (0.5, 10, 0.6298, 1.0),
        (1.0, 100, 0.6273, 1.0),
    ] {
        let guarantee = proved("priced", p_max, capacity);
        let (lower, upper) = (lower(&guarantee), upper(&guarantee));
        assert!(known_lower - 1e-4 <= lower && lower < upper, "{p_max} {capacity}: {lower}");
        assert!(upper <= known_upper, "{p_max} {capacity}: {upper}");
    }
}

#[test]
fn both_bounds_tend_to_one_less_one_over_e_at_huge_capacities() {
    let limit = 1.0 - (-1f64).exp();
    for (p_max, capacity) in [(0.3, 100_000_000), (1.0, 1 << 40), (1e-30, u64::MAX)] {
        let guarantee = proved("priced", p_max, capacity);
        assert!((limit - 0.001..=limit).contains(&lower(&guarantee)), "{}", guarantee.lower());
        assert!((limit..limit + 0.001).contains(&upper(&guarantee)), "{}", guarantee.upper());
    }
}

#[test]
fn a_formula_gets_its_closed_form_less_the_grid() {
    for (algorithm, p_max, known) in [
        ("greedy", 1.0, 0.5),
        ("1000 * p * (1 - full)", 0.1, 0.5),
        // A fresh node needs λ ≥ Γ, and a full one has scored 2λ of its value of 1.
        ("p * sqrt(open)", 0.1, 1.0 / 3.0),
        // A trial of 1 scores λ, and a node with value v is then left with λ(1 − v)².
        ("gain * open", 1.0, (3.0 - 5f64.sqrt()) / 2.0),
        ("p * exp(-mass)", 1e-6, 0.5),
    ] {
        let lower = lower(&proved(algorithm, p_max, 1));
        assert!((known - 0.002..=known).contains(&lower), "{algorithm}: {lower}");
    }
}

#[test]
fn a_price_that_a_full_node_keeps_drawing_arrivals_with_gets_nothing() {
    // The last two look harmless on any grid, and their scores still add up to infinity.
    for algorithm in
        ["p", "p / (1 + mass)", "p * max(open, 1e-200)", "p * (exp(-mass) + 1e-90 / (1 + mass))"]
    {
        let guarantee = proved(algorithm, 0.5, 1);
        assert!(guarantee.lower() == "0" && guarantee.note().is_some(), "{algorithm}");
    }
}

#[test]
fn any_other_rule_is_refused_with_the_reason_and_the_search_to_run() {
    for (algorithm, reason) in [
        ("ranking", "only with --p 1"),
        ("draw: gain", "at random"),
        ("gain^2", "p^2"),
        ("p + open", "not plainly p times"),
        ("gain * exp(p)", "not plainly p times"),
        ("gain / seen", "`seen`"),
        ("gain / (1 + mass)", "both"),
        ("p * open * full", "rises"),
        ("p * sqrt(1 - mass)", "finite number"),
    ] {
        let message = try_prove(algorithm, 0.5, 2).unwrap_err();
        let search = format!("ratiolab search --alg '{algorithm}' --p-max 0.5 --capacity 2");
        assert!(message.contains(reason) && message.ends_with(&search), "{message}");
    }
}

#[test]
fn the_spelling_of_a_constant_does_not_change_what_is_proved() {
    let lower = |rule| proved(rule, 0.5, 1).lower().parse::<f64>().unwrap();
    for (rule, expected) in [
        ("gain*open^e", 0.378),
        ("p*open^(2^-1)", 0.3323),
        ("gain*1e-300", 0.4994),
        ("1e300*gain + exp(690)*gain", 0.4994),
        ("p*(1+mass)^(-sqrt(4))", lower("p/(1+mass)^2")),
    ] {
        assert!((lower(rule) - expected).abs() < 0.001, "{rule}: {}", lower(rule));
    }
}
