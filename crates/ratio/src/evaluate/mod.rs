//! The ratios of several algorithms on one instance: exact where affordable, and otherwise sampled
//! on the same draws.

mod options;
mod result;
mod run;
mod summary;

use std::sync::Arc;
use std::time::Duration;

use ratiolab_core::algorithms::with_forecasts;
use ratiolab_core::{Algorithm, Error, Instance, Needs, Online, Order, Probability, Stop, Stream};

use crate::Contender;
use crate::denominator::{Known, MAX_TYPES};
use crate::expectation::{Allowance, Enumerator, Expectation};
use crate::interval::reach;
use crate::samples::{OptimumBudget, Study};
use options::MAX_SAMPLES;
use summary::Summary;

pub use options::EvalOptions;
pub use result::{Difference, Evaluation, Measured, Method, OptimumSummary};
pub use run::{OneRun, run_once};

/// Unless told otherwise, samples are taken until this many edges have been seen, within bounds.
const DEFAULT_EDGES: u64 = 100_000_000;
const DEFAULT_SAMPLES: (u64, u64) = (100, 10_000);
/// The work spent on an enumeration before sampling instead, and on one that was asked for.
const WORK: u64 = 60_000_000;
const ASKED_WORK: u64 = 400_000_000;
/// The most edges on which an algorithm is run in rationals.
const MAX_EXACT_EDGES: usize = 200_000;
/// The first batch of a run to a requested precision.
const FIRST_BATCH: u64 = 200;
/// Drawn arrivals get this many times the work of one optimum, unless their number is fixed.
const DRAWN_WORK: u64 = 4;
/// How far past its share of the time a stage may go, so that a short time still gives a result.
const OVERTIME: Duration = Duration::from_millis(200);

/// An algorithm that is being measured.
struct Entry {
    name: String,
    algorithm: Arc<dyn Online>,
    expectation: Expectation,
    /// The value that one rare event can move.
    reach: f64,
}

/// When each stage gives way. Without a deadline, they differ only in the delay after an interrupt.
struct Deadlines {
    enumerating: Stop,
    sampling: Stop,
    /// For what no result can do without.
    last: Stop,
}

impl Deadlines {
    /// The algorithms get half of the time and OPT the rest, unless each sample has its own OPT.
    fn new(stop: &Stop, draws_optimum: bool) -> Self {
        Self {
            enumerating: stop.share(0.25).overtime(OVERTIME),
            sampling: stop.share(if draws_optimum { 1.0 } else { 0.5 }).overtime(2 * OVERTIME),
            last: stop.overtime(3 * OVERTIME),
        }
    }
}

/// Measures each contender's ratio on `instance`.
///
/// With a deadline, in `stop` or in the options, it ends within a second of that: it takes fewer
/// samples, and leaves a wider bracket on OPT. Without one, the result depends only on the
/// arguments, and not on the number of threads.
pub fn evaluate(
    instance: &Instance,
    contenders: &[Contender],
    options: &EvalOptions,
    stop: &Stop,
) -> Result<Evaluation, Error> {
    options.check(instance.objective())?;
    let stop = stop.within(options.time);
    measure(&*options.played(instance)?, contenders, options, &stop).map_err(|error| match error {
        Error::Interrupted if !stop.interrupted() => Error::Invalid(
            "the time ran out before the algorithms had even been run; allow more".into(),
        ),
        other => other,
    })
}

