//! Which of two large instances has the lower ratio, from as few samples as will show it.
//!
//! Both are run on the same random numbers, so much of the noise cancels in the difference. A
//! search learns of most candidates after a handful of runs that they are no good. These figures
//! only steer it: what it reports is measured afresh.

use std::sync::Arc;

use ratiolab_core::{Error, Instance, LANES, Model, Online, Order, Stop, Stream, Tuning};

use crate::Quotient;
use crate::denominator::Denominator;
use crate::sampler::{Sampler, Streams};

/// The standard errors by which a challenger must trail to be dropped, and lead to be taken.
const DROP_AT: f64 = 1.0;
const TAKE_AT: f64 = 2.0;
/// About the nanoseconds, per edge and per row or node, to build an instance and assign it.
const SETUP_PER_EDGE: u64 = 12;
const SETUP_PER_END: u64 = 100;
/// The first runs cost at most about this many nanoseconds, unless there would be too few.
const FIRST_COST: u64 = 5_000_000;
const FEWEST_RUNS: usize = 4;

/// An instance with the runs made on it so far.
pub struct Entrant {
    instance: Instance,
    tuning: Tuning,
    /// Whether every run has the same value.
    is_deterministic: bool,
    /// The source of its runs.
    stream: Stream,
    values: Vec<f64>,
    /// The value of an offline assignment: one for each run if arrivals are drawn, or else one.
    offline: Vec<f64>,
    run_cost: u64,
}

impl Entrant {
    /// The ratio over its runs so far.
    pub fn ratio(&self) -> f64 {
        self.estimate(self.values.len()).0
    }

    /// That ratio in its two parts.
    pub fn quotient(&self) -> Quotient {
        let (ratio, offline) = self.estimate(self.runs());
        Quotient {
            value: ratio * offline,
            offline,
            samples: (!self.is_deterministic).then_some(self.runs() as u64),
        }
    }

    /// Whether its ratio has no sampling error.
    pub fn is_exact(&self) -> bool {
        self.is_deterministic
    }

    /// About the nanoseconds that entering it and this many runs take.
    pub fn cost(&self, runs: usize) -> u64 {
        setup_cost(&self.instance)
            + self.run_cost * if self.is_deterministic { 1 } else { runs as u64 }
    }

    /// How many runs have been made.
    pub fn runs(&self) -> usize {
        self.values.len()
    }

    /// How many runs take about `nanoseconds`, within reason.
    pub fn runs_within(&self, nanoseconds: u64) -> usize {
        let runs = (nanoseconds / self.run_cost) as usize;
        if self.tuning.is_tuned() {
            runs.max(1).next_multiple_of(LANES)
        } else {
            runs.max(FEWEST_RUNS)
        }
    }

    /// The ratio over the first `runs`, and the mean offline value.
    fn estimate(&self, runs: usize) -> (f64, f64) {
        let mean = |all: &[f64]| all.iter().take(runs).sum::<f64>() / all.len().min(runs) as f64;
        let offline = mean(&self.offline);
        (if offline > 0.0 { mean(&self.values) / offline } else { 1.0 }, offline)
    }

    /// What each of the first `runs` adds to the error of their ratio.
    fn residuals(&self, runs: usize) -> impl Iterator<Item = f64> {
        let (ratio, scale) = self.estimate(runs);
        let pairs = self.values.iter().cycle().zip(self.offline.iter().cycle()).take(runs);
        pairs.map(
            move |(value, offline)| {
                if scale > 0.0 { (value - ratio * offline) / scale } else { 0.0 }
            },
        )
    }
}

fn setup_cost(instance: &Instance) -> u64 {
    let ends = instance.arrival_count() + instance.node_count();
    SETUP_PER_EDGE * instance.edge_count() as u64 + SETUP_PER_END * ends as u64 + 2000
}

/// When a race is over.
#[derive(Debug, Clone, Copy)]
pub struct Finish {
    /// The challenger wins if its ratio is below the holder's plus this.
    pub handicap: f64,
    /// The standard error at which even a close race is called.
    pub precision: f64,
    /// About the most nanoseconds to spend on the challenger's runs.
    pub budget: u64,
}

