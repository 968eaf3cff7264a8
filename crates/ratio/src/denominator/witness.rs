//! The best offline solutions that can be shown. A benchmark is at least their value, so dividing by
//! that can only overstate a ratio.

use ratiolab_core::{
    Assignment, Benchmark, Error, Instance, NodeId, Number, Order, Rational, Stop,
};
use ratiolab_offline::{Shares, scarcest_first};

use super::benchmark::{Known, known};

/// The work allowed for an optimum.
const WORK: u64 = 100_000_000;
/// The most steps in which a certificate's checker can redo the adaptive policy.
const CHECKABLE_STEPS: f64 = 5e5;

/// An assignment, and for the benchmark `lp` a fractional one, with a bracket on the benchmark.
#[derive(Debug, Clone)]
#[allow(missing_docs, reason = "the line above says what each is")]
pub struct Witness {
    pub assignment: Assignment,
    pub shares: Shares,
    pub lower: f64,
    pub upper: f64,
}

impl Witness {
    /// The best that is found for an instance's own rows, proved in rationals where that is cheap.
    pub fn find(instance: &Instance, benchmark: Benchmark, stop: &Stop) -> Result<Self, Error> {
        let find = |exact| showable(instance, benchmark, Order::Given, exact, WORK, stop);
        let rounded = find(false)?;
        let proved = rounded.optimal.then(|| find(true).ok()).flatten();
        let Known { mut witnesses, shares, lower, upper, .. } = proved.unwrap_or(rounded);
        Ok(Self { assignment: witnesses.remove(0).1.assignment, shares, lower, upper })
    }
}

/// As [`known`], but `lower` is a figure that a certificate can prove.
pub(super) fn showable(
    instance: &Instance,
    benchmark: Benchmark,
    order: Order,
    exact: bool,
    work: u64,
    stop: &Stop,
) -> Result<Known, Error> {
    let mut optimum = known(instance, benchmark, order, exact, work, stop)?;
    let ([(_, witness)], true) = (&mut optimum.witnesses[..], order != Order::Iid) else {
        return Ok(optimum);
    };
    match benchmark {
        // A search steered by this assignment, which the solver may not reach on dense blocks.
        Benchmark::Fixed if !optimum.optimal => {
            let (assignment, value) = scarcest_first(instance, &witness.arrivals);
            if value > optimum.lower {
                (witness.assignment, optimum.lower, optimum.upper) =
                    (assignment, value, optimum.upper.max(value));
            }
        }
        Benchmark::Adaptive if !optimum.optimal || adaptive_steps(instance) > CHECKABLE_STEPS => {
            let value = instance.value(&witness.assignment)?;
            optimum.optimal &= value >= optimum.lower;
            (optimum.lower, optimum.upper, optimum.exact) = (value, optimum.upper.max(value), None);
        }
        _ => {}
    }
    Ok(optimum)
}

/// What such a figure is exactly.
pub(crate) fn exact_value(
    instance: &Instance,
    benchmark: Benchmark,
    optimum: &Known,
) -> Result<Rational, Error> {
    if let Some(exact) = &optimum.exact {
        return Ok(exact.clone());
    }
    let mut total = Rational::ZERO;
    if benchmark != Benchmark::Lp {
        for (probability, draw) in &optimum.witnesses {
            total += probability
                * instance.select(&draw.arrivals).value::<Rational>(&draw.assignment)?;
        }
        return Ok(total);
    }
    let mut masses = vec![Rational::ZERO; instance.node_count()];
    for (arrival, row) in instance.arrivals().zip(&optimum.shares) {
        for (node, share) in row {
            let edge = instance.edge(arrival, *node).expect("shares are of edges");
            masses[node.index()] +=
                share * Rational::probability(instance, instance.probabilities()[edge]);
        }
    }
    for ((node, mass), &capacity) in (0..).zip(masses).zip(instance.capacities()) {
        total += instance.weight(NodeId(node)).exact() * mass.min(capacity.into());
    }
    Ok(total)
}

/// A bound on the states times the choices and outcomes that plain backward induction meets.
fn adaptive_steps(instance: &Instance) -> f64 {
    let mut degrees = vec![0u64; instance.node_count()];
    instance.edge_nodes().iter().for_each(|node| degrees[node.index()] += 1);
    let rooms = degrees
        .iter()
        .zip(instance.capacities())
        .map(|(degree, capacity)| (degree.min(capacity) + 1) as f64);
    let choices = |arrival| {
        let edges = instance.edges(arrival).len();
        (0..edges.min(instance.s()))
            .map(|k| 2.0 * (edges - k) as f64 / (k + 1) as f64)
            .product::<f64>()
    };
    rooms.product::<f64>() * instance.arrivals().map(choices).sum::<f64>()
}
