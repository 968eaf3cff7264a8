//! One run of an algorithm, with the assignment that it makes.

use ratiolab_core::algorithms::with_forecasts;
use ratiolab_core::{
    Algorithm, ArrivalId, Assignment, Error, Evaluator, Instance, Needs, Stop, Stream,
};
use serde::Serialize;

use super::{EvalOptions, build_all, plan_samples};
use crate::Contender;
use crate::samples::Study;

/// What one run did.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct OneRun {
    /// The rows in the order in which they came.
    pub arrivals: Vec<ArrivalId>,
    /// The nodes of each of those.
    pub assignment: Assignment,
    /// The sum of the gains. With hidden outcomes that is the assignment's value.
    pub value: f64,
}

/// Runs an algorithm once, with the order, the outcomes and the seed of the options. In the given
/// order, an `Assigner` with that seed makes the same choices.
pub fn run_once(
    instance: &Instance,
    contender: &Contender,
    options: &EvalOptions,
    stop: &Stop,
) -> Result<OneRun, Error> {
    let (instance, stream) = (&*options.played(instance)?, Stream::new(options.seed));
    let algorithms = build_all(std::slice::from_ref(contender), options)?;
    let mut algorithm = algorithms[0].clone();
    if Needs::of(&*algorithm).forecasts {
        let mut study = Study::new(instance, options.order, options.denominator(), stream, stop);
        let draws = plan_samples(instance, &algorithms, options, &mut study);
        algorithm = with_forecasts(algorithm, &study.usage(draws)?);
    }
    let mut arrivals = Vec::new();
    options.order.draw(instance, stream.child(3), &mut arrivals);
    let mut assignment = vec![Vec::new(); arrivals.len()];
    let record = |place: usize, node, _: &f64| assignment[place].push(node);
    let value = Evaluator::<f64>::new(stop.clone()).sample(
        instance,
        &*algorithm,
        &arrivals,
        stream,
        record,
    )?;
    assignment.iter_mut().for_each(|nodes| nodes.sort_unstable());
    Algorithm::<f64>::audit(&*algorithm)?;
    Ok(OneRun { arrivals, assignment, value })
}
