//! Why a find is bad.

use std::path::PathBuf;

use pyo3::prelude::*;
use ratiolab_adversary::Certificate;
use ratiolab_adversary::explain::{ExplainRequest, Subject};
use ratiolab_instances::blueprint::Blueprint;
use ratiolab_ratio::Contender;

use crate::algorithms::Algorithm;
use crate::background::Job;
use crate::error::invalid;
use crate::instance::Instance;
use crate::{Settings, request};

/// The subject in an `instance`, in a `file`, or in the `text` of a certificate or a blueprint.
fn subject(kind: &str, source: &Bound<PyAny>) -> PyResult<Subject> {
    if kind == "instance" {
        return Ok(source.extract::<PyRef<Instance>>()?.0.clone().into());
    }
    let text: String = source.extract()?;
    if kind == "file" {
        let plain =
            || ratiolab_instances::read(text.as_ref(), &Default::default()).map_err(invalid);
        let found = Subject::read(text.as_ref()).map_err(invalid)?;
        return found.map_or_else(|| Ok(plain()?.instance.into()), Ok);
    }
    match Certificate::from_json(&text) {
        Ok(certificate) => Subject::of_certificate(&certificate),
        Err(_) => Subject::of_blueprint(Blueprint::from_text(&text).map_err(invalid)?),
    }
    .map_err(invalid)
}

#[pyfunction]
pub fn explain(
    py: Python,
    source: (String, Bound<PyAny>),
    algorithm: Option<Algorithm>,
    mut settings: Settings,
    seed: u64,
    threads: usize,
    folder: Option<PathBuf>,
) -> PyResult<String> {
    let objective =
        settings.remove("objective").map(|name| name.parse()).transpose().map_err(invalid)?;
    let (job, request) = (Job::new(threads), request::<ExplainRequest>(settings)?);
    let subject = subject(&source.0, &source.1)?.under(objective);
    let contender = match (algorithm, subject.algorithm.clone()) {
        (Some(algorithm), _) => algorithm.contender(&job.caller)?,
        (None, Some(spec)) => Contender::Spec(spec),
        (None, None) => return Err(invalid("say which algorithm to explain")),
    };
    let job = job.running(std::slice::from_ref(&contender));
    let explanation = job.run(py, |stop| request.run(&subject, &contender, seed, stop))?;
    if let Some(folder) = folder {
        let command = &ratiolab_runner::Invocation::Python("explain");
        ratiolab_runner::save_explanation(&folder, &contender.name(), &explanation, command)
            .map_err(invalid)?;
    }
    let mut summary = explanation.summary();
    summary["blueprint"] = explanation.blueprint.to_toml().into();
    Ok(summary.to_string())
}
