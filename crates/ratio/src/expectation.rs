//! Choosing between enumerating an algorithm and sampling it.

use std::sync::Arc;

use ratiolab_core::algorithms::shortcut;
use ratiolab_core::{
    Algorithm, Error, Evaluator, Instance, Needs, Number, Online, Order, Rational, Stop, Stream,
};

use crate::sampler::{Probe, Sampler};

/// What an enumeration may spend.
pub(crate) struct Allowance {
    pub work: u64,
    pub stop: Stop,
}

/// An algorithm's expected value, as far as it is known without samples.
pub(crate) struct Expectation {
    /// The value, or why it must be sampled.
    pub value: Result<f64, Error>,
    /// The value as a fraction, or why there is none, if one was wanted.
    pub rational: Option<Result<Rational, Error>>,
    /// Whether a close call could not be settled, and was taken for a tie.
    pub has_assumed_a_tie: bool,
}

/// Decides how an algorithm's expectation can be had, and enumerates it.
pub(crate) struct Enumerator<'a> {
    instance: &'a Instance,
    sampler: Sampler,
    pub probe: Probe,
}

impl Expectation {
    pub fn sampled(reason: Error) -> Self {
        Self { value: Err(reason), rational: None, has_assumed_a_tie: false }
    }
}

/// Passes on an error that samples would not get around.
fn tried<T>(outcome: Result<T, Error>) -> Result<Result<T, Error>, Error> {
    match outcome {
        Err(Error::TooLarge | Error::NoExactValue(_) | Error::Interrupted) => Ok(outcome),
        other => other.map(Ok),
    }
}

impl<'a> Enumerator<'a> {
    pub fn new(
        instance: &'a Instance,
        algorithm: &Arc<dyn Online>,
        order: Order,
        stop: &Stop,
    ) -> Result<Self, Error> {
        let mut sampler = Sampler::new(algorithm.clone(), order, stop);
        Ok(Self { instance, probe: sampler.probe(instance, Stream::new(1))?, sampler })
    }

    /// In rationals, or else in floats, each if it has an allowance. A single run needs none.
    pub fn expectation(
        &self,
        rationals: Option<Allowance>,
        floats: Option<Allowance>,
    ) -> Result<Expectation, Error> {
        let Some(paths) = self.probe.paths else {
            let reason = "it uses `rank` or another continuous random number";
            return Ok(Expectation::sampled(Error::NoExactValue(reason)));
        };
        let algorithm = &*self.sampler.algorithm;
        let rational =
            rationals.map(|allowed| tried(self.enumerate::<Rational>(algorithm, paths, allowed).0));
        let rational = rational.transpose()?;
        let probe_assumed = self.sampler.evaluator.has_assumed_a_tie();
        let (value, has_assumed_a_tie) = match (&rational, floats) {
            (Some(Ok(exact)), _) => (Ok(exact.float()), false),
            _ if paths == 1.0 => (Ok(self.probe.value), probe_assumed),
            (_, None) => (Err(Error::TooLarge), false),
            (_, Some(Allowance { work, stop })) => {
                let work = Needs::of(algorithm).afford(work);
                let (value, assumed) =
                    self.enumerate::<f64>(algorithm, paths, Allowance { work, stop });
                (tried(value)?, assumed || probe_assumed)
            }
        };
        Ok(Expectation { value, rational, has_assumed_a_tie })
    }

    /// The expectation, and whether a tie was assumed on the way.
    fn enumerate<N: Number>(
        &self,
        algorithm: &dyn Algorithm<N>,
        paths: f64,
        Allowance { work, stop }: Allowance,
    ) -> (Result<N, Error>, bool) {
        let (instance, order) = (self.instance, self.sampler.order);
        if paths > work as f64 {
            return (shortcut(algorithm, instance, order, work).ok_or(Error::TooLarge), false);
        }
        let mut evaluator = Evaluator::until(stop);
        (evaluator.expectation(instance, algorithm, order, work), evaluator.has_assumed_a_tie())
    }
}
