//! Search methods against `random`, on equal budgets of evaluations.

use cmaes::{CMAESOptions, DVector};
use ratiolab_adversary::{Chain, Search, Space, Tactics};
use ratiolab_core::{AlgorithmSpec, Evaluator, MatrixBuffer, Order, Stop, Stream};
use ratiolab_offline::TinySolver;
use rayon::prelude::*;

const SEEDS: u64 = 10;
const EVALUATIONS: u64 = 100_000;
/// The side, and the best ratio published for it.
const RECORDS: [(usize, f64); 3] = [(4, 0.64450), (5, 0.61162), (6, 0.58466)];

/// The worst ratio found, from the side and the seed.
type Method = dyn Fn(usize, u64) -> f64 + Sync;

fn random() -> AlgorithmSpec {
    "random".parse().expect("it is built in")
}

fn annealing(side: usize, seed: u64, tactics: Tactics) -> f64 {
    let search = Search::new(&random(), &Space::new(side, side)).expect("the space is small");
    let mut chain = Chain::with_tactics(Stream::new(seed), EVALUATIONS, tactics);
    chain.advance(&search, &Stop::default()).expect("random never fails");
    chain.progress().last().map_or(1.0, |record| record.1)
}

/// CMA-ES on cells clamped to [0, 1], restarted with twice the population until the budget is
/// spent.
fn cma_es(side: usize, seed: u64) -> f64 {
    let algorithm = random().build().expect("it is built in");
    let (mut buffer, mut evaluator, mut tiny) = (
        MatrixBuffer::new(1, &[]).expect("s is 1"),
        Evaluator::<f64>::default(),
        TinySolver::<f64>::default(),
    );
    let (mut spent, mut best, mut population) = (0, 1.0f64, 16);
    while spent < EVALUATIONS {
        let options = CMAESOptions::new(vec![0.5; side * side], 0.4)
            .population_size(population)
            .seed(seed + spent)
            .tol_fun(1e-7)
            .max_function_evals((EVALUATIONS - spent) as usize);
        let ratio = |point: &DVector<f64>| {
            let cells: Vec<_> =
                point.iter().map(|cell| (cell.clamp(0.0, 1.0) * 1e6).round() / 1e6).collect();
            let instance = buffer.load(&vec![1; side], &[], &cells);
            let value = evaluator
                .expectation(instance, &*algorithm, Order::Given, u64::MAX)
                .expect("the work is unlimited");
            let ratio =
                (value / tiny.optimum(instance, u64::MAX).expect("the work is unlimited")).min(1.0);
            (spent, best) = (spent + 1, best.min(ratio));
            ratio
        };
        options.build(ratio).expect("the options are valid").run();
        population *= 2;
    }
    best
}

fn main() {
    let anneal = |snap, grow| move |side, seed| annealing(side, seed, Tactics { snap, grow });
    let methods: [(&str, &Method); 5] = [
        ("CMA-ES with restarts", &cma_es),
        ("plain annealing", &anneal(false, false)),
        ("with growing", &anneal(false, true)),
        ("with snapping", &anneal(true, false)),
        ("with both", &anneal(true, true)),
    ];
    println!(
        "median ratio of {SEEDS} seeds after {EVALUATIONS} evaluations (seeds within 1e-4 of the \
         record)"
    );
    for (name, method) in methods {
        let cells = RECORDS.map(|(side, record)| {
            let mut ratios: Vec<_> =
                (0..SEEDS).into_par_iter().map(|seed| method(side, seed)).collect();
            ratios.sort_by(f64::total_cmp);
            let hits = ratios.iter().filter(|&&ratio| ratio <= record + 1e-4).count();
            format!("{side}×{side}: {:.5} ({hits})", ratios[ratios.len() / 2])
        });
        println!("{name:22}{}", cells.join("   "));
    }
}
