//! The best that any algorithm can do on one instance whose nodes are shuffled.

use ratiolab_adversary::Certificate;
use ratiolab_adversary::game::solve_shuffled;
use ratiolab_core::{Benchmark, Instance, Number, Outcomes, Stop, Weight};
use ratiolab_instances::families::Family;

fn cut_triangle(nodes: u32, rows: u32, p: f64) -> Instance {
    let values = [("nodes", nodes.to_string()), ("rows", rows.to_string()), ("p", p.to_string())];
    let values = values.into_iter().map(|(name, value)| (name.to_string(), value)).collect();
    Family::named("cut-triangle").unwrap().generate(&values, 0).unwrap()
}

fn best_against_the_lp(instance: &Instance) -> f64 {
    solve_shuffled(instance, Outcomes::Revealed, None, &Stop::default()).unwrap().upper.float()
}

#[test]
fn cut_triangles_have_their_known_ratios() {
    for (nodes, rows, p, ratio) in [(7, 2, 0.1, 0.606837), (20, 7, 0.01, 0.589972)] {
        assert!((best_against_the_lp(&cut_triangle(nodes, rows, p)) - ratio).abs() < 1e-6);
    }
    // The error is in proportion to p, so two values give the limit.
    for (nodes, rows, limit) in [(3, 3, 0.620916), (3, 1, 0.609775), (7, 2, 0.597234)] {
        let [coarse, fine] =
            [0.002, 0.001].map(|p| best_against_the_lp(&cut_triangle(nodes, rows, p)));
        assert!((2.0 * fine - coarse - limit).abs() < 1e-6);
    }
}

#[test]
fn a_certificate_that_claims_too_little_is_caught() {
    let stop = Stop::default();
    let game = solve_shuffled(&cut_triangle(3, 1, 0.5), Outcomes::Revealed, None, &stop).unwrap();
    assert!(game.certificate.verify(&stop).unwrap().valid);
    let text = game.certificate.to_json().replace(&format!("\"{}\"", game.upper), "\"1/2\"");
    assert!(!Certificate::from_json(&text).unwrap().verify(&stop).unwrap().valid);
}

/// What one order of the nodes looks like to an algorithm.
#[derive(Clone, PartialEq)]
struct Shown {
    rows: Vec<Vec<f64>>,
    capacities: Vec<u64>,
    weights: Vec<f64>,
}

/// The best total, over orders that look alike so far, of what is still to be gained. It tries every
/// set of nodes. `tries` has the chance of each node's past tries: 0 or 1 once they are revealed.
fn best(orders: &[&Shown], arrival: usize, tries: &[Vec<f64>], s: u32, revealed: bool) -> f64 {
    let Some(row) = orders.first().and_then(|order| order.rows.get(arrival)) else { return 0.0 };
    let (alike, others): (Vec<&Shown>, Vec<&Shown>) =
        orders.iter().partition(|order| order.rows[arrival] == *row);
    let subsets = || 0..1u32 << row.len();
    let members = |set: u32| (0..row.len()).filter(move |node| set >> node & 1 == 1);
    let value_of = |set: u32| {
        let gain = |node: usize| {
            let open = chance_of_fewer(&tries[node], alike[0].capacities[node]);
            alike[0].weights[node] * row[node] * open
        };
        let after = |successes: u32| {
            let (mut tries, mut chance) = (tries.to_vec(), 1.0);
            for node in members(set) {
                let success = f64::from(successes >> node & 1);
                tries[node].push(if revealed { success } else { row[node] });
                chance *= success * row[node] + (1.0 - success) * (1.0 - row[node]);
            }
            chance * best(&alike, arrival + 1, &tries, s, revealed)
        };
        let later: f64 = subsets().filter(|successes| successes & !set == 0).map(after).sum();
        alike.len() as f64 * members(set).map(gain).sum::<f64>() + later
    };
    let sets = subsets().filter(|set| set.count_ones() <= s);
    sets.map(value_of).fold(0.0, f64::max) + best(&others, arrival, tries, s, revealed)
}

fn chance_of_fewer(tries: &[f64], successes: u64) -> f64 {
    match tries {
        _ if successes == 0 => 0.0,
        [] => 1.0,
        [p, rest @ ..] => {
            p * chance_of_fewer(rest, successes - 1) + (1.0 - p) * chance_of_fewer(rest, successes)
        }
    }
}

fn brute_force(plain: &Shown, s: u32, revealed: bool) -> f64 {
    let orders =
        [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]].map(|order| Shown {
            rows: plain.rows.iter().map(|row| order.map(|node| row[node]).to_vec()).collect(),
            capacities: order.map(|node| plain.capacities[node]).to_vec(),
            weights: order.map(|node| plain.weights[node]).to_vec(),
        });
    let from_the_start = |order: &Shown| {
        let alike = orders.iter().filter(|other| {
            (&other.capacities, &other.weights) == (&order.capacities, &order.weights)
        });
        let alike: Vec<_> = alike.collect();
        best(&alike, 0, &vec![Vec::new(); 3], s, revealed) / alike.len() as f64
    };
    orders.iter().map(from_the_start).sum::<f64>() / 6.0
}

#[test]
fn counting_nodes_gives_what_trying_every_order_and_choice_gives() {
    let mut state = 1u64;
    let mut below = |limit: u64| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) % limit
    };
    for case in 0..60 {
        let mut row = || (0..3).map(|_| [0.0, 0.5, 0.5, 0.5, 0.9][below(5) as usize]).collect();
        let plain = Shown {
            rows: vec![vec![0.5; 3], row(), row()],
            capacities: (0..3).map(|_| 1 + below(6) / 4).collect(),
            weights: (0..3).map(|_| 1.0 + (below(6) / 5) as f64).collect(),
        };
        let s = 1 + case % 2;
        let weights = plain.weights.iter().map(|&weight| Weight::from_f64(weight).unwrap());
        let instance = Instance::from_rows(s as usize, &plain.capacities, &plain.rows).unwrap();
        let instance = instance.with_weights(weights.collect()).unwrap();
        for (outcomes, revealed) in [(Outcomes::Hidden, false), (Outcomes::Revealed, true)] {
            let game =
                solve_shuffled(&instance, outcomes, Some(Benchmark::Lp), &Stop::default()).unwrap();
            let value = game.upper.float() * game.opt_lower;
            assert!((value - brute_force(&plain, s, revealed)).abs() < 1e-9, "case {case}");
        }
    }
}
