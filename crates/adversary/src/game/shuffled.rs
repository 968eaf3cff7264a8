//! The game in which the adversary has one instance, and only shuffles its nodes.

use ratiolab_certificate::{Proof, upper};
use ratiolab_core::{Benchmark, Error, Instance, Model, Order, Outcomes, Rational, Stop};
use ratiolab_ratio::Witness;

use crate::Certificate;

/// What [`solve_shuffled`] finds.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Shuffled {
    /// No online algorithm has a higher ratio. The best has this one, if the benchmark's bounds meet.
    /// A long fraction is rounded up to twelve decimals.
    pub upper: Rational,
    /// The benchmark that it divides by.
    pub benchmark: Benchmark,
    /// The value that the benchmark is shown to reach.
    pub opt_lower: f64,
    /// A bound on the benchmark.
    pub opt_upper: f64,
    /// The proof of `upper`.
    pub certificate: Certificate,
}

/// The best ratio of any online algorithm that knows the instance, but meets its nodes in a uniformly
/// random order. With no benchmark, it is `fixed` if outcomes are hidden, and `lp` if not.
pub fn solve_shuffled(
    instance: &Instance,
    outcomes: Outcomes,
    benchmark: Option<Benchmark>,
    stop: &Stop,
) -> Result<Shuffled, Error> {
    solve_shuffled_within(instance, outcomes, benchmark, None, stop)
}

/// The same, with other `work` than the usual.
pub fn solve_shuffled_within(
    instance: &Instance,
    outcomes: Outcomes,
    benchmark: Option<Benchmark>,
    work: Option<u64>,
    stop: &Stop,
) -> Result<Shuffled, Error> {
    let model = Model::new(instance.objective(), Order::Given, outcomes, benchmark);
    model.check()?;
    stop.progress().begin("finding the optimum", None);
    let witness = Witness::find(instance, model.benchmark, &stop.share(0.3))?;
    let (assignment, shares) = (witness.assignment, upper::written(&witness.shares));
    let example = upper::Example {
        instance: instance.clone(),
        blueprint: None,
        model,
        assignment,
        shares,
        against: None,
    };
    let proof = upper::Shuffled::new(example, work, stop).map_err(|error| match error {
        Error::Interrupted if !stop.interrupted() => {
            Error::Invalid("the time ran out before the game was solved; allow more".into())
        }
        other => other,
    })?;
    Ok(Shuffled {
        upper: proof.bound.value().clone(),
        benchmark: model.benchmark,
        opt_lower: witness.lower,
        opt_upper: witness.upper,
        certificate: Certificate(Proof::Shuffled(proof)),
    })
}
