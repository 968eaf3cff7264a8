//! A small instance explained arrival by arrival.

use ratiolab_core::{
    Algorithm, Assignment, Error, Evaluator, Instance, Ledger, NodeId, Online, Order, Stop,
};
use serde::Serialize;

use crate::{Contender, EvalOptions};

/// The most edges worth explaining, and the work allowed for it.
const MAX_EDGES: usize = 2000;
const WORK: u64 = 30_000_000;
/// The work that a deadline allows: a little in any case, and what a slow core does in the time.
const LEAST_WORK: u64 = 200_000;
const WORK_PER_SECOND: f64 = 5e6;

/// One feasible pair.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct OfferTrace {
    /// The node's name.
    pub node: String,
    /// The pair's probability.
    pub p: f64,
    /// Its gain when the arrival comes, averaged over earlier choices.
    pub gain: f64,
    /// The probability that the algorithm takes it.
    pub chosen: f64,
    /// Whether the offline assignment takes it.
    pub in_optimum: bool,
}

/// One arrival.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ArrivalTrace {
    /// Its name.
    pub arrival: String,
    /// Its feasible nodes.
    pub offers: Vec<OfferTrace>,
    /// What it adds for the algorithm, in expectation.
    pub value: f64,
    /// What it adds in the offline assignment, after the arrivals before it.
    pub optimum: f64,
}

/// One node at the end.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct NodeTrace {
    /// Its name.
    pub node: String,
    /// Its expected value under the algorithm.
    pub value: f64,
    /// Its value in the offline assignment.
    pub optimum: f64,
}

/// Where an algorithm gains and loses against an offline assignment.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Trace {
    /// How many runs were averaged, or `None` if every random choice was enumerated.
    pub samples: Option<u64>,
    /// The arrivals in order.
    pub arrivals: Vec<ArrivalTrace>,
    /// The nodes that either side uses.
    pub nodes: Vec<NodeTrace>,
}

/// Explains each contender, beside one offline assignment.
pub fn traces(
    instance: &Instance,
    contenders: &[Contender],
    options: &EvalOptions,
    stop: &Stop,
) -> Result<Vec<Trace>, Error> {
    if options.order != Order::Given {
        return Err(Error::Invalid(
            "a trace follows the given order, so it cannot go with --order".into(),
        ));
    }
    let instance = &*options.played(instance)?;
    let optimum =
        ratiolab_offline::solve(instance, ratiolab_offline::DEFAULT_WORK, &stop.share(0.25));
    let explain = |contender: &Contender| {
        let stop = stop.share(0.5 / contenders.len() as f64);
        trace(instance, &*contender.build()?, &optimum.assignment, &stop)
    };
    contenders.iter().map(explain).collect()
}

/// Explains `algorithm` on `instance` in the given order, beside the assignment `optimum`.
pub fn trace(
    instance: &Instance,
    algorithm: &dyn Online,
    optimum: &Assignment,
    stop: &Stop,
) -> Result<Trace, Error> {
    if instance.edge_count() > MAX_EDGES {
        return Err(Error::Invalid(format!(
            "a trace is limited to {MAX_EDGES} edges, and this instance has {}; `ratiolab explain` shows \
             where a larger one loses its value",
            instance.edge_count()
        )));
    }
    instance.value::<f64>(optimum)?;
    let affordable = stop
        .remaining()
        .map(|time| LEAST_WORK.saturating_add((time.as_secs_f64() * WORK_PER_SECOND) as u64));
    let work = affordable.map_or(WORK, |work| work.min(WORK));
    let (tally, samples) = Evaluator::<f64>::new(stop.clone()).tally(instance, algorithm, work)?;
    Algorithm::<f64>::audit(algorithm)?;
    let (mut ledger, mut arrivals) = (Ledger::<f64>::new(instance), Vec::new());
    let mut totals = std::collections::BTreeMap::<NodeId, (f64, f64)>::new();
    for arrival in instance.arrivals() {
        let mut step = ArrivalTrace {
            arrival: instance.arrival_name(arrival),
            offers: Vec::new(),
            value: 0.0,
            optimum: 0.0,
        };
        for (edge, (node, p)) in
            tally[instance.edges(arrival)].iter().zip(instance.entries(arrival))
        {
            let in_optimum = optimum[arrival.index()].contains(&node);
            let offline = if in_optimum { ledger.assign(instance, node, p) } else { 0.0 };
            let total = totals.entry(node).or_default();
            *total = (total.0 + edge.value, total.1 + offline);
            (step.value, step.optimum) = (step.value + edge.value, step.optimum + offline);
            step.offers.push(OfferTrace {
                node: instance.node_name(node),
                p,
                gain: edge.gain,
                chosen: edge.chosen,
                in_optimum,
            });
        }
        arrivals.push(step);
    }
    let used = totals.into_iter().filter(|(_, total)| *total != (0.0, 0.0));
    Ok(Trace {
        samples,
        arrivals,
        nodes: used
            .map(|(node, (value, optimum))| NodeTrace {
                node: instance.node_name(node),
                value,
                optimum,
            })
            .collect(),
    })
}
