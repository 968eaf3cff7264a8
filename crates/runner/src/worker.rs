//! What a task is done with: its inputs, its checkpoints, and the signal to stop.

use std::collections::{BTreeSet, VecDeque};
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use ratiolab_core::{Instance, Stop};
use ratiolab_instances::blueprint::Blueprint;
use ratiolab_instances::families::Family;

use crate::Error;
use crate::holding::Data;
use crate::inputs::{Input, hash_file};
use crate::key::Key;
use crate::source::{FileSource, Source};
use crate::store::{Checkpoint, Outcome, Store, Stored};
use ratiolab_adversary::Pool;

/// How many files stay loaded. Tasks on one file are neighbours, so a few are enough.
const LOADED_FILES: usize = 2;

pub(crate) struct Worker<'a> {
    data: &'a Data,
    store: &'a Store,
    stop: &'a Stop,
    interval: Duration,
    /// Outcomes that no task's key leads to.
    pub stranded: Vec<Stored>,
    /// Whether another thread has found that the store cannot be written.
    pub is_broken: AtomicBool,
    loaded: Mutex<VecDeque<(Arc<FileSource>, Arc<Instance>)>>,
    warnings: Mutex<BTreeSet<String>>,
    /// How many checkpoints have been written.
    pub saved: AtomicUsize,
}

impl<'a> Worker<'a> {
    /// `interval` is the time between checkpoints.
    pub fn new(
        data: &'a Data,
        store: &'a Store,
        stop: &'a Stop,
        interval: Duration,
        stranded: Vec<Stored>,
    ) -> Self {
        Self {
            data,
            store,
            stop,
            interval,
            stranded,
            is_broken: AtomicBool::new(false),
            loaded: Mutex::default(),
            warnings: Mutex::default(),
            saved: AtomicUsize::new(0),
        }
    }

    /// Does work that has no checkpoints. A result cut short would not repeat, so the work goes on
    /// past a deadline, and is thrown away at an interrupt.
    pub fn whole<T>(
        &self,
        work: impl FnOnce(&Stop) -> Result<T, ratiolab_core::Error>,
    ) -> Result<T, Error> {
        let outcome = work(&self.stop.without_deadline())?;
        if self.stop.interrupted() {
            Err(ratiolab_core::Error::Interrupted.into())
        } else {
            Ok(outcome)
        }
    }

    pub fn into_warnings(self) -> BTreeSet<String> {
        self.warnings.into_inner().expect("no holder panics")
    }

    pub fn warn(&self, warnings: impl IntoIterator<Item = String>) {
        self.warnings.lock().expect("no holder panics").extend(warnings);
    }

    /// A task's checkpoint, unless that is damaged. If it cannot be read, this task fails and the
    /// others go on.
    pub fn checkpoint(&self, key: &Key) -> Result<Option<Stored>, Error> {
        let found = self.store.checkpoint(key).map_err(|error| {
            Error::Invalid(format!("{error}; the checkpoint is left for the next run"))
        })?;
        if let Checkpoint::Damaged = found {
            let kept = self.store.set_checkpoint_aside(key)?;
            self.warn([format!(
                "a checkpoint is damaged, so its task starts again; it is kept as {}",
                kept.display()
            )]);
        }
        Ok(if let Checkpoint::Saved(saved) = found { Some(saved) } else { None })
    }

    /// Calls `advance` for one interval at a time, and saves its state after each until it is done.
    pub fn in_slices(
        &self,
        key: &Key,
        mut advance: impl FnMut(&Stop) -> Result<(bool, Outcome), ratiolab_core::Error>,
    ) -> Result<Outcome, Error> {
        loop {
            let (is_done, state) = advance(&self.stop.within(Some(self.interval)))?;
            if is_done {
                return Ok(state);
            }
            self.store.save_checkpoint(key, &state)?;
            self.saved.fetch_add(1, Ordering::Relaxed);
            if self.stop.fired() || self.is_broken.load(Ordering::Relaxed) {
                return Err(ratiolab_core::Error::Interrupted.into());
            }
        }
    }

    pub fn instance(&self, source: &Source) -> Result<Arc<Instance>, Error> {
        match source {
            Source::Family { name, parameters, seed } => {
                Ok(Arc::new(Family::named(name)?.generate(parameters, *seed)?))
            }
            Source::Blueprint { .. } => {
                let blueprint = self.blueprint(source)?.expect("the source is one");
                Ok(Arc::new(blueprint.instance(blueprint.size)?))
            }
            Source::File(source) => self.load(source),
        }
    }

    /// The blueprint that gives a source's instance, if there is one.
    pub fn blueprint(&self, source: &Source) -> Result<Option<Blueprint>, Error> {
        match source {
            Source::Family { name, parameters, .. } => {
                Ok(Family::named(name)?.blueprint(parameters)?)
            }
            Source::Blueprint { file, parameters } => {
                let blueprint = self.read_unchanged(file, |path| Ok(Blueprint::read(path)?))?;
                Ok(Some(blueprint.with_parameters(parameters)?))
            }
            Source::File(_) => Ok(None),
        }
    }

    /// The finds in some input files.
    pub fn pool(&self, files: &[Input]) -> Result<Pool, Error> {
        let (pool, notes) =
            Pool::read(&Vec::from_iter(files.iter().map(|file| self.data.path(&file.name))));
        files.iter().try_for_each(|file| self.read_unchanged(file, |_| Ok(())))?;
        self.warn(notes);
        Ok(pool)
    }

    /// Reads an input file, and then checks that it is still the one that was planned with.
    pub fn read_unchanged<T>(
        &self,
        input: &Input,
        read: impl FnOnce(&Path) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let path = self.data.path(&input.name);
        let content = read(&path)?;
        let digest = hash_file(&path)
            .map_err(|error| Error::Invalid(format!("cannot read {}: {error}", path.display())))?;
        if digest != input.digest {
            return Err(Error::Invalid(format!(
                "{} changed while the experiment was running",
                input.name
            )));
        }
        Ok(content)
    }

    fn load(&self, source: &Arc<FileSource>) -> Result<Arc<Instance>, Error> {
        let FileSource { file, capacities, weights, sequence, budgets, .. } = &**source;
        let mut loaded = self.loaded.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
        if let Some((_, instance)) = loaded.iter().find(|(known, _)| known == source) {
            return Ok(instance.clone());
        }
        let mut options = source.options().map_err(Error::Invalid)?;
        let in_data = |input: &Input| self.data.path(&input.name);
        options.capacities = capacities.as_ref().map(in_data);
        options.weights = weights.as_ref().map(in_data);
        options.budgets = budgets.as_ref().map(in_data);
        options.sequence = sequence.as_ref().map(in_data);
        let read =
            self.read_unchanged(file, |path| Ok(ratiolab_instances::read(path, &options)?))?;
        capacities
            .iter()
            .chain(weights)
            .chain(sequence)
            .chain(budgets)
            .try_for_each(|input| self.read_unchanged(input, |_| Ok(())))?;
        self.warn(read.notes.iter().map(|note| format!("{}: {note}", file.name)));
        let instance = Arc::new(read.instance);
        loaded.push_front((source.clone(), instance.clone()));
        loaded.truncate(LOADED_FILES);
        Ok(instance)
    }
}