fn measure(
    instance: &Instance,
    contenders: &[Contender],
    options: &EvalOptions,
    stop: &Stop,
) -> Result<Evaluation, Error> {
    let draws_optimum = draws_optimum(instance, options)?;
    let deadlines = Deadlines::new(stop, draws_optimum);
    let root = Stream::new(options.seed);
    let mut study =
        Study::new(instance, options.order, options.denominator(), root, &deadlines.sampling);
    let algorithms = build_all(contenders, options)?;
    let planned = plan_samples(instance, &algorithms, options, &mut study);
    let learners: Vec<_> =
        algorithms.iter().map(|algorithm| Needs::of(&**algorithm).forecasts).collect();
    let forecasts = if learners.contains(&true) { study.usage(planned)? } else { Vec::new() };

    let mut entries = Vec::new();
    for ((contender, algorithm), learns) in contenders.iter().zip(algorithms).zip(learners) {
        stop.progress().begin("running the algorithms", None);
        let name = contender.name();
        let algorithm = if learns { with_forecasts(algorithm, &forecasts) } else { algorithm };
        let expectation = match learns {
            true => Expectation::sampled(Error::NoExactValue(
                "its forecasts are estimated from samples",
            )),
            // Numerator and denominator from the same draws are far closer than either alone.
            false if draws_optimum => Expectation::sampled(Error::TooLarge),
            false => expectation(instance, &name, &algorithm, options, &deadlines)?,
        };
        let reach = if expectation.value.is_err() { reach(instance, contender) } else { 0.0 };
        entries.push(Entry { name, algorithm, expectation, reach });
    }

    let (optimum, warning) = sample(instance, &entries, options, planned, &mut study, stop)?;
    entries.iter().try_for_each(|entry| Algorithm::<f64>::audit(&*entry.algorithm))?;
    let mut evaluation = Summary::new(
        options.model(instance.objective()),
        &entries,
        optimum.as_ref(),
        &study.samples,
    )
    .evaluation();
    evaluation.warnings.extend(warning);
    let specs = contenders.iter().filter_map(Contender::spec);
    evaluation.warnings.extend(specs.filter_map(|spec| {
        spec.model_warning(options.model(instance.objective()))
            .or_else(|| spec.warning(|| largest_p(instance)))
    }));
    Ok(evaluation)
}

/// An algorithm's expectation, enumerated as far as the options ask and allow.
fn expectation(
    instance: &Instance,
    name: &str,
    algorithm: &Arc<dyn Online>,
    options: &EvalOptions,
    deadlines: &Deadlines,
) -> Result<Expectation, Error> {
    let work = if instance.edge_count() > MAX_EXACT_EDGES { 0 } else { ASKED_WORK };
    let rationals = options.exact.then(|| Allowance { work, stop: deadlines.last.clone() });
    let floats = (!options.forces_sampling())
        .then(|| Allowance { work: WORK, stop: deadlines.enumerating.clone() });
    let found = Enumerator::new(instance, algorithm, options.order, &deadlines.last)?
        .expectation(rationals, floats)?;
    match found.rational {
        Some(Err(Error::TooLarge)) => Err(Error::Invalid(format!(
            "an exact value of `{name}` is past the limit of exact enumeration on this instance; drop \
--exact to sample"
        ))),
        Some(Err(Error::Interrupted)) => Err(Error::Interrupted),
        _ => Ok(found),
    }
}

/// The algorithms. Only with i.i.d. arrivals may they still need forecasts.
fn build_all(
    contenders: &[Contender],
    options: &EvalOptions,
) -> Result<Vec<Arc<dyn Online>>, Error> {
    let build = if options.order == Order::Iid { Contender::build_bare } else { Contender::build };
    contenders.iter().map(build).collect()
}

fn largest_p(instance: &Instance) -> Probability {
    let largest = instance.probabilities().iter().copied().reduce(f64::max);
    largest.map_or(Probability::ZERO, |p| instance.typed(p))
}

/// Whether E[OPT] is estimated from the same draws as the algorithms' values.
fn draws_optimum(instance: &Instance, options: &EvalOptions) -> Result<bool, Error> {
    let is_large = instance.arrival_count() > MAX_TYPES;
    match options.order {
        Order::Iid if is_large && options.exact => Err(Error::Invalid(format!(
            "exact enumeration of i.i.d. arrivals is limited to {MAX_TYPES} types; drop --exact \
             to sample"
        ))),
        Order::Iid => Ok(is_large || options.forces_sampling()),
        _ => Ok(false),
    }
}

