//! What a folder's results were computed from. It is enough to list the tasks again without the
//! config file or the data.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use ratiolab_instances::blueprint::Blueprint;
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::inputs::{Digests, Inputs};
use crate::key::Key;

/// In version 2, `worst.json` may give an instance by its blueprint alone, and a row may be a proof or be about
/// another model. In version 3, that blueprint may be of version 2, and a ratio may divide by
/// another algorithm.
const VERSIONS: [u32; 3] = [1, 2, 3];

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Manifest {
    /// The version of this file's format, and of `results.csv` and `worst.json` beside it.
    pub format_version: u32,
    /// The release that wrote it.
    pub version: String,
    pub config_name: String,
    /// The root of the seeds in `results.csv`.
    pub seed: u64,
    pub tasks: usize,
    /// A hash of all the tasks. Two folders can be merged if they have the same.
    pub plan: Key,
    /// BLAKE3 hashes.
    pub inputs: Digests,
    pub config: String,
    /// The Python files that hold its classes.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub sources: BTreeMap<String, String>,
    /// The blueprints that it names.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub blueprints: BTreeMap<String, Blueprint>,
    /// The files of each pool that it names.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub pools: BTreeMap<String, Vec<String>>,
}

impl Manifest {
    pub fn new(
        config_name: &str,
        config: &str,
        seed: u64,
        inputs: Inputs,
        plan: &crate::plan::Plan,
    ) -> Self {
        let (version, tasks) = (env!("CARGO_PKG_VERSION").into(), plan.tasks.len());
        Self {
            format_version: if plan.searches_blocks || plan.has_rivals || plan.names_objective {
                3
            } else {
                1 + u32::from(plan.has_proofs || plan.names_model)
            },
            version,
            config_name: config_name.into(),
            seed,
            tasks,
            plan: plan.digest(0..tasks),
            inputs: inputs.digests,
            sources: inputs.sources,
            blueprints: inputs.blueprints,
            pools: inputs.pools,
            config: config.into(),
        }
    }

    /// The manifest of the finished table in a folder.
    pub fn finished(folder: &Path) -> PathBuf {
        folder.join("manifest.json")
    }

    /// The manifest of the experiment that was last started in a folder.
    pub fn started(folder: &Path) -> PathBuf {
        crate::store::folder(folder).join("plan.json")
    }

    /// Records that this experiment is the one started in a folder.
    pub fn start(&self, folder: &Path) -> Result<(), Error> {
        crate::store::create(folder)?;
        self.write(&Self::started(folder))
    }

    pub fn read(path: &Path) -> Result<Self, Error> {
        let text = crate::files::retry(|| std::fs::read_to_string(path))
            .map_err(Error::io("read", path))?;
        match serde_json::from_str::<Self>(&text) {
            Ok(manifest) if VERSIONS.contains(&manifest.format_version) => Ok(manifest),
            Ok(manifest) => Err(Error::Invalid(format!(
                "{}: format version {} is unknown to this release, which reads {VERSIONS:?}",
                path.display(),
                manifest.format_version
            ))),
            Err(error) => Err(Error::Invalid(format!(
                "{} is damaged ({error}); run the config again to rewrite it",
                path.display()
            ))),
        }
    }

    pub fn write(&self, path: &Path) -> Result<(), Error> {
        if Self::read(path).is_ok_and(|present| present == *self) {
            return Ok(());
        }
        crate::files::write_json(path, self)
    }
}
