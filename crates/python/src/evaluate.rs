//! Ratios, runs and optima on one instance.

use pyo3::prelude::*;
use ratiolab_ratio::EvalOptions;
use serde_json::json;

use crate::algorithms::Algorithm;
use crate::background::Job;
use crate::error::invalid;
use crate::instance::Instance;
use crate::{Settings, request, take_work};
use ratiolab_core::Model;

#[pyfunction]
pub fn evaluate(
    py: Python,
    instance: &Instance,
    algorithms: Vec<Algorithm>,
    settings: Settings,
    seed: u64,
    threads: usize,
    with_traces: bool,
) -> PyResult<String> {
    let (job, mut options) = (Job::new(threads), request::<EvalOptions>(settings)?);
    options.seed = seed;
    let groups = algorithms
        .into_iter()
        .map(|algorithm| algorithm.contenders(&job.caller))
        .collect::<PyResult<Vec<_>>>()?;
    let contenders = groups.concat();
    let (traces, evaluation) = job.running(&contenders).run(py, |stop| {
        let traced =
            with_traces.then(|| ratiolab_ratio::traces(&instance.0, &contenders, &options, stop));
        let traces = traced.transpose()?;
        ratiolab_ratio::evaluate(&instance.0, &contenders, &options, stop)
            .map(|evaluation| (traces, evaluation))
    })?;
    let form =
        |measured| (evaluation.status(measured).to_string(), evaluation.ratio_text(measured));
    let forms: Vec<_> = evaluation.algorithms.iter().map(form).collect();
    let group_sizes: Vec<_> = groups.iter().map(Vec::len).collect();
    Ok(json!([evaluation, forms, traces, group_sizes]).to_string())
}

#[pyfunction]
pub fn run_once(
    py: Python,
    instance: &Instance,
    algorithm: Algorithm,
    settings: Settings,
    seed: u64,
) -> PyResult<String> {
    let (job, mut options) = (Job::new(0), request::<EvalOptions>(settings)?);
    options.seed = seed;
    let contender = [algorithm.contender(&job.caller)?];
    let run = job
        .running(&contender)
        .run(py, |stop| ratiolab_ratio::run_once(&instance.0, &contender[0], &options, stop))?;
    Ok(json!(run).to_string())
}

#[pyfunction]
pub fn optimum(
    py: Python,
    instance: &Instance,
    mut settings: Settings,
    threads: usize,
) -> PyResult<String> {
    let work = take_work(&mut settings, ratiolab_offline::DEFAULT_WORK)?;
    let options: EvalOptions = request(settings)?;
    let model @ Model { objective, benchmark, .. } = options.model(instance.0.objective());
    model.check().map_err(invalid)?;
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
        "objective": objective, "benchmark": benchmark,
        "warnings": found.warnings,
    })
    .to_string())
}
