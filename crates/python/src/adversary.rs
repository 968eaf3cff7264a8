//! Searches, games, guarantees and certificates.

use std::collections::BTreeMap;
use std::path::PathBuf;

use pyo3::prelude::*;
use ratiolab_adversary::{Checkpoint, SearchRequest, checking};
use ratiolab_certificate::{Checking, Proof};
use ratiolab_core::{AlgorithmSpec, Needs, Number};
use ratiolab_guarantee::ProveRequest;
use ratiolab_ratio::{EvalOptions, ratio_text};
use ratiolab_report::finding_layout;
use serde_json::json;

use crate::algorithms::Algorithm;
use crate::background::Job;
use crate::error::invalid;
use crate::instance::Instance;
use crate::{Settings, request, take_work};

/// One process's part of a search, as JSON for `search` to conclude.
#[pyfunction]
pub fn search_part(
    py: Python,
    algorithm: Algorithm,
    settings: Settings,
    seed: u64,
    part: (usize, usize),
) -> PyResult<String> {
    let (job, request) = (Job::new(1), request::<SearchRequest>(settings)?);
    let contender = algorithm.contender(&job.caller)?;
    let lines = job.run(py, |stop| request.run_part(&contender, seed, part, stop))?;
    serde_json::to_string(&lines).map_err(invalid)
}

#[pyfunction]
pub fn search(
    py: Python,
    algorithm: Algorithm,
    settings: Settings,
    seed: u64,
    threads: usize,
    parts: Vec<String>,
    folder: Option<PathBuf>,
) -> PyResult<(String, Instance)> {
    let (job, request) = (Job::new(threads), request::<SearchRequest>(settings)?);
    let contender = algorithm.contender(&job.caller)?;
    let parts = parts.iter().map(|part| serde_json::from_str::<Vec<Checkpoint>>(part));
    let lines = parts.collect::<Result<Vec<_>, _>>().map_err(invalid)?.concat();
    let job = job.running(std::slice::from_ref(&contender));
    let space = request.space().map_err(invalid)?;
    let mut warnings = request.read_pool().map_err(invalid)?.1;
    warnings.extend(contender.spec().and_then(|spec| space.warning(spec)));
    let (report, survey) = job.run(py, |stop| match request.nodes {
        Some(_) if !lines.is_empty() => {
            request.conclude(&contender, &lines, stop).map(|report| (report, None))
        }
        Some(_) => request.run(&contender, seed, stop, |_| {}).map(|report| (report, None)),
        None => request.survey(&contender, seed, stop).map(|survey| (survey.worst(), Some(survey))),
    })?;
    if let Some((survey, folder)) = survey.as_ref().zip(folder) {
        ratiolab_runner::save_survey(
            &folder,
            survey,
            &ratiolab_runner::Invocation::Python("search"),
        )
        .map_err(invalid)?;
    }
    request.add_to_pool(&report.finding.as_member()).map_err(invalid)?;
    let searches = report.searches.clone();
    let (status, evaluations, finding) = (report.status(), report.evaluations, report.finding);
    // A class can see the number of nodes, so padding could change its ratio.
    let is_class = Needs::of(&*contender.build().map_err(invalid)?).is_foreign;
    let unpadded = finding.measured().filter(|_| is_class);
    let (instance, assignment) =
        unpadded.unwrap_or_else(|| (finding.instance.0.clone(), finding.assignment.clone()));
    let (ratio, reached) =
        (ratio_text(finding.ratio, finding.ratio_exact.as_deref(), status), finding.reached());
    let sizes = survey
        .iter()
        .flat_map(|survey| &survey.sizes)
        .map(|(size, finding)| (size.nodes, finding.ratio));
    let summary = json!({
        "assignment": assignment,
        "ratio": finding.ratio,
        "ratio_exact": finding.ratio_exact,
        "objective": finding.objective, "outcomes": finding.outcomes,
        "benchmark": finding.benchmark,
        "against": finding.against.as_ref().map(ToString::to_string),
    "note": finding.note,
        "warnings": warnings,
    "searches": searches,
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
    Ok((summary.to_string(), Instance(instance)))
}

#[pyfunction]
pub fn game(
    py: Python,
    mut settings: Settings,
    threads: usize,
    with_policy: bool,
) -> PyResult<String> {
    use ratiolab_adversary::game;
    let work = take_work(&mut settings, game::DEFAULT_WORK)?;
    let request: SearchRequest = request(settings)?;
    let (space, time) = (request.space().map_err(invalid)?, request.time);
    let solution =
        Job::new(threads).run(py, |stop| game::solve(&space, work, &stop.within(time)))?;
    let fractions = [&solution.upper, &solution.deterministic].map(ToString::to_string);
    Ok(json!([
        solution.lower,
        solution.upper.float(),
        fractions,
        solution.is_solved(),
        solution.certificate.to_json(),
        with_policy.then(|| solution.policy().collect::<Vec<_>>()),
    ])
    .to_string())
}

#[pyfunction]
pub fn shuffled_game(py: Python, instance: &Instance, settings: Settings) -> PyResult<String> {
    let has_work = settings.contains_key("work");
    let EvalOptions { outcomes, benchmark, time, work, .. } = request(settings)?;
    let solved = Job::new(1).run(py, |stop| {
        ratiolab_adversary::game::solve_shuffled_within(
            &instance.0,
            outcomes,
            benchmark,
            has_work.then_some(work),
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
pub fn prove(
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
pub fn verify(
    py: Python,
    certificate: &str,
    seed: Option<u64>,
    work: Option<u64>,
    source: Option<String>,
) -> PyResult<String> {
    let verdict = Job::new(1).run(py, |stop| {
        Proof::from_json(certificate)?.verify(&Checking {
            work,
            class: source,
            ..checking(seed, stop)
        })
    })?;
    Ok(json!(verdict).to_string())
}
