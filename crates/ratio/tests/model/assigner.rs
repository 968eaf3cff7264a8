//! Arrivals that come one at a time, against a run on the whole instance.

use ratiolab_core::{ArrivalId, Assigner, NodeId, Probability, Stream};

use super::*;

const ALGORITHMS: [&str; 8] = [
    "greedy",
    "random",
    "ranking",
    "perturbed-greedy",
    "min-degree",
    "balance-swor",
    "priced",
    "draw: gain^2 / (1 + mass)",
];

fn row(instance: &Instance, arrival: ArrivalId) -> Vec<(NodeId, Probability)> {
    instance.entries(arrival).map(|(node, p)| (node, instance.typed(p))).collect()
}

fn assert_agrees(instance: &Instance, name: &str) {
    let whole = Evaluator::<f64>::default()
        .assignment(instance, &*algorithm(name), Stream::new(3))
        .unwrap();
    let mut assigner =
        Assigner::new(algorithm(name), instance, Some(instance.arrival_count()), 3).unwrap();
    for (arrival, nodes) in instance.arrivals().zip(&whole) {
        assert_eq!(
            assigner.assign(&row(instance, arrival)).as_ref(),
            Ok(nodes),
            "{name} {arrival:?}"
        );
    }
    let value: f64 = instance.value(&whole).unwrap();
    assert!((assigner.value() - value).abs() <= 1e-9 * value);
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn it_makes_the_choices_of_a_whole_run(instance in weighted(instances(12, 5, 2))) {
        ALGORITHMS.iter().for_each(|name| assert_agrees(&instance, name));
    }
}

#[test]
fn it_still_does_after_long_histories_are_dropped() {
    let parameters = [
        ("nodes", "40"),
        ("arrivals", "12000"),
        ("density", "0.2"),
        ("p-min", "0.01"),
        ("p-max", "0.2"),
        ("capacity-max", "90"),
    ];
    let instance = generate("erdos-renyi", &parameters);
    ALGORITHMS.iter().for_each(|name| assert_agrees(&instance, name));
}

#[test]
fn an_error_leaves_the_run_as_it_was() {
    let nodes = Instance::from_rows(1, &[9; 3], &[]).unwrap();
    let row = |p: &str| Vec::from_iter((0..3).map(|node| (NodeId(node), p.parse().unwrap())));
    let [mut disturbed, mut calm] = [(); 2].map(|()| {
        Assigner::new(algorithm("draw: sqrt(p - 0.2) * seen^(load + 1)"), &nodes, None, 1).unwrap()
    });
    for _ in 0..20 {
        assert!(disturbed.assign(&row("0.1")).unwrap_err().to_string().contains("NaN"));
        assert!(disturbed.assign(&[(NodeId(3), Probability::ONE)]).is_err());
        assert_eq!(disturbed.assign(&row("0.5")), calm.assign(&row("0.5")));
    }
    assert_eq!((disturbed.arrivals(), disturbed.value()), (20, calm.value()));
}
