//! The files that a config names: on the disk, or as a manifest remembers them.

use std::collections::BTreeMap;
use std::path::Path;

use glob::{MatchOptions, Pattern};
use ratiolab_adversary::Pool;
use ratiolab_instances::blueprint::Blueprint;
use serde::Serialize;

use crate::files;

/// The content hash of each input file, by its name in the config.
pub(crate) type Digests = BTreeMap<String, String>;

/// An input file, known by its content.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub(crate) struct Input {
    /// As the config names it. The extension is a hint to the reader.
    pub name: String,
    pub digest: String,
}

/// As a shell matches: `*` stays within one folder, and passes over hidden files.
const AS_A_SHELL: MatchOptions = MatchOptions {
    case_sensitive: true,
    require_literal_separator: true,
    require_literal_leading_dot: true,
};

pub(crate) fn hash_file(path: &Path) -> std::io::Result<String> {
    files::retry(|| {
        let mut hasher = blake3::Hasher::new();
        Ok(hasher.update_reader(std::fs::File::open(path)?)?.finalize().to_hex().to_string())
    })
}

#[derive(Default)]
pub(crate) struct Inputs<'a> {
    /// The folder that holds the files, or `None` if only `digests` are known.
    pub folder: Option<&'a Path>,
    pub digests: Digests,
    /// The text of each Python file. A manifest keeps it, since a search ends by running the class.
    pub sources: BTreeMap<String, String>,
    /// Each blueprint, which a manifest keeps too, since a figure may draw it.
    pub blueprints: BTreeMap<String, Blueprint>,
    /// The files of each pool.
    pub pools: BTreeMap<String, Vec<String>>,
}

impl Inputs<'_> {
    /// One file, known by its content.
    pub fn file(&mut self, name: &str) -> Result<Input, String> {
        if !self.digests.contains_key(name) {
            let folder =
                self.folder.ok_or_else(|| format!("the manifest does not list the file {name}"))?;
            let path = folder.join(name);
            let digest = hash_file(&path).map_err(|error| {
                format!(
                    "cannot read {}: {error}; name the folder that holds it with --data DIR",
                    path.display()
                )
            })?;
            self.digests.insert(name.to_owned(), digest);
        }
        Ok(Input { name: name.into(), digest: self.digests[name].clone() })
    }

    /// The text of a Python file.
    pub fn source(&mut self, name: &str) -> Result<&str, String> {
        self.file(name)?;
        if let Some(folder) = self.folder.filter(|_| !self.sources.contains_key(name)) {
            let text = ratiolab_instances::read_text(&folder.join(name))
                .map_err(|error| error.to_string())?;
            self.sources.insert(name.into(), text);
        }
        self.sources
            .get(name)
            .map(String::as_str)
            .ok_or_else(|| format!("the manifest does not hold {name}"))
    }

    /// A blueprint, unless only a manifest is at hand, and that does not hold it.
    pub fn blueprint(&mut self, name: &str) -> Result<Option<Blueprint>, String> {
        self.file(name)?;
        if let Some(folder) = self.folder {
            let blueprint =
                Blueprint::read(&folder.join(name)).map_err(|error| error.to_string())?;
            self.blueprints.insert(name.into(), blueprint);
        }
        Ok(self.blueprints.get(name).cloned())
    }

    /// The files of a pool, in order of name.
    pub fn pool(&mut self, name: &str) -> Result<Vec<Input>, String> {
        let prefix = format!("{}/", name.trim_end_matches('/'));
        let mut names: Vec<String> = match self.folder.map(|folder| folder.join(name)) {
            Some(pool) if !pool.is_dir() => {
                return Err(format!("there is no pool {}", pool.display()));
            }
            Some(pool) => {
                let named = |path: &std::path::PathBuf| {
                    let inside = path.strip_prefix(&pool).unwrap_or(path).to_string_lossy();
                    prefix.clone() + &inside.replace(std::path::MAIN_SEPARATOR, "/")
                };
                Pool::files(&pool).map_err(|error| error.to_string())?.iter().map(named).collect()
            }
            None => self.pools.get(name).cloned().unwrap_or_default(),
        };
        names.sort();
        self.pools.insert(name.into(), names.clone());
        names.iter().map(|name| self.file(name)).collect()
    }

    /// The file of this name, or else those that it matches as a pattern, in order of name.
    pub fn matching(&mut self, name: &str) -> Result<Vec<Input>, String> {
        let is_on_disk = || {
            let found = self.folder.map_or(Ok(false), |folder| files::exists(&folder.join(name)));
            found.map_err(|error| error.to_string())
        };
        if !name.contains(['*', '?', '[']) || self.digests.contains_key(name) || is_on_disk()? {
            return Ok(vec![self.file(name)?]);
        }
        let name = name.trim_start_matches("./");
        let pattern =
            Pattern::new(name).map_err(|error| format!("`{name}` is no pattern: {}", error.msg))?;
        let mut names = match self.folder {
            Some(folder) => on_disk(folder, name)?,
            None => self
                .digests
                .keys()
                .filter(|known| pattern.matches_with(known, AS_A_SHELL))
                .cloned()
                .collect(),
        };
        if names.is_empty() {
            return Err(format!(
                "no file matches `{name}`; name the folder that holds them with --data DIR"
            ));
        }
        names.sort();
        names.iter().map(|name| self.file(name)).collect()
    }
}

/// The files that match a pattern, named from `folder` on.
fn on_disk(folder: &Path, pattern: &str) -> Result<Vec<String>, String> {
    let folder = folder
        .canonicalize()
        .map_err(|error| format!("cannot read {}: {error}", folder.display()))?;
    let whole = Path::new(&Pattern::escape(&folder.to_string_lossy())).join(pattern);
    let mut names = Vec::new();
    for path in
        glob::glob_with(&whole.to_string_lossy(), AS_A_SHELL).map_err(|error| error.to_string())?
    {
        let path = path.map_err(|error| error.to_string())?;
        let name = path
            .strip_prefix(&folder)
            .ok()
            .filter(|_| Path::new(pattern).is_relative())
            .unwrap_or(&path);
        if files::is_file(&path).map_err(|error| error.to_string())? {
            names.push(name.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/"));
        }
    }
    Ok(names)
}
