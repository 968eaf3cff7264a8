//! `[[eval]]`: some algorithms on one instance.

use std::sync::Arc;
use std::time::{Duration, Instant};

use ratiolab_core::statistics::Estimate;
use ratiolab_core::{AlgorithmSpec, Model, Objective, Order};
use ratiolab_ratio::{ASSUMED_TIE, run_once};
use serde::{Deserialize, Serialize};
use toml::Spanned;

use super::{lacks_its_flag, was_misjudged};
use crate::inputs::Inputs;
use crate::job::{Headway, Job};
use crate::key::{Key, derive_seed, task_key};
use crate::plan::{Block, Field, InstanceKeys, Planner, for_checking, joined};
use crate::rows::{Case, Outputs};
use crate::source::Source;
use crate::store::{Outcome, Stored};
use crate::syntax::{Settings, Sweeps, request, whole};
use crate::worker::Worker;
use crate::{Contender, Error, EvalOptions, Evaluation, Measured, evaluate};

const EVAL: &str = "eval";
const TIMES: &str = "times";
/// A run is timed up to so many times, while that takes no longer than this.
const TIMED_RUNS: usize = 5;
const TIMING: Duration = Duration::from_millis(200);

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct EvalBlock {
    name: String,
    algorithms: Vec<Spanned<String>>,
    #[serde(default)]
    constants: Sweeps,
    family: Option<Spanned<String>>,
    #[serde(default)]
    files: Vec<Spanned<String>>,
    #[serde(default)]
    parameters: Sweeps,
    #[serde(default)]
    read: Settings,
    /// In place of what the files say.
    objective: Option<Objective>,
    #[serde(default, deserialize_with = "whole")]
    repeats: Option<u64>,
    #[serde(rename = "(settings)")]
    settings: Settings,
}

impl Block for EvalBlock {
    fn name(&self) -> &str {
        &self.name
    }

    fn plan(&self, planner: &mut Planner, inputs: &mut Inputs) -> Result<(), Error> {
        let options: EvalOptions = request(&self.settings, planner.origin)?;
        options.check(self.objective.unwrap_or_default()).map_err(|error| planner.fault(error))?;
        let fields = planner.fields(&self.algorithms, &self.constants, &self.parameters, inputs)?;
        let build = if options.order == Order::Iid {
            AlgorithmSpec::build_bare
        } else {
            AlgorithmSpec::build
        };
        for (spec, _) in fields[0].1.iter() {
            build(&for_checking(spec, inputs)).map_err(|error| planner.fault(error))?;
        }
        let repeats = Some(self.repeats.unwrap_or(1))
            .filter(|&repeats| repeats > 0)
            .ok_or_else(|| planner.fault("repeats must be at least 1"))?;
        let copies = (repeats as usize).saturating_mul(fields.len());
        let EvalBlock { family, files, read, parameters, .. } = self;
        for source in
            planner.sources(InstanceKeys { family, files, read, parameters }, copies, inputs)?
        {
            let source = source.read_under(self.objective);
            let (name, parameters) = source.description();
            let objective = self.objective.or_else(|| source.stated_objective());
            for (constants, algorithms) in &fields {
                let mut cells = joined(parameters, constants);
                cells.insert("instance".into(), name.into());
                let cells = Arc::new(cells);
                for repeat in 0..repeats {
                    // One seed for a whole sweep keeps the graph and the draws alike along it.
                    let seed = derive_seed(&(planner.seed, repeat, name));
                    let source = source.seeded(seed);
                    let mut options = options.clone();
                    options.seed = seed;
                    let job = EvalJob {
                        source,
                        algorithms: algorithms.clone(),
                        options,
                        objective,
                        only_times: false,
                    };
                    let timing =
                        planner.plan.is_timed.then(|| EvalJob { only_times: true, ..job.clone() });
                    planner.add(
                        cells.clone(),
                        self.repeats.map(|_| repeat),
                        [job].into_iter().chain(timing),
                    )?;
                }
            }
        }
        Ok(())
    }
}

/// Timing is a task of its own, so that asking for it later computes nothing else again.
#[derive(Clone, Serialize)]
struct EvalJob {
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    only_times: bool,
    source: Source,
    algorithms: Field,
    options: EvalOptions,
    #[serde(skip_serializing_if = "Option::is_none")]
    objective: Option<Objective>,
}

#[derive(Serialize, Deserialize)]
struct Evaluated {
    arrivals: usize,
    nodes: usize,
    s: usize,
    evaluation: Evaluation,
}

/// The seconds of the quickest of a few runs, since whatever else a machine does can only slow one.
fn least_time<T, E>(mut run: impl FnMut() -> Result<T, E>) -> Result<f64, E> {
    let (start, mut least) = (Instant::now(), f64::INFINITY);
    for _ in (0..TIMED_RUNS).take_while(|&done| done == 0 || start.elapsed() < TIMING) {
        let begun = Instant::now();
        run()?;
        least = least.min(begun.elapsed().as_secs_f64());
    }
    Ok(least)
}

impl Job for EvalJob {
    fn key(&self) -> Key {
        task_key("Eval", self)
    }

    fn model(&self) -> Model {
        self.options.model(self.objective.unwrap_or_default())
    }

