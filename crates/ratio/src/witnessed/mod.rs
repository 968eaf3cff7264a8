//! A ratio against offline assignments that can be shown, as exactly as is affordable.
//!
//! This is the last word on a search's find. It divides by the value of those assignments, which is
//! at most OPT, so the competitive ratio is at most what it says.

mod rivalry;

use std::sync::Arc;
use std::time::Duration;

use ratiolab_core::statistics::{Estimate, mean};
use ratiolab_core::{
    Algorithm, Assignment, Draw, Error, Instance, Model, Needs, Number, Online, Order, Rational,
    Stop, Stream, Tuning,
};
use ratiolab_offline::Shares;
use serde::{Deserialize, Serialize};

use crate::denominator::{Denominator, Known, MAX_TYPES, exact_value};
use crate::expectation::{Allowance, Enumerator, Expectation};
use crate::interval::{reach, sampled_ratio};
use crate::samples::{OptimumBudget, Study};
use crate::{Contender, Quotient};

/// The work allowed for the expectation in rationals, in floats, and for the optimum.
const RATIONAL_WORK: u64 = 6_000_000;
const FLOAT_WORK: u64 = 50_000_000;
const OPTIMUM_WORK: u64 = 100_000_000;
/// One run in rationals is allowed more: what `verify` will spend on it.
const SINGLE_RUN_WORK: u64 = 90_000_000;
/// Samples are taken for about this many nanoseconds of one core, within these bounds.
const SAMPLING_COST: u64 = 1_000_000_000;
const SAMPLES: (u64, u64) = (2000, 400_000);
/// An estimate takes as few as this, on an instance of more edges than that.
const QUICK_SAMPLES: u64 = 32;
const QUICK_EDGES: usize = 2000;
/// The share of the time left that each way of measuring may use, before samples get the rest.
const SHARE: f64 = 0.3;
/// How long after a stop each way of measuring gives way to the next.
const OPTIMUM_OVERTIME: Duration = Duration::from_millis(200);
const RATIONAL_OVERTIME: Duration = Duration::from_millis(450);
const FLOAT_OVERTIME: Duration = Duration::from_millis(550);
const SAMPLING_OVERTIME: Duration = Duration::from_millis(750);
/// How far two exact figures may differ by rounding, as a share of OPT.
const ROUNDING: f64 = 1e-8;
/// The chance with which two sampled figures that are both right are said to disagree.
const FALSE_ALARM: f64 = 1e-12;

/// How a ratio is known.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Evidence {
    /// By enumeration in rationals. A certificate proves it.
    Rational,
    /// By enumeration in floats.
    Float,
    /// From this many samples that the search never saw.
    Sampled(u64),
}

impl Evidence {
    /// How many samples there were, if the ratio is sampled.
    pub fn samples(self) -> Option<u64> {
        if let Self::Sampled(samples) = self { Some(samples) } else { None }
    }
}

/// The result of [`Witnessed::measure`].
#[derive(Debug, Clone)]
pub struct Witnessed {
    /// The algorithm's expected value.
    pub value: f64,
    /// The offline assignments' value.
    pub opt_lower: f64,
    /// A bound on OPT.
    pub opt_upper: f64,
    /// `value / opt_lower`, in an interval that covers sampling error and the bracket on OPT.
    pub ratio: Estimate,
    /// That ratio as a fraction, if `evidence` is rational.
    pub ratio_exact: Option<Rational>,
    /// How the ratio is known.
    pub evidence: Evidence,
    /// The best assignment known of the instance's own rows.
    pub assignment: Assignment,
    /// With i.i.d. arrivals of a few types, an assignment for every draw.
    pub draws: Vec<Draw>,
    /// For the benchmark `lp`, the fractional assignment that is worth `opt_lower`.
    pub shares: Shares,
    /// Whether a close call could not be settled, and was taken for a tie.
    pub has_assumed_a_tie: bool,
    /// No run is worth more than this.
    ceiling: f64,
    /// Whether it divides by another algorithm, whose value may be sampled too.
    has_rival: bool,
}

