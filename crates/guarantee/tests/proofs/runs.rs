//! The proof's own inequalities, on random runs.

use rand::RngExt;
use ratiolab_core::{
    AlgorithmSpec, Evaluator, Instance, InstanceBuilder, NodeId, Order, Probability, Rational, Rng,
    Stream,
};

use super::reference::{Node, node_ratio, phi};
use super::*;

const SLACK: f64 = 1e-9;

/// The price of `priced`, read from its certificate.
fn price(guarantee: &Guarantee, node: &Node) -> f64 {
    let (shares, unit) = guarantee.table().unwrap();
    let cell = (node.value() / node.capacity() * shares.len() as f64) as usize;
    node.open() * f64::from(shares[cell.min(shares.len() - 1)]) / f64::from(unit)
}

/// A probability that is often P, and often tiny, as those of the worst histories are.
fn probability(rng: &mut Rng, p_max: f64) -> f64 {
    let share = [1.0, 1.0, rng.random_range(0.0..1.0), rng.random_range(0.0..0.02)];
    (p_max * share[rng.random_range(0..4)] * 1e6f64).round() / 1e6
}

fn priced(p_max: f64) -> AlgorithmSpec {
    AlgorithmSpec::new("priced", &[("pmax".into(), p_max.to_string())].into()).unwrap()
}

#[test]
fn each_step_of_the_proof_holds_on_runs_with_any_s_and_mixed_capacities() {
    let mut rng = Stream::new(14).rng();
    for p_max in [1.0, 0.75, 0.3, 0.1] {
        let guarantees = [1, 2, 3, 5].map(|capacity| proved("priced", p_max, capacity));
        for _ in 0..150 {
            let (n, m, s) =
                (rng.random_range(2..7), rng.random_range(1..90), rng.random_range(1..4));
            let kinds: Vec<_> = (0..n).map(|_| &guarantees[rng.random_range(0..4)]).collect();
            let capacities: Vec<_> = kinds.iter().map(|kind| kind.capacity()).collect();
            let mut cell = || probability(&mut rng, p_max) * f64::from(rng.random_bool(0.7));
            let rows: Vec<Vec<_>> = (0..m).map(|_| (0..n).map(|_| cell()).collect()).collect();

            let mut online: Vec<_> = capacities.iter().map(|&c| Node::new(c)).collect();
            let (mut offline, mut scored) = (online.clone(), vec![0.0; n]);
            for row in &rows {
                let scores: Vec<_> = (0..n).map(|j| row[j] * price(kinds[j], &online[j])).collect();
                let mut order: Vec<_> = (0..n).collect();
                // Rounding to single precision keeps equal scores equal, so that the index decides.
                order.sort_by(|&a, &b| (scores[b] as f32).total_cmp(&(scores[a] as f32)));
                for &j in order.iter().take(s).filter(|&&j| scores[j] > 0.0) {
                    online[j].give(row[j]);
                    scored[j] += scores[j];
                }
                // The proof holds against every assignment, so a harsh one stands in for OPT.
                order.sort_by(|&a, &b| row[b].total_cmp(&row[a]));
                order.iter().take(s).for_each(|&j| offline[j].give(row[j]));
            }

            let instance = Instance::from_rows(s, &capacities, &rows).unwrap();
            let algorithm = priced(p_max).build().unwrap();
            let value = Evaluator::<f64>::default().expectation(
                &instance,
                &*algorithm,
                Order::Given,
                1 << 30,
            );
            let reference: f64 = online.iter().map(Node::value).sum();
            assert!(
                (value.unwrap() - reference).abs() < SLACK,
                "`priced` is the rule that was proved"
            );

            let prices: Vec<_> = (0..n).map(|j| price(kinds[j], &online[j])).collect();
            let covered: f64 = (0..n).map(|j| offline[j].mass * prices[j]).sum();
            assert!(scored.iter().sum::<f64>() >= covered - SLACK, "Lemma 1");
            for j in 0..n {
                assert!(offline[j].value() <= phi(p_max, capacities[j], offline[j].mass) + SLACK);
                let kept = online[j].value() - scored[j];
                assert!(
                    node_ratio(p_max, capacities[j], kept, prices[j]) >= lower(kinds[j]) - SLACK
                );
            }
        }
    }
}

