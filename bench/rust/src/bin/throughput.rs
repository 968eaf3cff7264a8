//! Edges a second through `greedy` and through the formula `gain`, on one core, once loaded.

use std::time::Instant;

use ratiolab_core::{AlgorithmSpec, Error, Evaluator, Stream};
use ratiolab_instances::families::Family;

const RUNS: usize = 7;

fn main() -> Result<(), Error> {
    for (arrivals, nodes, degree) in [
        (100_000, 33_000, 10),
        (1_000_000, 330_000, 10),
        (10_000, 3300, 100),
        (100_000, 33_000, 100),
    ] {
        let parameters = [
            ("arrivals", arrivals),
            ("nodes", nodes),
            ("degree", degree),
            ("exponent", 0),
            ("capacity-max", 3),
        ];
        let instance = Family::named("influencer")?.generate(
            &parameters.map(|(name, value)| (name.into(), value.to_string())).into(),
            0,
        )?;
        let (order, mut evaluator) =
            (instance.arrivals().collect::<Vec<_>>(), Evaluator::<f64>::default());
        print!("{arrivals} arrivals of degree {degree}, {nodes} nodes:");
        for name in ["greedy", "gain"] {
            let (algorithm, mut times) = (name.parse::<AlgorithmSpec>()?.build()?, Vec::new());
            for _ in 0..RUNS {
                let start = Instant::now();
                std::hint::black_box(evaluator.sample(
                    &instance,
                    &*algorithm,
                    &order,
                    Stream::new(0),
                    |_, _, _| {},
                )?);
                times.push(start.elapsed().as_secs_f64());
            }
            times.sort_by(f64::total_cmp);
            print!(
                "  {name} {:.1} ms, {:.0} million edges/s",
                1e3 * times[RUNS / 2],
                instance.edge_count() as f64 / times[RUNS / 2] / 1e6
            );
        }
        println!();
    }
    Ok(())
}
