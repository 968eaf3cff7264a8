//! The native half of the Python package. Results cross as JSON, and the Python half gives them
//! their types.

mod background;
mod callback;
mod instance;

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use pyo3::prelude::*;
use ratiolab_adversary::{Certificate, Exhaustive, Search, SearchReport, Space, Values};
use ratiolab_core::{AlgorithmSpec, Number};
use ratiolab_report::{Status, matrix_table, ratio_text};
use ratiolab_runner::{Contender, EvalOptions, Experiment, RunOptions};
use serde_json::json;

use background::{Job, invalid};
use instance::Instance;

/// A name or formula with its constants, or a named function and whether it draws.
#[derive(FromPyObject)]
enum Algorithm {
    Text(String, BTreeMap<String, String>),
    Function(String, Py<PyAny>, bool),
}

impl Algorithm {
    fn contender(self, job: &mut Job) -> PyResult<Contender> {
        Ok(match self {
            Self::Text(text, constants) => {
                Contender::Spec(AlgorithmSpec::new(&text, &constants).map_err(invalid)?)
            }
            Self::Function(name, function, draws) => {
                Contender::Custom(name, job.callback(function, draws))
            }
        })
    }
}

/// The keyword arguments that describe a space, as a dict.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct SpaceArguments {
    arrivals: usize,
    nodes: usize,
    s: usize,
    capacity: u64,
    capacity_max: Option<u64>,
    p: Option<String>,
    grid: Option<u32>,
}

