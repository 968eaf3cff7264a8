//! Formulas that see the row, decline, or follow a forecast.

use super::*;

#[test]
fn summaries_and_conditions_have_their_values_by_hand() {
    let instance =
        with_capacity(1, 1, &[vec![0.5, 0.2, 0.3], vec![0.4, 0.0, 0.0], vec![0.0, 0.1, 0.0]]);
    for (rule, value) in [
        // GREEDY gains 0.5, 0.2 and 0.1.
        ("gain if gain >= 0.2", "7/10"),
        ("gain if gain > 0.2", "1/2"),
        ("gain if p < 0.5", "4/5"),
        ("gain if p <= row_min(p)", "17/25"),
        ("gain if row_count(p - 0.2) >= 2", "1/2"),
        ("gain if row_sum(p) < 1", "1/2"),
        ("-abs(p - row_sum(p) / row_count(p))", "4/5"),
        ("draw: 1 if gain >= row_max(gain) * 3/5", "4/5"),
        ("1 / load if load > 0", "0"),
        ("p if p > row_sum(p - row_min(p))", "4/5"),
    ] {
        assert_eq!(exact(&instance, rule).to_string(), value, "{rule}");
        assert!((float(&instance, rule) - exact(&instance, rule).float()).abs() < 1e-12, "{rule}");
    }
}

#[test]
fn a_mistake_in_a_summary_or_a_condition_is_pointed_at() {
    for (rule, words) in [
        ("p * row_max(gian)", "column 13 of the formula: unknown name `gian`"),
        ("row_sum(p", "column 8 of the formula: this `(` is never closed"),
        ("p if load", "column 3 of the formula: a condition compares"),
        ("p if load > ", "expected a value"),
        ("p if 0 < load < 2", "column 15 of the formula: `<` belongs in one condition"),
        ("p > 0.5", "as in `gain if p > 0.5`"),
        ("log(p)", "write the natural logarithm as `ln`"),
        ("log2(p)", "`ln(x) / ln(2)`"),
        ("p^k", "--set k=VALUE"),
    ] {
        let message = rule.parse::<AlgorithmSpec>().unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn constants_keep_the_names_that_later_got_a_meaning() {
    let names = ["if", "forecast", "row_max", "top", "half"];
    let constants = names.map(|name| (name.to_owned(), "2".to_owned())).into();
    let instance = with_capacity(1, 1, &[vec![0.2, 0.5]]);
    for (rule, value) in [("p * if", 0.5), ("p * forecast * row_max", 0.5), ("top-half", 0.2)] {
        let algorithm = AlgorithmSpec::new(rule, &constants).unwrap().build().unwrap();
        let found =
            Evaluator::<f64>::default().expectation(&instance, &*algorithm, Order::Given, 1000);
        assert_eq!(found, Ok(value), "{rule}");
    }
}

/// The mean value of an algorithm that is given these forecasts.
fn with_forecasts(instance: &Instance, name: &str, forecasts: &[f64]) -> f64 {
    let algorithm = name.parse::<AlgorithmSpec>().unwrap().build_from_usage(forecasts).unwrap();
    let (mut evaluator, arrivals) =
        (Evaluator::<f64>::default(), Vec::from_iter(instance.arrivals()));
    let run = |seed| {
        evaluator.sample(
            instance,
            &*algorithm,
            &arrivals,
            ratiolab_core::Stream::new(seed),
            |_, _, _| {},
        )
    };
    (0..40_000).map(run).map(Result::unwrap).sum::<f64>() / 40_000.0
}

#[test]
fn algorithms_with_forecasts_have_their_values_by_hand() {
    let pair = with_capacity(1, 1, &[vec![1.0, 1.0], vec![1.0, 0.0]]);
    let forecasts = [0.2, 0.6, 0.4];
    // The first arrival takes node 0 with a chance of 1/4, 2/5 and 1/5.
    for (name, value) in
        [("swor", 1.75), ("top-half", 1.0 + 0.6 * 0.8), ("two-choices", 1.0 + 0.8 * 0.8)]
    {
        assert!((with_forecasts(&pair, name, &forecasts) - value).abs() < 0.01, "{name}");
    }
    // At the second of three arrivals t = 1/3, and the nodes' totals are 3.5 and 0.5.
    let three = with_capacity(1, 1, &[vec![0.0, 0.0], vec![1.0, 1.0], vec![1.0, 0.0]]);
    let value = 1.0 + 1.0 / (1.0 + 1f64.exp());
    assert!((with_forecasts(&three, "poisson-ocs", &[0.5, 0.5, 3.0]) - value).abs() < 0.01);
}

#[test]
fn swor_is_its_formula_and_forecasts_need_drawn_arrivals() {
    let market = generate("influencer", &[("nodes", "12"), ("degree", "3"), ("capacity-max", "2")]);
    let names = ["swor", "draw: forecast * open"];
    let drawn = measure(&market, &names, |options| {
        (options.order, options.samples) = (Order::Iid, Some(50))
    });
    assert!(drawn.unwrap().differences[0].agreed);
    let refusal = measure(&market, &names[1..], |_| {}).unwrap_err();
    assert!(refusal.to_string().contains("order iid"));
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn floats_decline_and_sum_up_as_rationals_do(instance in instances(5, 4, 2)) {
        for rule in [
            "draw: 1 if gain >= row_max(gain) / 2",
            "gain if gain * row_count(gain) >= row_sum(gain)",
            "draw: row_max(gain) - gain",
            "-abs(gain - row_sum(gain) / 3) if open > 0.3",
            "p * row_count(gain - 0.09) - load if seen <= row_min(seen) + 1",
        ] {
            let difference = float(&instance, rule) - exact(&instance, rule).float();
            prop_assert!(difference.abs() < 1e-12, "{}", rule);
        }
    }
}
