//! An instance or a blueprint of the user's, for a search to start from.

use std::path::Path;

use ratiolab_core::{Error, Instance};
use ratiolab_instances::blueprint::Blueprint;
use ratiolab_instances::{ReadOptions, read};

/// Where a search starts.
#[derive(Debug, Clone)]
pub enum Start {
    /// Its cells.
    Instance(Instance),
    /// Its blocks, which can be taken to any size.
    Blueprint(Blueprint),
}

impl Start {
    /// Reads a blueprint, a certificate or an instance file. A certificate gives its blueprint if it
    /// has one.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let as_blueprint = match Blueprint::read(path) {
            Ok(blueprint) => return Ok(Self::Blueprint(blueprint)),
            Err(error) => error,
        };
        let error = match path.extension().is_some_and(|extension| extension == "toml") {
            true => as_blueprint,
            false => match read(path, &ReadOptions::default()) {
                Ok(loaded) => return Ok(Self::Instance(loaded.instance)),
                Err(error) => error,
            },
        };
        Err(Error::Invalid(error.to_string()))
    }
}