impl SpaceArguments {
    fn space(self) -> PyResult<Space> {
        let mut space = Space::new(self.arrivals, self.nodes);
        (space.s, space.capacity, space.capacity_max) = (self.s, self.capacity, self.capacity_max);
        space.values = Values::from_options(
            self.p.map(|p| p.parse()).transpose().map_err(invalid)?,
            self.grid,
        )
        .map_err(invalid)?;
        Ok(space)
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct EvalArguments {
    order: String,
    samples: Option<u64>,
    precision: Option<f64>,
    exact: bool,
    seed: u64,
}

fn seconds(time: Option<f64>) -> PyResult<Option<Duration>> {
    time.map(Duration::try_from_secs_f64).transpose().map_err(invalid)
}

#[pyfunction]
fn evaluate(
    py: Python,
    instance: &Instance,
    algorithms: Vec<Algorithm>,
    arguments: EvalArguments,
    time: Option<f64>,
    threads: usize,
) -> PyResult<String> {
    let (mut job, mut options, time) = (Job::new(threads), EvalOptions::default(), seconds(time)?);
    let contenders = algorithms
        .into_iter()
        .map(|algorithm| algorithm.contender(&mut job))
        .collect::<PyResult<Vec<_>>>()?;
    (options.samples, options.precision, options.exact, options.seed) =
        (arguments.samples, arguments.precision, arguments.exact, arguments.seed);
    (options.order, options.work) =
        (arguments.order.parse().map_err(invalid)?, time.map_or(options.work, |_| u64::MAX));
    let evaluation = job.run(py, |stop| {
        ratiolab_runner::evaluate(&instance.0, &contenders, &options, &stop.within(time))
    })?;
    let forms = evaluation
        .algorithms
        .iter()
        .map(|measured| (evaluation.status(measured).to_string(), evaluation.ratio_text(measured)));
    Ok(json!([evaluation, forms.collect::<Vec<_>>()]).to_string())
}

#[pyfunction]
fn optimum(
    py: Python,
    instance: &Instance,
    exact: bool,
    time: Option<f64>,
    threads: usize,
) -> PyResult<String> {
    let (work, time) = (time.map_or(ratiolab_offline::DEFAULT_WORK, |_| u64::MAX), seconds(time)?);
    let found = Job::new(threads).run(py, |stop| match exact {
        true => ratiolab_offline::solve_exact(&instance.0, work, &stop.within(time)),
        false => Ok(ratiolab_offline::solve(&instance.0, work, &stop.within(time))),
    })?;
    let exact = found.exact.map(|value| value.to_string());
    Ok(json!([
        found.lower,
        found.upper,
        found.optimal,
        found.method,
        found.assignment,
        exact,
        found.warnings
    ])
    .to_string())
}

/// `budget` is whether to be exhaustive, the evaluations, and the seconds.
#[pyfunction]
fn search(
    py: Python,
    algorithm: Algorithm,
    space: SpaceArguments,
    budget: (bool, Option<u64>, Option<f64>),
    seed: u64,
    threads: usize,
) -> PyResult<(String, Instance)> {
    let (mut job, space, (exhaustive, evaluations, time)) =
        (Job::new(threads), space.space()?, budget);
    let search = match algorithm.contender(&mut job)? {
        Contender::Spec(spec) => Search::new(&spec, &space),
        Contender::Custom(_, algorithm) => Search::against(algorithm, &space),
    };
    let (search, time) = (search.map_err(invalid)?, seconds(time)?);
    let SearchReport { finding, evaluations, is_complete, .. } =
        job.run(py, |stop| match exhaustive {
            true => Exhaustive::new(&search)?.run(&stop.within(time)),
            false => search.run(seed, evaluations, &stop.within(time)),
        })?;
    let status = Status::of_search(is_complete);
    let ratio = ratio_text(finding.ratio, finding.ratio_exact.as_deref(), status);
    let matrix = matrix_table(&finding.instance.0, &finding.assignment);
    let summary = json!({
        "finding": finding,
        "evaluations": evaluations,
        "samples": finding.evidence.samples(),
        "status": status.to_string(),
        "certificate": finding.certificate().map(|certificate| certificate.to_json()),
        "text": format!("ratio {ratio} ({status})\n{matrix}"),
    });
    Ok((summary.to_string(), Instance(finding.instance.0)))
}

#[pyfunction]
fn game(py: Python, space: SpaceArguments, time: Option<f64>, threads: usize) -> PyResult<String> {
    use ratiolab_adversary::game;
    let (space, work, time) =
        (space.space()?, time.map_or(game::DEFAULT_WORK, |_| u64::MAX), seconds(time)?);
    let solution =
        Job::new(threads).run(py, |stop| game::solve(&space, work, &stop.within(time)))?;
    let fractions = [&solution.upper, &solution.deterministic].map(ToString::to_string);
    Ok(json!([
        solution.lower,
        solution.upper.float(),
        fractions,
        solution.is_solved(),
        solution.certificate.to_json()
    ])
    .to_string())
}

#[pyfunction]
fn verify(py: Python, certificate: &str) -> PyResult<String> {
    Ok(json!(Job::new(1).run(py, |stop| Certificate::from_json(certificate)?.verify(stop))?)
        .to_string())
}

#[pyfunction]
fn run(
    py: Python,
    config: PathBuf,
    out: Option<PathBuf>,
    data: Option<PathBuf>,
    seed: Option<u64>,
    threads: usize,
) -> PyResult<String> {
    let (folder, report) = Job::new(threads).run(py, |stop| {
        let (experiment, mut options) =
            (Experiment::load(&config, data.as_deref(), seed)?, RunOptions::default());
        options.stop = stop.clone();
        let folder = out.unwrap_or_else(|| experiment.default_folder());
        experiment.run(&folder, &options, &|_, _| {}).map(|report| (folder, report))
    })?;
    let rendered = report.rendered.unwrap_or_default();
    let figures: Vec<_> = rendered.figures.iter().map(|path| path.to_string_lossy()).collect();
    Ok(json!([folder.to_string_lossy(), rendered.claims, figures, report.failed, report.warnings])
        .to_string())
}

#[pyfunction]
fn main(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| ratiolab::main(arguments))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        callback::Offer, evaluate, game, instance::Instance, main, optimum, run, search, verify,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