impl Witnessed {
    /// Measures in rationals, or else in floats, or else from samples of `stream`. After `stop` has
    /// fired it takes under a second, and settles for what that allows.
    pub fn measure(
        instance: &Instance,
        contender: &Contender,
        model: Model,
        stream: Stream,
        stop: &Stop,
    ) -> Result<Self, Error> {
        let instance = &*instance.under(model);
        let algorithm = &contender.build()?;
        let witnessed =
            Measurement { instance, contender, algorithm, model, stop }.measure(stream)?;
        Algorithm::<f64>::audit(&**algorithm)?;
        Ok(witnessed)
    }

    /// The same in a fraction of a second, even with millions of edges. It divides by a quick
    /// assignment, so only the upper end of its ratio means much.
    pub fn estimate(
        instance: &Instance,
        contender: &Contender,
        model: Model,
        stream: Stream,
        stop: &Stop,
    ) -> Result<Self, Error> {
        if instance.edge_count() <= QUICK_EDGES || model.order == Order::Iid {
            return Self::measure(instance, contender, model, stream, stop);
        }
        let (instance, algorithm) = (&*instance.under(model), &contender.build()?);
        let measurement = Measurement { instance, contender, algorithm, model, stop };
        let rows = Vec::from_iter(instance.arrivals());
        let lower = Denominator::Witness(model.benchmark).rough(instance, &rows);
        let optimum = Known::bracket(lower, measurement.all_gains());
        let probe = Enumerator::new(instance, algorithm, model.order, stop)?.probe;
        match probe.paths {
            Some(1.0) => Ok(measurement.with_value(probe.value, &optimum)),
            _ => measurement.sampled(Some(&optimum), stream, QUICK_SAMPLES),
        }
    }

    /// The ratio with its sampling error alone, as if the assignment were optimal.
    pub fn ratio_to_assignment(&self) -> Estimate {
        Estimate { low: (2.0 * self.ratio.estimate - self.ratio.high).max(0.0), ..self.ratio }
    }

    /// Refuses a search's own figure for the same instance if it cannot be squared with this one.
    pub fn check_against(&self, own: &Quotient, order: Order) -> Result<(), Error> {
        // Hoeffding's inequality, which needs nothing of a run but its range.
        let spread: f64 = [own.samples, self.evidence.samples()]
            .into_iter()
            .flatten()
            .map(|samples| 1.0 / samples as f64)
            .sum();
        let tolerance =
            self.ceiling * (ROUNDING + (spread * libm::log(2.0 / FALSE_ALARM) / 2.0).sqrt());
        let offline_tolerance =
            if order == Order::Iid || self.has_rival { tolerance } else { self.ceiling * ROUNDING };
        if (own.value - self.value).abs() <= tolerance
            && own.offline <= self.opt_upper + offline_tolerance
        {
            return Ok(());
        }
        Err(self.disagreement(own.ratio()))
    }

    /// Refuses the exact ratio that an enumeration recorded, unless it is this one.
    pub fn check_ratio(&self, recorded: f64) -> Result<(), Error> {
        // Only a stop leaves samples here, and `check_against` has the right tolerance for them.
        let agrees = self.evidence.samples().is_some()
            || (self.ratio.low - ROUNDING..=self.ratio.high + ROUNDING).contains(&recorded);
        if agrees { Ok(()) } else { Err(self.disagreement(recorded)) }
    }

    fn disagreement(&self, own_ratio: f64) -> Error {
        Error::Algorithm(format!(
            "the search gave its worst instance a ratio of {own_ratio}, but measured afresh it has \
             {}, so neither can be trusted. An algorithm that keeps state or randomness of its own \
             does this; otherwise it is a bug in ratiolab",
            self.ratio.estimate
        ))
    }
}

struct Measurement<'a> {
    instance: &'a Instance,
    contender: &'a Contender,
    algorithm: &'a Arc<dyn Online>,
    model: Model,
    stop: &'a Stop,
}