    fn cells_ahead(&self, column: &str) -> Option<Vec<String>> {
        match column {
            "kind" => Some(vec![EVAL.into()]),
            "algorithm" => {
                Some(self.algorithms.iter().map(|(spec, _)| spec.text().into()).collect())
            }
            _ => None,
        }
    }

    fn compute(&self, _: &Key, worker: &Worker) -> Result<Outcome, Error> {
        let instance = worker.instance(&self.source)?;
        let (read, planned) = (instance.objective(), self.model().objective);
        let instance = match (&self.source, self.objective) {
            _ if read == planned => instance,
            (Source::File(source), None) => {
                let name = &source.file.name;
                return Err(Error::Invalid(format!(
                    "{name} is for the objective `{read}`, so its block must say objective = \"{read}\""
                )));
            }
            _ => Arc::new((*instance).clone().with_objective(planned)),
        };
        let contenders: Vec<_> =
            self.algorithms.iter().map(|(spec, _)| Contender::Spec(spec.clone())).collect();
        if self.only_times {
            let time = |contender| {
                worker.whole(|stop| {
                    least_time(|| run_once(&instance, contender, &self.options, stop))
                })
            };
            return Ok(Outcome::new(
                4,
                TIMES,
                &contenders.iter().map(time).collect::<Result<Vec<_>, _>>()?,
            ));
        }
        let evaluation =
            worker.whole(|stop| evaluate(&instance, &contenders, &self.options, stop))?;
        worker.warn(evaluation.warnings.clone());
        let (arrivals, nodes, s) = (instance.arrival_count(), instance.node_count(), instance.s());
        let version =
            if planned.is_successes() { 2 - u32::from(self.model().is_papers()) } else { 4 };
        Ok(Outcome::new(version, EVAL, &Evaluated { arrivals, nodes, s, evaluation }))
    }

    /// Revisions before 4 could misread a table, and the first gave sampled figures too narrow intervals.
    fn is_suspect(&self, &Stored { ref outcome, revision }: &Stored) -> bool {
        let Some(Evaluated { evaluation, .. }) = outcome.get(EVAL) else { return true };
        let is_table =
            matches!(&self.source, Source::File(source) if !source.file.name.ends_with(".json"));
        let is_doubtful = |((spec, _), measured): (&(AlgorithmSpec, Key), &Measured)| {
            let is_rounded = measured.ratio_exact.is_none()
                && (measured.samples.is_some() || was_misjudged(spec));
            (revision < 4 && is_table)
                || (revision < 2 && is_rounded)
                || lacks_its_flag(revision, measured.note.as_deref())
        };
        self.algorithms.iter().zip(&evaluation.algorithms).any(is_doubtful)
    }

    fn headway(&self, outcome: &Outcome) -> Headway {
        let measured =
            outcome.get(EVAL).into_iter().flat_map(|found: Evaluated| found.evaluation.algorithms);
        Headway {
            evaluations: 0,
            least_ratio: measured.map(|one| one.ratio.estimate).reduce(f64::min),
        }
    }

    fn add_rows(
        &self,
        case: &Case,
        parts: &[&Outcome],
        outcome: &Outcome,
        outputs: &mut Outputs,
    ) -> Result<(), Error> {
        let Evaluated { arrivals, nodes, s, evaluation } = outcome.read(EVAL)?;
        let opt = &evaluation.opt;
        let times: Vec<f64> =
            parts.get(1).map(|timing| timing.read(TIMES)).transpose()?.unwrap_or_default();
        for (((spec, _), seconds), row) in
            self.algorithms.iter().zip(times).zip(outputs.results.rows().len() + 1..)
        {
            let cells = outputs
                .cells(case, self.model())
                .show("results-row", Some(row))
                .text("algorithm", spec.text());
            outputs.times.push(cells.show("run-seconds", Some(format!("{seconds:.3e}"))).0);
        }
        for ((spec, _), measured) in self.algorithms.iter().zip(&evaluation.algorithms) {
            let cells = outputs
                .cells(case, self.model())
                .size(EVAL, arrivals, nodes, s)
                .show("seed", Some(self.options.seed))
                .text("algorithm", spec.text())
                .show("order", Some(evaluation.order))
                .numbers(
                    ["value", "opt_lower", "opt_upper"],
                    [measured.value, opt.lower, opt.upper],
                )
                .show("method", Some(measured.method))
                .show("samples", measured.samples)
                .text("opt_method", &opt.method)
                .ratio(
                    measured.ratio,
                    measured.ratio_exact.as_deref(),
                    evaluation.status(measured),
                );
            outputs.results.push(cells.0);
        }
        for pair in &evaluation.differences {
            let Estimate { estimate, low, high } = pair.difference;
            let cells = outputs
                .cells(case, self.model())
                .text("algorithm", &pair.first)
                .text("minus_algorithm", &pair.second)
                .show("agreed_in_every_run", Some(pair.agreed))
                .numbers(
                    ["difference", "difference_low", "difference_high"],
                    [estimate, low, high],
                );
            outputs.differences.push(cells.0);
        }
        let has_assumed = evaluation.algorithms.iter().any(|measured| measured.has_assumed_a_tie);
        outputs.warnings.extend(has_assumed.then(|| ASSUMED_TIE.into()));
        Ok(())
    }
}
