//! Making and checking a certificate whose claim rests on samples. `trial.rs` has the statistics.

use ratiolab_core::{Assignment, Error, Instance, Number, Rational, Stop, Stream, rational_text};
use ratiolab_instances::InstanceJson;

use super::trial::{ERROR, Trial};
use super::{Certificate, VERSIONS, benchmark};
use crate::Finding;

/// A sampled claim is rounded up to a multiple of one over this.
const SAMPLED_STEPS: u128 = 10_000;

impl Certificate {
    /// The certificate for a finding that is not known in rationals, on its instance as measured.
    pub(crate) fn for_samples(
        finding: &Finding,
        instance: &Instance,
        assignment: &Assignment,
    ) -> Result<Self, Error> {
        let (spec, model) = (finding.algorithm.as_ref().ok_or(Error::TooLarge)?, finding.model());
        let (algorithm, played) = (spec.build()?, instance.under(model.outcomes));
        let trial = Trial {
            algorithm: &*algorithm,
            instance: &played,
            offline: finding.opt_lower,
            order: model.order,
        };
        let (ratio, samples) = (finding.ratio, finding.evidence.samples().unwrap_or(0));
        let (runs, claim) = trial.plan(ratio.estimate, ratio.high - ratio.estimate, samples);
        let claim = Rational::from_fraction(
            (claim.min(2.0) * SAMPLED_STEPS as f64).ceil() as u128,
            SAMPLED_STEPS,
        );
        let mut certificate = Self::for_instance(spec, instance, assignment, &claim).in_model(
            model,
            &[],
            &finding.shares,
        );
        certificate.claim.ratio_at_most = rational_text(&claim);
        Ok(Self { version: VERSIONS[1], samples: Some(runs), ..certificate })
    }

    /// Whether the claim passes, and why.
    pub(super) fn check_by_sampling(
        &self,
        claim: f64,
        samples: u64,
        seed: u64,
        stop: &Stop,
    ) -> Result<(bool, String), Error> {
        let (Some(spec), Some(InstanceJson(instance)), Some(assignment), None) =
            (self.algorithm(), &self.instance, &self.assignment, &self.distribution)
        else {
            return Err(Error::Invalid(
                "a sampled claim is about one algorithm, on an instance with an assignment".into(),
            ));
        };
        let model = self.model();
        let offline = match model.benchmark.is_fixed() {
            true => instance.value(assignment)?,
            false => benchmark::value(instance, model.benchmark, assignment, &self.shares)?.float(),
        };
        let (algorithm, played) = (spec.build()?, instance.under(model.outcomes));
        let trial =
            Trial { algorithm: &*algorithm, instance: &played, offline, order: model.order };
        let outcome = trial.check(claim, samples, Stream::new(seed), stop)?;
        let verdict = match outcome.is_accepted {
            true => {
                format!("a false claim would pass with a chance of at most {:e}", ERROR)
            }
            false => "that does not show the claim beyond doubt".into(),
        };
        let reason = format!(
            "by sampling: {} new runs from seed {seed} give a ratio of about {:.5}, and {verdict}",
            outcome.runs, outcome.estimate
        );
        Ok((outcome.is_accepted, reason))
    }
}
