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

/// The command that saved a folder. That folder's config has figures, and no blocks.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct MadeBy {
    /// As it was typed.
    pub command: String,
    /// The arguments that repeat it within `made-from/`. A call in Python has none.
    pub words: Vec<String>,
    /// By block, the columns that are constants.
    pub constants: BTreeMap<String, Vec<String>>,
}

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
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub made_by: Option<MadeBy>,
}

impl Manifest {
    pub fn new(
        config_name: &str,
        config: &str,
        seed: u64,
        inputs: Inputs,
        plan: &crate::plan::Plan,
    ) -> Self {
        let mut manifest = Self {
            format_version: 0,
            version: String::new(),
            config_name: config_name.into(),
            seed,
            tasks: 0,
            plan: Key::default(),
            inputs: inputs.digests,
            sources: inputs.sources,
            blueprints: inputs.blueprints,
            pools: inputs.pools,
            config: config.into(),
            made_by: None,
        };
        manifest.replan(plan);
        manifest
    }

    /// Records that this release computes it, with these tasks.
    pub fn replan(&mut self, plan: &crate::plan::Plan) {
        self.format_version = match plan.searches_blocks || plan.has_rivals || plan.names_objective
        {
            true => 3,
            false => 1 + u32::from(plan.has_proofs || plan.names_model),
        };
        (self.version, self.tasks) = (env!("CARGO_PKG_VERSION").into(), plan.tasks.len());
        self.plan = plan.digest(0..self.tasks);
    }

    /// Its inputs, as far as it remembers them.
    pub fn remembered(&self) -> Inputs<'static> {
        Inputs {
            folder: None,
            digests: self.inputs.clone(),
            sources: self.sources.clone(),
            blueprints: self.blueprints.clone(),
            pools: self.pools.clone(),
        }
    }

    /// The config's file name without its extension.
    pub fn stem(&self) -> &str {
        self.config_name.rsplit_once('.').map_or(&self.config_name, |(stem, _)| stem)
    }

    /// Whether computing it would run a Python class.
    pub fn has_classes(&self) -> bool {
        // A command starts among its inputs, from where Python would import any module.
        let mut words =
            self.made_by.iter().flat_map(|made| made.words.iter().chain(self.inputs.keys()));
        !self.sources.is_empty()
            || words.any(|word| word.to_lowercase().contains(".py") || word.ends_with(".so"))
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