/// Runs one algorithm on one entrant after another.
pub struct Racer {
    sampler: Sampler,
    denominator: Denominator,
    model: Model,
    stop: Stop,
}

impl Racer {
    /// Once `stop` fires, any long step ends in [`Error::Interrupted`].
    pub fn new(algorithm: Arc<dyn Online>, model: Model, stop: &Stop) -> Self {
        let mut sampler = Sampler::new(algorithm, model.order, stop);
        sampler.evaluator.use_control_variate();
        sampler.evaluator.remember_ranks();
        Self {
            sampler,
            denominator: Denominator::Witness(model.benchmark),
            model,
            stop: stop.clone(),
        }
    }

    /// Readies an instance for races.
    pub fn enter(&mut self, instance: Instance) -> Result<Entrant, Error> {
        let instance = instance.with_outcomes(self.model.outcomes);
        let (tuning, stream) = (self.sampler.tuning(&instance), Stream::new(0));
        let (mut values, mut offline, mut run_cost) = (Vec::new(), Vec::new(), tuning.cost());
        match self.model.order {
            Order::Iid => run_cost += setup_cost(&instance),
            _ => offline
                .push(self.denominator.rough(&instance, &Vec::from_iter(instance.arrivals()))),
        }
        // The tuned paths are for algorithms that leave something to chance.
        if self.model.order == Order::Given && !tuning.is_tuned() {
            let probe = self.sampler.probe(&instance, stream)?;
            values.extend((probe.paths == Some(1.0)).then_some(probe.value));
        }
        let is_deterministic = !values.is_empty();
        Ok(Entrant { instance, tuning, is_deterministic, stream, values, offline, run_cost })
    }

    /// Gives an entrant at least `runs` runs from `stream`, in place of any from another.
    pub fn run(&mut self, entrant: &mut Entrant, stream: Stream, runs: usize) -> Result<(), Error> {
        if entrant.is_deterministic {
            return Ok(());
        }
        if std::mem::replace(&mut entrant.stream, stream) != stream {
            entrant.values.clear();
            entrant.offline.truncate(usize::from(self.model.order != Order::Iid));
        }
        let Entrant { instance, tuning, values, offline, .. } = entrant;
        let missing = values.len() as u64..runs as u64;
        self.sampler.sample(instance, tuning, Streams::Steering(stream), missing, |found, rows| {
            if self.model.order == Order::Iid {
                if self.stop.fired() {
                    return Err(Error::Interrupted);
                }
                offline.push(self.denominator.rough(instance, rows));
            }
            values.extend_from_slice(found);
            Ok(())
        })
    }

    /// Whether the challenger beats the holder. The runs double until that is plain.
    pub fn race(
        &mut self,
        challenger: &mut Entrant,
        holder: &mut Entrant,
        stream: Stream,
        finish: Finish,
    ) -> Result<bool, Error> {
        let costlier = if challenger.run_cost > holder.run_cost { &*challenger } else { &*holder };
        let (mut runs, most) =
            (costlier.runs_within(FIRST_COST).min(LANES), costlier.runs_within(finish.budget));
        let first = runs;
        loop {
            self.run(challenger, stream, runs)?;
            self.run(holder, stream, runs)?;
            let lead = holder.estimate(runs).0 + finish.handicap - challenger.estimate(runs).0;
            let differences =
                challenger.residuals(runs).zip(holder.residuals(runs)).map(|(a, b)| a - b);
            let error =
                (differences.map(|gap| gap * gap).sum::<f64>() / (runs * (runs - 1)) as f64).sqrt();
            // The first few runs may have missed a rare outcome, so they can only drop.
            let may_take = runs > first || (challenger.is_deterministic && holder.is_deterministic);
            let is_plain = lead < -DROP_AT * error
                || (may_take && (lead > TAKE_AT * error || error <= finish.precision));
            if is_plain || 2 * runs > most {
                return Ok(lead > 0.0);
            }
            runs *= 2;
        }
    }
}
