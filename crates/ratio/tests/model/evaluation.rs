use ratiolab_ratio::Method;

use super::*;

#[test]
fn intervals_cover_the_exact_ratio_about_95_times_in_100() {
    let instance =
        generate("erdos-renyi", &[("nodes", "4"), ("arrivals", "5"), ("density", "0.7")]);
    for order in [Order::Given, Order::Random, Order::Iid] {
        let truth = measure(&instance, &["random"], |options| options.order = order)
            .unwrap()
            .algorithms
            .remove(0);
        assert_eq!(truth.method, Method::Exact);
        let covers = |&seed: &u64| {
            let sampled = measure(&instance, &["random"], |options| {
                (options.order, options.samples, options.seed) = (order, Some(150), seed)
            });
            let ratio = sampled.unwrap().algorithms[0].ratio;
            (ratio.low..=ratio.high).contains(&truth.ratio.estimate)
        };
        let covered = (0..600).filter(covers).count();
        assert!((552..=588).contains(&covered), "{order}: {covered} of 600");
    }
}

#[test]
fn drawn_arrivals_divide_expectation_by_expectation() {
    let instance = generate("theorem-2", &[]);
    let evaluation = measure(&instance, &["greedy"], |options| {
        (options.order, options.exact) = (Order::Iid, true)
    })
    .unwrap();
    assert_eq!(evaluation.opt.value_exact.as_deref(), Some("7/4"));
    assert_eq!(evaluation.algorithms[0].ratio_exact.as_deref(), Some("6/7"));
}

#[test]
fn a_bracketed_optimum_gives_a_bracketed_ratio() {
    let instance = generate(
        "influencer",
        &[("nodes", "200"), ("arrivals", "600"), ("exponent", "0"), ("capacity-max", "3")],
    );
    let evaluation = measure(&instance, &["greedy"], |options| options.work = 1_000_000).unwrap();
    let (opt, greedy) = (&evaluation.opt, &evaluation.algorithms[0]);
    assert!(!opt.optimal && opt.lower < opt.upper);
    assert_eq!(
        (greedy.ratio.low, greedy.ratio.high),
        (greedy.value / opt.upper, greedy.value / opt.lower)
    );
    assert!(evaluation.ratio_text(greedy).starts_with('['));
}

#[test]
fn sampling_stops_at_the_precision_asked_for() {
    let instance = generate("triangle", &[("nodes", "20")]);
    let run = |precision| {
        measure(&instance, &["ranking"], |options| options.precision = Some(precision))
            .unwrap()
            .algorithms
            .remove(0)
    };
    let (coarse, fine) = (run(0.004), run(0.001));
    assert!(
        coarse.ratio.half_width() <= 0.004 && (0.0007..=0.001).contains(&fine.ratio.half_width())
    );
    assert!(fine.samples > coarse.samples);
}

#[test]
fn algorithms_share_their_samples_whoever_else_is_measured() {
    let instance = generate("influencer", &[("nodes", "30"), ("degree", "3"), ("p", "1")]);
    let run = |names: &[&str]| {
        measure(&instance, names, |options| {
            (options.order, options.samples) = (Order::Iid, Some(400))
        })
        .unwrap()
    };
    let (alone, together) = (run(&["ranking"]), run(&["uniform", "ranking", "perturbed-greedy"]));
    assert_eq!(alone.algorithms[0], together.algorithms[1]);
    assert_eq!(together.differences[2].difference.estimate, 0.0);
}

#[test]
fn a_huge_capacity_costs_nothing_and_never_fills() {
    let instance = with_capacity(1, 1 << 60, &vec![vec![0.5, 0.25]; 1000]);
    let evaluation = measure(&instance, &["greedy"], |_| {}).unwrap();
    assert_eq!((evaluation.opt.upper, evaluation.algorithms[0].value), (500.0, 500.0));
}

#[test]
fn an_exact_value_past_the_limit_is_refused() {
    let instance = generate("triangle", &[("nodes", "80"), ("p", "0.5")]);
    assert!(
        measure(&instance, &["random"], |options| options.exact = true)
            .unwrap_err()
            .to_string()
            .contains("limit")
    );
}
