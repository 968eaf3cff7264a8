//! Formulas in floats, where underflow and cancellation could change a choice.

use ratiolab_core::{Error, NodeId, Stream};

use super::*;

fn ratio(s: usize, rows: &[Vec<f64>], rule: &str) -> f64 {
    let evaluation = measure(&with_capacity(s, 1, rows), &[rule], |_| {}).unwrap();
    assert_eq!(evaluation.algorithms[0].note, None, "{rule}");
    evaluation.algorithms[0].ratio.estimate
}

fn after_copies(copies: usize, row: [f64; 2], last: [f64; 2]) -> Vec<Vec<f64>> {
    std::iter::repeat_n(row.to_vec(), copies).chain([last.to_vec()]).collect()
}

fn last_choice(instance: &Instance, rule: &str) -> Vec<NodeId> {
    let run = Evaluator::<f64>::default().assignment(instance, &*algorithm(rule), Stream::new(0));
    run.unwrap().pop().unwrap()
}

#[test]
fn weights_that_underflow_or_overflow_are_still_drawn_in_proportion() {
    for rule in [
        "draw: gain^200",
        "draw: gain^5000",
        "draw: exp(100000 * gain)",
        "draw: (1/(1 - gain))^90000",
    ] {
        assert!((ratio(1, &[vec![0.01, 0.02]], rule) - 1.0).abs() < 1e-12, "{rule}");
    }
    assert!((ratio(2, &[vec![0.9, 0.02, 0.01]], "draw: gain^400") - 1.0).abs() < 1e-12);
    // The weights are as 1 to 2, at a size of 1e-600.
    assert!((ratio(1, &[vec![0.01, 0.02]], "draw: gain * 0.01^300") - 5.0 / 6.0).abs() < 1e-12);
}

#[test]
fn every_spelling_of_a_root_sees_the_same_tie() {
    let rows = [vec![0.0, 0.7], vec![0.3, 1.0], vec![1.0, 0.0]];
    for rule in ["gain", "sqrt(gain)", "gain^(1/2)", "gain^0.5", "pow(gain, 1/3)", "ln(gain)"] {
        assert!((ratio(1, &rows, rule) - 0.85).abs() < 1e-12, "{rule}");
    }
}

#[test]
fn a_nearly_full_node_keeps_the_accuracy_of_its_room() {
    for copies in [4, 40, 400] {
        let rows = after_copies(copies, [0.999, 0.0], [0.5, 0.5]);
        for rule in ["p", "gain/(1-full)", "gain/open", "gain/(2-full-1)"] {
            assert!((ratio(1, &rows, rule) - 2.0 / 3.0).abs() < 1e-9, "{rule} {copies}");
        }
        // However little room is left, the node is not full.
        assert!((ratio(1, &rows, "uniform") - 5.0 / 6.0).abs() < 1e-9, "{copies}");
    }
}

#[test]
fn cancellation_leaves_no_false_zero_and_no_false_sign() {
    for rule in ["draw: 1-(1-p)^2", "draw: exp(p) - 1", "draw: -ln(1 - p)"] {
        assert_eq!(ratio(1, &[vec![1e-20]], rule), 1.0, "{rule}");
    }
    assert_eq!(ratio(1, &[vec![1e-30, 2e-30]], "exp(gain)"), 1.0);
    assert_eq!(ratio(1, &[vec![0.2], vec![0.2], vec![1.0], vec![1.0]], "sqrt(1-full)"), 1.0);
    let rows = [vec![0.3, 0.0], vec![0.2, 0.0], vec![1.0, 0.0], vec![1.0, 1.0]];
    for rule in ["draw: (1-full)^0.1", "draw: (2-full-1)^0.1", "draw: p*(1-exp(full-1))"] {
        assert_eq!(ratio(1, &rows, rule), 1.0, "{rule}");
    }
}

#[test]
fn a_tie_that_cannot_be_proved_is_taken_as_one_and_said() {
    let instance = with_capacity(1, 1, &[vec![0.0, 0.7], vec![0.3, 1.0], vec![1.0, 0.0]]);
    let measured =
        measure(&instance, &["sqrt(p) * sqrt(open)"], |_| {}).unwrap().algorithms.remove(0);
    assert!((measured.ratio.estimate - 0.85).abs() < 1e-12);
    assert!(measured.note.unwrap().contains("taken as ties"));
}

#[test]
fn a_number_past_all_range_is_an_error() {
    let instance = with_capacity(1, 1, &[vec![0.5, 0.6]]);
    let error = measure(&instance, &["exp(exp(1000 * p))"], |_| {}).unwrap_err();
    assert!(error.to_string().contains("too large"), "{error}");
}

#[test]
fn a_tiny_probability_does_not_soak_up_a_slot_of_the_balance_algorithms() {
    for name in ["balance-swor", "balance-ocs"] {
        assert!((ratio(2, &[vec![0.5, 0.5], vec![1e-17, 0.5]], name) - 1.0).abs() < 1e-12);
    }
}

#[test]
fn open_and_mass_mean_what_they_say() {
    let instance =
        with_capacity(1, 2, &[vec![0.9, 0.0], vec![0.0, 0.1], vec![0.0, 0.2], vec![0.5, 0.5]]);
    for (rule, node) in [("open", 0), ("-open", 1), ("mass", 0), ("-mass", 1), ("-load", 0)] {
        assert_eq!(last_choice(&instance, rule), [NodeId(node)], "{rule}");
    }
    // 0.1 + 0.2 is 0.3, though not in floats.
    let instance =
        with_capacity(1, 9, &[vec![0.3, 0.0], vec![0.0, 0.1], vec![0.0, 0.2], vec![0.5, 0.5]]);
    assert_eq!(last_choice(&instance, "mass"), [NodeId(0)]);
}

