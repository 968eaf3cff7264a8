//! The native half of the Python package. Results cross as JSON, and the Python half gives them
//! their types.

mod background;
mod callback;
mod instance;

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::prelude::*;
use ratiolab_adversary::{Certificate, SearchRequest};
use ratiolab_core::request::Request;
use ratiolab_core::{AlgorithmSpec, Number};
use ratiolab_guarantee::{Guarantee, ProveRequest};
use ratiolab_ratio::{Contender, EvalOptions, ratio_text};
use ratiolab_report::finding_layout;
use ratiolab_runner::{Experiment, RunOptions};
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

/// The options of a request that were given, by name and as text.
type Settings = BTreeMap<String, String>;

fn request<R: Request>(settings: Settings) -> PyResult<R> {
    R::from_pairs(settings).map_err(invalid)
}

#[pyfunction]
fn evaluate(
    py: Python,
    instance: &Instance,
    algorithms: Vec<Algorithm>,
    settings: Settings,
    seed: u64,
    threads: usize,
) -> PyResult<String> {
    let (mut job, mut options) = (Job::new(threads), request::<EvalOptions>(settings)?);
    options.seed = seed;
    let contenders = algorithms
        .into_iter()
        .map(|algorithm| algorithm.contender(&mut job))
        .collect::<PyResult<Vec<_>>>()?;
    let evaluation =
        job.run(py, |stop| ratiolab_ratio::evaluate(&instance.0, &contenders, &options, stop))?;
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
    settings: Settings,
    threads: usize,
) -> PyResult<String> {
    let options: EvalOptions = request(settings)?;
    let (work, benchmark) =
        (options.time.map_or(options.work, |_| u64::MAX), options.model().benchmark);
    let found = Job::new(threads).run(py, |stop| {
        ratiolab_offline::solve_benchmark(
            &instance.0,
            benchmark,
            options.exact,
            work,
            &stop.within(options.time),
        )
    })?;
    Ok(json!({
        "lower": found.lower,
        "upper": found.upper,
        "optimal": found.optimal,
        "method": found.method,
        "assignment": benchmark.is_fixed().then_some(found.assignment),
        "value_exact": found.exact.map(|value| value.to_string()),
        "benchmark": benchmark,
        "warnings": found.warnings,
    })
    .to_string())
}

#[pyfunction]
fn search(
    py: Python,
    algorithm: Algorithm,
    settings: Settings,
    seed: u64,
    threads: usize,
) -> PyResult<(String, Instance)> {
    let (mut job, request) = (Job::new(threads), request::<SearchRequest>(settings)?);
    let contender = algorithm.contender(&mut job)?;
    let space = request.space().map_err(invalid)?;
    let warning = contender.spec().and_then(|spec| space.warning(spec));
    let (report, survey) = job.run(py, |stop| match request.nodes {
        Some(_) => request.run(&contender, seed, stop, |_| {}).map(|report| (report, None)),
        None => request.survey(&contender, seed, stop).map(|survey| (survey.worst(), Some(survey))),
    })?;
    let (status, evaluations, finding) = (report.status(), report.evaluations, report.finding);
    let (ratio, reached) =
        (ratio_text(finding.ratio, finding.ratio_exact.as_deref(), status), finding.reached());
    let sizes = survey
        .iter()
        .flat_map(|survey| &survey.sizes)
        .map(|(size, finding)| (size.nodes, finding.ratio));
    let summary = json!({
        "assignment": finding.assignment,
        "ratio": finding.ratio,
        "ratio_exact": finding.ratio_exact,
        "outcomes": finding.outcomes,
        "benchmark": finding.benchmark,
        "note": finding.note,
        "warnings": warning.as_slice(),
        "evaluations": evaluations,
        "samples": finding.evidence.samples(),
        "status": status.to_string(),
        "certificate": finding.exact_or_sampled_certificate().map(|certificate| certificate.to_json()),
        "blueprint": finding.blueprint.as_ref().map(|blueprint| blueprint.to_toml()),
        "reached": [reached.arrivals, reached.nodes],
        "sizes": sizes.collect::<Vec<_>>(),
        "extrapolation": survey.as_ref().and_then(|survey| survey.trend()),
        "text": format!("ratio {ratio} ({status}) at {reached}\n{}", finding_layout(&finding)),
    });
    Ok((summary.to_string(), Instance(finding.instance.0)))
}

#[pyfunction]
fn game(py: Python, settings: Settings, threads: usize) -> PyResult<String> {
    use ratiolab_adversary::game;
    let request: SearchRequest = request(settings)?;
    let (space, time) = (request.space().map_err(invalid)?, request.time);
    let work = time.map_or(game::DEFAULT_WORK, |_| u64::MAX);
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
fn shuffled_game(py: Python, instance: &Instance, settings: Settings) -> PyResult<String> {
    let EvalOptions { outcomes, benchmark, time, .. } = request(settings)?;
    let solved = Job::new(1).run(py, |stop| {
        ratiolab_adversary::game::solve_shuffled(
            &instance.0,
            outcomes,
            benchmark,
            &stop.within(time),
        )
    })?;
    Ok(json!({
        "upper": solved.upper.float(),
        "upper_exact": solved.upper.to_string(),
        "outcomes": outcomes,
        "benchmark": solved.benchmark,
        "opt_lower": solved.opt_lower,
        "opt_upper": solved.opt_upper,
        "certificate": solved.certificate.to_json(),
    })
    .to_string())
}

#[pyfunction]
fn prove(
    py: Python,
    algorithm: &str,
    constants: BTreeMap<String, String>,
    settings: Settings,
) -> PyResult<String> {
    let spec = AlgorithmSpec::new(algorithm, &constants).map_err(invalid)?;
    let request: ProveRequest = request(settings)?;
    let guarantee = Job::new(1).run(py, |stop| ratiolab_guarantee::prove(&spec, &request, stop))?;
    let mut summary = guarantee.summary();
    summary["certificate"] = guarantee.to_json().into();
    summary["latex"] = ratiolab_report::guarantee_latex(&guarantee).into();
    Ok(summary.to_string())
}

#[pyfunction]
fn verify(py: Python, certificate: &str) -> PyResult<String> {
    let verdict = Job::new(1).run(py, |stop| match Guarantee::is_format_of(certificate) {
        true => Guarantee::from_json(certificate)?.verify(stop),
        false => Certificate::from_json(certificate)?.verify(stop),
    })?;
    Ok(json!(verdict).to_string())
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
        callback::Offer, evaluate, game, instance::Instance, main, optimum, prove, run, search,
        shuffled_game, verify,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
