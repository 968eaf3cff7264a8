//! The rivals and the formulas, on instances small enough to work by hand.

use super::*;

/// After the first arrival, two nodes have level 1/2 and one of them is taken. The second pours
/// 1/4 on the other and 3/4 on the fresh node 2, which the third arrival then needs.
fn uneven_levels() -> Instance {
    with_capacity(1, 1, &[vec![1.0, 1.0, 0.0], vec![1.0, 1.0, 1.0], vec![0.0, 0.0, 1.0]])
}

#[test]
fn the_rivals_give_the_values_worked_by_hand() {
    let instance = uneven_levels();
    assert_eq!(exact(&instance, "uniform"), fraction(5, 2));
    assert_eq!(exact(&instance, "min-degree"), fraction(2, 1));
    assert_eq!(exact(&instance, "balance-swor"), fraction(9, 4));
    let weight = 0.25 * (0.5 + 0.125 + (4.0 - 2.0 * 3f64.sqrt()) / 24.0).exp();
    assert!((float(&instance, "balance-ocs") - 2.0 - weight / (weight + 0.75)).abs() < 1e-12);
}

#[test]
fn each_variable_of_a_rule_means_what_it_says() {
    let instance = Instance::from_rows(1, &[1, 2], &[vec![0.5, 0.25], vec![0.5, 0.4]]).unwrap();
    for (rule, value) in [
        ("p", fraction(3, 4)),
        ("gain", fraction(9, 10)),
        ("-load", fraction(9, 10)),
        ("full", fraction(3, 4)),
        ("capacity", fraction(13, 20)),
        ("capacity * remaining + p", fraction(3, 4)),
        ("capacity * (seen - s)", fraction(9, 10)),
        ("draw: capacity - 1", fraction(13, 20)),
    ] {
        assert_eq!(exact(&instance, rule), value, "{rule}");
    }
}

#[test]
fn a_nan_score_or_a_negative_weight_is_an_error() {
    for (rule, cause) in [
        ("sqrt(-p)", "NaN"),
        ("load / load", "NaN"),
        ("max(1, ln(-p))", "NaN"),
        ("draw: -p", "weight"),
    ] {
        assert!(
            measure(&uneven_levels(), &[rule], |_| {}).unwrap_err().to_string().contains(cause),
            "{rule}"
        );
    }
}

#[test]
fn a_rule_without_an_exact_value_says_why() {
    let evaluation = measure(&uneven_levels(), &["gain * rank", "draw: exp(gain)"], |options| {
        options.exact = true
    })
    .unwrap();
    let [ranked, irrational] = &evaluation.algorithms[..] else { panic!() };
    assert!(ranked.samples.is_some() && ranked.note.as_ref().unwrap().contains("rank"));
    assert!(
        irrational.samples.is_none()
            && irrational.value_exact.is_none()
            && irrational.note.as_ref().unwrap().contains("exp")
    );
}

#[test]
fn swor_needs_drawn_arrivals_and_then_beats_uniform_on_a_triangle() {
    let instance = generate("triangle", &[("nodes", "30")]);
    assert!(measure(&instance, &["swor"], |_| {}).unwrap_err().to_string().contains("iid"));
    let evaluation = measure(&instance, &["swor", "uniform"], |options| {
        (options.order, options.samples) = (Order::Iid, Some(500))
    })
    .unwrap();
    assert!(evaluation.differences[0].difference.low > 0.02);
}
