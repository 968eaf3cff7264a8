//! The benchmarks `adaptive` and `lp`.

use ratiolab_core::Benchmark;

use super::*;
use crate::{Optimum, rough_benchmark, solve_benchmark};

fn solved(instance: &Instance, benchmark: Benchmark, work: u64) -> Optimum {
    solve_benchmark(instance, benchmark, false, work, &Stop::default()).unwrap()
}

/// The best policy's value from an arrival on, by trying every set of nodes and every outcome.
fn best_policy(instance: &Instance, arrival: usize, rooms: &[u64]) -> f64 {
    if arrival == instance.arrival_count() {
        return 0.0;
    }
    let row: Vec<_> = instance.entries(ArrivalId(arrival as u32)).collect();
    let subsets = || 0..1u32 << row.len();
    let value_of = |set: u32| {
        let after = |successes: u32| {
            let (mut rooms, mut chance, mut earned) = (rooms.to_vec(), 1.0, 0.0);
            for (place, &(node, p)) in row.iter().enumerate().filter(|(k, _)| set >> k & 1 == 1) {
                let succeeds = successes >> place & 1 == 1;
                chance *= if succeeds { p } else { 1.0 - p };
                if succeeds && rooms[node.index()] > 0 {
                    rooms[node.index()] -= 1;
                    earned += instance.weight(node).float();
                }
            }
            chance * (earned + best_policy(instance, arrival + 1, &rooms))
        };
        subsets().filter(|successes| successes & !set == 0).map(after).sum()
    };
    let sets = subsets().filter(|set| set.count_ones() as usize == instance.s().min(row.len()));
    sets.map(value_of).fold(0.0, f64::max)
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn fixed_is_at_most_adaptive_which_is_at_most_the_lp(instance in any_instance()) {
        let benchmarks = [Benchmark::Fixed, Benchmark::Adaptive, Benchmark::Lp];
        let exact = benchmarks.map(|benchmark| {
            let optimum = solve_benchmark(&instance, benchmark, true, u64::MAX, &Stop::default());
            optimum.unwrap().exact.unwrap()
        });
        prop_assert!(exact.is_sorted());
        for (benchmark, exact) in benchmarks.into_iter().zip(exact).skip(1) {
            let truth = exact.float();
            prop_assert!(close(solved(&instance, benchmark, u64::MAX).lower, truth));
            prop_assert!(rough_benchmark(&instance, benchmark) <= truth * (1.0 + 1e-11));
            for work in [0, 300, 3000] {
                let Optimum { lower, upper, .. } = solved(&instance, benchmark, work);
                prop_assert!(lower <= truth * (1.0 + 1e-11) && truth <= upper * (1.0 + 1e-11));
            }
        }
    }

    #[test]
    fn the_dynamic_program_equals_trying_every_policy(instance in instances(probability())) {
        let first: Vec<_> = instance.arrivals().take(3).collect();
        let instance = instance.select(&first);
        let truth = best_policy(&instance, 0, instance.capacities());
        prop_assert!(close(solved(&instance, Benchmark::Adaptive, u64::MAX).lower, truth));
    }
}

#[test]
fn large_markets_get_brackets_in_the_right_order() {
    let parameters =
        [("nodes", "400"), ("arrivals", "600"), ("exponent", "0.5"), ("weight-max", "5")];
    let instance = generate("influencer", &parameters, 1);
    let [fixed, adaptive, lp] = [Benchmark::Fixed, Benchmark::Adaptive, Benchmark::Lp]
        .map(|benchmark| solved(&instance, benchmark, 200_000_000));
    assert_eq!(lp.method, "first-order");
    assert!(lp.upper < 1.001 * lp.lower);
    // Past the dynamic program, the lower end is a fixed assignment.
    assert!(
        !adaptive.optimal && (0.99 * fixed.lower..=fixed.upper + 1e-9).contains(&adaptive.lower)
    );
    assert!(fixed.upper < adaptive.upper && adaptive.upper <= 1.001 * lp.upper);
}
