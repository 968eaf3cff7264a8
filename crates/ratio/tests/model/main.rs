//! The model as a whole: golden values, the paper's theorems, and the fast paths against the plain.

mod assigner;
mod auctions;
mod evaluation;
mod formulas;
mod golden;
mod intervals;
mod lockstep;
mod neighbours;
mod objectives;
mod paths;
mod rows;
mod rules;
mod state;
mod theorems;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use ratiolab_core::{
    AlgorithmSpec, Evaluator, Instance, Number, Online, Order, Rational, Stop, Weight,
};
use ratiolab_ratio::{Contender, EvalOptions, Evaluation, evaluate};

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(2),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// Tenths make many exact ties that floats would break.
fn tenths() -> impl Strategy<Value = f64> + Clone {
    (-3..=10).prop_map(|k: i32| f64::from(k.max(0)) / 10.0)
}

fn rows(
    arrivals: usize,
    nodes: usize,
    cell: impl Strategy<Value = f64> + Clone,
) -> impl Strategy<Value = Vec<Vec<f64>>> {
    (1..=arrivals, 1..=nodes).prop_flat_map(move |(arrivals, nodes)| {
        prop::collection::vec(prop::collection::vec(cell.clone(), nodes), arrivals)
    })
}

fn with_capacity(s: usize, capacity: u64, rows: &[Vec<f64>]) -> Instance {
    Instance::from_rows(s, &vec![capacity; rows[0].len()], rows).unwrap()
}

fn instances(arrivals: usize, nodes: usize, s: usize) -> impl Strategy<Value = Instance> {
    (
        rows(arrivals, nodes, tenths()),
        prop::collection::vec(prop_oneof![3 => 1..=3u64, 1 => Just(4)], nodes),
        1..=s,
    )
        .prop_map(|(rows, capacities, s)| {
            Instance::from_rows(s, &capacities[..rows[0].len()], &rows).unwrap()
        })
}

/// The same instances, with weights that make ties between unlike nodes.
fn weighted(plain: impl Strategy<Value = Instance>) -> impl Strategy<Value = Instance> {
    let weights = prop::collection::vec(prop::sample::select(&[0.1, 0.3, 1.0, 2.0, 3.0][..]), 10);
    (plain, weights).prop_map(|(instance, weights)| {
        let weights = weights[..instance.node_count()].iter();
        let weights = weights.map(|&weight| Weight::from_f64(weight).unwrap());
        instance.with_weights(weights.collect()).unwrap()
    })
}

/// Instances with p in {0, p} and equal capacities.
fn equal_instances(s: usize) -> impl Strategy<Value = Instance> {
    (1..=10, 1..=3u64, 1..=s).prop_flat_map(|(tenths, capacity, s)| {
        rows(6, 4, prop_oneof![Just(0.0), Just(f64::from(tenths) / 10.0)])
            .prop_map(move |rows| with_capacity(s, capacity, &rows))
    })
}

fn algorithm(text: &str) -> std::sync::Arc<dyn Online> {
    text.parse::<AlgorithmSpec>().unwrap().build().unwrap()
}

fn exact(instance: &Instance, name: &str) -> Rational {
    Evaluator::<Rational>::default()
        .expectation(instance, &*algorithm(name), Order::Given, u64::MAX)
        .unwrap()
}

fn float(instance: &Instance, name: &str) -> f64 {
    Evaluator::<f64>::default()
        .expectation(instance, &*algorithm(name), Order::Given, u64::MAX)
        .unwrap()
}

fn fraction(above: u128, below: u128) -> Rational {
    Rational::from_fraction(above, below)
}

fn generate(family: &str, parameters: &[(&str, &str)]) -> Instance {
    let values =
        parameters.iter().map(|(name, value)| (name.to_string(), value.to_string())).collect();
    ratiolab_instances::families::Family::named(family).unwrap().generate(&values, 0).unwrap()
}

fn measure(
    instance: &Instance,
    names: &[&str],
    configure: impl FnOnce(&mut EvalOptions),
) -> Result<Evaluation, ratiolab_core::Error> {
    let mut options = EvalOptions::default();
    configure(&mut options);
    let contenders: Vec<_> =
        names.iter().map(|name| Contender::Spec(name.parse().unwrap())).collect();
    evaluate(instance, &contenders, &options, &Stop::default())
}
