//! The sampling kernel against the general path, run by run and bit for bit.

use ratiolab_core::{Batch, Outcomes, Stream, Tuning};

use super::*;

/// Rules that the kernel takes: drawn and ranked, with ties, and with each kind of node state.
const RULES: [&str; 13] = [
    "uniform",
    "ranking",
    "perturbed-greedy",
    "draw: gain^2",
    "draw: p^3 * open / (1 + load)",
    "draw: exp(-mass) * sqrt(p)",
    "p * open * (1 - 0.5 * exp(rank - 1))",
    "gain * rank",
    "gain * (1 - min(0.72, 0.38 * exp(0.9 * rank)))",
    "gain * min(1, 2 - 2 * rank)",
    "gain * steps(rank, 1, 0.7, 0.7, 0)",
    "p * steps(rank, steps(open, 0.1, 0.6, 1), steps(open, 0, 0.3, 0.6))",
    // Most of these round to 1, and none is.
    "gain * min(2, 1 - 1e-30 * rank)",
];
/// More than one batch, and not a whole number of them.
const RUNS: u64 = 41;

pub fn assert_agrees(instance: &Instance, name: &str, order: Order) -> bool {
    let algorithm = &*algorithm(name);
    let tuning = Tuning::new(instance, algorithm, order);
    let streams: Vec<_> = (0..RUNS).map(|run| Stream::new(5).child(run)).collect();
    let mut arrivals = Vec::new();
    order.draw(instance, Stream::new(6), &mut arrivals);

    let mut general = Evaluator::<f64>::default();
    let run = |&stream| general.sample(instance, algorithm, &arrivals, stream, |_, _, _| {});
    let expected: Vec<_> = streams.iter().map(run).map(Result::unwrap).collect();
    let setups: [fn(&mut Evaluator<f64>); 3] =
        [|_| {}, Evaluator::use_baseline_instructions, Evaluator::remember_ranks];
    for setup in setups {
        let mut tuned = Evaluator::default();
        setup(&mut tuned);
        for count in [streams.len(), 1, streams.len()] {
            let batch = Batch { instance, algorithm, tuning: &tuning, arrivals: &arrivals };
            let mut values = vec![0.0; count];
            tuned.sample_many(batch, &streams[..count], &mut values).unwrap();
            assert_eq!(values, expected[..count], "{name}");
        }
    }
    tuning.is_tuned()
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn instances_with_many_ties_get_the_general_values(
        instance in instances(12, 10, 3),
        order in prop::sample::select(&[Order::Given, Order::Random, Order::Iid][..]),
    ) {
        for name in RULES {
            assert_agrees(&instance, name, order);
        }
    }

    #[test]
    fn weights_and_revealed_outcomes_get_the_general_values(
        instance in weighted(instances(12, 10, 2)),
        outcomes in prop::sample::select(&[Outcomes::Hidden, Outcomes::Revealed][..]),
    ) {
        let instance = instance.with_model(ratiolab_core::Model { outcomes, ..Default::default() });
        for name in RULES {
            assert_agrees(&instance, name, Order::Given);
        }
    }

    #[test]
    fn probabilities_of_any_magnitude_get_the_general_values(
        rows in rows(20, 40, prop_oneof![
            Just(0.0), Just(1.0), 0.0..1.0, (0..99).prop_map(|k| 0.1f64.powi(k))
        ]),
        capacity in 1..=3u64,
    ) {
        for name in RULES {
            assert_agrees(&with_capacity(1, capacity, &rows), name, Order::Given);
        }
    }
}

#[test]
fn the_kernel_takes_these_rules_on_a_dense_instance() {
    let parameters = [("nodes", "70"), ("density", "1"), ("p-min", "0.01"), ("p-max", "1")];
    let instance = generate("erdos-renyi", &parameters);
    for name in RULES.into_iter().filter(|&name| name != "ranking") {
        assert!(assert_agrees(&instance, name, Order::Given), "{name}");
    }
}

#[test]
fn discounting_luck_keeps_the_mean() {
    let instance =
        with_capacity(1, 1, &[vec![0.9, 0.5, 0.2], vec![0.6, 0.0, 0.3], vec![1.0, 0.4, 0.0]]);
    let algorithm = &*algorithm("draw: gain^2");
    let tuning = Tuning::new(&instance, algorithm, Order::Given);
    let arrivals: Vec<_> = instance.arrivals().collect();
    let streams: Vec<_> = (0..40_000).map(|run| Stream::new(1).child(run)).collect();
    let (mut evaluator, mut values) = (Evaluator::default(), vec![0.0; streams.len()]);
    evaluator.use_control_variate();
    let batch = Batch { instance: &instance, algorithm, tuning: &tuning, arrivals: &arrivals };
    evaluator.sample_many(batch, &streams, &mut values).unwrap();
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    assert!((mean - float(&instance, "draw: gain^2")).abs() < 0.004);
}

#[test]
fn ties_on_a_plateau_are_settled_without_the_general_path() {
    // No power of 1 − p is a step of these rules, which would tie two nodes by chance.
    let instance = generate("triangle", &[("nodes", "60"), ("p", "0.37")]);
    let arrivals: Vec<_> = instance.arrivals().collect();
    let streams: Vec<_> = (0..160).map(|run| Stream::new(5).child(run)).collect();
    // The general path counts every offer of a run, and the kernel a quarter of those of a batch.
    let work = |name: &str| {
        let (algorithm, mut evaluator) = (&*algorithm(name), Evaluator::<f64>::default());
        let tuning = Tuning::new(&instance, algorithm, Order::Given);
        let batch = Batch { instance: &instance, algorithm, tuning: &tuning, arrivals: &arrivals };
        evaluator.sample_many(batch, &streams, &mut [0.0; 160]).unwrap();
        evaluator.work()
    };
    for name in &RULES[8..12] {
        assert_eq!(work(name), work("perturbed-greedy"), "{name}");
    }
}
