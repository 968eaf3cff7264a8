//! Running again what a results folder holds.

use std::path::{Component, Path, PathBuf};

use crate::config::Config;
use crate::drawing::DRAWN_BY;
use crate::holding::{self, Data, MADE_FROM, held_name};

use crate::manifest::Manifest;
use crate::syntax::Origin;
use crate::{Error, Experiment, files};

/// Where a finished folder is repeated, within itself, unless the user says.
const AGAIN: &str = "again";
/// The commands that save a folder.
const COMMANDS: [&str; 3] = ["search", "explain", "tune"];

/// A results folder, with its inputs checked.
pub struct Held {
    folder: PathBuf,
    manifest: Manifest,
    data: Data,
    /// Its `results.csv`, if it has finished.
    table: Option<Vec<u8>>,
}

impl Held {
    /// `data` has the inputs that the folder only names. A class is code, so it needs `allows_classes`.
    pub fn open(folder: &Path, data: Option<&Path>, allows_classes: bool) -> Result<Self, Error> {
        let paths = [Manifest::finished(folder), Manifest::started(folder)];
        let path = paths.iter().find(|path| path.is_file()).ok_or_else(|| {
            Error::Invalid(format!(
                "{} is neither a config nor a results folder: it has no manifest.json",
                folder.display()
            ))
        })?;
        let mut manifest = Manifest::read(path)?;
        if manifest.has_classes() && !allows_classes {
            return Err(Error::Invalid(format!(
                "this would run the Python code in {}; read it, and if you trust it, say --allow-classes",
                folder.join(MADE_FROM).display()
            )));
        }
        let data = Data::held_in(folder, &manifest, data)?;
        // What runs is the file that the user could read, and not the manifest's copy.
        for (name, text) in &mut manifest.sources {
            if !manifest.inputs.contains_key(name) {
                return Err(Error::Invalid(format!(
                    "{} is damaged: {name} has no hash",
                    path.display()
                )));
            }
            *text = ratiolab_instances::read_text(&data.path(name))?;
        }
        let config = folder.join(MADE_FROM).join(held_name(&manifest.config_name));
        if manifest.made_by.is_none()
            && files::read(&config)?.is_some_and(|text| text != manifest.config.as_bytes())
        {
            return Err(Error::Invalid(format!(
                "{} has been edited; to run it as it is now, give that file",
                config.display()
            )));
        }
        Ok(Self {
            folder: folder.into(),
            table: files::read(&folder.join("results.csv"))?,
            manifest,
            data,
        })
    }

    /// Where its results go unless the user says. A finished table is never overwritten.
    pub fn default_folder(&self) -> PathBuf {
        if self.table.is_some() { self.folder.join(AGAIN) } else { self.folder.clone() }
    }

    /// Whether `out` now has the table that this folder had, if it had one.
    pub fn compare(&self, out: &Path) -> Result<Option<bool>, Error> {
        let (Some(before), Some(now)) = (&self.table, files::read(&out.join("results.csv"))?)
        else {
            return Ok(None);
        };
        if *before != now {
            files::write(&out.join("results-before.csv"), before)?;
        }
        Ok(Some(*before == now))
    }

    /// Its experiment, unless a command made it.
    pub fn experiment(&self, seed: Option<u64>) -> Result<Option<Experiment>, Error> {
        if self.manifest.made_by.is_some() {
            return Ok(None);
        }
        let manifest =
            Manifest { seed: seed.unwrap_or(self.manifest.seed), ..self.manifest.clone() };
        let mut experiment = Experiment::from_manifest(manifest)?;
        // Another seed or release may have other tasks.
        experiment.manifest.replan(&experiment.plan);
        experiment.path = self.folder.join(MADE_FROM).join(held_name(&self.manifest.config_name));
        experiment.data = self.data.clone();
        let drawn_by = self.folder.join(DRAWN_BY);
        if files::exists(&drawn_by)? {
            let text = ratiolab_instances::read_text(&drawn_by)?;
            let origin = Origin { name: DRAWN_BY, text: &text };
            let blocks = Vec::from_iter(experiment.plan.block_names.iter().map(String::as_str));
            Config::parse(origin)?.check_looks(
                origin,
                &experiment.plan.empty_results(),
                &blocks,
                &mut self.manifest.remembered(),
            )?;
            experiment.drawn_by = Some(text);
        }
        Ok(Some(experiment))
    }

    /// The words of the command that made it, and the folder within `out` to run them in.
    pub fn command(&self, out: &Path) -> Result<(&[String], PathBuf), Error> {
        let words = self.manifest.made_by.as_ref().map_or(&[][..], |made| &made.words);
        if words.is_empty() {
            return Err(Error::Invalid(
                "a call in Python made this folder, so it can only be drawn again, with `plot`"
                    .into(),
            ));
        }
        // The folder may be a stranger's, so its command must not reach outside it.
        let stays_inside = |part: &str| {
            Path::new(part)
                .components()
                .all(|part| matches!(part, Component::Normal(_) | Component::CurDir))
        };
        let is_safe = |word: &String| {
            !word.starts_with("--out=")
                && word != "--out"
                && word.split(['=', ',']).all(|part| stays_inside(part.trim()))
        };

        if !COMMANDS.contains(&words[0].as_str()) || !words.iter().all(is_safe) {
            return Err(Error::Invalid(
                "the manifest's command is none that ratiolab would have saved".into(),
            ));
        }
        let home = out.join(MADE_FROM);
        std::fs::create_dir_all(&home).map_err(ratiolab_report::Error::io("write", &home))?;
        for name in self.manifest.inputs.keys() {
            holding::copy(&self.data.path(name), &home.join(held_name(name)))?;
        }
        Ok((words, home))
    }
}
