//! Choosing an algorithm's constants.

use std::path::PathBuf;

use pyo3::prelude::*;
use ratiolab_adversary::tuning::{Constants, Family};
use ratiolab_core::algorithms::Ranges;
use ratiolab_ratio::Contender;
use ratiolab_runner::{TuneRequest, save_tuning};

use crate::algorithms::Algorithm;
use crate::background::Job;
use crate::error::invalid;
use crate::{Settings, request};

/// `algorithm` is text that has a value for each constant of `ranges`, or else a class that takes them.
#[pyfunction]
pub fn tune(
    py: Python,
    algorithm: Algorithm,
    ranges: Vec<String>,
    settings: (Settings, Settings),
    seed: u64,
    threads: usize,
    folder: Option<PathBuf>,
) -> PyResult<String> {
    let ranges = Ranges::parse(ranges).map_err(invalid)?;
    let request =
        TuneRequest { ranges, search: request(settings.0)?, options: request(settings.1)? };
    let job = Job::new(threads);
    let (name, space, tuning) = match algorithm {
        Algorithm::Object(name, ..) if request.options.by_proof => {
            return Err(invalid(format!(
                "`{name}` is written in Python, so nothing can be proved of it"
            )));
        }
        Algorithm::Object(ref name, ..) => {
            let (name, caller) = (name.clone(), job.caller.clone());
            let space = request.space(true).map_err(invalid)?;
            let maker = move |constants: &Constants| algorithm.with_constants(constants, &caller);
            let family = Family::new(maker, request.ranges.clone(), space.clone());
            job.caller.raise()?;
            let (family, job) = (family.map_err(invalid)?, job.alone());
            (name, space, job.run(py, |stop| request.attack(family, seed, stop, |_| {}))?)
        }
        text => {
            let contender = text.contender(&job.caller)?;
            let Contender::Spec(spec) = &contender else { unreachable!("text gives a spec") };
            let job = job.running(std::slice::from_ref(&contender));
            let tuning = job.run(py, |stop| request.run(spec, seed, stop, |_| {}))?;
            (spec.text().to_owned(), request.space(spec.is_class()).map_err(invalid)?, tuning)
        }
    };
    request.add_to_pool(&tuning).map_err(invalid)?;
    if let Some(folder) = folder {
        save_tuning(
            &folder,
            (&name, &space),
            &tuning,
            &ratiolab_runner::Invocation::Python("tune"),
        )
        .map_err(invalid)?;
    }
    let mut summary = tuning.summary();
    summary["certificate"] = tuning.certificate().into();
    Ok(summary.to_string())
}
