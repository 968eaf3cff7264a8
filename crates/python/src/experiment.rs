//! Whole experiments.

use std::path::PathBuf;

use pyo3::prelude::*;
use ratiolab_runner::{Experiment, Held, RunOptions};
use serde_json::json;

use crate::background::Job;
use crate::error::invalid;

/// A config that has been checked.
#[pyclass(frozen, module = "ratiolab._native")]
pub struct Config(Experiment, Option<Held>);

#[pymethods]
impl Config {
    /// From the file or the results folder at `path`, or from JSON that is taken to stand there.
    #[new]
    fn new(
        py: Python,
        path: PathBuf,
        json: Option<&str>,
        data: Option<PathBuf>,
        seed: Option<u64>,
        allow_classes: bool,
    ) -> PyResult<Self> {
        if json.is_none() && path.is_dir() {
            let held = Held::open(&path, data.as_deref(), allow_classes).map_err(invalid)?;
            let experiment = held.experiment(seed).map_err(invalid)?;
            let experiment = experiment.ok_or_else(|| {
                invalid("a command made this folder; repeat it with `command(\"run\", folder)`")
            })?;
            return Ok(Self(experiment, Some(held)));
        }
        let table = json.map(serde_json::from_str::<toml::Table>).transpose().map_err(invalid)?;
        let load = |_: &_| match &table {
            Some(table) => Experiment::from_text(&table.to_string(), &path, data.as_deref(), seed),
            None => Experiment::load(&path, data.as_deref(), seed),
        };
        Job::new(0).run(py, load).map(|experiment| Self(experiment, None))
    }

    fn has_classes(&self) -> bool {
        self.0.has_classes()
    }

    fn run(
        &self,
        py: Python,
        out: Option<PathBuf>,
        shard: Option<&str>,
        threads: usize,
    ) -> PyResult<String> {
        let (folder, mut options) = (
            out.or(self.1.as_ref().map(Held::default_folder))
                .unwrap_or_else(|| self.0.default_folder()),
            RunOptions::default(),
        );
        options.shard = shard.map(str::parse).transpose().map_err(invalid::<String>)?;
        let report = Job::new(threads).run(py, |stop| {
            options.stop = stop.clone();
            self.0.run(&folder, &options, &|_, _| {})
        })?;
        let held = self.1.as_ref().filter(|_| report.rendered.is_some());
        let is_same =
            held.map(|held| held.compare(&folder)).transpose().map_err(invalid)?.flatten();
        let rendered = report.rendered.unwrap_or_default();
        let figures: Vec<_> = rendered.figures.iter().map(|path| path.to_string_lossy()).collect();
        Ok(json!([
            folder.to_string_lossy(),
            rendered.claims,
            figures,
            report.failed,
            is_same,
            report.warnings
        ])
        .to_string())
    }
}