/// The least ratio that any state of some random histories of one node is good for.
fn least_node_ratio(p_max: f64, capacity: u64, price: impl Fn(&Node) -> f64) -> f64 {
    let (mut rng, mut least) = (Stream::new(3).rng(), f64::INFINITY);
    for history in 0..24 {
        let (mut node, mut scored) = (Node::new(capacity), 0.0);
        while node.mass < 2.0 * capacity as f64 + 12.0 {
            let p = match history {
                0 => p_max,
                1 => p_max / 50.0,
                _ => probability(&mut rng, p_max),
            };
            scored += p * price(&node);
            node.give(p);
            least = least.min(node_ratio(p_max, capacity, node.value() - scored, price(&node)));
        }
    }
    least
}

#[test]
fn no_history_of_a_node_breaks_the_bound_of_priced_and_at_capacity_one_some_come_close() {
    for (p_max, capacity) in [(1.0, 1), (0.5, 1), (0.2, 1), (1.0, 2), (0.5, 4), (1.0, 37)] {
        let guarantee = proved("priced", p_max, capacity);
        let excess =
            least_node_ratio(p_max, capacity, |node| price(&guarantee, node)) - lower(&guarantee);
        assert!(
            excess >= -SLACK && (capacity > 1 || excess < 0.002),
            "{p_max} {capacity}: {excess}"
        );
    }
}

#[test]
fn no_history_of_a_node_breaks_the_bound_of_a_formula() {
    type Price = fn(&Node) -> f64;
    let rules: [(&str, Price); 6] = [
        ("gain * open", |node| node.open().powi(2)),
        ("p * (1 - exp(-2 * open))", |node| 1.0 - (-2.0 * node.open()).exp()),
        ("p * min(open, 0.5)^0.7", |node| node.open().min(0.5).powf(0.7)),
        ("p * (1 - exp(mass / capacity - 1))", |node| {
            1.0 - (node.mass / node.capacity() - 1.0).exp()
        }),
        ("p / (1 + mass)^2", |node| (1.0 + node.mass).powi(-2)),
        ("p / (1 + exp(mass - capacity))", |node| {
            1.0 / (1.0 + (node.mass - node.capacity()).exp())
        }),
    ];
    for (algorithm, price) in rules {
        for (p_max, capacity) in [(0.25, 1), (1.0, 3)] {
            let guarantee = proved(algorithm, p_max, capacity);
            let file: serde_json::Value = serde_json::from_str(&guarantee.to_json()).unwrap();
            let scale: f64 = file["scale"].as_str().unwrap().parse().unwrap();
            let least = least_node_ratio(p_max, capacity, |node| scale * price(node).max(0.0));
            assert!((0.2..=least + SLACK).contains(&lower(&guarantee)), "{algorithm}: {least}");
        }
    }
}

#[test]
fn floats_choose_as_rationals_do_where_a_value_is_on_the_edge_of_a_cell() {
    let algorithm = priced(0.5).build().unwrap();
    let guarantee = proved("priced", 0.5, 1);
    let (shares, _) = guarantee.table().unwrap();
    for edge in (1..490).filter(|&edge| shares[edge] < shares[edge - 1]) {
        // Node 0 is brought to the edge by two trials. A fresh node then scores just between what
        // node 0 does in the cell below and in the cell above.
        let fraction = |above: usize, below: usize| Rational::from(above) / Rational::from(below);
        let (first, open) = (fraction(1, 10_000), fraction(997 - edge, 997));
        let second = Rational::ONE - &open / (Rational::ONE - &first);
        let middle = fraction((shares[edge - 1] + shares[edge]) as usize, 2 * shares[0] as usize);
        let rival = fraction(1, 2) * open * middle;
        let mut builder = InstanceBuilder::new();
        for row in [vec![first], vec![second], vec![fraction(1, 2), rival.clone()]] {
            for (node, p) in (0..).zip(row) {
                let p = Probability::from_rational(p).unwrap();
                builder.add(NodeId(node), &p);
            }
            builder.end_arrival();
        }
        let instance = builder.build(1, vec![1, 1]).unwrap();
        let exact = Evaluator::<Rational>::default().expectation(
            &instance,
            &*algorithm,
            Order::Given,
            1 << 30,
        );
        assert_eq!(exact.unwrap(), fraction(edge, 997) + rival);
        let chosen = Evaluator::<f64>::default().assignment(&instance, &*algorithm, Stream::new(0));
        assert_eq!(chosen.unwrap()[2], [NodeId(1)], "edge {edge}");
    }
}
