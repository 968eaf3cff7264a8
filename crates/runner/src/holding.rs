//! `made-from/`: the config and the inputs that a results folder holds, so that it runs anywhere.
//!
//! A merge has no data folder. So inputs go into the store, under their hashes, when a run starts, and
//! come out of it when the table is written.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};

use crate::inputs::hash_file;
use crate::manifest::Manifest;
use crate::{Error, files};

pub(crate) const MADE_FROM: &str = "made-from";
/// A larger input is only named by its hash, and so is each one past the total.
const MAX_FILE: u64 = 8 << 20;
const MAX_TOTAL: u64 = 64 << 20;

/// Where the input files are.
#[derive(Clone, Default)]
pub(crate) struct Data {
    pub folder: PathBuf,
    /// Those that a results folder holds, by their names in the config.
    held: BTreeMap<String, PathBuf>,
}

impl Data {
    pub fn in_folder(folder: PathBuf) -> Self {
        Self { folder, held: BTreeMap::new() }
    }

    /// The inputs of a results folder, with the others in `data`. Each must still have its hash.
    pub fn held_in(folder: &Path, manifest: &Manifest, data: Option<&Path>) -> Result<Self, Error> {
        let mut found = Self::in_folder(data.unwrap_or(folder).to_owned());
        for (name, digest) in &manifest.inputs {
            let own = [folder.join(MADE_FROM).join(held_name(name)), staged(folder, digest)];
            let mut places = own.iter().cloned().chain(data.map(|data| data.join(name)));
            // A copy that was edited must not be passed over for the one in the store.
            let path = places.find(|path| path.is_file()).ok_or_else(|| {
                Error::Invalid(format!("{} does not hold {name}, whose BLAKE3 hash is {digest}; name the folder that does with --data DIR", folder.display()))
            })?;
            if hash_file(&path).map_err(Error::io("read", &path))? != *digest {
                return Err(Error::Invalid(format!(
                    "{} is not the file that the results came from, whose BLAKE3 hash is {digest}",
                    path.display()
                )));
            }
            found.held.insert(name.clone(), path);
        }
        Ok(found)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.held.get(name).cloned().unwrap_or_else(|| self.folder.join(name))
    }
}

/// An input's path within `made-from/`, which no name can lead out of.
pub(crate) fn held_name(name: &str) -> String {
    let part = |part| match part {
        Component::Normal(name) => Some(name.to_string_lossy()),
        Component::CurDir => None,
        Component::ParentDir => Some("_up".into()),
        Component::RootDir | Component::Prefix(_) => Some("_root".into()),
    };
    Vec::from_iter(Path::new(name).components().filter_map(part)).join("/")
}

fn staged(folder: &Path, digest: &str) -> PathBuf {
    crate::store::folder(folder).join("inputs").join(held_name(digest))
}

/// Copies a file, unless the copy is there already.
pub(crate) fn copy(from: &Path, to: &Path) -> Result<(), Error> {
    match files::read(from)? {
        Some(bytes) if files::read(to)?.as_ref() != Some(&bytes) => files::write(to, &bytes),
        _ => Ok(()),
    }
}

/// The inputs that are small enough to hold. Without `with_data`, those are only classes and blueprints.
pub(crate) fn small_inputs<'a>(
    manifest: &'a Manifest,
    data: &Data,
    with_data: bool,
) -> Vec<&'a String> {
    let mut total = 0;
    let is_small = |name: &&String| {
        let size = data.path(name).metadata().map_or(u64::MAX, |about| about.len());
        let fits = with_data && size <= MAX_FILE && total + size <= MAX_TOTAL;
        total += if fits { size } else { 0 };
        fits || manifest.sources.contains_key(*name) || manifest.blueprints.contains_key(*name)
    };
    manifest.inputs.keys().filter(is_small).collect()
}

/// Puts some inputs into a folder's store.
pub(crate) fn stage(
    folder: &Path,
    manifest: &Manifest,
    data: &Data,
    names: &[&String],
) -> Result<(), Error> {
    for &name in names {
        let (path, digest) = (data.path(name), &manifest.inputs[name]);
        // One that has changed since it was planned with fails its task, and must not be kept.
        if !files::exists(&staged(folder, digest))?
            && hash_file(&path).is_ok_and(|hash| hash == *digest)
        {
            copy(&path, &staged(folder, digest))?;
        }
    }
    Ok(())
}

/// Gathers the inputs that another folder's store has.
pub(crate) fn gather(from: &Path, to: &Path, manifest: &Manifest) -> Result<(), Error> {
    manifest.inputs.values().try_for_each(|digest| copy(&staged(from, digest), &staged(to, digest)))
}

/// Writes `made-from/`, with whatever inputs the store has.
pub(crate) fn unpack(folder: &Path, manifest: &Manifest) -> Result<(), Error> {
    let home = folder.join(MADE_FROM);
    files::write(&home.join(held_name(&manifest.config_name)), manifest.config.as_bytes())?;
    manifest
        .inputs
        .iter()
        .try_for_each(|(name, digest)| copy(&staged(folder, digest), &home.join(held_name(name))))
}

/// The command that repeats a folder from within it, and the hash of each input that it lacks.
pub(crate) fn how_to_repeat(folder: &Path, manifest: &Manifest) -> String {
    let lacking = manifest
        .inputs
        .iter()
        .filter(|(name, _)| !folder.join(MADE_FROM).join(held_name(name)).is_file());
    let lacking = String::from_iter(
        lacking.map(|(name, digest)| format!("\n# DIR/{name} has the BLAKE3 hash {digest}")),
    );
    let data = if lacking.is_empty() { "" } else { " --data DIR" };
    let classes = if manifest.has_classes() { " --allow-classes" } else { "" };
    match &manifest.made_by {
        Some(made) if made.words.is_empty() => made.command.clone(),
        Some(made) => format!(
            "ratiolab run .{classes}{data}{lacking}\n# It was made by: {}",
            made.command.replace('\n', " ")
        ),
        None => format!("ratiolab run .{classes}{data}{lacking}"),
    }
}