#[test]
fn large_nodes_are_told_apart_by_chances_far_below_any_float() {
    // Node 0 is full with probability 1e-1000, and node 1 with a hundredth of that.
    let mut rows = vec![vec![0.1, 0.0]; 1000];
    rows.extend(vec![vec![0.0, 0.1]; 999]);
    rows.extend([vec![0.0, 0.001], vec![0.5, 0.5]]);
    let instance = with_capacity(1, 1000, &rows);
    for rule in ["greedy", "ranking", "gain", "p * (1 - full)", "-full", "-ln(full)", "gain^3"] {
        assert_eq!(last_choice(&instance, rule), [NodeId(1)], "{rule}");
    }
}

#[test]
fn large_capacities_make_the_choices_of_rationals() {
    let parameters = [
        ("nodes", "3"),
        ("arrivals", "500"),
        ("density", "0.8"),
        ("p-min", "0.5"),
        ("p-max", "0.53"),
        ("capacity", "70"),
    ];
    let market = generate("erdos-renyi", &parameters);
    for name in ["greedy", "gain", "p * open^2 - full"] {
        let exactly =
            Evaluator::<Rational>::default().assignment(&market, &*algorithm(name), Stream::new(0));
        let in_floats =
            Evaluator::<f64>::default().assignment(&market, &*algorithm(name), Stream::new(0));
        assert!(exactly == in_floats, "{name}");
        let assignment = exactly.unwrap();
        let value = market.value::<Rational>(&assignment).unwrap().float();
        assert!((market.value::<f64>(&assignment).unwrap() - value).abs() < 1e-10);
    }
}

fn awkward_cell() -> impl Strategy<Value = f64> + Clone {
    prop::sample::select(vec![
        0.0,
        0.0,
        1.0,
        1.0,
        1e-30,
        1e-17,
        0.999_999_999_999,
        0.999,
        0.1,
        0.3,
        0.5,
        0.7,
    ])
}

fn awkward_instances() -> impl Strategy<Value = Instance> {
    (rows(5, 3, awkward_cell()), 1..=2usize, 1..=2u64)
        .prop_map(|(rows, s, capacity)| with_capacity(s, capacity, &rows))
}

fn rational_formulas() -> impl Strategy<Value = String> {
    let leaves = ["p", "gain", "full", "open", "mass", "load", "seen", "1", "1", "2", "0.3"];
    prop::sample::select(leaves.to_vec()).prop_map(String::from).prop_recursive(4, 10, 2, |part| {
        let operators = prop::sample::select(vec!["+", "-", "-", "*", "/"]);
        let powers = prop::sample::select(vec![2, 3, -1, 20]);
        prop_oneof![
            6 => (part.clone(), operators, part.clone()).prop_map(|(a, operator, b)| format!("({a} {operator} {b})")),
            2 => (part.clone(), powers).prop_map(|(base, power)| format!("({base}^{power})")),
            1 => (part.clone(), part.clone()).prop_map(|(a, b)| format!("max({a}, {b})")),
            1 => (part.clone(), part).prop_map(|(a, b)| format!("min({a}, {b})")),
        ]
    })
}

/// Holds `rule` in floats to `twin` in rationals, wherever that has a value.
fn check_against_rationals(
    instance: &Instance,
    rule: &str,
    twin: &str,
) -> Result<(), TestCaseError> {
    let exactly = Evaluator::<Rational>::default().expectation(
        instance,
        &*algorithm(twin),
        Order::Given,
        u64::MAX,
    );
    let rounded = Evaluator::<f64>::default().expectation(
        instance,
        &*algorithm(rule),
        Order::Given,
        u64::MAX,
    );
    match exactly {
        Ok(exact) => {
            let error = (rounded.clone().unwrap_or(f64::NAN) - exact.float()).abs();
            let scale = instance.probabilities().iter().copied().fold(0.0, f64::max);
            prop_assert!(error <= 1e-9 * scale, "{rule}: {rounded:?}, and not {}", exact.float());
        }
        // A division by 0, which only floats can do.
        Err(Error::NoExactValue(_)) => {}
        Err(error) => prop_assert!(false, "{twin}: {error}"),
    }
    Ok(())
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn any_rational_formula_has_its_exact_value_in_floats(
        formula in rational_formulas(),
        instance in awkward_instances(),
    ) {
        check_against_rationals(&instance, &formula, &formula)?;
        let draw = format!("draw: ({formula})^2");
        check_against_rationals(&instance, &draw, &draw)?;
        let draw = format!("draw: max({formula}, 0)");
        check_against_rationals(&instance, &draw, &draw)?;
    }

    #[test]
    fn the_balance_algorithm_has_its_exact_value_in_floats(instance in awkward_instances()) {
        check_against_rationals(&instance, "balance-swor", "balance-swor")?;
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn an_irrational_spelling_has_the_value_of_its_rational_twin(
        formula in rational_formulas(),
        instance in awkward_instances(),
    ) {
        let size = format!("abs({formula})");
        check_against_rationals(&instance, &format!("sqrt({size})"), &size)?;
        check_against_rationals(&instance, &format!("{size}^(1/3)"), &size)?;
        let capped = format!("min({size}, 9)");
        check_against_rationals(&instance, &format!("1 - exp(-{capped})"), &capped)?;
        let twin = format!("draw: {size}");
        check_against_rationals(&instance, &format!("draw: exp(ln({size}))"), &twin)?;
    }
}
