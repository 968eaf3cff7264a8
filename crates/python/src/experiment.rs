//! Whole experiments.

use std::path::PathBuf;

use pyo3::prelude::*;
use ratiolab_runner::{Experiment, RunOptions};
use serde_json::json;

use crate::background::Job;
use crate::error::invalid;

/// A config that has been checked.
#[pyclass(frozen, module = "ratiolab._native")]
pub struct Config(Experiment);

#[pymethods]
impl Config {
    /// From the file at `path`, or from JSON that is taken to stand there.
    #[new]
    fn new(
        py: Python,
        path: PathBuf,
        json: Option<&str>,
        data: Option<PathBuf>,
        seed: Option<u64>,
    ) -> PyResult<Self> {
        let table = json.map(serde_json::from_str::<toml::Table>).transpose().map_err(invalid)?;
        let load = |_: &_| match &table {
            Some(table) => Experiment::from_text(&table.to_string(), &path, data.as_deref(), seed),
            None => Experiment::load(&path, data.as_deref(), seed),
        };
        Job::new(0).run(py, load).map(Self)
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
        let (folder, mut options) =
            (out.unwrap_or_else(|| self.0.default_folder()), RunOptions::default());
        options.shard = shard.map(str::parse).transpose().map_err(invalid::<String>)?;
        let report = Job::new(threads).run(py, |stop| {
            options.stop = stop.clone();
            self.0.run(&folder, &options, &|_, _| {})
        })?;
        let rendered = report.rendered.unwrap_or_default();
        let figures: Vec<_> = rendered.figures.iter().map(|path| path.to_string_lossy()).collect();
        Ok(json!([
            folder.to_string_lossy(),
            rendered.claims,
            figures,
            report.failed,
            report.warnings
        ])
        .to_string())
    }
}
