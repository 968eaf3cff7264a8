//! The minimax game.

use std::collections::HashMap;

use ratiolab_adversary::game::{self, PolicyEntry, Solution};
use ratiolab_adversary::{Certificate, Space, Values};
use ratiolab_core::{Instance, Number, Stop};

fn solve(arrivals: usize, nodes: usize, grid: u32, s: usize, capacity: u64, work: u64) -> Solution {
    let mut space = Space::new(arrivals, nodes);
    (space.values, space.s, space.capacity) = (Values::Grid(grid), s, capacity);
    game::solve(&space, work, &Stop::default()).unwrap()
}

#[test]
fn the_values_are_those_of_a_sequence_form_lp() {
    for (arrivals, nodes, grid, value) in [
        (1, 3, 2, "1"),
        (2, 2, 1, "3/4"),
        (2, 2, 2, "3/4"),
        (2, 2, 10, "3/4"),
        (4, 2, 4, "3/4"),
        (3, 3, 1, "13/18"),
        (3, 3, 2, "13/18"),
        (3, 3, 4, "13/18"),
        (4, 3, 2, "13/18"),
        (4, 4, 1, "67/96"),
    ] {
        let solution = solve(arrivals, nodes, grid, 1, 1, game::DEFAULT_WORK);
        assert!(
            solution.is_solved() && solution.certificate.verify(&Stop::default()).unwrap().valid
        );
        assert_eq!(solution.upper.to_string(), value);
        assert_eq!(solution.deterministic.to_string(), if arrivals == 1 { "1" } else { "1/2" });
    }
}

#[test]
fn a_game_cut_short_is_a_bracket_around_its_value() {
    let solution = solve(4, 4, 1, 1, 1, 1);
    assert!(
        !solution.is_solved()
            && solution.lower < 67.0 / 96.0
            && solution.upper.float() >= 67.0 / 96.0
    );
    assert!(solution.certificate.verify(&Stop::default()).unwrap().valid);
}

#[test]
fn a_tampered_distribution_is_caught() {
    let text = solve(2, 2, 1, 1, 1, game::DEFAULT_WORK).certificate.to_json();
    for (honest, forged) in [
        ("3/4", "0.749"),
        ("\"shuffle_nodes\": true", "\"shuffle_nodes\": false"),
        ("\"probability\": \"1\"", "\"probability\": \"1/2\""),
    ] {
        assert!(text.contains(honest));
        assert!(
            !Certificate::from_json(&text.replace(honest, forged))
                .unwrap()
                .verify(&Stop::default())
                .unwrap()
                .valid
        );
    }
}

/// Plays the printed policy on whole instances, with none of the solver's reductions.
struct Player {
    entries: HashMap<String, Vec<PolicyEntry>>,
    s: usize,
}

impl Player {
    /// The expected gain from `arrival` on. `masses` holds each node's P[0], …, P[c − 1 successes].
    fn play(&self, rows: &[Vec<f64>], arrival: usize, masses: &[Vec<f64>]) -> f64 {
        let Some(row) = rows.get(arrival) else { return 0.0 };
        let gain = |node: usize| row[node] * masses[node].iter().sum::<f64>();
        let follow = |nodes: &[usize]| {
            let mut after = masses.to_vec();
            for &node in nodes {
                let before = &masses[node];
                after[node] = (0..before.len())
                    .map(|k| {
                        before[k] * (1.0 - row[node])
                            + if k > 0 { before[k - 1] * row[node] } else { 0.0 }
                    })
                    .collect();
            }
            nodes.iter().map(|&node| gain(node)).sum::<f64>() + self.play(rows, arrival + 1, &after)
        };
        // Every way to rename the nodes so that the situation is one in the table, equally likely.
        let orders = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
        let by_table = orders.iter().filter_map(|order| {
            let seen: Vec<_> =
                rows[..=arrival].iter().map(|row| order.map(|node| row[node])).collect();
            let entry = self
                .entries
                .get(&format!("{seen:?}"))?
                .iter()
                .find(|entry| order.iter().map(|&node| &masses[node]).eq(&entry.successes))?;
            Some(
                entry
                    .choices
                    .iter()
                    .map(|(nodes, share)| {
                        share * follow(&nodes.iter().map(|&node| order[node]).collect::<Vec<_>>())
                    })
                    .sum::<f64>(),
            )
        });
        let mut values: Vec<_> = by_table.collect();
        if values.is_empty() {
            values.extend(orders.map(|mut order| {
                order.sort_by(|&a, &b| gain(b).total_cmp(&gain(a)));
                follow(&order[..self.s])
            }));
        }
        values.iter().sum::<f64>() / values.len() as f64
    }
}

#[test]
fn the_policy_keeps_its_guarantee_on_every_instance_of_the_grid() {
    for (s, capacity) in [(1, 1), (2, 1), (1, 2)] {
        let solution = solve(3, 3, 2, s, capacity, game::DEFAULT_WORK);
        let mut player = Player { entries: HashMap::new(), s };
        solution.policy().for_each(|entry| {
            player.entries.entry(format!("{:?}", entry.rows)).or_default().push(entry)
        });
        let untouched = vec![(0..capacity).map(|k| f64::from(k == 0)).collect::<Vec<_>>(); 3];
        let ratios = (1..3u32.pow(9)).map(|code| {
            let rows: Vec<Vec<_>> = (0..3)
                .map(|row| {
                    (0..3)
                        .map(|node| f64::from(code / 3u32.pow(3 * row + node) % 3) / 2.0)
                        .collect()
                })
                .collect();
            let instance = Instance::from_rows(s, &[capacity; 3], &rows).unwrap();
            player.play(&rows, 0, &untouched)
                / ratiolab_offline::solve(&instance, u64::MAX, &Stop::default()).lower
        });
        let worst = ratios.fold(1.0, f64::min);
        assert!(
            (worst - solution.lower).abs() < 1e-9 && (worst - solution.upper.float()).abs() < 1e-8,
            "s = {s}, c = {capacity}: {worst}"
        );
    }
}
