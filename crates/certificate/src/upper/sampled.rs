//! The proof for one algorithm that rests on samples. `trial.rs` has the statistics.

use std::hash::{BuildHasher, RandomState};
use std::time::Duration;

use ratiolab_core::statistics::Estimate;
use ratiolab_core::{AlgorithmSpec, Error, Number, Rational, Stream};

use super::example::Example;
use super::latex;
use super::trial::{ERROR, Trial};
use crate::verdict::Checked;
use crate::{Checking, Fault, Numeral};

/// A claim is rounded up to a multiple of one over this.
const CLAIM_STEPS: u128 = 10_000;
/// No ratio to a benchmark is above 2, but one to another algorithm can be.
const MOST_CLAIMED: f64 = 1e9;
/// The steps allowed unless the user says, and about how many a core takes in a second.
const WORK: u64 = 2_000_000_000_000;
const WORK_PER_SECOND: f64 = 3e8;

#[derive(Debug, Clone, PartialEq)]
pub struct Sampled {
    pub algorithm: AlgorithmSpec,
    pub example: Example,
    /// The most runs that its check takes.
    pub samples: u64,
    pub bound: Numeral,
}

impl Sampled {
    /// A claim that its check will all but surely accept. The finder measured `ratio` from `samples`
    /// runs, against the value `offline`.
    pub fn new(
        algorithm: AlgorithmSpec,
        example: Example,
        offline: f64,
        ratio: Estimate,
        samples: u64,
    ) -> Result<Self, Error> {
        let (samples, claim) = Trial::new(&algorithm, &example, offline)?.plan(ratio, samples);
        let steps = (claim.min(if example.against.is_some() { MOST_CLAIMED } else { 2.0 })
            * CLAIM_STEPS as f64)
            .ceil() as u128;
        let bound = Numeral::decimal(Rational::from_fraction(steps, CLAIM_STEPS));
        Ok(Self { algorithm, example, samples, bound })
    }

    /// About the processor time of all its runs.
    pub fn cost(&self) -> Duration {
        self.cost_of(&self.algorithm)
    }

    fn cost_of(&self, algorithm: &AlgorithmSpec) -> Duration {
        let run = Trial::new(algorithm, &self.example, 1.0).map_or(0, |trial| trial.cost());
        Duration::from_nanos(run.saturating_mul(self.samples))
    }
}

impl Checked for Sampled {
    fn claim(&self) -> String {
        self.example.claim(&self.algorithm, &self.bound)
    }

    fn latex(&self) -> String {
        let basis = " (checked by sampling, with a chance of error of at most $10^{-9}$)";
        latex::example(Some(&self.algorithm), &self.bound, basis, &self.example)
    }

    fn chance_of_error(&self) -> Option<f64> {
        Some(ERROR)
    }

    fn check(&self, checking: &Checking) -> Result<(bool, String), Fault> {
        let Self { algorithm, example, samples, bound } = self;
        example.check()?;
        Trial::check_count(*samples)?;
        let algorithm = &checking.runnable(algorithm)?;
        let (seconds, allowed) =
            (self.cost_of(algorithm).as_secs_f64(), checking.work.unwrap_or(WORK));
        if seconds * WORK_PER_SECOND > allowed as f64 {
            return Err(Fault::Unchecked(Error::Invalid(format!(
                "its {samples} samples would cost about {:.1e} steps, or {:.1} hours of one core, which \
                 is past the limit of {allowed:e} steps; --work raises that",
                seconds * WORK_PER_SECOND,
                seconds / 3600.0
            ))));
        }
        let offline = match example.model.benchmark.is_fixed() {
            // Each run then has a figure of its own.
            _ if example.against.is_some() => 1.0,
            true => example.instance.value(&example.assignment)?,
            false => example.offline()?.float(),
        };
        let seed = checking.seed.unwrap_or_else(|| RandomState::new().hash_one(0));
        let trial = Trial::new(algorithm, example, offline)?;
        let outcome = trial.check(bound.value.float(), *samples, Stream::new(seed), checking)?;
        let verdict = match outcome.is_accepted {
            true => format!("a false claim would pass with a chance of at most {ERROR:e}"),
            false => "that does not show the claim beyond doubt".into(),
        };
        let reason = format!(
            "by sampling: {} new runs from seed {seed} give a ratio of about {:.5}, and {verdict}",
            outcome.runs, outcome.estimate
        );
        Ok((outcome.is_accepted, reason))
    }
}
