//! The denominators that an algorithm with revealed outcomes is measured against.

mod adaptive;
mod first_order;
pub(crate) mod lp;
mod simplex;
mod stopping;

use ratiolab_core::{Benchmark, Error, Instance, Model, NodeId, Order, Outcomes, Rational, Stop};

use crate::effort::Effort;
use crate::market::graph::Graph;
use crate::{Optimum, Shares, scarcest_first, solve, solve_exact};

/// The work that a rough figure spends on being exact.
const ROUGH_WORK: u64 = 300_000;

/// A benchmark's value, or a bracket around it, as [`solve`] gives OPT. With `exact` it is proved in
/// rationals, or else that is an error.
///
/// Only for [`Benchmark::Fixed`] is the result's assignment worth `lower`. For the others it is a
/// sketch: the LP's solution rounded, or a good fixed assignment.
pub fn solve_benchmark(
    instance: &Instance,
    benchmark: Benchmark,
    exact: bool,
    work: u64,
    stop: &Stop,
) -> Result<Optimum, Error> {
    Model::new(instance.objective(), Order::Given, Outcomes::Hidden, Some(benchmark)).check()?;
    let effort = &mut Effort::new(work, stop.clone());
    // With sure successes there is nothing to learn, and the LP has a whole solution.
    if benchmark != Benchmark::Fixed && instance.probabilities().iter().all(|&p| p == 1.0) {
        let optimum = solve_benchmark(instance, Benchmark::Fixed, exact, work, stop)?;
        let whole = |nodes: &Vec<NodeId>| nodes.iter().map(|&node| (node, Rational::ONE)).collect();
        let shares =
            optimum.assignment.iter().filter(|_| benchmark == Benchmark::Lp).map(whole).collect();
        return Ok(Optimum { shares, ..optimum });
    }
    let successes = || instance.as_successes().expect("the model has been checked");
    let optimum = match benchmark {
        Benchmark::Lp if exact => lp::solve_exact(instance, effort),
        Benchmark::Lp => Some(lp::solve(instance, effort)),
        Benchmark::Adaptive if exact => adaptive::solve_exact(successes(), effort),
        Benchmark::Adaptive => Some(adaptive::solve(successes(), effort)),
        _ if exact => return solve_exact(instance, work, stop),
        _ => Some(solve(instance, work, stop)),
    };
    optimum.ok_or(match stop.interrupted() {
        true => Error::Interrupted,
        false => Error::NoExactValue(
            "finding this benchmark in rationals is past the limit on this instance; drop --exact",
        ),
    })
}

/// The value of `adaptive` or `lp` on a small instance, unless that takes more than `work`.
pub fn quick_benchmark(instance: &Instance, benchmark: Benchmark, work: u64) -> Option<f64> {
    let (graph, effort) = (Graph::new(instance), &mut Effort::new(work, Stop::default()));
    match benchmark {
        Benchmark::Adaptive => {
            instance.as_successes().and_then(|_| adaptive::value(&graph, effort))
        }
        _ => lp::by_simplex(&graph, effort),
    }
}

/// A value that `adaptive` or `lp` is at least, in a few passes. It is the benchmark itself on small
/// instances, and near it on hard ones.
pub fn rough_benchmark(instance: &Instance, benchmark: Benchmark) -> f64 {
    let is_small = instance.node_count() <= 8 && instance.arrival_count() <= 24;
    is_small.then(|| quick_benchmark(instance, benchmark, ROUGH_WORK)).flatten().unwrap_or_else(
        || match benchmark {
            Benchmark::Adaptive => {
                scarcest_first(instance, &instance.arrivals().collect::<Vec<_>>()).1
            }
            _ => lp::pour(instance).1,
        },
    )
}

impl Optimum {
    /// A bracket with no assignment yet. Ends that are within rounding of each other have met.
    fn between(lower: f64, upper: f64, method: &'static str) -> Self {
        let optimal = upper <= lower * (1.0 + crate::optimum::PROOF_GAP);
        Self {
            lower,
            upper: if optimal { lower } else { upper * (1.0 + crate::optimum::ROUNDING) },
            optimal,
            exact: None,
            method: method.into(),
            methods: crate::Methods([method].into()),
            assignment: Vec::new(),
            warnings: Vec::new(),
            shares: Shares::new(),
        }
    }
}
