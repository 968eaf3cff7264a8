//! Intervals where an outcome is rare.

use ratiolab_ratio::EvalOptions;

use super::*;

/// On how many of `seeds` the interval covers `truth`.
fn coverage(
    instance: &Instance,
    rule: &str,
    truth: f64,
    seeds: u64,
    configure: impl Fn(&mut EvalOptions),
) -> usize {
    let covers = |&seed: &u64| {
        let evaluation = measure(instance, &[rule], |options| {
            configure(options);
            options.seed = seed;
        });
        let ratio = evaluation.unwrap().algorithms[0].ratio;
        (ratio.low..=ratio.high).contains(&truth)
    };
    (0..seeds).filter(covers).count()
}

fn enumerated_ratio(instance: &Instance, rule: &str) -> f64 {
    measure(instance, &[rule], |_| {}).unwrap().algorithms[0].ratio.estimate
}

#[test]
fn a_run_to_a_precision_does_not_stop_before_a_rare_outcome_could_show() {
    let instance = with_capacity(1, 1, &[vec![0.9, 0.89, 0.06]]);
    let truth = enumerated_ratio(&instance, "draw: gain^2");
    assert!((truth - 0.99243).abs() < 1e-5);
    let covered =
        coverage(&instance, "draw: gain^2", truth, 200, |options| options.precision = Some(0.001));
    assert!(covered >= 184, "{covered} of 200");
}

#[test]
fn a_rare_rank_that_diverts_every_arrival_is_allowed_for() {
    // One time in 500 the last node has a rank that wins it all 20 arrivals, for next to nothing.
    let row = |own: usize| {
        (0..22).map(move |node| match node {
            21 => 0.001,
            20 if own == 0 => 0.99,
            _ => f64::from(node == own),
        })
    };
    let rows: Vec<Vec<_>> = (0..20).map(|own| row(own).collect()).collect();
    let instance = with_capacity(1, 1, &rows);
    let rule = "p * (1 + rank) + 1e12 * max(0, 0.002 - p) * max(0, rank - 0.998)";
    let many = measure(&instance, &[rule], |options| options.samples = Some(100_000)).unwrap();
    let truth = many.algorithms[0].ratio.estimate;
    assert!((truth - 0.9978).abs() < 0.0005, "{truth}");
    let covered = coverage(&instance, rule, truth, 100, |options| options.samples = Some(200));
    assert!(covered >= 92, "{covered} of 100");
}

#[test]
fn algorithms_that_agree_in_every_run_are_said_to() {
    let instance = generate("triangle", &[("nodes", "9")]);
    let names = ["ranking", "perturbed-greedy", "uniform"];
    let evaluation = measure(&instance, &names, |options| options.samples = Some(50)).unwrap();
    let agreed: Vec<_> = evaluation.differences.iter().map(|pair| pair.agreed).collect();
    assert_eq!(agreed, [true, false, false]);
}

#[test]
fn draws_that_are_hard_to_solve_are_few_and_solved_well() {
    let market = generate("influencer", &[("nodes", "60"), ("arrivals", "150"), ("degree", "8")]);
    let evaluation = measure(&market, &["greedy"], |options| {
        (options.order, options.work) = (Order::Iid, 100_000_000);
    });
    let Evaluation { opt, algorithms, .. } = evaluation.unwrap();
    assert!(opt.upper / opt.lower < 1.004 && algorithms[0].samples < Some(200), "{opt:?}");
    assert!(algorithms[0].ratio.half_width() < 0.01);
}

proptest! {
    #![proptest_config(seeded(24))]

    /// 368 of 400 is 2.75 standard deviations below 95%.
    #[test]
    fn intervals_keep_their_rate_however_rare_the_bad_outcome_is(
        rare in prop::sample::select(vec![0.01, 0.03, 0.06, 0.1, 0.15, 0.25]),
        second in prop::sample::select(vec![0.899, 0.89, 0.85, 0.8]),
        samples in prop::sample::select(vec![50, 200, 1000]),
        rule in prop::sample::select(vec!["draw: gain^2", "draw: gain", "uniform"]),
    ) {
        let instance = with_capacity(1, 1, &[vec![0.9, second, rare]]);
        let truth = enumerated_ratio(&instance, rule);
        let covered = coverage(&instance, rule, truth, 400, |options| options.samples = Some(samples));
        prop_assert!(covered >= 368, "{covered} of 400");
    }
}