impl Measurement<'_> {
    fn measure(&self, stream: Stream) -> Result<Witnessed, Error> {
        let (instance, order) = (self.instance, self.model.order);
        let own_rows = self.optimum(Order::Given, false)?;
        let assignment = own_rows.witnesses[0].1.assignment.clone();
        let optimum = match order {
            Order::Iid if instance.arrival_count() > MAX_TYPES => {
                return Ok(Witnessed { assignment, ..self.sampled(None, stream, SAMPLES.0)? });
            }
            Order::Iid => self.optimum(order, false)?,
            _ => own_rows,
        };
        let witnessed = match self.enumerated(&optimum)? {
            Some(witnessed) => witnessed,
            None => self.sampled(Some(&optimum), stream, SAMPLES.0)?,
        };
        Ok(if order == Order::Iid { Witnessed { assignment, ..witnessed } } else { witnessed })
    }

    fn optimum(&self, order: Order, exact: bool) -> Result<Known, Error> {
        let overtime = if exact { RATIONAL_OVERTIME } else { OPTIMUM_OVERTIME };
        let stop = self.stop.share(SHARE).overtime(overtime);
        Denominator::Witness(self.model.benchmark).known(
            self.instance,
            order,
            exact,
            OPTIMUM_WORK,
            &stop,
        )
    }

    /// The result for an exact value, given in floats.
    fn with_value(&self, value: f64, optimum: &Known) -> Witnessed {
        let over = |offline: f64| if optimum.lower > 0.0 { value / offline } else { 1.0 };
        let mut draws: Vec<_> = optimum.witnesses.iter().map(|(_, draw)| draw.clone()).collect();
        let has_own_rows = self.model.order != Order::Iid && !draws.is_empty();
        let own_rows = has_own_rows.then(|| draws.remove(0).assignment);
        Witnessed {
            value,
            opt_lower: optimum.lower,
            opt_upper: optimum.upper,
            ratio: Estimate {
                estimate: over(optimum.lower),
                low: over(optimum.upper),
                high: over(optimum.lower),
            },
            ratio_exact: None,
            evidence: Evidence::Float,
            assignment: own_rows.unwrap_or_default(),
            draws,
            shares: optimum.shares.clone(),
            has_assumed_a_tie: false,
            ceiling: self.ceiling(optimum.upper),
            has_rival: false,
        }
    }

    /// A bound on any run's value. Drawn arrivals can be worth more than their mean optimum, and
    /// with revealed outcomes an unlucky run counts more gains than any assignment has.
    fn ceiling(&self, upper: f64) -> f64 {
        if self.model.order != Order::Iid && self.model.outcomes.is_hidden() {
            return upper;
        }
        self.all_gains()
    }

    /// What the arrivals would give if each had the largest stake in every slot.
    fn all_gains(&self) -> f64 {
        let edges = self.instance.edge_nodes().iter().zip(self.instance.probabilities());
        let largest = edges.map(|(&node, &p)| self.instance.stake(node, p)).fold(0.0, f64::max);
        let slots = self.instance.s().min(self.instance.node_count());
        largest * (slots * self.instance.arrival_count()) as f64
    }

    /// The algorithm's expectation, as far as it can be enumerated.
    fn expectation(&self) -> Result<Expectation, Error> {
        let until_floats = self.stop.share(2.0 * SHARE).overtime(FLOAT_OVERTIME);
        let enumerator =
            match Enumerator::new(self.instance, self.algorithm, self.model.order, &until_floats) {
                Err(error @ (Error::NoExactValue(_) | Error::Interrupted)) => {
                    return Ok(Expectation::sampled(error));
                }
                other => other?,
            };
        let (needs, is_single) =
            (Needs::of(&**self.algorithm), enumerator.probe.paths == Some(1.0));
        let rationals = Allowance {
            work: needs.afford(if is_single { SINGLE_RUN_WORK } else { RATIONAL_WORK }),
            stop: self.stop.share(SHARE).overtime(RATIONAL_OVERTIME),
        };
        let floats = Allowance { work: FLOAT_WORK, stop: until_floats };
        if !needs.is_foreign {
            return enumerator.expectation(Some(rationals), Some(floats));
        }
        // An algorithm of another language was searched in floats, and may fail on fractions or choose
        // otherwise. They count only for a class that can have a certificate, and only if they agree.
        let found = enumerator.expectation(None, Some(floats))?;
        let exact = found.value.as_ref().ok().filter(|_| self.contender.spec().is_some()).and_then(
            |value| {
                let exact = enumerator.expectation(Some(rationals), None).ok()?.rational?.ok()?;
                ((exact.float() - value).abs() <= ROUNDING * value).then_some(Ok(exact))
            },
        );
        Ok(Expectation { rational: exact, ..found })
    }

    fn enumerated(&self, optimum: &Known) -> Result<Option<Witnessed>, Error> {
        let found = self.expectation()?;
        if let Some(Ok(value)) = found.rational {
            return self.in_rationals(&value, optimum).map(Some);
        }
        let has_assumed_a_tie = found.has_assumed_a_tie;
        Ok(found
            .value
            .ok()
            .map(|value| Witnessed { has_assumed_a_tie, ..self.with_value(value, optimum) }))
    }

    fn in_rationals(&self, value: &Rational, optimum: &Known) -> Result<Witnessed, Error> {
        let proved = optimum.optimal.then(|| self.optimum(self.model.order, true).ok()).flatten();
        let best = proved.as_ref().unwrap_or(optimum);
        let offline = exact_value(self.instance, self.model.benchmark, best)?;
        let ratio = if offline.is_zero() { Rational::ONE } else { value / &offline };
        let rounded = self.with_value(value.float(), best);
        // With no proof in rationals, an adaptive optimum is shown only by a fixed assignment.
        let (upper, low) = match best.optimal && offline.float() >= best.lower * (1.0 - ROUNDING) {
            true => (offline.float(), ratio.float()),
            false => (rounded.opt_upper, rounded.ratio.low),
        };
        Ok(Witnessed {
            opt_lower: offline.float(),
            opt_upper: upper,
            ratio: Estimate { low, ..Estimate::point(ratio.float()) },
            ratio_exact: Some(ratio),
            evidence: Evidence::Rational,
            ..rounded
        })
    }

    /// With no `optimum`, each draw of the arrivals is solved too.
    fn sampled(
        &self,
        optimum: Option<&Known>,
        stream: Stream,
        fewest: u64,
    ) -> Result<Witnessed, Error> {
        let cost = Tuning::new(self.instance, &**self.algorithm, self.model.order).cost();
        let mut count = (SAMPLING_COST / cost).clamp(fewest, SAMPLES.1);
        let stop = self.stop.overtime(SAMPLING_OVERTIME);
        let mut study = Study::new(
            self.instance,
            self.model.order,
            Denominator::Witness(self.model.benchmark),
            stream,
            &stop,
        );
        if optimum.is_none() {
            count = study.budget_optima(OptimumBudget::Total(OPTIMUM_WORK), SAMPLES.0);
        }
        study.extend(count, std::slice::from_ref(self.algorithm), optimum.is_none())?;
        let rows = || study.samples.rows();
        let offline = |row: &[f64], end: usize| {
            optimum.map_or_else(|| row[1 + end], |known| [known.lower, known.upper][end])
        };
        let reach = reach(self.instance, self.contender);
        let [over_lower, over_upper] = [0, 1].map(|end| {
            let pairs = rows().map(|row| (row[0], offline(row, end)));
            sampled_ratio(pairs, reach, [0.0, self.model.highest_ratio()])
                .unwrap_or(Estimate::point(1.0))
        });
        let [lower, upper] = [0, 1].map(|end| mean(rows().map(|row| offline(row, end))));
        let drawn = Known::bracket(lower, upper);
        Ok(Witnessed {
            // The upper end is not cut at 1, since it is what says how large the sampling error is.
            ratio: Estimate { low: over_upper.low.max(0.0), ..over_lower },
            evidence: Evidence::Sampled(rows().len() as u64),
            has_assumed_a_tie: study.samples.assumed_a_tie[0],
            ..self.with_value(mean(rows().map(|row| row[0])), optimum.unwrap_or(&drawn))
        })
    }
}
