//! The ratio of one algorithm's expected value to another's.

use ratiolab_core::statistics::{Estimate, mean};
use ratiolab_core::{Algorithm, Error, Instance, Model, Number, Rational, Stop, Stream, Tuning};

use super::{
    Evidence, Measurement, QUICK_SAMPLES, SAMPLES, SAMPLING_COST, SAMPLING_OVERTIME, Witnessed,
};
use crate::Contender;
use crate::denominator::{Denominator, Known};
use crate::interval::{reach, sampled_ratio};
use crate::samples::Study;

impl Witnessed {
    /// As [`Witnessed::measure`], but it divides by the second contender. Both bounds on OPT are then
    /// that one's value, and the assignment is empty.
    pub fn compare(
        instance: &Instance,
        contenders: [&Contender; 2],
        model: Model,
        stream: Stream,
        stop: &Stop,
    ) -> Result<Self, Error> {
        let instance = &*instance.under(model);
        let algorithms = [contenders[0].build()?, contenders[1].build()?];
        let half = stop.share(0.5);
        let [own, rival] = [0, 1].map(|side| Measurement {
            instance,
            contender: contenders[side],
            algorithm: &algorithms[side],
            model,
            stop: &half,
        });
        let result = |value: f64, other: f64| Self {
            assignment: vec![Vec::new(); instance.arrival_count()],
            ceiling: own.all_gains(),
            has_rival: true,
            ..own.with_value(value, &Known::bracket(other, other))
        };
        let first = own.expectation()?;
        let second = first.value.is_ok().then(|| rival.expectation()).transpose()?;
        let found = match second.filter(|second| second.value.is_ok()) {
            Some(second) => {
                let has_assumed_a_tie = first.has_assumed_a_tie || second.has_assumed_a_tie;
                let rounded = Self { has_assumed_a_tie, ..result(first.value?, second.value?) };
                match (first.rational, second.rational) {
                    (Some(Ok(value)), Some(Ok(other))) if !other.is_zero() => {
                        rounded.exactly(value / other)
                    }
                    _ => rounded,
                }
            }
            None => {
                let cost: u64 = algorithms
                    .iter()
                    .map(|one| Tuning::new(instance, &**one, model.order).cost())
                    .sum();
                let (unused, stop) =
                    (Denominator::Witness(model.benchmark), stop.overtime(SAMPLING_OVERTIME));
                let mut study = Study::new(instance, model.order, unused, stream, &stop);
                study.extend(
                    (2 * SAMPLING_COST / cost).clamp(8 * QUICK_SAMPLES, SAMPLES.1),
                    &algorithms,
                    false,
                )?;
                let pairs = || study.samples.rows().map(|row| (row[0], row[1]));
                let reach = contenders.iter().map(|one| reach(instance, one)).sum();
                Self {
                    ratio: sampled_ratio(pairs(), reach, [0.0, f64::INFINITY])
                        .unwrap_or(Estimate::point(1.0)),
                    evidence: Evidence::Sampled(pairs().len() as u64),
                    has_assumed_a_tie: study.samples.assumed_a_tie.contains(&true),
                    ..result(mean(pairs().map(|pair| pair.0)), mean(pairs().map(|pair| pair.1)))
                }
            }
        };
        algorithms.iter().try_for_each(|algorithm| Algorithm::<f64>::audit(&**algorithm))?;
        Ok(found)
    }

    fn exactly(self, ratio: Rational) -> Self {
        Self {
            ratio: Estimate::point(ratio.float()),
            ratio_exact: Some(ratio),
            evidence: Evidence::Rational,
            ..self
        }
    }
}