/// The number of samples to take unless a precision decides. With drawn arrivals, this also shares
/// out the work for their optima.
fn plan_samples(
    instance: &Instance,
    algorithms: &[Arc<dyn Online>],
    options: &EvalOptions,
    study: &mut Study,
) -> u64 {
    let size = instance.edge_count() + instance.arrival_count() + instance.node_count();
    let is_foreign = algorithms.iter().any(|algorithm| Needs::of(&**algorithm).is_foreign);
    let turns = if is_foreign { Needs::FOREIGN_COST * instance.arrival_count() as u64 } else { 0 };
    let usual =
        (DEFAULT_EDGES / (size as u64 + turns).max(1)).clamp(DEFAULT_SAMPLES.0, DEFAULT_SAMPLES.1);
    let wanted = options.samples.unwrap_or(usual);
    if options.order != Order::Iid {
        return wanted;
    }
    if options.samples.is_some() && options.precision.is_none() {
        return study.budget_optima(OptimumBudget::Shared(options.work), wanted);
    }
    let work = options.work.saturating_mul(DRAWN_WORK);
    let affordable = study.budget_optima(OptimumBudget::Total(work), wanted);
    if options.time.is_some() { wanted } else { affordable }
}

/// Takes the samples, and finds the optimum unless they hold it. Returns that, and a warning if the
/// samples are fewer than were asked for or needed.
fn sample(
    instance: &Instance,
    entries: &[Entry],
    options: &EvalOptions,
    planned: u64,
    study: &mut Study,
    stop: &Stop,
) -> Result<(Option<Known>, Option<String>), Error> {
    let draws_optimum = draws_optimum(instance, options)?;
    let unknown = entries.iter().filter(|entry| entry.expectation.value.is_err());
    let sampled: Vec<_> = unknown.map(|entry| entry.algorithm.clone()).collect();
    let has_samples = draws_optimum || !sampled.is_empty();
    let most = options.precision.map_or(planned, |_| options.samples.unwrap_or(MAX_SAMPLES));
    let mut target = options.precision.map_or(most, |_| FIRST_BATCH.min(most));
    let mut optimum = None;
    loop {
        if has_samples {
            study.extend(target, &sampled, draws_optimum)?;
        }
        let taken = study.samples.rows().len() as u64;
        let is_cut = has_samples && taken < target;
        if is_cut && stop.interrupted() {
            return Err(Error::Interrupted);
        }
        // OPT comes last, so that interrupting it leaves a result, with the best bracket so far.
        if !draws_optimum && optimum.is_none() {
            // A run to a precision needs it to go on, and keeps some of the time for that.
            let goes_on = has_samples && options.precision.is_some();
            let stop = stop.share(if goes_on { 0.25 } else { 1.0 });
            stop.progress().begin("finding the optimum", None);
            optimum = Some(options.denominator().known(
                instance,
                options.order,
                options.exact,
                options.optimum_work(),
                &stop,
            )?);
        }
        let Some(precision) = options.precision else {
            let warning = format!("the time allowed {taken} of {target} samples");
            return Ok((optimum, (is_cut && options.samples.is_some()).then_some(warning)));
        };
        let error = Summary::new(
            options.model(instance.objective()),
            entries,
            optimum.as_ref(),
            &study.samples,
        )
        .largest_sampling_error();
        if error <= precision {
            return Ok((optimum, None));
        }
        if is_cut || target == most {
            let warning =
                format!("{taken} samples give a precision of {error:.2e}, not {precision}");
            return Ok((optimum, Some(warning)));
        }
        // The error falls as one over the root of the count, or faster.
        let growth = (1.05 * (error / precision).powi(2)).clamp(1.2, 8.0);
        target = ((target as f64 * growth) as u64).min(most);
    }
}
