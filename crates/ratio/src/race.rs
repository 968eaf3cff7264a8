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
use ratiolab_core::statistics::{Estimate, ratio_of_means};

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
    instance: Arc<Instance>,
    tuning: Tuning,
    /// That of the algorithm that its ratio divides by, unless that has one value.
    rival_tuning: Option<Tuning>,
    /// Whether every run has the same value.
    is_deterministic: bool,
    /// The source of its runs.
    stream: Stream,
    values: Vec<f64>,
    /// The value of an offline assignment: one for each run if arrivals are drawn, or else one. Against
    /// another algorithm it is the value of that.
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

    /// Its ratio with a 95% interval, if its runs have not been chosen by.
    pub fn interval(&self) -> Estimate {
        let offline = self.offline.iter().copied().cycle();
        let pairs = Vec::from_iter(self.values.iter().copied().zip(offline));
        let sampled = (pairs.len() > 1).then(|| ratio_of_means(pairs.iter().copied())).flatten();
        sampled.unwrap_or(Estimate::point(self.ratio()))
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
    /// What runs the algorithm that ratios divide by, if they do.
    rival: Option<Sampler>,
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
            rival: None,
            denominator: Denominator::Witness(model.benchmark),
            model,
            stop: stop.clone(),
        }
    }

    /// The same, dividing by what `rival` runs if there is one.
    pub fn against(self, rival: Option<Self>) -> Self {
        Self { rival: rival.map(|rival| rival.sampler), ..self }
    }

    /// Readies an instance for races.
    pub fn enter(&mut self, instance: Instance) -> Result<Entrant, Error> {
        let instance = Arc::new(instance.with_model(self.model));
        let (mut offline, mut rival_tuning) = (Vec::new(), None);
        if let Some(rival) = &mut self.rival {
            let tuning = rival.tuning(&instance);
            offline.extend(rival.only_value(&instance, &tuning)?);
            rival_tuning = offline.is_empty().then_some(tuning);
        } else if self.model.order != Order::Iid {
            offline.push(self.denominator.rough(&instance, &Vec::from_iter(instance.arrivals())));
        }
        self.entrant(instance, offline, rival_tuning)
    }

    /// The same for the instance of another racer's entrant, whose denominator it shares.
    pub fn enter_again(&mut self, other: &Entrant) -> Result<Entrant, Error> {
        let offline = other.offline[..usize::from(!self.varies(other))].to_vec();
        self.entrant(other.instance.clone(), offline, other.rival_tuning.clone())
    }

    /// Whether each run has a denominator of its own.
    fn varies(&self, entrant: &Entrant) -> bool {
        self.model.order == Order::Iid || entrant.rival_tuning.is_some()
    }

    fn entrant(
        &mut self,
        instance: Arc<Instance>,
        offline: Vec<f64>,
        rival_tuning: Option<Tuning>,
    ) -> Result<Entrant, Error> {
        let tuning = self.sampler.tuning(&instance);
        let run_cost = tuning.cost()
            + match &rival_tuning {
                Some(tuning) => tuning.cost(),
                None if offline.is_empty() => setup_cost(&instance),
                None => 0,
            };
        let only = (!offline.is_empty()).then(|| self.sampler.only_value(&instance, &tuning));
        let values = Vec::from_iter(only.transpose()?.flatten());
        let (is_deterministic, stream) = (!values.is_empty(), Stream::new(0));
        Ok(Entrant {
            instance,
            tuning,
            rival_tuning,
            is_deterministic,
            stream,
            values,
            offline,
            run_cost,
        })
    }

    /// Gives an entrant at least `runs` runs from `stream`, in place of any from another.
    pub fn run(&mut self, entrant: &mut Entrant, stream: Stream, runs: usize) -> Result<(), Error> {
        if entrant.is_deterministic {
            return Ok(());
        }
        if std::mem::replace(&mut entrant.stream, stream) != stream {
            entrant.values.clear();
            entrant.offline.truncate(usize::from(!self.varies(entrant)));
        }
        let Entrant { instance, tuning, rival_tuning, values, offline, .. } = entrant;
        let missing = values.len() as u64..runs as u64;
        if let Some((rival, tuning)) = self.rival.as_mut().zip(rival_tuning.as_ref()) {
            let missing = offline.len() as u64..runs as u64;
            rival.sample(instance, tuning, Streams::Steering(stream), missing, |found, _| {
                offline.extend_from_slice(found);
                Ok(())
            })?;
        }
        self.sampler.sample(instance, tuning, Streams::Steering(stream), missing, |found, rows| {
            if self.model.order == Order::Iid && self.rival.is_none() {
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
